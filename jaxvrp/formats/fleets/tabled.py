"""From a table of vehicles to `Vehicle`s, in the stops' units and on their clock."""

import math
from collections import Counter
from typing import Any

from jaxvrp.formats.cells.amounts import amount
from jaxvrp.formats.cells.angles import angle
from jaxvrp.formats.cells.cell import Cell, check_limit
from jaxvrp.formats.cells.numbers import NO, YES, default_mark, is_given, number
from jaxvrp.formats.cells.times import duration
from jaxvrp.formats.cells.windows import split_window
from jaxvrp.formats.draft import Draft, Shift, ids_from, note, note_unused
from jaxvrp.formats.fleets.absent import off_duty, out_of_service, warn_of_gaps
from jaxvrp.formats.fleets.breaks import TabledBreaks
from jaxvrp.formats.fleets.columns import capacity_columns
from jaxvrp.formats.fleets.drivers_hours import filled_in
from jaxvrp.formats.fleets.given import GivenFleet, Units
from jaxvrp.formats.fleets.headings import DRIVER_RANK, FLEET, TYPE_RANK
from jaxvrp.formats.fleets.initial_loads import initial_loads
from jaxvrp.formats.fleets.quantities import (
    currencies_in,
    is_endless,
    is_waived,
    lengths_of_time,
    mark_of,
    quantity,
    whole,
)
from jaxvrp.formats.fleets.shift_rules import check_pauses, read_splits, settle_overtime
from jaxvrp.formats.fleets.sizes import read_sizes
from jaxvrp.formats.fleets.unused import advice_for_vehicles
from jaxvrp.formats.hours import Written, as_written, on_the_clock
from jaxvrp.formats.moments import on_their_days, read_moments
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.day_columns import choose_working_days
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.formats.tables.measures import Limit, plain_unit
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.formats.tables.unused import judged
from jaxvrp.formats.tables.wanted import name_key, skills_in
from jaxvrp.problem.clock import MINUTES, TimeUnit
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle, VehicleError

_RATES = ("cost_per_hour", "overtime_cost_per_hour", "cost_per_driving_hour", "cost_per_task_hour")
_PRICES = ("fixed_cost", "cost_per_distance", *_RATES)
_HOURS = ("max_time", "max_driving", "break_after_driving", "overtime_after")
_QUANTITIES = (*_PRICES, "max_distance", "speed")
_GAPS = {
    "vehicle": "which goes by the number of its row; give it a name",
    "count": "so one is used; if that is wrong, write a number, or no",
    "fixed_cost": "so it costs nothing to use; if that is right, write 0",
    "cost_per_hour": "so its time costs nothing; if that is right, write 0",
    "cost_per_distance": "so it costs 1 for each unit of distance; write its own price",
    **dict.fromkeys(
        ("shift", "closes", "max_time"), "so it may work without end; write a time, or any"
    ),
}
"""What an empty cell means, among filled ones."""
_MOST_HOURS = 24
"""On a real clock, a limit on a day's work of no more than this does not count minutes."""


