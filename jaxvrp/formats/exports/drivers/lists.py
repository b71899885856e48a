"""Each driver's list, as the page to print has it. The workbook and GPX use the same words.

The report's `lists.js` writes the same, and a test holds the two against each other.
"""

import math
import re
from functools import cache, partial
from itertools import starmap
from pathlib import Path
from typing import NamedTuple
from urllib.parse import quote

import numpy as np
from jaxtyping import Float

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
from jaxvrp.formats.exports.stop_list import DECIMALS, stop_name
from jaxvrp.formats.exports.units import shown_clock, unit
from jaxvrp.formats.versions import names_measures
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance

TEMPLATES = Path(__file__).parent
MAPS = "https://www.google.com/maps/search/?api=1&query="
"""Any phone opens this, in its app or its browser. A geo: link does nothing on an iPhone."""
DUTIES = {START: "Start", END: "End", RELOAD: "Reload", BREAK: "Break"}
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


class DriverList(NamedTuple):
    title: str
    summary: str
    lines: list[Line]


def driver_lists(instance: Instance, trips: list[Trip]) -> list[DriverList]:
    places = Places(instance)
    return [_list(places, trip, number) for number, trip in enumerate(trips, 1)]


def lists_html(instance: Instance, trips: list[Trip], unserved: list[int]) -> str:
    """A web page, which prints one list to a sheet and fits a phone."""
    import jinja2  # noqa: PLC0415 - only this export needs it

    loader = jinja2.FileSystemLoader(TEMPLATES)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return pages.get_template("lists.html").render(
        name=instance.name,
        lists=driver_lists(instance, trips),
        unserved=list(map(Places(instance).at, unserved)),
        amounts=partial(amounts, instance),
    )


def route_title(number: int, trip: Trip) -> str:
    return f"Vehicle {number}" if trip.vehicle is None else f"Route {number}, {trip.vehicle}"


class Places:
    """Many stops share a window or an order, whose words are then found once."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self._tasks = instance, dict[tuple[bytes, float], str]()
        self._window = cache(partial(_window, instance))
        orders = instance.loads, instance.collections, instance.shipped, instance.partner
        self._orders = np.column_stack(orders)

    def at(self, row: int, share: float = 1.0) -> Place:
        instance, position, windows, task = self.instance, "", "", ""
        stop, name = str(instance.ids[row]), stop_name(instance, row)
        if instance.geographic and instance.coordinates is not None:
            east, north = instance.coordinates[row].tolist()
            position = f"{format_number(north)},{format_number((east + 180) % 360 - 180)}"
        if 0 < row <= instance.customers:
            windows = "; ".join(starmap(self._window, instance.windows_of(row)))
            if (order := (self._orders[row].tobytes(), share)) not in self._tasks:
                self._tasks[order] = _task(instance, row, share)
            task = self._tasks[order]
        details = instance.provenance.details(stop)
        return Place(stop, "" if name == stop else name, *details, position, windows, task)


def amounts(instance: Instance, loads: Float[np.ndarray, " measure"] | list[float]) -> str:
    return _by_measure(instance, [format_number(load, DECIMALS) for load in loads])


def handled(instance: Instance, row: int, share: float = 1.0) -> dict[str, str]:
    """What a visit delivers and what it collects, if anything. A part reads "40 of 100"."""
    words = {}
    for task, amount in ((DELIVER, unloaded), (COLLECT, taken_on)):
        if (whole := amount(instance, row)).any():
            shown = [amount(instance, row, share), whole] if share < 1 else [whole]
            texts = [
                " of ".join(format_number(load, DECIMALS) for load in each)
                for each in zip(*shown, strict=True)
            ]
            words[task] = _by_measure(instance, texts)
    return words


def distance_unit(instance: Instance) -> str:
    return unit(instance, "distance") or "in distance"


def legible(text: str) -> str:
    """XML has no way to write these characters, not even escaped."""
    return _NOT_XML.sub("\ufffd", text)


def _by_measure(instance: Instance, texts: list[str]) -> str:
    if names_measures(instance):
        texts = [f"{name} {text}" for name, text in zip(instance.measures, texts, strict=True)]
    return ", ".join(texts)


def _list(places: Places, trip: Trip, number: int) -> DriverList:
    instance = places.instance
    entries, lines, count = itinerary(instance, trip), [], 0
    leaves, ends = _time(instance, entries[0].departure), _time(instance, entries[-1].departure)
    # The date on which the route leaves is written once, above the list.
    date = leaves[:_DATE_LETTERS] if shown_clock(instance)[0] == "date" else ""
    for entry in entries:
        visit = entry.activity not in DUTIES
        count += visit
        lines.append(_line(places, entry, count if visit else None, date))
    length = f"{_brief(trip.distance[-1])} {distance_unit(instance)}"
    stops = f"{count} stop{'s' * (count != 1)}"
    summary = f"{stops}, {length}, from {leaves} to {ends.replace(date, '')}"
    return DriverList(route_title(number, trip), summary, lines)


def _line(places: Places, entry: Entry, order: int | None, date: str) -> Line:
    instance = places.instance
    times = entry.arrival, entry.start, entry.departure
    arrive, start, leave = (_time(instance, time).replace(date, "") for time in times)
    if entry.row is None:
        place, arrive = Place(window=_window(instance, *entry.window)), start
    else:
        place = places.at(entry.row, entry.share)
    task = DUTIES.get(entry.activity, place.task)
    return Line(
        order=order,
        place=place._replace(window=place.window.replace(date, ""), task=task),
        arrive="" if entry.activity == START else arrive,
        start="" if entry.activity in (START, END) or start == arrive else start,
        leave="" if entry.activity == END else leave,
        loads=[round(load, DECIMALS) for load in entry.loads.tolist()],
    )


def _task(instance: Instance, row: int, share: float) -> str:
    tasks = [f"{task.title()} {words}" for task, words in handled(instance, row, share).items()]
    if partner := instance.partner[row]:
        word = "For" if instance.picks_up[row] else "From"
        tasks.append(f"{word} {instance.label(partner)}")
    return ". ".join(tasks) or "Visit"


def _window(instance: Instance, opens: float, closes: float) -> str:
    if math.isinf(opens):
        return "" if math.isinf(closes) else f"until {_time(instance, closes)}"
    first = _time(instance, opens)
    return f"from {first}" if math.isinf(closes) else f"{first}–{_time(instance, closes)}"


def _brief(value: float) -> str:
    """The report may hold no more than `DECIMALS`, and must come to the same."""
    return format_number(round(float(value), DECIMALS), 1)


def _time(instance: Instance, time: float) -> str:
    """To the minute, by way of the second, as the report has it."""
    clock, minute = shown_clock(instance)
    if clock == "number":
        return _brief(time)
    return format_time((round(time * 60 / minute) + 30) // 60, clock)
