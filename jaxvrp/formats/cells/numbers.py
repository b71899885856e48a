"""Numbers as people write them: decimal commas, thousands separators, exponents."""

import re
import unicodedata
from collections.abc import Iterable

from jaxvrp.formats.cells.cell import Broken, Cell, Stored
from jaxvrp.problem.validation import LARGEST_VALUE

BLANKS = frozenset({"", "-", "--", "–", "—", "na", "n/a", "#n/a", "none", "null", "\\n"})

YES = (
    "1",
    "true",
    "yes",
    "y",
    "x",
    "ja",
    "j",
    "wahr",
    "oui",
    "vrai",
    "si",
    "sí",
    "sì",
    "tak",
    "sim",
    "verdadeiro",
)
NO = ("no", "n", "false", "nein", "non", "nee", "nie", "falsch", "faux", "não", "nao", "falso")
CURRENCY = (
    r"(?<![a-z])r\$|[€$£¥₹]"
    "|(?<![a-z])(eur|euros?|usd|gbp|chf|pln|zł|sek|nok|dkk|kr|czk|cad|aud|brl)(?![a-z])"
)
UNSURE = "?"
"""In place of a decimal mark: not even a point can be taken for one."""

_PLAIN = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]+)?|\+?inf(inity)?", re.IGNORECASE)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9][0-9]{{0,2}}(\{mark}[0-9]{{3}})+(\{other}[0-9]*)?")
    for mark, other in (",.", ".,")
}
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ '’][0-9]{3})+([.,][0-9]*)?")


def is_blank(text: str) -> bool:
    return text.lower() in BLANKS


def is_given(cell: Cell) -> bool:
    """A workbook's error is no blank."""
    if isinstance(cell.text, Broken):
        raise cell.error(cell.text.cause)
    return not is_blank(cell.text)


def is_number(text: str) -> bool:
    return any(to_float(text, mark) is not None for mark in ".,")


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The mark that these numbers prove to be the decimal one, if they agree."""
    marks = set()
    for text in texts:
        if not isinstance(text, Stored) and ("," in text or "." in text):
            readable = [mark for mark in ".," if to_float(text, mark) is not None]
            marks.update(readable if len(readable) == 1 else [])
    return marks.pop() if len(marks) == 1 else None


def default_mark(delimiter: str) -> str | None:
    """Semicolons come from places where 1.200 may well be twelve hundred."""
    return UNSURE if delimiter == ";" else None


def to_float(text: str, mark: str) -> float | None:
    """None unless the text is a number with this decimal mark."""
    if _PLAIN.fullmatch(text) and (mark == "." or "." not in text):
        return float(text)
    text = unicodedata.normalize("NFKC", text).removeprefix("'").replace("−", "-")
    if _SPACED.fullmatch(text):
        text = re.sub("[ '’]", "", text)
    thousands = "," if mark == "." else "."
    if thousands in text:
        if not _GROUPED[thousands].fullmatch(text):
            return None
        text = text.replace(thousands, "")
    text = text.replace(mark, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def number(cell: Cell, mark: str | None) -> float:
    """`mark` settles whether 1,234 and 1.234 are about one or about a thousand."""
    text = cell.text
    if (mark == UNSURE or (mark is None and "," in text)) and _EITHER_WAY.fullmatch(text):
        large, small = re.sub("[.,]", "", text), text.replace(",", ".")
        raise cell.error(f"{text} could be {large} or {small}; write {large}, or {small}0")
    for attempt in ",." if mark == "," and not isinstance(text, Stored) else ".,":
        if (value := to_float(text, attempt)) is not None:
            return value
    if not text:
        raise cell.error("a number is needed, but this is empty")
    if isinstance(text, Broken) or text.startswith("="):
        raise cell.error(Broken(text).cause)
    raise cell.error(f"{text[:40]!r} is not a number")


def count_from(cell: Cell) -> int:
    value = number(cell, ".")
    if not (value.is_integer() and value >= 0):
        raise cell.error(f"{cell.text} is not a whole number, 0 or more")
    return int(value)


def capacity_from(cell: Cell, mark: str | None = None) -> float:
    value = number(cell, mark)
    if value <= 0:
        raise cell.error(f"the capacity must be above 0, not {cell.text}")
    return value


def amount_from(cell: Cell) -> float:
    value = number(cell, ".")
    if value < 0:
        raise cell.error(f"{cell.text} is negative")
    if not value < LARGEST_VALUE:
        raise cell.error(f"{cell.text} is not a usable number")
    return value


def limit_from(cell: Cell) -> float | None:
    """Benchmark files write 0, or the largest integer, for no limit."""
    return None if number(cell, ".") >= LARGEST_VALUE else amount_from(cell) or None
