"""The charts of a plan over the day: what its vehicles do, and what they carry."""

from itertools import pairwise

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.days import days_differ, midnight
from jaxvrp.formats.exports.itinerary import BREAK, RELOAD, itinerary
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.result import Plan
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window
from jaxvrp.report import look
from jaxvrp.report.charts.chart import (
    Axis,
    Band,
    Boxes,
    Chart,
    Line,
    Mark,
    Steps,
    Strokes,
    limits_of,
)
from jaxvrp.report.charts.names import MOST_NAMED, cut, route_name, trips_on, with_left_out
from jaxvrp.report.slow_hours import legend_title, slow_hours, speed_words

_HALF_HEIGHTS = {"driving": 0.12, "waiting": 0.05, "setup": 0.16, BREAK: 0.16}
_HALF_HEIGHT = 0.2
_LABEL_WIDTH = 0.05
"""Of the axis: what a speed in per cent takes."""
_FULL_HEIGHT = 0.75
"""Of a vehicle's row, the share that stands for its capacity."""


def timeline(instance: Instance, plan: Plan, day: Day | None = None) -> Chart:
    trips, colours = _trips(instance, plan, day), look.phase_colours(instance)
    corners: dict[str, list[float]] = {phase: [] for phase in colours}
    windows, (dawn, end) = [], _day(instance, trips)
    for vehicle, trip in enumerate(trips, 1):
        for phase, a, b in _phases(instance, trip):
            half = _HALF_HEIGHTS.get(phase, _HALF_HEIGHT)
            corners[phase] += a, vehicle - half, b, vehicle + half
        rows = trip.customers
        for row, level in zip(rows, np.linspace(0.28, 0.68, len(rows)) + vehicle, strict=True):
            cropped = ((max(a, dawn), min(b, end)) for a, b in instance.windows_of(row, trip.day))
            windows += [(a, level, b, level) for a, b in cropped if a <= b]
    marks: list[Mark] = [
        # An outline keeps a reload that takes no time in sight.
        Boxes(np.reshape(corners[phase], (-1, 2, 2)), colour, 1.5 * (phase == RELOAD), phase)
        for phase, colour in colours.items()
    ]
    marks.append(Strokes(np.reshape(windows, (-1, 2, 2)), "#8a98a6", width=0.6, label="windows"))
    if instance.now is not None:
        now = np.array([(instance.now, 0.5), (instance.now, len(trips) + 0.9)])
        marks.append(Line(now, "#d55e00", "dashed", label="now"))
    chart = _over_the_day(instance, plan, trips, marks, lowest=len(trips) + 0.9)
    return chart._replace(height=min(2.5 + 0.25 * len(trips), 12), legend="above")


def loads(
    instance: Instance, plan: Plan, measure: str | None = None, day: Day | None = None
) -> Chart:
    trips = _trips(instance, plan, day)
    if measure is not None and measure not in instance.measures:
        raise InputError(f"the loads are in {', '.join(instance.measures)}, not in {measure}")
    column = _fullest(instance, trips) if measure is None else instance.measures.index(measure)
    marks, peaks, notation = list[Mark](), [], Notation(instance)
    for vehicle, trip in enumerate(trips, 1):
        aboard, capacity = trip.loads[:, column], instance.kinds.capacity[trip.kind, column]
        limited, floor = np.isfinite(capacity), vehicle + _FULL_HEIGHT / 2
        top = floor - _FULL_HEIGHT * aboard / ((capacity if limited else aboard.max()) or 1)
        levels = np.stack([trip.departure, top], axis=1)
        marks.append(Steps(levels, floor, look.LOAD_COLOUR, outline="#00785a", width=0.8))
        if limited:
            full = np.array([(time, floor - _FULL_HEIGHT) for time in trip.departure[[0, -1]]])
            marks.append(Line(full, "#566472", "dashed", width=0.8))
        amounts = (aboard.max(), capacity) if limited else (aboard.max(),)
        peaks.append((notation.load(column, *amounts, between=" / "), vehicle))
    what = cut(instance.measures[column]) if names_measures(instance) else "Load"
    return _over_the_day(instance, plan, trips, marks, lowest=max(len(trips), 1) + 0.5)._replace(
        title=f"{what} on board, under the dashed capacity",
        height=min(2 + 0.45 * len(trips), 12),
        notes=peaks if len(trips) <= MOST_NAMED else (),
    )


