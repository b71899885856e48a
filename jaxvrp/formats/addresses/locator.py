"""Fill in the positions that a table lacks, from its addresses."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.columns import OF_STOPS, OWN, Place, Role, addresses_in, places_in
from jaxvrp.formats.addresses.doubts import Outcome, Point, settled
from jaxvrp.formats.addresses.editing import new_column, put
from jaxvrp.formats.addresses.findings import Located, require_streets
from jaxvrp.formats.addresses.grades import DOUBT, MATCH, MATCHED, set_grades_apart
from jaxvrp.formats.addresses.headings import no_addresses
from jaxvrp.formats.cells.angles import angle, split_position
from jaxvrp.formats.cells.cell import Broken, Cell, Stored
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.tables.headings import Vocabulary, claims_of, key_of
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.geocoding.geocoder import Geocoder

_AXES = ("longitude", "latitude")


class Locator:
    """It remembers all that it has met, by which to judge what follows."""

    def __init__(self, geocoder: Geocoder, all_needed: bool = True) -> None:
        """Beside a matrix, not all are needed: a depot may do without an address."""
        self.geocoder, self._all_needed = geocoder, all_needed
        self.located: list[Located] = []
        self.kept = 0
        """How many places had a position already."""
        self._points: list[Point] = []

    def find(self, addresses: Sequence[Cell]) -> list[Outcome]:
        matches = self.geocoder.find([cell.text for cell in addresses if cell.text])
        by_text = settled(matches, self._points)
        outcomes = [by_text.get(cell.text, Outcome()) for cell in addresses]
        self._points += [each.point for each in by_text.values() if each.point]
        self.located += map(Located, addresses, outcomes)
        return outcomes

    def require_streets(self) -> None:
        require_streets(self.located)

    def fill(
        self,
        table: Table,
        roles: Sequence[Role] = OF_STOPS,
        rows: Collection[int] | None = None,
        vocabulary: Vocabulary = STOPS,
    ) -> None:
        """Only these `rows` are looked up, if not all are needed."""
        set_grades_apart(table)
        for place in places_in(table, roles):
            if place.role is OWN and not (place.parts or place.position):
                raise no_addresses(table)
            if "x" in place.position:
                return
            self._fill(table, place, range(len(table.rows)) if rows is None else rows, vocabulary)
        set_grades_apart(table)

    def _fill(
        self, table: Table, place: Place, rows: Collection[int], vocabulary: Vocabulary
    ) -> None:
        lacking = [row for row in range(len(table.rows)) if _lacks_position(place, row)]
        placed = set(rows).difference(lacking)
        self._points += filter(None, (point_in(place, row) for row in sorted(placed)))
        self.kept += len(placed)
        if not place.parts:
            return
        addresses = addresses_in(table, place)
        # A site that is listed twice must get one position.
        needed = {addresses[row].text for row in rows} - {""}
        asked = [
            row
            for row in lacking
            if addresses[row].text in needed
            or (place.role is OWN and self._all_needed and row in rows)
        ]
        outcomes = dict(zip(asked, self.find([addresses[row] for row in asked]), strict=True))
        for word, texts in _texts(place, outcomes).items():
            heading = place.heading(word)
            column = place.position.get(word) or _headed(table, heading)
            if column or word != DOUBT or any(texts.values()):
                claim = claims_of([heading], vocabulary).get(0) if word in _AXES else None
                put(table, column or new_column(table, heading, claim, addresses), texts)
        for column in place.parts:
            if place.role is not OWN or not (column.claim or detail_in(column)):
                table.further.setdefault(column, "geocoding")


def _headed(table: Table, heading: str) -> Column | None:
    """From an earlier run, which put it after any of the user's own that is so called."""
    ours = [column for column in table.columns if table.further.get(column) == "geocoding"]
    return next((c for c in reversed(ours) if key_of(c.heading) == key_of(heading)), None)


def _texts(place: Place, outcomes: dict[int, Outcome]) -> dict[str, dict[int, str]]:
    degrees = {
        row: [Stored(f"{each:.7f}") for each in outcome.point] if outcome.point else ["", ""]
        for row, outcome in outcomes.items()
    }
    texts: dict[str, dict[int, str]] = {
        "latitude": {row: north for row, (_, north) in degrees.items()},
        "longitude": {row: east for row, (east, _) in degrees.items()},
    }
    if column := place.position.get("position"):
        step = 1 if longitude_first(column) else -1
        texts = {
            "position": {row: ", ".join(filter(None, d[::step])) for row, d in degrees.items()}
        }
    return texts | {
        MATCHED: {row: outcome.matched for row, outcome in outcomes.items()},
        MATCH: {row: outcome.grade for row, outcome in outcomes.items()},
        DOUBT: {row: outcome.doubt for row, outcome in outcomes.items()},
    }


def longitude_first(column: Column) -> bool:
    return bool(re.search("(lon|lng).*lat", key_of(column.heading)))


def _lacks_position(place: Place, row: int) -> bool:
    """Other programs write 0, 0 for an address that they did not find."""
    texts = [column.cells[row].text for column in place.position.values()]
    empty = any(is_blank(text) or isinstance(text, Broken) for text in texts)
    return empty or not texts or point_in(place, row) == (0, 0)


def point_in(place: Place, row: int) -> Point | None:
    """None for what is no position, which the reader of the stops will point out."""
    texts: Sequence[str] = [column.cells[row].text for column in place.position.values()]
    if column := place.position.get("position"):
        texts = split_position(texts[0], longitude_first(column)) or ()
    with suppress(InputError, ValueError):
        north, east = (angle(Cell(text, ""), ",") for text in texts)
        return (east, north) if abs(north) <= 90 and abs(east) <= 180 else None
    return None
