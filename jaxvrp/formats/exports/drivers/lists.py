"""Each driver's list, as the page to print has it. The workbook and GPX use the same words.

The report's `lists.js` writes the same, and a test holds the two against each other.
"""

import re
from functools import cache
from itertools import starmap
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np

from jaxvrp.formats.exports.days import day_title, days_differ, windows_by_day, windows_on
from jaxvrp.formats.exports.drivers.names import RouteNames
from jaxvrp.formats.exports.itinerary import (
    BREAK,
    COLLECT,
    DELIVER,
    END,
    RELOAD,
    START,
    Entry,
    itinerary,
    taken_on,
    unloaded,
)
from jaxvrp.formats.exports.notation import LOAD_DECIMALS, Notation
from jaxvrp.formats.exports.notes import goods_note, overtime_note
from jaxvrp.formats.exports.remarks import Remarks
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.exports.stop_list import stop_name
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.plans.changes import breakdown_stops
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance

TEMPLATES = Path(__file__).parent
MAPS = "https://www.google.com/maps/search/?api=1&query="
"""Any phone opens this, in its app or its browser. A geo: link does nothing on an iPhone."""
DUTIES = {START: "Start", END: "End", RELOAD: "Reload", BREAK: "Break"}
NOT_SERVED = "Not served"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_DATE_LETTERS = len("2026-01-31 ")


class Place(NamedTuple):
    """What holds for a stop in any plan, but for the task where its order is split."""

    id: str = ""
    name: str = ""
    address: str = ""
    phone: str = ""
    notes: str = ""
    position: str = ""
    """Latitude and longitude, to type into a satnav."""
    window: str = ""
    task: str = ""

    @property
    def link(self) -> str:
        sought = self.position or self.address
        return sought and MAPS + quote(sought, safe="!'()*", errors="replace")


class Line(NamedTuple):
    order: int | None
    """Only customers count."""
    place: Place
    arrive: str
    start: str
    """Empty, unless the driver has to wait."""
    leave: str
    loads: list[float]
    violations: str = ""
    share: float | None = None
    """Of a customer's order."""
    row: int | None = None


class DriverList(NamedTuple):
    title: str
    summary: str
    lines: list[Line]
    warning: str = ""
    """That the plan is not feasible, and what is wrong with this route as a whole."""
    number: int | None = None


def driver_lists(instance: Instance, trips: list[Trip], violations: Violations) -> list[DriverList]:
    places, names = Places(instance), RouteNames(instance, trips)
    return [_list(places, trip, names.title(trip), violations) for trip in trips]


def emptied_lists(remarks: Remarks) -> list[DriverList]:
    names = route_names(remarks)
    return [
        DriverList(names.title(route), _stops(0), [], number=route.number)
        for route in remarks.emptied
    ]


def unserved_list(instance: Instance, unserved: list[int], violations: Violations) -> DriverList:
    places = Places(instance)
    lines = [
        Line(None, places.at(row), "", "", "", [], violations.at(row), row=row) for row in unserved
    ]
    warning = ". ".join(filter(None, (violations.warning, *violations.of_plan)))
    fate = "with visits missing" if instance.week else "on no route"
    return DriverList(NOT_SERVED, f"{_stops(len(lines))} {fate}", lines, warning)


def origin(instance: Instance, plan: int | None) -> str:
    """What tells a sheet from that of another plan."""
    return instance.name if plan is None else f"{instance.name}, plan {plan}"


def lists_html(
    instance: Instance,
    trips: list[Trip],
    unserved: list[int],
    plan: int | None,
    violations: Violations,
    remarks: Remarks,
) -> str:
    """A web page, which prints one list to a sheet and fits a phone."""
    import jinja2  # noqa: PLC0415 - only this export needs it

    loader = jinja2.FileSystemLoader(TEMPLATES)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template("lists.html").render(
        origin=origin(instance, plan),
        lists=driver_lists(instance, trips, violations) + emptied_lists(remarks),
        unserved=unserved_list(instance, unserved, violations),
        amounts=Notation(instance).loads,
        remarks=remarks,
    )


def route_names(remarks: Remarks) -> RouteNames:
    return RouteNames(remarks.instance, remarks.driven)


