"""The map of a plan."""

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.days import day_title
from jaxvrp.formats.exports.itinerary import COLLECT, DROP_OFF, PICK_UP
from jaxvrp.formats.exports.stop_list import stop_name
from jaxvrp.formats.exports.traces import CREDIT, owes_credit, straight_words, trace
from jaxvrp.front.result import Plan
from jaxvrp.front.streets import Streets
from jaxvrp.plans.timetable import left_out, not_chosen
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.report import look
from jaxvrp.report.charts.chart import Axis, Chart, Line
from jaxvrp.report.charts.names import (
    MOST_NAMED,
    cut,
    route_name,
    title_on,
    trips_on,
    with_left_out,
)

_SHARED = "shared order"
_MARKERS = {COLLECT: "s", PICK_UP: "^", DROP_OFF: "v", _SHARED: "D"}


def routes(
    instance: Instance, plan: Plan, streets: Streets | None, day: Day | None = None
) -> Chart:
    """Several days at once have a colour each."""
    points = look.map_points(instance)
    if points is None:
        raise InputError(f"{instance.name} has no coordinates to draw a map from")
    trips = trips_on(instance, plan, day)
    by_day = instance.week and day is None
    days = list(dict.fromkeys(trip.day for trip in trips))
    named = instance.fleet and 0 < len(days if by_day else trips) <= MOST_NAMED
    size = 1 if instance.customers <= 300 else 0.4
    traces = [trace(instance, trip, streets) for trip in trips]
    lines: list[Line] = []
    for index, (trip, way) in enumerate(zip(trips, traces, strict=True)):
        turn, colour = divmod(days.index(trip.day) if by_day else index, len(look.ROUTE_COLOURS))
        name = cut(day_title(instance, trip.day)) if by_day else route_name(instance, trip)
        repeated = any(line.label == name for line in lines)
        line = Line(
            look.projected(instance, way.points),
            look.ROUTE_COLOURS[colour],
            dashes=("solid", "dashed", "dotted")[turn % 3],
            width=size,
            marker="o",
            size=3.5 * size,
            marked=way.stops,
            label=name if named and not repeated else None,
        )
        lines.append(line)
    missing = left_out(instance, plan.routes)
    marked = look.marked_stops(instance)
    if shared := [row for trip in trips for row in trip.row[trip.share < 1]]:
        marked[_SHARED] = np.unique(shared)
    unvisited = missing + not_chosen(instance, plan.routes)
    if day is not None:
        today = [row for trip in trips for row in trip.row]
        unvisited = np.setdiff1d(range(len(points)), today).tolist()
    for task, rows in marked.items():
        served, marker = points[np.setdiff1d(rows, unvisited)], _MARKERS[task]
        lines.append(
            Line(served, "#1b2733", marker=marker, size=7 * size, face="white", label=task)
        )
    if missing:
        lines.append(Line(points[missing], look.UNSERVED_COLOUR, marker="x", label="not served"))
    lines.append(Line(points[instance.depots], "black", marker="s", size=8))
    depots = instance.depots if 1 < len(instance.depots) <= MOST_NAMED else []
    straight = straight_words(sum(way.straight for way in traces))
    return Chart(
        lines,
        across=Axis(with_left_out(straight, instance, plan), names=()),
        up=Axis(names=()),
        title=title_on(instance.name, instance, day),
        equal=True,
        legend="beside" if named else "inside" if missing or marked else None,
        places=[
            (cut(stop_name(instance, row) or instance.ids[row]), points[row]) for row in depots
        ],
        credit=CREDIT if owes_credit(streets) else "",
    )
