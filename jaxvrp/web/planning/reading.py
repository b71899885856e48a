"""Read a day's files under its settings, and keep all that the readers saw and said."""

import math
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.formats.addresses.headings import with_addresses
from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.completeness import MissingError
from jaxvrp.formats.draft import held_notes
from jaxvrp.formats.fleets.files import sheet_beside_stops
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.loading import load
from jaxvrp.formats.tables.files import Found, tables_in
from jaxvrp.formats.tables.header import score
from jaxvrp.formats.tables.headings import Vocabulary, claims_of, with_chosen
from jaxvrp.formats.tables.seen import Seen, watching
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.instance import Instance
from jaxvrp.web.planning.choices import as_columns, as_options
from jaxvrp.web.planning.record import FILES, Record
from jaxvrp.web.planning.settings import Desk

_STAND_INS: dict[str, Any] = {"capacity": math.inf, "speed": 40.0}
"""So that the stops can be shown before the vehicles are known."""


@dataclass
class Reading:
    version: str
    paths: dict[str, Path]
    names: dict[str, str]
    """Both by role."""
    instance: Instance | None = None
    stand_in: Instance | None = None
    error: InputError | None = None
    notes: list[str] = field(default_factory=list)
    seen: Seen = field(default_factory=list)

    @property
    def may_pass(self) -> bool:
        return isinstance(self.error, RoadsError)

    @property
    def tables(self) -> Seen:
        """Those of files, with the stops first."""
        own = {(holds, table.source): table for holds, table in self.seen if holds}
        listed = [(holds, table) for (holds, _), table in own.items() if self.role_of(table)]
        return sorted(listed, key=lambda each: each[0] not in ("stops", "orders", "sites"))

    def role_of(self, table: Table) -> str:
        return next((r for r, path in self.paths.items() if table.source.startswith(str(path))), "")

    def worded(self, message: object) -> str:
        """With the names by which the user knows the files."""
        text = str(message)
        for role, path in self.paths.items():
            text = text.replace(str(path), self.names[role]).replace(path.stem, self.names[role])
        return text

    def ready(self) -> Instance:
        if not self.instance:
            raise InputError(self.worded(self.error or "this day has no stops yet"))
        return self.instance


def read_day(folder: Path, record: Record, desk: Desk) -> Reading:
    paths = {role: folder / FILES / file.stored for role, file in record.files.items()}
    names = {role: file.name for role, file in record.files.items()}
    reading = Reading(record.data_version, paths, names)
    if "stops" not in paths:
        return reading
    options = as_options(record.options) | {
        "columns": as_columns(record.columns),
        "fleet_columns": as_columns(record.fleet_columns),
        **{role: path for role, path in paths.items() if role not in ("stops", "progress")},
    }
    _read(reading, options)
    known = reading.instance or reading.stand_in
    matrices = paths.keys() & {"distances", "durations"}
    if desk.roads and record.on_roads and known and known.geographic and not matrices:
        roads = {"roads": desk.roads, "router": desk.router, "request_rate": desk.request_rate}
        _read(reading, options | roads | {"speed": None})
        reading.stand_in = known
    if reading.error:
        _show_unread(reading, options)
    return reading


def sheets_in(path: Path, role: str) -> list[Found]:
    return tables_in(path, FLEET if role == "fleet" else with_addresses(STOPS))


def _read(reading: Reading, options: dict[str, Any]) -> None:
    reading.instance = reading.error = None
    with watching() as reading.seen, held_notes() as reading.notes:
        try:
            reading.instance = load(reading.paths["stops"], **options)
        except InputError as error:
            reading.error = error
    if isinstance(reading.error, MissingError) and reading.error.options:
        stand_ins = {name: _STAND_INS[name] for name in reading.error.options}
        with suppress(InputError), held_notes():
            reading.stand_in = load(reading.paths["stops"], **options | stand_ins)


def _show_unread(reading: Reading, options: dict[str, Any]) -> None:
    """A table that the readers gave up on is where the user must choose the columns."""
    held = {holds for holds, _ in reading.seen}
    with suppress(InputError), held_notes():
        stops, fleet = with_chosen(STOPS, options["columns"]), None
        vehicles = with_chosen(FLEET, options["fleet_columns"])
        found = tables_in(reading.paths["stops"], with_addresses(stops))
        fleet = sheet_beside_stops(found, vehicles)
        found = [each for each in found if not (fleet and each.sheet is fleet.sheet)]
        if not held & {"stops", "orders"}:
            best = max(found, key=lambda f: (score(f.header), len(f.sheet.rows)), default=None)
            reading.seen += [("stops", _as_it_is(best, stops))] if best and best.sheet.rows else []
        if "fleet" in reading.paths:
            own = tables_in(reading.paths["fleet"], vehicles)
            fleet = max(own, key=lambda each: score(each.header), default=None)
        if fleet and fleet.sheet.rows and "vehicles" not in held:
            reading.seen.append(("vehicles", _as_it_is(fleet.named(), vehicles)))


def _as_it_is(found: Found, vocabulary: Vocabulary) -> Table:
    sheet, header = found
    rows, claims = sheet.rows[header.end :], claims_of(header.headings, vocabulary)
    headings = enumerate(header.headings[:MAX_COLUMNS])
    columns = [Column(text, k, claims.get(k), sheet.source, rows) for k, text in headings]
    fields = {column.claim.field: column for column in reversed(columns) if column.claim}
    return Table(sheet, header, rows, columns, fields)
