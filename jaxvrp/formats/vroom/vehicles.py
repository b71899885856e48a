"""Vehicles and their breaks, as VROOM describes them."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.values import Entry, Place, Window, is_number
from jaxvrp.problem.fleet import MOST
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import MOST_BREAKS
from jaxvrp.roads.sources import USUAL_PROFILE

HOUR, KILOMETRE = 3600, 1000
TICKS = 100
"""In a second. VROOM counts time in these, and rounds a speed factor to fit them."""
_SPEED_FACTORS = 1e-6, 5


class Rest(NamedTuple):
    id: int
    windows: list[Window]
    service: int
    description: str
    max_load: list[int] | None


class Prices(NamedTuple):
    fixed: int
    per_hour: int
    per_task_hour: int
    per_km: int


@dataclass(frozen=True, kw_only=True)
class Van:
    id: int
    name: StopId
    """Its id, unless an earlier vehicle has that too, which VROOM allows."""
    description: str
    profile: str
    type: str
    start: Place | None
    end: Place | None
    capacity: list[int]
    skills: list[int]
    shift: Window
    breaks: list[Rest]
    prices: Prices
    speed_factor: float
    max_tasks: int | None
    max_travel_time: int | None
    max_distance: int | None
    steps: list[Any]

    @property
    def title(self) -> str:
        return f"vehicle {self.id}"

    @property
    def pace(self) -> int:
        """The ticks that it needs for a second of the matrix."""
        return math.floor(1 / self.speed_factor * TICKS + 0.5)

    @property
    def paced_price(self) -> int:
        """`pace` times the price of an hour, which VROOM rounds only after multiplying."""
        return math.floor(1 / self.speed_factor * TICKS * self.prices.per_hour + 0.5)

    def kept(self) -> dict[str, Any]:
        """What an answer says of it, and needs to price it."""
        return {
            "id": self.id,
            "description": self.description,
            "profile": self.profile,
            "start": self.start and self.start.given(),
            "end": self.end and self.end.given(),
            "breaks": [{"id": rest.id, "description": rest.description} for rest in self.breaks],
            "pace": self.pace,
            "paced_price": self.paced_price,
            **self.prices._asdict(),
        }


def read_vans(problem: Entry) -> list[Van]:
    vans: list[Van] = []
    uses, profiles = Counter[int](), set()
    for index, given in enumerate(problem.array("vehicles", MOST["rows of vehicles"])):
        entry = Entry(given, f"vehicles[{index}]")
        number = entry.identify("vehicle {}")
        uses[number] += 1
        name = number if uses[number] == 1 else f"{number} ({uses[number]})"
        capacity = vans[0].capacity if vans else entry.wholes("capacity", MOST["measures of load"])
        vans.append(_van(entry, number, name, len(capacity)))
        profiles.add(vans[-1].profile)
        if len(profiles) > MOST["profiles"]:
            raise InputError(
                f"Too many profiles: the profile of {entry.title} is past the limit of"
                f" {MOST['profiles']:,}."
            )
    if not vans:
        raise InputError("No vehicle defined: vehicles must list at least one.")
    return vans


def _van(entry: Entry, number: int, name: StopId, measures: int) -> Van:
    start, end, costs = entry.place("start"), entry.place("end"), entry.part("costs")
    if not (start or end):
        raise InputError(f"No start or end specified for {entry.title}.")
    if measures and "capacity" not in entry:
        raise InputError(f"Missing capacity for {entry.title}, since the first vehicle has one.")
    speed_factor, (slowest, fastest) = entry.given.get("speed_factor", 1), _SPEED_FACTORS
    if not (is_number(speed_factor) and slowest <= speed_factor <= fastest):
        entry.refuse("speed_factor", f"a number above 0, and at most {fastest}")
    return Van(
        id=number,
        name=name,
        description=entry.text("description"),
        profile=entry.text("profile") or USUAL_PROFILE,
        type=entry.text("type"),
        start=start,
        end=end,
        capacity=entry.amounts("capacity", measures),
        skills=entry.wholes("skills"),
        shift=entry.window(),
        breaks=_breaks(entry, measures),
        prices=Prices(
            fixed=costs.whole("fixed"),
            per_hour=costs.whole("per_hour", HOUR),
            per_task_hour=costs.whole("per_task_hour"),
            per_km=costs.whole("per_km"),
        ),
        speed_factor=float(speed_factor),
        max_tasks=entry.optional("max_tasks"),
        max_travel_time=entry.optional("max_travel_time"),
        max_distance=entry.optional("max_distance"),
        steps=entry.array("steps"),
    )


def _breaks(vehicle: Entry, measures: int) -> list[Rest]:
    """In the order of their first windows, which is the order that VROOM takes them in."""
    breaks: dict[int, Rest] = {}
    for index, given in enumerate(vehicle.array("breaks", MOST_BREAKS)):
        entry = Entry(given, f"breaks[{index}] of {vehicle.title}")
        number = entry.identify(f"break {{}} of {vehicle.title}")
        if number in breaks:
            raise InputError(f"Duplicate break id for {vehicle.title}: {number}.")
        breaks[number] = Rest(
            id=number,
            windows=entry.windows(),
            service=entry.whole("service"),
            description=entry.text("description"),
            max_load=entry.amounts("max_load", measures) if "max_load" in entry else None,
        )
    return sorted(breaks.values(), key=lambda rest: rest.windows[0])


def require_breaks_fit(van: Van) -> None:
    now, closes = van.shift
    for rest in van.breaks:
        starts = [max(now, start) for start, end in rest.windows if now <= end]
        if not starts or (now := starts[0] + rest.service) > closes:
            raise InputError(
                f"Inconsistent breaks for {van.title}: break {rest.id} does not fit its"
                " time_window and its earlier breaks."
            )
