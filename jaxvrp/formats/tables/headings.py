"""Which field each heading names, for any kind of table."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import measure_named
from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.cells.times import unit_named
from jaxvrp.formats.options import Columns
from jaxvrp.problem.clock import TimeUnit
from jaxvrp.problem.provenance import Details

IGNORE = "ignore"
CHOSEN, LOOSE = -1, 10
"""The rank of a heading that the user mapped, and the best of one that only hints at its field."""

_UNIT_WORDS = re.compile("kgs?|t|lbs?|l|m3|km|units|pcs|crates|boxes|pallets|deg|degrees|in|hh|mm")
_PLAIN_LETTERS = str.maketrans({"ł": "l", "ø": "o", "æ": "ae", "ı": "i"})
_LONGEST_HEADING = 200
_MOST_WORDS = 8


class Hint(NamedTuple):
    """Patterns for single words: one must be `key`, and none may be `unless`."""

    field: str
    key: str
    among: str = r"\w+"
    """What all the other words must be."""
    unless: str = ""
    beside: str = ""
    """What some word must be."""


class Claim(NamedTuple):
    field: str
    rank: int
    """Of two columns that could serve, the lower wins."""


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The headings of one kind of table."""

    names: Mapping[str, Sequence[str]]
    """For each field, patterns for whole headings without spaces or units, the best first."""
    hints: Sequence[Hint]
    """For other headings. The first that fits counts, and earlier ones rank better."""
    flag: str = "--columns"
    where: str = "--where"
    """The options that map its columns and choose its rows; empty where there is none."""
    row: str = "stop"
    """What one row describes."""
    spelt_out: Callable[[str], str] = str
    """Puts words for the signs in a heading."""
    narrowest: int = 3
    """The fewest columns that such a table usually has."""
    too_few: frozenset[str] = frozenset()
    """Fields that do not make such a table without another."""
    yielding: frozenset[str] = frozenset()
    """Fields whose names, like those of `Details`, more likely head a column of another."""
    chosen: Mapping[str, str] = field(default_factory=dict)
    """The fields that the user has mapped, by heading."""

    @cached_property
    def claims(self) -> dict[str, Claim]:
        """One for each of the `names`' patterns, the best first, by its group in `any_name`."""
        claims = [Claim(name, k) for name, each in self.names.items() for k in range(len(each))]
        return {f"n{k}": claim for k, claim in enumerate(sorted(claims, key=lambda c: c.rank))}

    @cached_property
    def any_name(self) -> re.Pattern[str]:
        groups = (f"(?P<{key}>{self.names[c.field][c.rank]})" for key, c in self.claims.items())
        return re.compile("|".join(groups))

    @cached_property
    def any_key(self) -> re.Pattern[str]:
        return re.compile("|".join(hint.key for hint in self.hints))


def pairs_of(columns: Columns) -> list[tuple[str, str]]:
    if isinstance(columns, str):
        parts = re.split(r",(?=[^,=]*=)", columns)
        return [(left, right) for left, _, right in (part.partition("=") for part in parts)]
    return list((columns or {}).items())


def with_chosen(vocabulary: Vocabulary, columns: Columns) -> Vocabulary:
    """`columns` are like `demand=Kilos,opens=From`, or the other way round."""
    fields = {key_of(name): name for name in (*vocabulary.names, IGNORE)}
    chosen, yielding = {}, {*Details._fields, *vocabulary.yielding}
    for left, right in pairs_of(columns):
        ways = ((left, right), (right, left))
        exact = [(fields[key_of(word)], other) for word, other in ways if key_of(word) in fields]
        # Address=name maps a column called Address, and notes=Type one called Type.
        exact.sort(key=lambda pair: pair[0] in yielding)
        if left in fields and left in yielding and right not in fields.values():
            exact = [(left, right)]
        claims = [(claim, other) for word, other in ways if (claim := _claim(word, vocabulary))]
        claims.sort(key=lambda found: found[0].rank >= LOOSE)
        if not (exact or claims) or not right:
            raise InputError(
                f"{vocabulary.flag.lstrip('-')}: {left}={right} should be FIELD=HEADING,"
                f" with one of {', '.join(fields.values())}"
            )
        name, heading = exact[0] if exact else (claims[0][0].field, claims[0][1])
        chosen[heading.strip()] = name
    return replace(vocabulary, chosen=chosen) if chosen else vocabulary


