"""The line that a route draws on a map: along the streets, where their shapes are known."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jaxvrp.front.streets import Shape, Streets
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

CREDIT = "Streets © OpenStreetMap contributors"
CREDIT_PAGE = "https://www.openstreetmap.org/copyright"
LICENCE = "https://opendatacommons.org/licenses/odbl/1-0/"


class Trace(NamedTuple):
    points: Shape
    """Like the instance's coordinates, and through those of every stop."""
    stops: list[int]
    """Where those are among the points."""
    straight: int
    """How many legs lack their shape, in a run that had roads."""


def trace(instance: Instance, trip: Trip, streets: Streets | None) -> Trace:
    places, rows = instance.coordinates, trip.row[int(trip.unrooted) :]
    assert places is not None
    if streets is None and not instance.provenance.on_roads:
        return Trace(places[rows], list(range(len(rows))), 0)
    parts, stops, straight = [places[rows[:1]]], [0], 0
    for origin, target in pairwise(rows.tolist()):
        shape = (
            streets.shape(instance.kinds.profile[trip.kind], origin, target) if streets else None
        )
        if shape is not None:
            parts.append(shape)
        elif (places[origin] != places[target]).any():
            straight += 1
        parts.append(places[[target]])
        stops.append(stops[-1] + 1 + (0 if shape is None else len(shape)))
    return Trace(np.concatenate(parts), stops, straight)


def owes_credit(streets: Streets | None) -> bool:
    return bool(streets and streets.shapes)


def straight_words(count: int) -> str:
    legs = "1 leg is" if count == 1 else f"{count:,} legs are"
    return f"{legs} drawn straight, since the way along the streets is not known" if count else ""
