"""One row of a fleet."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.problem import spans, validation
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.validation import StopId

OPEN_END = "none"
PLAIN_VEHICLE = "vehicle"
"""The name of identical vans, where a rule needs them as a fleet."""
MOST_BREAKS = 32
SIZES = {"height": (10, "m"), "width": (10, "m"), "length": (50, "m"), "gross_weight": (100, "t")}
"""The most of each, with its unit. Valhalla would silently put its own in the place of more."""
_FIRST_FIELDS = 15
"""Stored fingerprints rest on so many. Later ones are only written where they are used."""


class VehicleError(InputError):
    """A fault in one field of a vehicle. Readers of files add its line and column."""

    def __init__(self, field: str, row: int | None, name: StopId | None, cause: str) -> None:
        super().__init__(f"{'a vehicle' if name is None else f'vehicle {name}'}: {cause}")
        self.field, self.row, self.name, self.cause = field, row, name, cause


@dataclass(frozen=True, kw_only=True)
class Break:
    """A pause, wherever the vehicle is between two stops. It may interrupt a drive.

    Args:
        length: How long it takes.
        windows: When it may start, as in [(720, 810)]; None for no limit.
        max_load: The most that may be on board, like a vehicle's `capacity`.
        always: If not, it is not owed where the route is over by the time its last window closes,
            or begins once its first has opened.
    """

    length: float
    windows: spans.Given
    max_load: float | Mapping[str, float] | None = None
    always: bool = False

    def __post_init__(self) -> None:
        valid = {
            "length": _amount("a break's length", self.length),
            "windows": spans.merged(self.windows),
            "max_load": capacities("max_load", self.max_load),
            "always": bool(self.always),
        }
        if not valid["windows"]:
            raise InputError("a break needs a window")
        for name, value in valid.items():
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True, repr=False)
class Vehicle:
    """A vehicle, or a kind of vehicle, in the instance's units and on its clock.

    Args:
        name: What plans call it; by default its place in the fleet, from 1.
        count: How many there are; "any" or None for no limit.
        capacity: A number, or one for each measure of the demands, as in {"weight": 600}.
            A measure that is left out has the instance's capacity, or else no limit.
        start: A stop's id or name, which is then a depot, or "none" to begin at the first
            customer. By default the only depot.
        end: Likewise, or "none" to stop at the last customer. By default the start.
        opens, closes: Its shift. The depots' hours hold too.
        max_time, max_distance, max_stops: Hard limits on its day.
        fixed_cost, cost_per_distance, cost_per_hour: If it is used, it costs their sum. The hours
            are its route time.
        skills: It serves only stops whose needs are all among these.
        speed: Distance per unit of time, where times come from distances.
        breaks: Taken in this order.
        reloads: How often it may come back to a depot for more; "any" or None for no limit.
        reload_time: How long that takes.
        max_driving: A hard limit on its time at the wheel.
        cost_per_driving_hour, cost_per_task_hour: Further costs, of that time and of its visits.
        profile: Which of the instance's `profiles` it travels by; by default the first.
        type: Which of the instance's `service_by_type` and `setup_by_type` hold for it.
        speed_factor: Divides its driving times, wherever they come from.
        break_after_driving, driving_break: It never drives more than the first without a pause as
            long as the second. A wait counts as a pause, and a service does not.
        break_split: Two parts, in their order, in which that pause may be taken instead.
        driving_so_far: At the outset: how long it has driven since its last such pause.
        break_begun: Whether it has had the first of the two parts by then.
        overtime_after, overtime_cost_per_hour: Route time beyond the first is paid at the second,
            in place of `cost_per_hour`.
        latest_start: It leaves its start no later.
        loading_time: Before every trip, and so on top of `reload_time`. It counts as route time.
        reload_at: The ids or names of the depots where it may reload. By default its start.
        initial_load: Like `capacity`: on board from the outset, until its first reload or its end.
        height, width, length, gross_weight: Its outside in metres, and its laden weight in tonnes.
            They choose its roads, with a router that knows lorries.
        days: Where several are planned: those on which it works, as in "Mon-Wed"; by default all.
    """

    name: StopId | None = None
    count: int | str | None = 1
    capacity: float | Mapping[str, float] | None = None
    start: StopId | None = None
    end: StopId | None = None
    opens: float | None = None
    closes: float | None = None
    max_time: float | None = None
    max_distance: float | None = None
    max_stops: int | None = None
    fixed_cost: float = 0.0
    cost_per_distance: float = 1.0
    cost_per_hour: float = 0.0
    skills: Collection[str] = ()
    speed: float | None = None
    breaks: Sequence[Break] = ()
    reloads: int | str | None = 0
    reload_time: float = 0.0
    max_driving: float | None = None
    cost_per_driving_hour: float = 0.0
    cost_per_task_hour: float = 0.0
    profile: str | None = None
    type: str | None = None
    speed_factor: float = 1.0
    break_after_driving: float | None = None
    driving_break: float = 0.0
    break_split: Sequence[float] = ()
    driving_so_far: float = 0.0
    break_begun: bool = False
    overtime_after: float | None = None
    overtime_cost_per_hour: float | None = None
    latest_start: float | None = None
    loading_time: float = 0.0
    reload_at: Collection[StopId] = ()
    initial_load: float | Mapping[str, float] | None = None
    height: float | None = None
    width: float | None = None
    length: float | None = None
    gross_weight: float | None = None
    days: Collection[Day] = ()

    def __post_init__(self) -> None:
        for field in fields(self):
            try:
                value = _VALID[field.name](field.name, getattr(self, field.name))
            except InputError as error:
                raise VehicleError(field.name, None, self.name, str(error)) from None
            object.__setattr__(self, field.name, value)
        if self.opens is not None and self.closes is not None and self.closes < self.opens:
            raise VehicleError("closes", None, self.name, "its shift closes before it opens")
        for given, needed in _TOGETHER:
            if (
                getattr(self, given) not in (None, (), 0)
                and getattr(self, needed) == _USUAL[needed]
            ):
                raise VehicleError(given, None, self.name, f"{given} needs {needed} too")
        if self.break_split and max(self.break_split) > self.driving_break:
            cause = "a part of its break is longer than the whole"
            raise VehicleError("break_split", None, self.name, cause)

    def __repr__(self) -> str:
        return f"Vehicle({', '.join(f'{name}={getattr(self, name)!r}' for name in self.given())})"

    @property
    def goes_further(self) -> bool:
        """Whether it uses a field that the first files with fleets did not have."""
        return len(self.given()) > _FIRST_FIELDS

    @property
    def has_later_rules(self) -> bool:
        """Whether it uses a field that files of format 4 did not have."""
        return self.start == OPEN_END or bool(self.given().keys() & _LATER_FIELDS)

    @property
    def sizes(self) -> dict[str, float]:
        """Those that are known."""
        return {name: size for name in SIZES if (size := getattr(self, name)) is not None}

    def given(self) -> dict[str, Any]:
        """The keywords that build it again, as JSON can hold them."""
        own = _values(self) | {"breaks": tuple(map(_values, self.breaks))}
        return {k: v for k, v in own.items() if k not in _USUAL or v != _USUAL[k]}


_USUAL = {field.name: field.default for field in fields(Vehicle)[_FIRST_FIELDS:]}
_LATER_FIELDS = list(_USUAL)[list(_USUAL).index("break_after_driving") :]
_TOGETHER = (
    ("break_after_driving", "driving_break"),
    ("driving_break", "break_after_driving"),
    ("break_split", "break_after_driving"),
    ("overtime_after", "overtime_cost_per_hour"),
    ("overtime_cost_per_hour", "overtime_after"),
)


def _values(record: Vehicle | Break) -> dict[str, Any]:
    """`asdict` copies every number, which takes longer than all else that a vehicle needs."""
    pairs = ((field.name, getattr(record, field.name)) for field in fields(record))
    return {name: dict(value) if isinstance(value, dict) else value for name, value in pairs}


def words(field: str, given: Any) -> tuple[str, ...]:
    """From a collection, or from text with semicolons. Sorted, so that their order is nothing."""
    listed = given.split(";") if isinstance(given, str) else () if given is None else given
    listed = [listed] if isinstance(listed, Integral) else listed
    if not isinstance(listed, Collection):
        raise InputError(f"{field} must be words, not {given!r}")
    return tuple(sorted({text for word in listed if (text := str(word).strip())}))


def capacities(field: str, given: Any) -> float | dict[str, float] | None:
    """0 is a capacity too: a van may take no pallets at all."""

    def one(place: str, value: Any) -> float:
        return math.inf if value is None or value == math.inf else _amount(place, value)

    if isinstance(given, Mapping):
        return {str(name): one(f"the {field} in {name}", value) for name, value in given.items()}
    return None if given is None else one(field, given)


def _label(_: str, given: Any) -> StopId | None:
    return given if given is None else int(given) if isinstance(given, Integral) else str(given)


def _place(field: str, given: Any) -> StopId | None:
    if isinstance(given, Collection) and not isinstance(given, str):
        raise InputError(f"{field} must be a stop's id or name, not {given!r}")
    return _label(field, given)


def _count(field: str, given: Any) -> int | None:
    endless = given is None or given == math.inf or str(given).lower() == "any"
    return None if endless else validation.whole(field, given, 0)


def _amount(field: str, given: Any) -> float:
    if not isinstance(given, Real) or not 0 <= float(given) < validation.LARGEST_VALUE:
        raise InputError(f"{field} must be a number, 0 or more, not {given!r}")
    return float(given)


def _time(field: str, given: Any) -> float | None:
    if given is None or given == (-math.inf if field == "opens" else math.inf):
        return None
    if not isinstance(given, Real) or not abs(float(given)) < validation.LARGEST_VALUE:
        raise InputError(f"{field} must be a time as a number, not {given!r}")
    return float(given)


def _stops(field: str, given: Any) -> int | None:
    return None if given is None or given == math.inf else validation.whole(field, given, 1)


def _breaks(field: str, given: Any) -> tuple[Break, ...]:
    listed = [given] if isinstance(given, Break) else given or ()
    try:
        breaks = tuple(each if isinstance(each, Break) else Break(**each) for each in listed)
    except TypeError:
        raise InputError(f"{field} must be a list of jaxvrp.Break, not {given!r}") from None
    if len(breaks) > MOST_BREAKS:
        raise InputError(f"{len(breaks)} breaks is past the limit of {MOST_BREAKS}")
    return breaks


def _split(field: str, given: Any) -> tuple[float, ...]:
    if given is not None and (not isinstance(given, Collection) or len(given) not in (0, 2)):
        raise InputError(f"{field} must be two lengths, as in (15, 30), not {given!r}")
    return tuple(_factor(field, part) for part in (() if given is None else given))


def _places(field: str, given: Any) -> tuple[StopId | None, ...]:
    listed = [given] if isinstance(given, str | Integral) else () if given is None else given
    if not isinstance(listed, Collection):
        raise InputError(f"{field} must be the ids or names of depots, not {given!r}")
    return tuple(dict.fromkeys(_place(field, place) for place in listed))


def _any_amount(field: str, given: Any) -> float | None:
    return None if given in (None, math.inf) else _amount(field, given)


def _factor(field: str, given: Any) -> float:
    return _amount(field, validation.positive(field, given))


def _size(field: str, given: Any) -> float | None:
    most, unit = SIZES[field]
    if given is not None and not (isinstance(given, Real) and 0 < float(given) <= most):
        raise InputError(f"{field} must be above 0 and at most {most} {unit}, not {given!r} {unit}")
    return None if given is None else float(given)


_VALID = {
    **dict.fromkeys(SIZES, _size),
    "name": _label,
    "breaks": _breaks,
    "speed_factor": _factor,
    **dict.fromkeys(("max_driving", "overtime_after", "overtime_cost_per_hour"), _any_amount),
    **dict.fromkeys(("driving_break", "driving_so_far", "loading_time"), _amount),
    "break_after_driving": validation.limit,
    "break_split": _split,
    "break_begun": lambda _, given: bool(given),
    "latest_start": _time,
    "reload_at": _places,
    "initial_load": capacities,
    **dict.fromkeys(("count", "reloads"), _count),
    **dict.fromkeys(("profile", "type"), lambda _, given: None if given is None else str(given)),
    **dict.fromkeys(("reload_time", "cost_per_driving_hour", "cost_per_task_hour"), _amount),
    "capacity": capacities,
    "max_stops": _stops,
    **dict.fromkeys(("skills", "days"), words),
    **dict.fromkeys(("start", "end"), _place),
    **dict.fromkeys(("opens", "closes"), _time),
    **dict.fromkeys(("max_time", "max_distance", "speed"), validation.limit),
    **dict.fromkeys(("fixed_cost", "cost_per_distance", "cost_per_hour"), _amount),
}
