"""A plan as a file or a caller lists it: its routes, and whatever else is said of each visit."""

from typing import Literal, NamedTuple

from jaxvrp.problem.calendar import Day
from jaxvrp.problem.validation import StopId

Lock = Literal["vehicle", "order", "direct"]


class Stay(NamedTuple):
    """On the instance's clock."""

    arrival: float
    start: float
    departure: float


class ListedVisit(NamedTuple):
    """To a customer, or to a depot for a reload. The instance need not have the stop."""

    stop: StopId
    place: str
    """Where it is written, for messages."""
    lock: Lock | None = "vehicle"
    share: float | None = None
    stay: Stay | None = None


class ListedBreak(NamedTuple):
    after: int
    """How many of the route's visits come before it."""
    stay: Stay


class ListedRoute(NamedTuple):
    number: int
    vehicle: StopId | None
    """The name of its row in the fleet."""
    visits: list[ListedVisit]
    place: str
    leaves: float | None = None
    returns: float | None = None
    breaks: tuple[ListedBreak, ...] = ()
    day: Day | None = None
    """Where several are planned."""


class LastSeen(NamedTuple):
    """A row of a table of progress. It names a vehicle, a route, or both."""

    number: int | None
    vehicle: StopId | None
    stop: StopId | None
    """None for a vehicle that has been nowhere but at its start."""
    left: float
    place: str