class TabledFleet(GivenFleet):
    def __init__(self, table: Table, options: Options) -> None:
        self._table, self._in_miles = table, False
        self._rules, self._off_duty = options.drivers_hours, set[int]()
        self._days_stated = options.days is not None
        self._has_usual_capacity = options.capacity is not None
        self._capacities = capacity_columns(table, options.fleet_columns)
        self.aliases = _rows_by_label(table.claiming("vehicle"))
        self.drivers = _rows_by_label(_driver_columns(table))
        numeric = [table.fields[name] for name in _QUANTITIES if name in table.fields]
        texts = {text for c in (*numeric, *self._capacities.values()) for text in c.filled}
        self._usual_mark = mark_of(texts) or default_mark(table.sheet.delimiter)
        self._quantities = {field: self._read_quantities(field) for field in _QUANTITIES}
        self._sizes = read_sizes(table, options, self._usual_mark)
        self.currency = self._read_currency()
        self.speeds = self._quantities["speed"]
        self.profiles = [str(c.text) if is_given(c) else None for c in table.cells("profile")]
        self.read_places()
        self.reload_places = list(map(_listed, table.cells("reload_at")))
        self.limits = [
            Limit(measure, column.place_in(table.place))
            for measure, column in self._capacities.items()
        ]

    @property
    def table(self) -> Table:
        return self._table

    def read_places(self) -> None:
        """Again, once their addresses have been looked up."""
        self.places = list(zip(self._places("start"), self._places("end"), strict=True))

    def place(self, row: int, field: str) -> str:
        if field in ("opens", "closes") and "shift" in self._table.fields:
            field = "shift"
        field = {"name": "vehicle", "breaks": "break", "driving_break": "break"}.get(field, field)
        return self._table.cells(field)[row].place

    def shifts_as_written(self, draft: Draft, unit: TimeUnit | None) -> Written:
        opens, closes, stated = self._shift_cells()
        return as_written(draft, opens, closes, unit, self._usual_mark, stated)

    def _shift_cells(self) -> tuple[list[Cell], list[Cell], TimeUnit | None]:
        """With the unit that their headings give."""
        table = self._table
        self._off_duty |= off_duty(table, self._names())
        opens, closes = table.cells("opens"), table.cells("closes")
        if "shift" in table.fields:
            opens, closes = map(list, zip(*map(split_window, table.cells("shift")), strict=True))
        for cell in (*opens, *closes):
            is_given(cell)
        units = (heading_unit(table.heading(name)) for name in ("opens", "closes", "shift"))
        return opens, closes, next(filter(None, units), None)

    def read_shifts(self, draft: Draft, unit: TimeUnit | None) -> None:
        table = self._table
        if draft.several_days:
            choose_working_days(table, self._days_stated or draft.days is not None)
            self.days = table.cells("days")
        else:
            table.fields.pop("days", None)
        opens, closes, stated = self._shift_cells()
        labels = [f"vehicle {name}" for name in self._names()]
        spans = on_the_clock(draft, opens, closes, labels, unit, self._usual_mark, stated)
        draft.shifts = [
            Shift(*span, cell, label)
            for span, cell, label in zip(spans, closes, labels, strict=True)
        ]
        afters = table.cells("break_after_driving")
        pausing = [_limits(c) or bool(self._rules and not _is_lifted(c)) for c in afters]
        self._breaks = TabledBreaks(table, draft, unit, pausing)
        latest = [c if _limits(c) else c._replace(text="") for c in table.cells("latest_start")]
        blanks = [cell._replace(text="") for cell in latest]
        self._latest = read_moments(draft, latest, blanks, unit, table.heading("latest_start"))

    def vehicles(self, draft: Draft, units: Units) -> list[Vehicle]:
        table, mark = self._table, self._usual_mark
        per_hour = MINUTES[units.time] / 60
        names = self._names()
        off = out_of_service(table, names) | self._off_duty
        columns: dict[str, list[Any]] = {
            **self._quantities,
            **self._sizes,
            "name": names,
            "count": [
                0 if row in off else _count(c, mark) for row, c in enumerate(table.cells("count"))
            ],
            "capacity": self._read_capacities(draft),
            "opens": [shift.opens for shift in draft.shifts],
            "closes": [shift.closes for shift in draft.shifts],
            **{field: self._read_times(field, draft, units) for field in _HOURS},
            "max_stops": [
                whole(c, mark, 1) if _limits(c) else None for c in table.cells("max_stops")
            ],
            "skills": [skills_in(c.text) if is_given(c) else () for c in table.cells("skills")],
            "speed": [speed and speed * per_hour for speed in self.speeds],
            "profile": self.profiles,
            **self._read_breaks(draft, units),
            **self._read_reloads(draft, units),
            "latest_start": self._read_latest_starts(draft, units),
            "loading_time": self._read_lengths("loading_time", draft, units),
            "initial_load": initial_loads(table, draft, mark),
            "speed_factor": [
                _factor(cell, self._mark("speed_factor")) for cell in table.cells("speed_factor")
            ],
        }
        if self._in_miles and not units.kilometres:
            note(f"{table.source}: miles are converted, as if the stops' distances were in km")
        self._warn_of_gaps(
            draft, names, [row for row, count in enumerate(columns["count"]) if count]
        )
        table.further |= dict.fromkeys(_driver_columns(table), "driver")
        if draft.types_timed("service") or draft.types_timed("setup"):
            table.further |= dict.fromkeys(_columns_ranked(table, TYPE_RANK), "type")
        unused = judged(table, table.unused, FLEET, advice_for_vehicles, draft.several_days)
        note_unused(table.source, unused)
        traits = [each for name, each in columns.items() if name not in ("name", "count", "skills")]
        kinds = set(map(repr, zip(*traits, strict=True)))
        check_limit("kinds of vehicle", len(kinds), table.source)
        vehicles = []
        for row in range(len(table.rows)):
            fields = {name: each[row] for name, each in columns.items() if each[row] is not None}
            fields |= filled_in(fields, self._rules, units.time)
            check_pauses(table, row, fields)
            settle_overtime(table, row, fields, units.time)
            try:
                vehicles.append(Vehicle(**fields))
            except VehicleError as error:
                raise Cell("", self.place(row, error.field)).error(error.cause) from None
        return vehicles

    def _warn_of_gaps(self, draft: Draft, names: list[StopId], rows: list[int]) -> None:
        """An empty range or number of stops is the usual way to say that there is no limit."""
        endless = any(
            math.isinf(draft.values.get("closes", [math.inf] * len(draft.ids))[row])
            for row in draft.depots
        )
        for field, column in self._table.fields.items():
            if field.startswith("capacity in") and not self._has_usual_capacity:
                warn_of_gaps(column, names, rows, "so any amount fits; write a number, or any")
            elif field in self._sizes:
                warn_of_gaps(column, names, rows, "so the router takes its profile's usual size")
            elif field in _GAPS and (field not in ("shift", "closes") or endless):
                warn_of_gaps(column, names, rows, _GAPS[field])

    def _mark(self, field: str) -> str | None:
        column = self._table.fields.get(field)
        return (column and mark_of(set(column.filled))) or self._usual_mark

    def _names(self) -> list[StopId]:
        """Rows of one type, at several depots or on several shifts, are numbered."""
        column = self._table.fields.get("vehicle")
        cells = [
            cell if is_given(cell) else cell._replace(text=str(row + 1))
            for row, cell in enumerate(self._table.cells("vehicle"))
        ]
        if column and column.claim and column.claim.rank == TYPE_RANK:
            total, seen = Counter(cell.text for cell in cells), Counter[str]()
            for row, cell in enumerate(cells):
                seen[cell.text] += 1
                if total[cell.text] > 1:
                    cells[row] = cell._replace(text=f"{cell.text} {seen[cell.text]}")
        return ids_from(cells)

    def _places(self, end: str) -> list[Cell]:
        """A position in two columns serves where no depot is named."""
        table, axes = self._table, (f"{end}_latitude", f"{end}_longitude")
        places = list(table.cells(end))
        for row, pair in enumerate(zip(*map(table.cells, axes), strict=True)):
            if not is_given(places[row]) and any(map(is_given, pair)):
                degrees = (angle(cell, "," if "," in cell.text else ".") for cell in pair)
                places[row] = pair[0]._replace(text=", ".join(map(str, degrees)))
        return places

    def _read_currency(self) -> str:
        prices = [self._table.fields[name] for name in _PRICES if name in self._table.fields]
        found = currencies_in(text for each in prices for text in (each.heading, *each.filled))
        # A dollar's sign goes with any dollar's code, and kr with any crown's.
        found = [each for each in found if each not in ("$", "kr")] or found
        if found[1:]:
            both = " and ".join(found)
            note(f"{self._table.source}: the prices are in {both}, but are added as they are")
        return found[0] if len(found) == 1 else ""

    def _read_quantities(self, field: str) -> list[float | None]:
        heading, mark = self._table.heading(field), self._mark(field)
        given = _limits if field == "max_distance" else is_given
        kind = "cost_per_hour" if field in _RATES else field
        read = [
            quantity(kind, cell, heading, mark) if given(cell) else (None, False)
            for cell in self._table.cells(field)
        ]
        self._in_miles |= any(miles for _, miles in read)
        return [value for value, _ in read]

    def _read_capacities(self, draft: Draft) -> list[float | dict[str, float] | None]:
        rows: list[dict[str, float]] = [{} for _ in self._table.rows]
        for measure, column in self._capacities.items():
            if not (load := draft.loads.get(measure.name)):
                continue
            field = f"capacity in {measure.name}"
            self._table.fields[field] = column
            mark, own = self._mark(field), plain_unit(column)
            for limits, cell in zip(rows, column.cells, strict=True):
                if is_endless(cell.text):
                    limits[measure.name] = math.inf
                elif is_given(cell):
                    limits[measure.name] = amount(cell, mark, load.unit or own, own)
                    if limits[measure.name] < 0:
                        raise cell.error(f"{cell.text} is negative")
        return [draft.as_capacity(limits) for limits in rows]

    def _read_reloads(self, draft: Draft, units: Units) -> dict[str, list[Any]]:
        table = self._table
        pairs = zip(table.cells("reloads"), table.cells("trips"), strict=True)
        reloads = [_reloads(*pair, self._usual_mark) for pair in pairs]
        unsaid = [
            row
            for row, places in enumerate(self.reload_places)
            if places and not any(is_given(table.cells(name)[row]) for name in ("reloads", "trips"))
        ]
        for row in unsaid:
            reloads[row] = "any"
        if unsaid:
            note(
                f"{table.cells('reload_at')[unsaid[0]].place}: it may reload there any number of"
                " times; to limit that, write a number under reloads"
            )
        heading = table.heading("reload_time")
        times = self._read_lengths("reload_time", draft, units)
        if any(times) and not table.fields.keys() & {"reloads", "trips", "reload_at"}:
            note(f"{table.source}: {heading!r} is not used, since no column allows reloads")
        # Vehicles that never reload are of one kind, whatever it would take them.
        times = [time if most else 0.0 for time, most in zip(times, reloads, strict=True)]
        return {"reloads": reloads, "reload_time": times}

    def _read_breaks(self, draft: Draft, units: Units) -> dict[str, list[Any]]:
        table, mark = self._table, self._mark("break")
        breaks = self._breaks.by_vehicle(draft, units, mark)
        ruled = list(map(_limits, table.cells("break_after_driving")))
        return {
            "breaks": breaks,
            "driving_break": self._breaks.pauses(draft, units, mark, breaks, ruled),
            "break_split": read_splits(table, draft, units, mark),
        }

    def _read_latest_starts(self, draft: Draft, units: Units) -> list[float | None]:
        frames = [(shift.opens, shift.closes) for shift in draft.shifts]
        times = [time for time, _ in on_their_days(draft, self._latest, frames, units.time)]
        for time, (opens, _), cell in zip(times, frames, self._latest.cells, strict=True):
            if -math.inf < time < opens:
                raise cell.error(f"{cell.text} is before its shift begins")
        return [time if math.isfinite(time) else None for time in times]

    def _read_lengths(self, field: str, draft: Draft, units: Units) -> list[float]:
        table = self._table
        return lengths_of_time(
            table.cells(field), table.heading(field), draft, units, self._mark(field)
        )

    def _read_times(self, field: str, draft: Draft, units: Units) -> list[float | None]:
        """Parts of a working day. They are infinite where a row says that there is no limit."""
        cells, heading = self._table.cells(field), self._table.heading(field)
        mark = self._mark(field)
        read = [duration(cell, mark) if _limits(cell) else None for cell in cells]
        plain = heading_unit(heading) or units.stated
        bare = [time for time, unit in filter(None, read) if not unit]
        real = draft.clock != "number" or draft.geographic
        if bare and not plain and real and max(bare) <= _MOST_HOURS:
            plain = "hours"
            note(
                f"{self._table.source}: {heading!r} is read as hours; to say so, write {bare[0]:g}h"
            )
        times = [
            each and each[0] * (MINUTES[each[1] or plain or units.time] / MINUTES[units.time])
            for each in read
        ]
        for time, cell in zip(times, cells, strict=True):
            if time == 0 and field == "max_driving":
                raise cell.error(f"{cell.text} is not above 0; for no limit, write any")
        return [math.inf if _is_lifted(c) else time for c, time in zip(cells, times, strict=True)]


