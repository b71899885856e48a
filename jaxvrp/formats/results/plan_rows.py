"""The rows of a plan's table or workbook, each with what its own cells say."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import get_args

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import NO, YES, is_blank, is_given, number
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.draft import note
from jaxvrp.formats.exports.drivers.workbook import sheet_name
from jaxvrp.formats.exports.itinerary import BREAK, END, NOT_SERVED, START
from jaxvrp.formats.on_clock import WorkingDay
from jaxvrp.formats.results.listed import Lock, Stay
from jaxvrp.formats.results.naming import Fleet, Names, route_label, unguarded
from jaxvrp.formats.results.plan_days import day_in, days_in_cells, note_several_days
from jaxvrp.formats.results.plan_headings import PLAN, choose_fields
from jaxvrp.formats.tables.files import Found, tables_in
from jaxvrp.formats.tables.table import Table, table_of
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

_TITLE = re.compile(r"(?:route|vehicle) ([0-9]{1,9})(?:, ?(.+))?", re.IGNORECASE)
_DAY_AND_TITLE = re.compile(r"(.{1,100}?)[:,] ?((?:route|vehicle) [0-9].*)", re.IGNORECASE)
_TAB = re.compile(r"(?:route |vehicle )?([0-9]{1,9})(?:,? (.+))?", re.IGNORECASE)
_DUTY = re.compile(rf"({START}|{END}|{BREAK}|{NOT_SERVED})(\..*)?", re.IGNORECASE)
_DATE = re.compile(r"from ([0-9]{4}-[0-9]{2}-[0-9]{2} )")
_ROUNDED = 1e-6
"""A CSV file's shares have six decimals."""
Who = tuple[int | str | None, StopId | None]
"""A route's label, and its vehicle in a fleet."""


@dataclass
class PlanRow:
    place: str
    sheet: str
    route: int | str | None
    vehicle: StopId | None
    stop: StopId | None
    at_depot: bool = False
    duty: str = ""
    """Start, end, break or not served, where the row says so."""
    position: int | None = None
    lock: Lock | None = "vehicle"
    share: float | None = None
    stay: Stay | None = None
    leave_at: float | None = None
    moved: bool = False
    """Whether its times are those of another route."""
    day: Day | None = None

    @property
    def who(self) -> Who:
        return self.route, self.vehicle