class Places:
    """Many stops share a window or an order, whose words are then found once."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._tasks = instance, dict[tuple[bytes, float], str]()
        self.notation = Notation(instance)
        self._window = cache(self.notation.window)
        orders = instance.loads, instance.collections, instance.shipped, instance.partner
        self._orders = np.column_stack(orders)
        self._breakdowns = breakdown_stops(instance)

    def at(self, row: int, share: float = 1.0, day: int | None = None) -> Place:
        instance, position, windows, task = self.instance, "", "", ""
        stop, name = str(instance.ids[row]), stop_name(instance, row)
        if instance.geographic and instance.coordinates is not None:
            east, north = instance.coordinates[row].tolist()
            position = f"{format_number(north)},{format_number((east + 180) % 360 - 180)}"
        if 0 < row <= instance.customers:
            if row not in self._breakdowns:
                windows = self._hours(row, day)
            if (order := (self._orders[row].tobytes(), share)) not in self._tasks:
                self._tasks[order] = _task(self.notation, row, share)
            task = self.after_breakdown(row) or self._tasks[order]
            task = _sentences(task, goods_note(instance, row))
        details = instance.provenance.details(stop)
        return Place(stop, "" if name == stop else name, *details, position, windows, task)

    def _hours(self, row: int, day: int | None) -> str:
        """Where the days differ, those of all its days unless one is named."""
        instance = self.instance
        if day is not None or not days_differ(instance):
            return "; ".join(starmap(self._window, windows_on(instance, row, day)))
        own = {day: self._hours(row, day) for day in windows_by_day(instance, row)}
        if len({*own.values()}) == 1:
            return own.popitem()[1]
        return "; ".join(f"{day_title(instance, day)} {hours}" for day, hours in own.items())

    def after_breakdown(self, row: int) -> str:
        """The task, where a vehicle that is out of service has a part in it."""
        instance, other = self.instance, int(self.instance.partner[row])
        if route := self._breakdowns.get(row):
            goods = handled(self.notation, row).get(COLLECT, "the goods")
            fetch = f"Take over {goods} from {route.title}. For {instance.label(other)}"
            return fetch if other else "Out of service here"
        if route := self._breakdowns.get(other):
            tasks = [
                f"{task.title()} {words}" for task, words in handled(self.notation, row).items()
            ]
            return ". ".join([*tasks, f"The goods come from {route.title}"])
        return ""


def handled(notation: Notation, row: int, share: float = 1.0) -> dict[str, str]:
    """What a visit delivers and what it collects, if anything. A part reads "40 of 100"."""
    instance, words = notation.instance, {}
    for task, amount in ((DELIVER, unloaded), (COLLECT, taken_on)):
        if (whole := amount(instance, row)).any():
            parts = [amount(instance, row, share)] if share < 1 else []
            words[task] = notation.loads(*parts, whole)
    return words


def legible(text: str) -> str:
    """XML has no way to write these characters, not even escaped."""
    return _NOT_XML.sub("\ufffd", text)


def _list(places: Places, trip: Trip, title: str, violations: Violations) -> DriverList:
    instance, notation = places.instance, places.notation
    entries, lines, count = itinerary(instance, as_driven(instance, trip)), [], 0
    leaves, ends = notation.moment(entries[0].departure), notation.moment(entries[-1].departure)
    # The date on which the route leaves is written once, above the list.
    date = leaves[:_DATE_LETTERS] if notation.clock == "date" else ""
    for entry in entries:
        stranded = instance.roster and instance.roster.stranded[entry.row or 0]
        visit = entry.activity not in DUTIES and not stranded
        count += visit
        line = _line(places, entry, count if visit else None, date, trip.day)
        lines.append(line._replace(violations=violations.at(entry.row, trip)))
    length = notation.distance(trip.distance[-1]) + " in distance" * (not notation.distance_unit)
    summary = f"{_stops(count)}, {length}, from {leaves} to {ends.replace(date, '')}"
    if overtime := overtime_note(notation, trip, priced=False):
        summary += f", with {overtime}"
    warning = ". Here, ".join(filter(None, (violations.warning, violations.of_route(trip))))
    return DriverList(title, summary, lines, warning, trip.number)


def _line(places: Places, entry: Entry, order: int | None, date: str, day: int | None) -> Line:
    notation, times = places.notation, (entry.arrival, entry.start, entry.departure)
    arrive, start, leave = (notation.moment(time).replace(date, "") for time in times)
    if entry.row is None:
        place, arrive = Place(window=notation.window(*entry.window)), start
    else:
        place = places.at(entry.row, entry.share, day)
    task = _duty(notation, entry) if entry.activity in DUTIES else place.task
    after = 0 * entry.loads if entry.activity == END else entry.loads
    return Line(
        order=order,
        place=place._replace(
            window=place.window.replace(date, ""), task=_sentences(task, entry.note)
        ),
        arrive="" if entry.activity == START else arrive,
        start="" if entry.activity in (START, END) or start == arrive else start,
        leave="" if entry.activity == END else leave,
        loads=[round(load, LOAD_DECIMALS) for load in after.tolist()],
        share=entry.share if order else None,
        row=entry.row,
    )


def _duty(notation: Notation, entry: Entry) -> str:
    moved = {"Unload": entry.unloaded, "Load": entry.loaded}
    tasks = [f"{verb} {notation.loads(loads)}" for verb, loads in moved.items() if loads.any()]
    return ". ".join([DUTIES[entry.activity], *tasks])


def _task(notation: Notation, row: int, share: float) -> str:
    instance = notation.instance
    tasks = [f"{task.title()} {words}" for task, words in handled(notation, row, share).items()]
    if partner := instance.partner[row]:
        word = "For" if instance.picks_up[row] else "From"
        tasks.append(f"{word} {instance.label(partner)}")
    return ". ".join(tasks) or "Visit"


def _sentences(*texts: str) -> str:
    return ". ".join(filter(None, texts))


def _stops(count: int) -> str:
    return f"{count:,} stop{'s' * (count != 1)}"