def _driver_columns(table: Table) -> list[Column]:
    return _columns_ranked(table, DRIVER_RANK)


def _columns_ranked(table: Table, rank: int) -> list[Column]:
    return [c for c in table.claiming("vehicle") if c.claim and c.claim.rank == rank]


def _rows_by_label(columns: list[Column]) -> dict[str, list[int]]:
    """Where columns share a label, the first has it."""
    rows: dict[str, list[int]] = {}
    for column in reversed(columns):
        own: dict[str, list[int]] = {}
        for row, cell in enumerate(column.cells):
            if is_given(cell):
                own.setdefault(name_key(cell.text), []).append(row)
        rows |= own
    return rows


def _count(cell: Cell, mark: str | None) -> int | str:
    return "any" if is_endless(cell.text) else whole(cell, mark, 0) if is_given(cell) else 1


def _reloads(reloads: Cell, trips: Cell, mark: str | None) -> int | str:
    """Yes means any number. Each trip but the first takes one."""
    cell = reloads if is_given(reloads) else trips
    if is_endless(cell.text) or (cell.text.lower() in YES and cell.text != "1"):
        return "any"
    return max(whole(cell, mark, 0) - (cell is trips), 0) if is_given(cell) else 0


def _listed(cell: Cell) -> list[Cell]:
    if not is_given(cell) or is_waived(cell.text):
        return []
    return [cell._replace(text=part.strip()) for part in cell.text.split(";") if part.strip()]


def _factor(cell: Cell, mark: str | None) -> float | None:
    if not is_given(cell):
        return None
    bare = cell.text.removesuffix("%").strip()
    return number(cell, mark) if bare == cell.text else number(cell._replace(text=bare), mark) / 100


def _is_lifted(cell: Cell) -> bool:
    return is_endless(cell.text) or is_waived(cell.text) or cell.text.lower() in NO


def _limits(cell: Cell) -> bool:
    return is_given(cell) and not _is_lifted(cell)
