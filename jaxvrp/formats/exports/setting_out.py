"""When identical vans should leave, on whatever a driver is shown.

Their routes are priced from the depot's opening, which may be hours before the first customer's.
"""

from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

_LEAST_WAIT = 1e-6


def as_driven(instance: Instance, trip: Trip) -> Trip:
    """It reaches its first stop as that opens. All later times stay, and with them their slack."""
    # A fleet leaves late by default, so one that leaves at the opening was told to.
    early = not instance.fleet and instance.departure == "opening" and instance.clock != "number"
    early &= instance.now is None or bool(trip.departure[0] >= instance.now)
    if not early or trip.start[1] - trip.arrival[1] < _LEAST_WAIT:
        return trip
    leaves = trip.departure[0] + trip.start[1] - trip.arrival[1]
    if traffic := instance.traffic:
        dawn, road = instance.opens[0], traffic.class_of(trip.row[0], trip.row[1])
        work = traffic.work(trip.departure[0] - dawn, trip.arrival[1] - dawn, road)
        leaves = dawn + traffic.departure(trip.start[1:2] - dawn, work, road)[0]
    arrival, start, departure = trip.arrival.copy(), trip.start.copy(), trip.departure.copy()
    arrival[0] = start[0] = departure[0] = leaves
    arrival[1] = start[1]
    return trip._replace(arrival=arrival, start=start, departure=departure)


def later_departure(instance: Instance, trip: Trip) -> float | None:
    """None if it leaves as priced."""
    driven = as_driven(instance, trip)
    return None if driven is trip else float(driven.departure[0])
