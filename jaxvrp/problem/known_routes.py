"""The vehicles that earlier plans have given work, in the form in which they are stored."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from jaxvrp.problem.calendar import Day
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import PLAIN_VEHICLE

Lock = Literal["vehicle", "order", "direct"]
Onward = Literal["on", "reload", "end"]
"""What a vehicle under way may do next: go anywhere, go on only through a reload, or nothing."""
HALT = -1
"""In place of one of a vehicle's breaks in windows: a break after driving, or a part of one."""


class DrivenLeg(NamedTuple):
    """On the instance's clock."""

    stop: StopId
    arrival: float
    start: float
    leave: float
    driving: float


class TakenBreak(NamedTuple):
    which: int
    """Of the vehicle's breaks, or `HALT`."""
    leg: int
    halts: float
    start: float
    end: float


class Driven(NamedTuple):
    """What no replan changes of a route: all that is done, begun, or being driven to."""

    leaves: float
    legs: tuple[DrivenLeg, ...]
    """To customers and reloads. Unless it may go "on", the last may lead to a depot."""
    onward: Onward
    free: float
    """When it can leave the end of those legs. For a reload, when that can begin."""
    breaks: tuple[TakenBreak, ...] = ()
    aboard: tuple[StopId, ...] = ()
    """The stops whose goods it has on board."""
    given_up: tuple[StopId, ...] = ()
    """Those of them that it is known not to deliver. Their goods still take room."""
    ballast: tuple[float, ...] = ()
    """In each measure: what else it has on board, as for stops that are cancelled."""
    broke_down: bool = False
    """Its route then ends at its last stop."""
    called_out: bool = False
    """By a replan. Its time counts from when it left, even where that of others does not."""
    driving_so_far: float = 0.0
    break_begun: bool = False
    """Both as in `Vehicle`, at the end of those legs."""


class UnderWay(NamedTuple):
    """A vehicle in the rest of a day, which is a problem of its own."""

    stand_ins: tuple[StopId, ...]
    """The stops that stand for its past. They come first, and are reached at once."""
    onward: Onward
    aboard: tuple[StopId, ...]
    """Only this vehicle can serve them, and only before it reloads."""
    depot: StopId | None = None
    """Where it must reload before it goes on."""


class Locked(NamedTuple):
    stop: StopId
    """A customer, or a depot for a reload."""
    lock: Lock | None
    place: str = ""
    """Where it was written, for messages."""


class KnownRoute(NamedTuple):
    number: int
    vehicle: StopId | None
    """The name of its row in the fleet, which may have lost that row since."""
    planned: tuple[StopId, ...] = ()
    """In the plan against which changes count, with any reloads."""
    listed: tuple[Locked, ...] = ()
    """In the plan of locks."""
    driven: Driven | None = None
    out_of_service: bool = False
    under_way: UnderWay | None = None
    called: str = ""
    """In the rest of a day, whose fleet has names of its own: its `title` in the whole day."""
    day: Day | None = None
    """Where several are planned."""

    @classmethod
    def of(cls, given: "KnownRoute | Mapping[str, Any]") -> "KnownRoute":
        if isinstance(given, KnownRoute):
            return given
        route, driven = cls(**given), given.get("driven") and Driven(**given["driven"])
        return route._replace(
            planned=tuple(route.planned),
            listed=tuple(Locked(*row) for row in route.listed),
            driven=driven and _with_tuples(driven),
            under_way=route.under_way and UnderWay(*route.under_way),
        )

    def given(self) -> dict[str, Any]:
        """As JSON can hold it."""
        fields = self._asdict() | {"driven": self.driven and self.driven._asdict()}
        return {name: value for name, value in fields.items() if (name, value) != ("day", None)}

    @property
    def title(self) -> str:
        return self.called or route_title(self.number, self.vehicle, self.day)


def route_title(number: int, vehicle: StopId | None, day: Day | None) -> str:
    when = f"day {day}" if isinstance(day, int) else day
    vehicle = None if day is not None and vehicle == PLAIN_VEHICLE else vehicle
    said = ", ".join(str(part) for part in (vehicle, when) if part is not None)
    return f"route {number}" + f" ({said})" * (vehicle is not None or day is not None)


def _with_tuples(driven: Driven) -> Driven:
    return driven._replace(
        legs=tuple(DrivenLeg(*leg) for leg in driven.legs),
        breaks=tuple(TakenBreak(*pause) for pause in driven.breaks),
        aboard=tuple(driven.aboard),
        given_up=tuple(driven.given_up),
        ballast=tuple(driven.ballast),
    )
