"""Excel's number formats, such as 0" kg" or 00000: what a spreadsheet shows for a number.

Only as far as that can carry meaning. A percentage, a fraction or a sign is left to the number.
"""

import operator
import re
from functools import lru_cache
from typing import Literal, NamedTuple

Kind = Literal["number", "date", "time", "elapsed"]

_LONGEST_CODE = 255
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|general|standard|e[+-]|.', re.I | re.S)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?[0-9]+\.?[0-9]*)\]")
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_DIGITS = ("0", "#", "?")
_GENERAL = ("general", "standard")


class Style(NamedTuple):
    kind: Kind = "number"
    sections: tuple[tuple[str, ...], ...] = ()
    """The tokens of each part between semicolons; none where a number shows as it is."""

    @property
    def padded(self) -> bool:
        """Whether it is 0000, which makes a time of 1030 as it does of 0930."""
        return [t for tokens in self.sections[:1] for t in tokens if _text(t).strip()] == ["0"] * 4

    def display(self, value: float) -> str:
        """Empty where it would tell no more than the number."""
        tokens = self._section(value) if value >= 0 else ()
        if {"%", "/", "@", "e+", "e-"}.intersection(map(str.lower, tokens)):
            return ""
        places = [k for k, token in enumerate(tokens) if token in _DIGITS]
        if not places:
            general = any(token.lower() in _GENERAL for token in tokens)
            texts = (f"{value:.15g}" if t.lower() in _GENERAL else _text(t) for t in tokens)
            return "".join(texts) if general else ""
        first, past = places[0], places[-1] + 1
        before, after = ("".join(map(_text, part)) for part in (tokens[:first], tokens[past:]))
        if tokens[past : past + 1] == (",",):  # It shows thousands.
            return ""
        return before + _digits(value, tokens[first:past]) + after

    def _section(self, value: float) -> tuple[str, ...]:
        for tokens in self.sections:
            test = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
            if not test or _TESTS[test[1]](value, float(test[2])):
                return tokens
        return ()


@lru_cache(maxsize=256)
def style_of(code: str) -> Style:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(code[:_LONGEST_CODE]):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    tokens = [token.lower() for token in sections[0]]
    if any(re.fullmatch(r"\[(h+|m+|s+)\]", token) for token in tokens):
        return Style("elapsed")
    bare = "".join(token for token in tokens if len(token) == 1)
    if not re.search("[0#]", re.sub(r"s\.0+", "s", bare)) and not set(_GENERAL) & set(tokens):
        return Style(
            "time" if re.search("[hs]", bare) else "date" if re.search("[dmy]", bare) else "number"
        )
    plain = re.fullmatch(r"general|[#,]*0(\.[0#]*)?", code, re.I)
    return Style("number", () if plain else tuple(map(tuple, sections)))


def _text(token: str) -> str:
    if token[0] == "[":  # A colour or a condition; or a currency, as in [$€-407].
        return token[2:-1].partition("-")[0] if token.startswith("[$") else ""
    return {'"': token.strip('"'), "\\": token[1:], "_": " ", "*": ""}.get(token[0], token)


def _digits(value: float, tokens: tuple[str, ...]) -> str:
    """Digits fill the places from the right, and the first place takes all that are left."""
    if "." in tokens or "," in tokens:
        decimals = tokens[tokens.index(".") :] if "." in tokens else ()
        return f"{value:{',' * (',' in tokens)}.{sum(t in _DIGITS for t in decimals)}f}"
    left, shown = list(f"{value:.0f}".lstrip("0")), []
    for token in reversed(tokens):
        if token not in _DIGITS:
            shown.append(_text(token))
        else:
            shown.append(left.pop() if left else "0" * (token == "0"))
    return "".join(left + shown[::-1])