def claims_of(headings: Sequence[str], vocabulary: Vocabulary) -> dict[int, Claim]:
    """By column. A chosen heading may leave out a unit that stands in brackets."""
    mapped = {
        column: Claim(name, CHOSEN)
        for wanted, name in vocabulary.chosen.items()
        for column in columns_headed(wanted, headings)
    }
    found = (
        (column, mapped.get(column) or _claim(heading[:_LONGEST_HEADING], vocabulary))
        for column, heading in enumerate(headings[:MAX_COLUMNS])
    )
    return {column: claim for column, claim in found if claim}


def columns_headed(wanted: str, headings: Sequence[str]) -> list[int]:
    for form in (str, key_of, lambda heading: key_of(_without_brackets(heading))):
        keys = map(form, headings[:MAX_COLUMNS])
        if columns := [column for column, key in enumerate(keys) if key == form(wanted)]:
            return columns
    return []


def heading_unit(heading: str) -> TimeUnit | None:
    """The unit in `Service (min)` or `service_s`."""
    words = words_of(heading)
    inner = (unit_named(word) for word in words if len(word) > 3)
    return (unit_named(words[-1]) if len(words) > 1 else None) or next(filter(None, inner), None)


def heading_measure(heading: str) -> str | None:
    """The unit in `Weight (kg)`."""
    words = words_of(heading)
    return measure_named(words[-1]) if words else None


def words_of(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading[:_LONGEST_HEADING])
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", plain.casefold().translate(_PLAIN_LETTERS))


def key_of(heading: str) -> str:
    return "".join(words_of(heading)) or heading.strip()


def _without_brackets(heading: str) -> str:
    return re.sub(r"[(\[].*", "", heading)


@lru_cache(maxsize=4096)
def _claim(heading: str, vocabulary: Vocabulary) -> Claim | None:
    heading = vocabulary.spelt_out(heading)
    words = words_of(_without_brackets(heading))
    while len(words) > 1 and (unit_named(words[-1]) or _UNIT_WORDS.fullmatch(words[-1])):
        words.pop()
    for text in (key_of(heading), "".join(words)):
        if (match := vocabulary.any_name.fullmatch(text)) and match.lastgroup:
            return vocabulary.claims[match.lastgroup]
    # Under a wrong delimiter, a whole line stands for one heading.
    if len(re.findall("[,;|]", heading)) > 1:
        return None
    everything = words_of(heading)
    if len(everything) > _MOST_WORDS:
        return None
    keys = filter(vocabulary.any_key.fullmatch, everything)
    for index in sorted({index for key in keys for index in _hints_keyed(key, vocabulary)}):
        hint = vocabulary.hints[index]
        vetoed = any(re.fullmatch(hint.unless, word) for word in everything)
        if not vetoed and (_fits(hint, words) or _fits(hint, everything)):
            return Claim(hint.field, LOOSE + index)
    return None


@lru_cache(maxsize=1024)
def _hints_keyed(word: str, vocabulary: Vocabulary) -> list[int]:
    return [index for index, hint in enumerate(vocabulary.hints) if re.fullmatch(hint.key, word)]


def _fits(hint: Hint, words: Sequence[str]) -> bool:
    others = [word for word in words if not re.fullmatch(hint.key, word)]
    return (
        len(others) < len(words)
        and all(re.fullmatch(hint.among, word) for word in others)
        and (not hint.beside or any(re.fullmatch(hint.beside, word) for word in words))
    )