class RowReader:
    def __init__(self, instance: Instance) -> None:
        self.instance, self.day = instance, WorkingDay(instance)
        self.stops, self.fleet = Names(instance.ids, instance.names or ()), Fleet(instance)
        self._depots = {str(instance.ids[row]) for row in instance.depots}

    def sheets(self, path: Path) -> list[list[PlanRow]]:
        found = tables_in(path, PLAN)
        read, passed = [], []
        found = [each.named() for each in found] if found[1:] else found
        tables = list(map(self._table, found))
        # Where one sheet says what is locked, the others lock nothing.
        locks = any(table and "lock" in table.fields for table in tables)
        for each, table in zip(found, tables, strict=True):
            owner = self._owner(each) if table and "id" in table.fields else None
            if table and owner:
                read.append(list(self._rows(table, owner, each, locks)))
            elif table and "id" in table.fields and table.fields.keys() & {"vehicle", "route"}:
                read.append(list(self._rows(table, (None, None), each, locks)))
            else:
                passed.append(each)
        if not read:
            there = (
                f". Its headings are {', '.join(found[0].header.headings[:30])}" if found else ""
            )
            raise InputError(
                f"{path} is no plan: a table needs the columns vehicle and id, with a row for each"
                f" visit{there[:400]}"
            )
        for each in passed:
            note(f"{each.sheet.source} is not read, since it does not list a vehicle's stops")
        return read

    def who(self, route: Cell, vehicle: Cell) -> Who:
        label = route_label(route.text) if is_given(route) else None
        if self.fleet.find(vehicle.text) is None and not is_given(vehicle):
            return label, None
        if not shows_fleet(self.instance):
            return route_label(vehicle.text) if label is None else label, None
        name, which = self.fleet.named(vehicle)
        return f"{name} {which}" if label is None and which is not None else label, name

    def stop(self, cell: Cell) -> StopId | None:
        if (found := self.stops.find(cell.text)) is not None:
            return found
        return unguarded(cell.text) if is_given(cell) else None

    def row(self, cells: Mapping[str, Cell], owner: Who, mark: str | None, date: str) -> PlanRow:
        """`cells` has every field, but `lock` only from such a column, and `row` for its place."""
        stop, who = self.stop(cells["id"]), self.who(cells["route"], cells["vehicle"])
        at_depot, said = str(stop) in self._depots, _DUTY.fullmatch(cells["activity"].text)
        duty, position = said[1].lower() if said else "", route_label(cells["position"].text)
        if duty != NOT_SERVED and str(stop) in self.instance.customer_row:
            duty = ""  # A customer was typed over the row.
        if at_depot and position == 0:
            duty = START
        times = [self._time(cells[k], mark, date) for k in ("arrival", "start", "departure")]
        arrival, start, departure = times
        if duty in (START, END):
            arrival = start = departure = departure if duty == START else arrival
        start = start if cells["start"].text else arrival
        stay = None
        if arrival is not None and start is not None and departure is not None:
            stay = Stay(arrival, start, departure)
        return PlanRow(
            cells["row"].place,
            cells["row"].text,
            *(owner if who == (None, None) else who),
            stop,
            at_depot=at_depot,
            duty=duty,
            position=position if isinstance(position, int) else None,
            lock=_lock(cells["lock"]) if "lock" in cells else "vehicle",
            share=self._share(cells["share"], stop, mark),
            stay=stay,
            leave_at=self._time(cells["leave_at"], mark, date),
            moved=owner != (None, None) and who not in (owner, (None, None)),
        )

    def _table(self, found: Found) -> Table | None:
        if not found.header.fields:
            return None
        choose_fields(table := table_of(found, PLAN), PLAN)
        # Under Stop or Order there may be ids, and beside them names that only describe.
        columns = table.claiming("id")
        columns += [c for c in table.claiming("position") if not (columns and _counts(c.filled))]
        known = [sum(self.stops.find(text) is not None for text in c.filled) for c in columns]
        if columns and not (table.claiming("id") and known[0]):
            table.fields["id"] = columns[known.index(max(known))]
        if table.fields.get("position") is table.fields.get("id"):
            table.fields.pop("position", None)
        if table.rows and "id" in table.fields and not table.fields["id"].filled:
            del table.fields["id"]
        return table

    def _owner(self, found: Found) -> Who | None:
        """Whose sheet it is, by its title and its tab. The stops left out are nobody's."""
        (sheet, header), (_, above, tab) = found, self._dated(found)
        if NOT_SERVED in map(str.casefold, [*above[:1], sheet.name]):
            return None, None
        title = next(filter(None, map(_TITLE.fullmatch, above)), None)
        titled = title and self.who(*(Cell(text or "", sheet.source) for text in title.groups()))
        tabbed = self._tab(tab)
        day = sheet.name.removesuffix(tab).removesuffix(", ")
        if titled and tabbed and sheet.name != sheet_name(*titled, day):
            pairs = zip(titled, tabbed, strict=True)
            if any(None not in pair and pair[0] != pair[1] for pair in pairs):
                raise InputError(
                    f"{sheet.source}: its tab says {sheet.name!r}, but its title says"
                    f" {title and title[0]!r}; make them agree"
                )
        return titled or (None if header.fields & {"vehicle", "route"} else tabbed)

    def _dated(self, found: Found) -> tuple[Day | None, list[str], str]:
        """A sheet's day, by its title or its tab. Then the lines above its table, and its tab."""
        (sheet, header), week = found, self.instance.week
        above, tab, days = [row.cells[0] for row in sheet.rows[: header.start]], sheet.name, []
        if not week:
            return None, above, tab
        for at, text in enumerate(above):
            if title := _DAY_AND_TITLE.fullmatch(text):
                days += days_in_cells([Cell(title[1], sheet.source)], week.calendar)
                above[at] = title[2]
        # A tab that is a bare number is a route's, unless a column says the routes.
        alone = header.fields & {"vehicle", "route"} and "day" not in header.fields
        for when, _, rest in [(tab, "", "")] * bool(alone) + [
            tab.partition(", "),
            tab.partition(" "),
        ]:
            if (rest or alone) and (day := day_in(when, week.calendar)) is not None:
                if rest and when.isdecimal():
                    continue
                days, tab = [*days, day], rest
                break
        if len({*days}) > 1:
            cause = f"its title says {days[0]}, but its tab says {days[-1]}; make them agree"
            raise InputError(f"{sheet.source}: {cause}")
        return days[0] if days else None, above, tab

    def _days(self, table: Table, found: Found) -> list[Day | None]:
        """Of each row."""
        if not (week := self.instance.week):
            note_several_days(table.cells("day"), self.instance)
            return [None] * len(table.rows)
        of_sheet, own = self._dated(found)[0], days_in_cells(table.cells("day"), week.calendar)
        return [of_sheet if day is None else day for day in own]

    def _tab(self, name: str) -> Who | None:
        if (vehicle := self.fleet.find(name)) is not None:
            return None, vehicle
        if tab := _TAB.fullmatch(name):
            vehicle = self.fleet.find(tab[2] or "")
            return (int(tab[1]), vehicle) if vehicle is not None or not tab[2] else None
        return None

    def _rows(self, table: Table, owner: Who, found: Found, locks: bool) -> Iterator[PlanRow]:
        above = [row.cells[0] for row in found.sheet.rows[: found.header.start]]
        left_out = NOT_SERVED in map(str.casefold, [*above[:1], found.sheet.name])
        # A driver's list has the date on which the route leaves only above it.
        date = next((match[1] for match in map(_DATE.search, above) if match), "")
        mark = table.mark(["arrival", "start", "departure", "share"]) or "."
        columns = {k: table.cells(k) for k in PLAN.names if k != "lock" or locks}
        days = self._days(table, found)
        table.note_hidden_rows()
        for index, line in enumerate(row.line for row in table.rows):
            cells = {name: column[index] for name, column in columns.items()}
            cells["row"] = Cell(table.source, f"{table.source}, line {line}")
            row = self.row(cells, owner, mark, date)
            row.day = days[index]
            if row.stop is None and not row.duty and "name" not in table.heading("id").lower():
                # A row added with only the customer's name.
                named = (self.stops.find(each.cells[index].text) for each in table.claiming("id"))
                row.stop = next((stop for stop in named if stop is not None), None)
                row.at_depot = str(row.stop) in self._depots
            row.duty = NOT_SERVED if left_out else row.duty
            if row.stop is not None or row.duty in (START, END, BREAK):
                yield row

    def _time(self, cell: Cell, mark: str | None, date: str) -> float | None:
        if cell.text:
            with suppress(InputError):
                text = (
                    date + cell.text if date and time_of_day(cell.text) is not None else cell.text
                )
                return self.day.moment(text, cell.place, mark)
        return None

    def _share(self, cell: Cell, stop: StopId | None, mark: str | None) -> float | None:
        if not is_given(cell):
            return None
        percent = cell.text.endswith("%")
        share = number(cell._replace(text=cell.text[:-1].strip()) if percent else cell, mark)
        if not 0 <= (share := share / 100 if percent else share) <= 1:
            raise cell.error(f"a share of an order is from 0 to 1, not {cell.text}")
        lots, row = self.instance.lots, self.instance.customer_row.get(str(stop))
        if lots and row and round(share, 6) == share:
            lot = float(lots.share[row])
            for exact in (round(share / lot) * lot, 1 - round((1 - share) / lot) * lot):
                if abs(exact - share) < _ROUNDED:
                    return share if abs(exact - share) < 1e-12 else exact
        return share


def _counts(texts: list[str]) -> bool:
    """Whether they run 1, 2, 3 along each route, as ids seldom do."""
    numbers = [0, *(route_label(text) for text in texts)]
    return all(b in (0, 1) or (isinstance(a, int) and b == a + 1) for a, b in pairwise(numbers))


def _lock(cell: Cell) -> Lock | None:
    word = cell.text.casefold()
    for lock in get_args(Lock):
        if word == lock:
            return lock
    if is_blank(word) or word in (*NO, "0", "free"):
        return None
    if word in (*YES, "locked"):
        return "vehicle"
    raise cell.error(f"a lock is vehicle, order, direct or nothing, not {cell.text[:40]!r}")
