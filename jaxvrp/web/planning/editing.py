"""Change a day's files: cells, rows, positions and a typed fleet. Each change is a new file."""

from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.grades import DOUBT, MATCH
from jaxvrp.formats.addresses.locator import longitude_first
from jaxvrp.formats.addresses.written import as_csv, as_xlsx
from jaxvrp.formats.cells.cell import MAX_COLUMNS, MAX_ROWS, Row, Sheet, Stored, cleaned
from jaxvrp.web.planning.choices import FLEET_COLUMNS
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.pins import grades_in, place_in
from jaxvrp.web.planning.reading import sheets_in
from jaxvrp.web.planning.record import File, Record, store_file

_FLEET_HEADINGS = {
    "opens": "shift start",
    "closes": "shift end",
    "cost_per_distance": "cost per km",
}


class Edit(NamedTuple):
    role: str
    sheet: str
    cells: Sequence[tuple[int, int, str]] = ()
    """Each has a line, a column from 0, and its new text."""
    added: Sequence[list[str]] = ()
    removed: Sequence[int] = ()


def edited(day: Day, record: Record, edit: Edit) -> File:
    path, name = day.path_of(record, edit.role), record.files[edit.role].name
    if not any(day.reading(record).role_of(t) == edit.role for _, t in day.reading(record).tables):
        raise InputError(f"{name} is not a table with headings, so change it in another program")
    sheets = [found.sheet for found in sheets_in(path, edit.role)]
    if not (own := [sheet for sheet in sheets if sheet.name == edit.sheet]):
        raise InputError(f"{name} has no sheet {edit.sheet[:40]!r}")
    sheets = [_changed(sheet, edit, name) if sheet is own[0] else sheet for sheet in sheets]
    plain = bool(sheets[0].delimiter)
    content = as_csv(sheets[0]) if plain else as_xlsx(sheets)
    return store_file(day.folder, edit.role, renamed(name, plain), content, edited=True)


def moved(day: Day, record: Record, index: int, line: int, x: float, y: float) -> Edit:
    """A position that the user has given is no longer in doubt."""
    reading = day.reading(record)
    if not 0 <= index < len(reading.tables):
        raise InputError(f"there is no table {index}")
    _, table = reading.tables[index]
    east, north, position = Stored(f"{x:.7f}"), Stored(f"{y:.7f}"), place_in(table).position
    cells: list[tuple[int, int, str]]
    if "x" in position and "y" in table.fields:
        cells = [(line, position["x"].index, east), (line, table.fields["y"].index, north)]
    elif abs(x) > 180 or abs(y) > 90:
        raise InputError(f"latitude {y:g} and longitude {x:g} are not on the Earth")
    elif column := position.get("position"):
        text = f"{east}, {north}" if longitude_first(column) else f"{north}, {east}"
        cells = [(line, column.index, text)]
    else:
        cells, top = [], table.sheet.rows[table.header.start].line
        for axis, text in (("latitude", north), ("longitude", east)):
            at = (
                position[axis].index
                if axis in position
                else len(table.header.headings) + len(cells) // 2
            )
            cells += [(top, at, axis)] * (axis not in position) + [(line, at, text)]
    grades = grades_in(table)
    cells += [(line, grades[word].index, "") for word in (MATCH, DOUBT) if word in grades]
    return Edit(role=reading.role_of(table), sheet=table.sheet.name, cells=cells)


def typed_fleet(day: Day, rows: list[dict[str, str]]) -> File:
    for unknown in (field for row in rows for field in row if field not in FLEET_COLUMNS):
        raise InputError(f"a typed fleet has no column {unknown[:40]!r}")
    used = [
        "vehicle",
        *(f for f in FLEET_COLUMNS if f != "vehicle" and any(r.get(f) for r in rows)),
    ]
    table = [[_FLEET_HEADINGS.get(field, field.replace("_", " ")) for field in used]]
    for number, row in enumerate(rows, 1):
        table.append(
            [row.get("vehicle") or f"Vehicle {number}", *(row.get(f, "") for f in used[1:])]
        )
    content = as_csv(Sheet("", [Row(*each) for each in enumerate(table, 1)], delimiter=","))
    return store_file(day.folder, "fleet", "typed fleet.csv", content)


def _changed(sheet: Sheet, edit: Edit, name: str) -> Sheet:
    """Rows keep their lines, so a message about one still points at it."""
    rows = {row.line: list(row.cells) for row in sheet.rows}
    if len(rows) < len(sheet.rows):
        raise InputError(f"{name} has several rows on a line, so change it in another program")
    for line in (*(line for line, _, _ in edit.cells), *edit.removed):
        if line not in rows:
            raise InputError(f"{name} has no row on line {line}")
    widths = [*(column + 1 for _, column, _ in edit.cells), *map(len, edit.added)]
    if any(not 0 < width <= MAX_COLUMNS for width in widths):
        raise InputError(f"a row has from 1 to {MAX_COLUMNS} columns")
    for line, column, text in edit.cells:
        rows[line] += [""] * (column + 1 - len(rows[line]))
        rows[line][column] = text if isinstance(text, Stored) else cleaned(text)
    rows |= dict(enumerate((list(map(cleaned, row)) for row in edit.added), max(rows) + 1))
    kept = [Row(line, cells) for line, cells in rows.items() if line not in edit.removed]
    if len(kept) > MAX_ROWS:
        raise InputError(f"{name} would have more than the limit of {MAX_ROWS:,} rows")
    # A cell that repeats a merged one would vanish with the row above it, or hide its new text.
    touched = {(line, column) for line, column, _ in edit.cells}
    first_gone = {(line + 1, column) for line in edit.removed for column in range(MAX_COLUMNS)}
    heads = {
        (line, column) for line, column in first_gone if (line - 1, column) not in sheet.merged
    }
    return sheet._replace(rows=kept, merged=sheet.merged - touched - heads)


def renamed(name: str, plain: bool) -> str:
    return (name.rpartition(".")[0] or name) + (".csv" if plain else ".xlsx")
