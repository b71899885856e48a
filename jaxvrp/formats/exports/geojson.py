"""A plan as GeoJSON: its routes as lines, and its stops as points."""

import itertools
import json
import math
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.exports.itinerary import BREAK, Uses
from jaxvrp.formats.exports.notes import overtime_facts
from jaxvrp.formats.exports.remarks import MISSING_VISITS, missing_fields
from jaxvrp.formats.exports.stop_list import (
    VIOLATIONS,
    Record,
    driver,
    measured,
    stop_name,
    stop_records,
)
from jaxvrp.formats.exports.traces import CREDIT, CREDIT_PAGE, owes_credit, trace
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.formats.versions import format_of, names_measures
from jaxvrp.front.missing import Missing
from jaxvrp.front.streets import Streets
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

Line = list[list[float]]
"""Longitudes from -180 to 180, each with its latitude."""
_ATTRIBUTION = {"attribution": f"{CREDIT}, {CREDIT_PAGE}"}


def plan_geojson(
    instance: Instance,
    trips: list[Trip],
    unserved: list[int],
    streets: Streets | None,
    violations: Violations,
    missing: dict[int, Missing],
) -> str:
    assert instance.coordinates is not None
    places = _wrapped(instance.coordinates)

    def point(row: int, facts: Record) -> Record:
        details = instance.provenance.details(instance.ids[row])._asdict()
        return _feature("Point", places[row], facts | {k: v for k, v in details.items() if v})

    def named(row: int, role: str) -> Record:
        facts: Record = {"id": instance.ids[row], "name": stop_name(instance, row), role: True}
        facts |= {MISSING_VISITS: missing_fields(missing[row])} if row in missing else {}
        return point(row, facts | _marked(violations.at(row)))

    features = [_route(instance, trip, streets, violations) for trip in trips]
    features += [named(row, "depot") for row in instance.depots]
    for stop in stop_records(instance, trips, violations=violations):
        if stop["id"] is not None and (row := instance.customer_row.get(str(stop["id"]), 0)):
            features.append(point(row, stop))
    features += [named(row, "unserved") for row in unserved]
    credit = _ATTRIBUTION if owes_credit(streets) else {}
    head = {"type": "FeatureCollection", "format": format_of(instance), **credit}
    head |= _marked(violations.all)
    return json.dumps(head | {"features": features}, allow_nan=False) + "\n"


def cut_at_antimeridian(line: Line) -> list[Line]:
    """Or maps would draw it round the world (RFC 7946, 3.1.9)."""
    pieces = [[line[0]]]
    for (start, from_latitude), (end, to_latitude) in itertools.pairwise(line):
        if abs(end - start) > 180:
            edge = math.copysign(180, start)
            span = end + 2 * edge - start
            share = (edge - start) / span if span else 0
            latitude = from_latitude + share * (to_latitude - from_latitude)
            pieces[-1].append([edge, latitude])
            pieces.append([[-edge, latitude]])
        pieces[-1].append([end, to_latitude])
    # A stop on the antimeridian itself leaves a piece of no length.
    return [piece for piece in pieces if any(point != piece[0] for point in piece)] or pieces[:1]


def _route(
    instance: Instance, trip: Trip, streets: Streets | None, violations: Violations
) -> Record:
    facts, uses = driver(instance, trip) | {"distance": trip.distance[-1]}, Uses(instance)
    facts |= _marked(violations.of_route(trip))
    if shows_fleet(instance):
        facts |= {"cost": trip.cost} | overtime_facts(instance, trip)
    if instance.fleet or names_measures(instance) or uses.rising_loads:
        facts |= zip(measured(instance, "load"), trip.loads.max(0).tolist(), strict=True)
    if instance.lots:
        facts["amounts"] = trip.share[1 : len(trip.row) - trip.returns].tolist()
    if uses.reloads:
        facts["reloads"] = int(trip.reloads.sum())
    if uses.breaks:
        pauses = (stop for stop in stop_records(instance, [trip]) if stop["activity"] == BREAK)
        facts["breaks"] = [[pause["start"], pause["departure"]] for pause in pauses]
    way = trace(instance, trip, streets)
    if way.straight:
        facts["straight_legs"] = way.straight
    if owes_credit(streets):  # Map programs keep a feature's properties, and drop the file's own.
        facts |= _ATTRIBUTION
    line = _wrapped(way.points)
    pieces = cut_at_antimeridian(line if line[1:] else line * 2)  # A line needs two points.
    if len(pieces) > 1:
        return _feature("MultiLineString", pieces, facts)
    return _feature("LineString", pieces[0], facts)


def _marked(words: str | list[str]) -> Record:
    return {VIOLATIONS: words} if words else {}


def _feature(kind: str, coordinates: Any, properties: Record) -> Record:
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _wrapped(points: Float[np.ndarray, "point 2"]) -> Line:
    places = points.copy()
    places[places[:, 0] > 180, 0] -= 360
    places[places[:, 0] < -180, 0] += 360
    return places.tolist()
