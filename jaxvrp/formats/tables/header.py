"""Find a table's headings, which may take two rows or have a row of units under them."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.formats.cells.amounts import measure_named
from jaxvrp.formats.cells.cell import MAX_COLUMNS, Row
from jaxvrp.formats.cells.numbers import is_blank, is_number
from jaxvrp.formats.cells.times import unit_named
from jaxvrp.formats.tables.headings import Vocabulary, claims_of

HEADER_ROWS = 40
_LABELS = ("id", "name", "type", "vehicle", "skills", "needs")
_VALUE = re.compile(r"[-+€$£]?[0-9][-0-9.,:/ ]*[^\W\d]{0,3}")
_OTHER_UNITS = re.compile(
    r"°.?|deg(rees?)?|dd|grad|decimal( degrees)?|wgs ?84|km|hh?[:.]?mm(:ss)?|time|uhr(zeit)?"
    r"|crates|boxes|cases|parcels|cartons|eur|usd|gbp|[€$£]"
    r"|mi|miles|mph|kph|([€$£]|eur|usd|gbp|chf|km) ?(/|per) ?(km|mi|mile|h|hr|hour|d|day)"
)


class Header(NamedTuple):
    fields: frozenset[str]
    headings: list[str]
    start: int
    end: int
    """The rows from `start` up to this one hold the headings."""
    telling: bool = False
    """Whether its fields are enough to suggest its kind of table."""


def find_header(rows: Sequence[Row], vocabulary: Vocabulary) -> Header:
    """The one among the first rows that names the most fields, and is no row of another's."""

    def header(headings: list[str], start: int, end: int) -> Header:
        fields = {claim.field for claim in claims_of(headings, vocabulary).values()}
        return Header(frozenset(fields), headings, start, end, bool(fields - vocabulary.too_few))

    candidates: list[Header] = []
    widest = Header(frozenset(), rows[0].cells if rows else [], 0, 1)
    for index, row in enumerate(rows[:HEADER_ROWS]):
        if not is_data(row):
            found = header(row.cells, index, index + 1)
            if not (index and _lies_under(widest, found, rows)):
                candidates.append(found)
            if _width(row.cells) > _width(widest.headings):
                widest = found
    best = max([widest._replace(telling=False), *candidates], key=score)
    for start in (best.start, best.start - 1):
        if 0 <= start < len(rows) - 1 and _could_stack(rows[start], rows[start + 1]):
            stacked = _stacked(rows[start].cells, rows[start + 1].cells, vocabulary)
            best = max(best, header(stacked, start, start + 2), key=score)
    if best.end < len(rows) and _holds_units(rows[best.end], best, vocabulary):
        pairs = itertools.zip_longest(best.headings, rows[best.end].cells, fillvalue="")
        headings = [
            f"{h} ({_bare(unit)})" if _is_unit(unit) and unit != h else h for h, unit in pairs
        ]
        best = header(headings, best.start, best.end + 1)
    return best


def score(header: Header) -> int:
    return len(header.fields) * header.telling


def is_data(row: Row) -> bool:
    cells = row.cells[:MAX_COLUMNS]
    return sum(map(is_number, cells)) > sum(map(bool, cells)) / 3


def _width(cells: list[str]) -> int:
    return sum(map(bool, cells[:MAX_COLUMNS]))


def _lies_under(upper: Header, found: Header, rows: Sequence[Row]) -> bool:
    """A cell such as Van or Depot does not make headings of a row among others like it."""
    if _width(upper.headings) < _width(found.headings):
        return False
    beside = [
        *rows[max(upper.end, found.start - 1) : found.start],
        *rows[found.end : found.end + 1],
    ]
    pairs = (pair for row in beside for pair in zip(found.headings, row.cells, strict=False))
    values = sum(all(map(_VALUE.fullmatch, pair)) for pair in pairs)
    return len(found.fields) < 2 or (values > 0 and len(found.fields) < values + 3)


def _could_stack(upper: Row, lower: Row) -> bool:
    """Headings in two rows leave gaps, or repeat themselves, where cells were merged."""
    pairs = list(itertools.zip_longest(upper.cells[:MAX_COLUMNS], lower.cells[:MAX_COLUMNS]))
    return (
        min(sum(map(bool, row.cells)) for row in (upper, lower)) > 1
        and not any(re.match(r"[-+]?[0-9]", text or "") for pair in pairs for text in pair)
        and any(below and (not above or above == below) for above, below in pairs)
    )


def _stacked(upper: list[str], lower: list[str], vocabulary: Vocabulary) -> list[str]:
    headings, group = [], ""
    for above, below in itertools.zip_longest(upper, lower, fillvalue=""):
        group = above or group
        if not below or below == above:
            headings.append(above)
        elif _is_unit(below):
            headings.append(f"{group} ({_bare(below)})")
        else:
            headings.append(below if claims_of([below], vocabulary) else f"{group} {below}")
    return headings


def _holds_units(row: Row, header: Header, vocabulary: Vocabulary) -> bool:
    claims = claims_of(header.headings, vocabulary)
    measured = [
        text
        for column, text in enumerate(row.cells[: len(header.headings)])
        if column in claims
        and claims[column].field not in _LABELS
        and not is_blank(text)
        and text != header.headings[column]
    ]
    return any(map(_is_unit, measured)) and not any(re.match(r"\W?[0-9]", t) for t in measured)


def _bare(unit: str) -> str:
    return re.sub("^in ", "", unit.strip("()[] ."))


def _is_unit(text: str) -> bool:
    word = _bare(text).lower()
    return bool(_OTHER_UNITS.fullmatch(word) or measure_named(word) or unit_named(word))
