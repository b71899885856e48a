"""One plan as its drivers see it: each route's stops, on the user's own clock."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np
from jaxtyping import Bool, Float, Int
from numpy.typing import ArrayLike

from jaxvrp.plans.legs import running
from jaxvrp.plans.schedule import Schedule, schedule_of
from jaxvrp.plans.tours import Amounts, Days, Routes, Vehicles, to_vehicles
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE

_Each = TypeVar("_Each")


AFTER_DRIVING = -1
"""The `index` of a break after driving, or of a part of one."""


class Pause(NamedTuple):
    after: int
    """The place in `Trip.row` of the stop before it."""
    index: int  # type: ignore[assignment]
    """Which of the vehicle's `breaks` it is, or `AFTER_DRIVING`."""
    arrival: float
    """When the driving before it ends."""
    start: float
    end: float


class Trip(NamedTuple):
    """From a depot, through the customers and reloads, and unless the route is open to a depot."""

    row: Int[np.ndarray, " stop"]
    arrival: Float[np.ndarray, " stop"]
    start: Float[np.ndarray, " stop"]
    """At a reload, of the loading."""
    departure: Float[np.ndarray, " stop"]
    loads: Float[np.ndarray, "stop measure"]
    """On board when leaving; at the last depot, what is brought there."""
    distance: Float[np.ndarray, " stop"]
    """Driven so far."""
    returns: bool
    vehicle: StopId | None
    """Its name, in a fleet."""
    kind: int
    cost: float
    reloads: Bool[np.ndarray, " stop"]
    setup: Float[np.ndarray, " stop"]
    """From `start` on, before the service."""
    driving: Float[np.ndarray, " stop"]
    """Time at the wheel so far."""
    breaks: list[Pause]
    share: Float[np.ndarray, " stop"]
    """Of each customer's order: 1, unless it is split."""
    number: int
    """What the route is called in every output."""
    unrooted: bool
    """Whether it begins at its first customer. Its first `row` then only holds the times."""
    overtime: float
    day: int | None = None
    """Where several are planned: its place among them. All its times are times of that day."""

    @property
    def customers(self) -> Int[np.ndarray, " visit"]:
        return self.row[~self.reloads][1 : -1 if self.returns else None]


def timetable(
    instance: Instance,
    routes: Routes,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    numbers: Sequence[int] | None = None,
    days: Days = None,
) -> list[Trip]:
    """Of the routes that have a customer. They count from 1, unless all have `numbers`."""
    schedule = schedule_of(instance, [routes], [vehicles], [amounts], [days])
    legs, record, dawn = schedule.legs, schedule.times.record, instance.opens[0]
    reached = legs.target != NOWHERE

    def by_stop(at_start: ArrayLike, at_targets: np.ndarray) -> np.ndarray:
        """For all routes at once: the depot that each leaves, and where its legs lead."""
        values = np.insert(at_targets, legs.first, at_start, axis=0)
        return values[np.insert(reached, legs.first, True)]

    onward = np.arange(len(reached)) + ~legs.ends_route
    columns = {
        "row": by_stop(legs.origin[legs.first], legs.target),
        "arrival": dawn + by_stop(schedule.leaves, record.arrival),
        "start": dawn + by_stop(schedule.leaves, record.start),
        "departure": dawn + by_stop(record.departure[legs.first], record.leave),
        "loads": by_stop(legs.loads[legs.first], legs.loads[onward]),
        "distance": by_stop(0, running(legs.measured[0], legs.opens_route)),
        "reloads": by_stop(False, legs.reloads),
        "setup": by_stop(0, legs.stay[0]),
        "driving": by_stop(0, running(record.driving, legs.opens_route)),
        "share": by_stop(1, legs.share),
    }
    spans = pairwise([0, *(1 + np.bincount(legs.route[reached])).cumsum().tolist()])
    names, pauses = _vehicle_names(schedule, routes, vehicles), _pauses(schedule)
    returns, kinds, costs = reached[legs.last].tolist(), schedule.kind.tolist(), schedule.cost
    called = range(1, len(kinds) + 1) if numbers is None else _driven(instance, routes, numbers)
    unrooted, overtime = instance.kinds.unrooted.tolist(), np.zeros(len(kinds))
    if np.isfinite(after := instance.kinds.overtime_after[kinds]).any():
        overtime = np.maximum(np.nan_to_num(schedule.time, posinf=0) - after, 0)
    trips = [
        Trip(
            unrooted=unrooted[kinds[route]],
            overtime=float(overtime[route]),
            number=called[route],
            returns=returns[route],
            vehicle=names[route] if names else None,
            kind=kinds[route],
            cost=float(costs[route]),
            breaks=pauses[route],
            **{field: values[begin:end] for field, values in columns.items()},
        )
        for route, (begin, end) in enumerate(spans)
    ]
    return [_on_its_day(instance, trip) for trip in trips] if instance.week else trips


