"""The stops for the map. They come from the tables, which are there even if the day is not."""

from collections.abc import Collection
from typing import NamedTuple

from jaxvrp.formats.addresses.columns import OWN, Place, places_in
from jaxvrp.formats.addresses.grades import DOUBT, MATCH, MATCHED
from jaxvrp.formats.addresses.locator import point_in
from jaxvrp.formats.tables.headings import key_of
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.instance import Instance
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.reading import Reading

Cells = Collection[tuple[int, int, int | None]]
"""By table, line and column."""


class Pin(NamedTuple):
    id: str
    name: str
    x: float | None
    y: float | None
    depot: bool = False
    table: int | None = None
    line: int | None = None
    match: str | None = None
    matched: str = ""
    doubt: str = ""
    doubtful: bool = False


def pins_view(reading: Reading, flagged: Cells) -> Json:
    known, pins = reading.instance or reading.stand_in, list[Pin]()
    for index, (holds, table) in enumerate(reading.tables):
        if holds in ("stops", "sites") and (place := place_in(table)).position:
            pins += _of_table(index, table, place, flagged) if "x" not in place.position else []
    geographic = known.geographic if known else bool(pins)
    if known and known.coordinates is not None:
        own = _of_instance(known)
        homes = {(round(p.x or 0, 6), round(p.y or 0, 6), p.id): p for p in own if p.depot}
        at_home = [homes.pop((round(p.x or 0, 6), round(p.y or 0, 6), p.id), 0) for p in pins]
        pins = [pin._replace(depot=bool(home)) for pin, home in zip(pins, at_home, strict=True)]
        pins = [*homes.values(), *pins] if pins else _with_lines(own, reading)
    return {"geographic": geographic, "pins": [pin._asdict() for pin in pins]}


def place_in(table: Table) -> Place:
    return places_in(table, [OWN])[0]


def grades_in(table: Table) -> dict[str, Column]:
    """The columns that looking up addresses has added."""
    found = {key_of(column.heading): column for column in table.columns}
    ours = MATCH in found and MATCHED in found
    return {word: found[word] for word in (MATCH, MATCHED, DOUBT) if ours and word in found}


def _of_table(index: int, table: Table, place: Place, flagged: Cells) -> list[Pin]:
    ids, names, grades, pins = table.cells("id"), table.cells("name"), grades_in(table), []
    for number, row in enumerate(table.rows):
        x, y = point_in(place, number) or (None, None)
        said = {word: column.cells[number].text for word, column in grades.items()}
        match, doubt = said.get(MATCH) or None, said.get(DOUBT, "")
        warned = any((index, row.line, c.index) in flagged for c in place.position.values())
        pins.append(
            Pin(
                id=ids[number].text or names[number].text,
                name=names[number].text,
                x=x,
                y=y,
                table=index,
                line=row.line,
                match=match,
                matched=said.get(MATCHED, ""),
                doubt=doubt,
                doubtful=x is None or warned or bool(doubt) or match not in (None, "address"),
            )
        )
    return pins


def _of_instance(instance: Instance) -> list[Pin]:
    assert instance.coordinates is not None
    depots, points = set(map(int, instance.depots)), instance.coordinates.tolist()
    return [
        Pin(stop, instance.names[row] if instance.names else "", *points[row])._replace(
            depot=row in depots
        )
        for stop, row in instance.row_of.items()
    ]


def _with_lines(pins: list[Pin], reading: Reading) -> list[Pin]:
    """On a flat map."""
    places = {
        cell.text: {"table": index, "line": row.line}
        for index, (holds, table) in enumerate(reading.tables)
        if holds == "stops"
        for cell, row in zip(table.cells("id"), table.rows, strict=True)
    }
    return [pin._replace(**places.get(pin.id, {})) for pin in pins]  # type: ignore[arg-type]