def _trips(instance: Instance, plan: Plan, day: Day | None) -> list[Trip]:
    return [as_driven(instance, trip) for trip in trips_on(instance, plan, day)]


def _over_the_day(
    instance: Instance, plan: Plan, trips: list[Trip], marks: list[Mark], lowest: float
) -> Chart:
    """A row for each vehicle, from the top down."""
    vehicles = Axis("route" if instance.week else "vehicle", limits=(lowest, 0.5), whole=MOST_NAMED)
    renumbered = any(trip.number != row for row, trip in enumerate(trips, 1))
    if renumbered or instance.week or (instance.fleet and len(trips) <= MOST_NAMED):
        step = -(-len(trips) // MOST_NAMED) or 1
        names = [route_name(instance, trip) * (row % step == 0) for row, trip in enumerate(trips)]
        vehicles = vehicles._replace(names=names)
    time, in_sight = _clock(instance, trips), limits_of(marks, 0)
    if bands := _slow_bands(instance, trips, *in_sight):
        time = time._replace(label=f"time\nShaded: {legend_title(instance)}", limits=in_sight)
    time = time._replace(label=with_left_out(time.label, instance, plan))
    return Chart(marks, across=time, up=vehicles, bands=bands)


def _slow_bands(instance: Instance, trips: list[Trip], first: float, last: float) -> list[Band]:
    """The slow hours in sight, if all rows share them, each with its speed where there is room."""
    bands, days = [], {trip.day for trip in trips}
    if days_differ(instance) and len(days) != 1:
        return []
    since = midnight(instance, next(iter(days), None))
    for slow in slow_hours(instance):
        begins, ends = max(slow.begins - since, first), min(slow.ends - since, last)
        roomy = ends - begins > _LABEL_WIDTH * (last - first)
        if begins < ends:
            bands.append(Band(begins, ends, slow.colour, speed_words(slow.factor) if roomy else ""))
    return bands


def _fullest(instance: Instance, trips: list[Trip]) -> int:
    shares = np.zeros(len(instance.measures))
    for trip in trips:
        capacity = instance.kinds.capacity[trip.kind]
        shares = np.maximum(shares, trip.loads.max(0) / np.where(capacity > 0, capacity, np.inf))
    return int(shares.argmax())


def _phases(instance: Instance, trip: Trip) -> list[tuple[str, float, float]]:
    entries = itinerary(instance, trip)
    phases = [("waiting", entries[0].arrival, entries[0].start)]
    if entries[0].start < entries[0].departure:
        phases.append((look.LOADING, entries[0].start, entries[0].departure))
    for before, entry in pairwise(entries):
        ready = entry.start + entry.setup
        busy = entry.activity if entry.activity in (BREAK, RELOAD) else "service"
        phases += [
            ("driving", before.departure, entry.arrival),
            ("waiting", entry.arrival, entry.start),
            *[("setup", entry.start, ready)] * bool(entry.setup),
            (busy, ready, entry.departure),
        ]
    return phases


def _day(instance: Instance, trips: list[Trip]) -> Window:
    dawn = instance.opens[0]
    if instance.fleet:
        dawn = min((trip.arrival[0] for trip in trips), default=dawn)
    ends = [trip.arrival[-1] if trip.returns else trip.departure[-1] for trip in trips]
    ends += [pause.end for trip in trips for pause in trip.breaks]
    return dawn, max(ends, default=dawn)


def _clock(instance: Instance, trips: list[Trip]) -> Axis:
    notation = Notation(instance)
    clock, minute = notation.clock, notation.minute
    if clock == "number":
        return Axis("time")
    dawn, end = _day(instance, trips)
    brief = len(notation.moment(end)) == len("08:30")
    hours = np.ceil((end - dawn) / minute / 60 / (7 if brief else 3))
    step = minute * 60 * max(hours, 1)
    return Axis("time", step=step, words=notation.moment)