def _on_its_day(instance: Instance, trip: Trip) -> Trip:
    assert instance.week is not None
    midnight = float(instance.week.starts[day := int(instance.kinds.day[trip.kind])])
    return trip._replace(
        day=day,
        arrival=trip.arrival - midnight,
        start=trip.start - midnight,
        departure=trip.departure - midnight,
        breaks=[Pause(*each[:2], *(time - midnight for time in each[2:])) for each in trip.breaks],
    )


def _vehicle_names(schedule: Schedule, routes: Routes, vehicles: Vehicles) -> Vehicles:
    """Of the routes that have a customer."""
    if not (instance := schedule.instance).fleet:
        return None
    if vehicles is None:
        return to_vehicles(instance, schedule.tours[0])
    return _driven(instance, routes, vehicles)


def _driven(instance: Instance, routes: Routes, each: Sequence[_Each]) -> list[_Each]:
    pairs, customers = zip(each, routes, strict=True), instance.customer_row
    return [value for value, route in pairs if any(str(stop) in customers for stop in route)]


def _pauses(schedule: Schedule) -> list[list[Pause]]:
    """For each route."""
    instance, legs = schedule.instance, schedule.legs
    moments = instance.opens[0] + schedule.times.record.pauses
    pauses: list[list[Pause]] = [[] for _ in legs.first]
    for index, leg in np.argwhere(~np.isnan(moments[1])).tolist():
        if index < len(instance.kinds.breaks[legs.kind[leg]]):
            after = leg - int(legs.first[route := legs.route[leg]])
            pauses[route].append(Pause(after, index, *moments[:, index, leg].tolist()))
    if halts := schedule.times.record.halts:
        spans = instance.opens[0] + np.column_stack([halts.start, halts.end])
        for leg, (start, end) in zip(halts.leg.tolist(), spans.tolist(), strict=True):
            after = leg - int(legs.first[route := legs.route[leg]])
            pauses[route].append(Pause(after, AFTER_DRIVING, start, start, end))
        return [sorted(own, key=lambda pause: (pause.after, pause.start)) for own in pauses]
    return pauses


def left_out(instance: Instance, routes: Routes) -> list[int]:
    """The rows of the customers who are on no route. Of a set of alternatives, only the first.

    Over several days, a customer has one for each visit that it lacks.
    """
    return np.flatnonzero(instance.stops.choices.lacking(_served(instance, routes))).tolist()


def not_chosen(instance: Instance, routes: Routes) -> list[int]:
    """The rows of those in whose place an alternative is served."""
    if not (choices := instance.stops.choices).one_of:
        return []
    served = _served(instance, routes)
    return np.flatnonzero(choices.covered(served) & ~served).tolist()


def _served(instance: Instance, routes: Routes) -> Bool[np.ndarray, " stop"]:
    rows, every = instance.customer_row, np.arange(len(instance.ids))
    listed = np.array([rows.get(str(stop), 0) for route in routes for stop in route], int)
    first = instance.week.leader if instance.week else every
    return np.bincount(listed, minlength=len(every))[first] > every - first
