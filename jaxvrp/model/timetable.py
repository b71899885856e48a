"""One plan as its drivers see it: each route's stops, on the user's own clock."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.instance import Instance
from jaxvrp.model.schedule import drive
from jaxvrp.model.tours import Routes, to_tours


class Trip(NamedTuple):
    """From the depot, through the customers, to the depot."""

    row: Int[np.ndarray, " stop"]
    arrival: Float[np.ndarray, " stop"]
    start: Float[np.ndarray, " stop"]
    departure: Float[np.ndarray, " stop"]
    load: Float[np.ndarray, " stop"]
    """On board when leaving."""
    distance: Float[np.ndarray, " stop"]
    """Driven so far."""


def timetable(instance: Instance, routes: Routes) -> list[Trip]:
    schedule = drive(instance, to_tours(instance, [routes]))
    trips = []
    for route in range(len(schedule.plan)):
        visits = schedule.route == route
        row = np.append(0, schedule.stop[visits])
        arrival, start = (
            instance.opens[0] + np.append(schedule.leaves[route], times[visits])
            for times in (schedule.arrival, schedule.start)
        )
        load = np.append(instance.demands[row][:0:-1].cumsum()[::-1], 0)
        distance = np.append(0, schedule.leg[visits].cumsum())
        trips.append(Trip(row, arrival, start, start + instance.service[row], load, distance))
    return trips


def left_out(instance: Instance, routes: Routes) -> list[int]:
    """The rows of the customers who are on no route."""
    served = {str(stop) for route in routes for stop in route}
    return [row for stop, row in instance.row_of.items() if row and stop not in served]
