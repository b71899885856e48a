"""One plan as its drivers see it: each route's stops, on the user's own clock."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.schedule import schedule_of
from jaxvrp.plans.times import Record
from jaxvrp.plans.tours import Amounts, Routes, Vehicles, to_tours, to_vehicles
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE


class Pause(NamedTuple):
    after: int
    """The place in `Trip.row` of the stop before it."""
    index: int  # type: ignore[assignment]
    """Which of the vehicle's breaks it is."""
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

    @property
    def load(self) -> Float[np.ndarray, " stop"]:
        """In the first measure."""
        return self.loads[:, 0]

    @property
    def customers(self) -> Int[np.ndarray, " visit"]:
        return self.row[~self.reloads][1 : -1 if self.returns else None]


def timetable(
    instance: Instance, routes: Routes, vehicles: Vehicles = None, amounts: Amounts = None
) -> list[Trip]:
    schedule, trips = schedule_of(instance, [routes], [vehicles], [amounts]), []
    names = (
        to_vehicles(instance, to_tours(instance, [routes], vehicles=[vehicles])[0])
        if vehicles is None or not instance.fleet
        else [
            name
            for name, route in zip(vehicles, routes, strict=True)
            if any(str(stop) in instance.customer_row for stop in route)
        ]
    )
    legs, record, dawn = schedule.legs, schedule.times.record, instance.opens[0]
    for route, cost in enumerate(schedule.cost.tolist()):
        mine, kind = np.arange(legs.first[route], legs.last[route] + 1), int(schedule.kind[route])
        there = mine[legs.target[mine] != NOWHERE]
        row = np.append(legs.origin[mine[0]], legs.target[there])
        arrival, start = (
            dawn + np.append(schedule.leaves[route], moments[there])
            for moments in (record.arrival, record.start)
        )
        departure = dawn + np.append(record.departure[mine[0]], record.leave[there])
        measured = legs.measured[0], record.driving
        distance, driving = (np.append(0, each[there].cumsum()) for each in measured)
        trips.append(
            Trip(
                row=row,
                arrival=arrival,
                start=start,
                departure=departure,
                loads=legs.loads[np.append(mine, mine[-1])[: len(row)]],
                distance=distance,
                returns=len(there) == len(mine),
                vehicle=names[route] if names else None,
                kind=kind,
                cost=cost,
                reloads=np.append(False, legs.reloads[there]),
                setup=np.append(0, legs.stay[0][there]),
                driving=driving,
                breaks=_pauses(record, mine, len(instance.kinds.breaks[kind]), dawn),
                share=np.append(1, legs.share[there]),
            )
        )
    return trips


def _pauses(record: Record, legs: Int[np.ndarray, " leg"], count: int, dawn: float) -> list[Pause]:
    moments = record.pause_arrival, record.pause_start, record.pause_end
    return [
        Pause(leg, index, *(float(dawn + each[index, legs[leg]]) for each in moments))
        for index, leg in np.argwhere(~np.isnan(record.pause_start[:count, legs])).tolist()
    ]


def left_out(instance: Instance, routes: Routes) -> list[int]:
    """The rows of the customers who are on no route."""
    served = {str(stop) for route in routes for stop in route}
    return [row for stop, row in instance.customer_row.items() if stop not in served]
