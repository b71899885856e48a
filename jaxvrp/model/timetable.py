"""One plan as its drivers see it: each route's stops, on the user's own clock."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.kinds import NOWHERE
from jaxvrp.model.schedule import drive
from jaxvrp.model.tours import Routes, Vehicles, to_tours, to_vehicles
from jaxvrp.model.validation import StopId


class Trip(NamedTuple):
    """From a depot, through the customers, and unless the route is open to a depot."""

    row: Int[np.ndarray, " stop"]
    arrival: Float[np.ndarray, " stop"]
    start: Float[np.ndarray, " stop"]
    departure: Float[np.ndarray, " stop"]
    loads: Float[np.ndarray, "stop measure"]
    """On board when leaving."""
    distance: Float[np.ndarray, " stop"]
    """Driven so far."""
    returns: bool
    vehicle: StopId | None
    """Its name, in a fleet."""
    kind: int
    cost: float

    @property
    def load(self) -> Float[np.ndarray, " stop"]:
        """In the first measure."""
        return self.loads[:, 0]

    @property
    def customers(self) -> Int[np.ndarray, " visit"]:
        return self.row[1 : len(self.row) - self.returns]


def timetable(instance: Instance, routes: Routes, vehicles: Vehicles = None) -> list[Trip]:
    tours = to_tours(instance, [routes], vehicles=[vehicles])
    schedule, trips = drive(instance, tours), []
    names = (
        to_vehicles(instance, tours[0])
        if vehicles is None or not instance.fleet
        else [name for name, route in zip(vehicles, routes, strict=True) if len(route)]
    )
    for route, cost in enumerate(schedule.cost.tolist()):
        visits = (schedule.route == route) & (schedule.target != NOWHERE)
        row = np.append(schedule.origin[visits][0], schedule.target[visits])
        arrival, start = (
            instance.opens[0] + np.append(schedule.leaves[route], times[visits])
            for times in (schedule.arrival, schedule.start)
        )
        to_deliver = instance.loads[row][:0:-1].cumsum(0)[::-1]
        trips.append(
            Trip(
                row=row,
                arrival=arrival,
                start=start,
                departure=start + instance.service[row],
                loads=np.pad(to_deliver, ((0, 1), (0, 0))),
                distance=np.append(0, schedule.leg[visits].cumsum()),
                returns=bool(visits[schedule.last[route]]),
                vehicle=names[route] if names else None,
                kind=int(schedule.kind[route]),
                cost=cost,
            )
        )
    return trips


def left_out(instance: Instance, routes: Routes) -> list[int]:
    """The rows of the customers who are on no route."""
    served = {str(stop) for route in routes for stop in route}
    return [row for stop, row in instance.customer_row.items() if stop not in served]
