"""A plan as GPX 1.1, for satnavs and map apps."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from jaxvrp.formats.exports.days import day_title
from jaxvrp.formats.exports.drivers.lists import (
    NOT_SERVED,
    Line,
    driver_lists,
    legible,
    origin,
    unserved_list,
)
from jaxvrp.formats.exports.itinerary import itinerary
from jaxvrp.formats.exports.traces import CREDIT, LICENCE, owes_credit, straight_words, trace
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.front.missing import Missing
from jaxvrp.front.streets import Streets
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance

_SCHEMA = "http://www.topografix.com/GPX/1/1"


def plan_gpx(
    instance: Instance,
    trips: list[Trip],
    unserved: list[int],
    streets: Streets | None,
    plan: int | None,
    violations: Violations,
    missing: dict[int, Missing],
) -> str:
    """Each route's stops as a route, and with `streets` its way along them as a track."""
    assert instance.coordinates is not None
    root = Element("gpx", version="1.1", creator="jaxvrp", xmlns=_SCHEMA)
    credit = CREDIT if owes_credit(streets) else None
    about = _lines(violations.warning, *violations.all, credit)
    metadata = _described(SubElement(root, "metadata"), origin(instance, plan), about)
    if credit:
        holder = SubElement(metadata, "copyright", author="OpenStreetMap contributors")
        SubElement(holder, "license").text = LICENCE
    lists = list(zip(trips, driver_lists(instance, trips, violations), strict=True))
    routes = []
    for trip, listed in lists:
        entries = list(zip(itinerary(instance, trip), listed.lines, strict=True))
        # These have no position, and so no point of their own.
        notes = (
            f"{line.arrive or line.leave} {line.place.task}"
            for entry, line in entries
            if entry.row is None and entry.note
        )
        summary = _lines(listed.summary, listed.warning, *notes)
        routes.append(route := _described(Element("rte"), listed.title, summary))
        for entry, line in entries:
            if entry.row is None:
                continue
            position, name = instance.coordinates[entry.row].tolist(), instance.label(entry.row)
            if line.order:
                name = f"{day_title(instance, trip.day)} {trip.number}.{line.order} {name}".lstrip()
            _described(_point(route, "rtept", position), name, _about(line))
            if line.order:  # Many apps show the names of waypoints only.
                _described(_point(root, "wpt", position), name, _about(line))
    for row, line in zip(
        unserved, unserved_list(instance, unserved, violations).lines, strict=True
    ):
        waypoint = _point(root, "wpt", instance.coordinates[row].tolist())
        lacks = missing[row].words if row in missing else ""
        about = _lines(lacks and f"Missing: {lacks}", _about(line))
        _described(waypoint, f"{NOT_SERVED}: {instance.label(row)}", about)
    root.extend(routes)
    for trip, listed in lists if streets else ():
        way = trace(instance, trip, streets)
        track = _described(SubElement(root, "trk"), listed.title, straight_words(way.straight))
        segment = SubElement(track, "trkseg")
        for position in way.points.tolist():
            _point(segment, "trkpt", position)
    indent(root, " ")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{tostring(root, "unicode")}\n'


def _point(parent: Element, tag: str, position: Sequence[float]) -> Element:
    east = (round(position[0], 6) + 180) % 360 - 180
    return SubElement(parent, tag, lat=format_number(position[1]), lon=format_number(east))


def _described(element: Element, name: str, description: str | None) -> Element:
    SubElement(element, "name").text = legible(name)
    if description:
        SubElement(element, "desc").text = legible(description)
    return element


def _about(line: Line) -> str:
    place = line.place
    times = {"Arrive": line.arrive, "Window": place.window, "Leave": line.leave}
    timed = ", ".join(f"{word} {time}" for word, time in times.items() if time)
    wrong = line.violations and f"Violation: {line.violations}"
    return _lines(wrong, place.task, timed, place.address, place.phone, place.notes)


def _lines(*texts: str | None) -> str:
    return "\n".join(filter(None, texts))
