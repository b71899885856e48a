"""One of VROOM's vehicles as a `Vehicle`."""

from collections.abc import Collection, Sequence

from jaxvrp.formats.vroom.matrices import Profile
from jaxvrp.formats.vroom.values import Place, open_ended
from jaxvrp.formats.vroom.vehicles import HOUR, KILOMETRE, TICKS, Van
from jaxvrp.problem.vehicle import OPEN_END, Break, Vehicle

_NEXT_TO_NOTHING = 0.5
"""Stands for a `max_distance` of 0, which a `Vehicle` does not take. Metres are whole."""


def depot_id(place: Place | None) -> str:
    return f"depot {place.location_index}" if place else "anywhere"


def vehicle_of(
    van: Van,
    profile: Profile,
    measures: Sequence[str],
    skills: Collection[int],
    types: Collection[str],
    timed: bool,
) -> Vehicle:
    """It costs what VROOM's answer says, but for the rounding.

    Only the `skills` and `types` that tasks name are kept, so that like vehicles are of one kind.
    """

    def load(amounts: list[int] | None) -> dict[str, float] | None:
        return dict(zip(measures, amounts, strict=True)) if amounts else None

    prices, metered = van.prices, "costs" not in profile
    per_hour = prices.per_hour if timed else van.paced_price / van.pace
    resting = sum(rest.service for rest in van.breaks)
    farthest = van.max_distance if "distances" in profile else None
    opens, closes = open_ended(van.shift)
    return Vehicle(
        name=van.name,
        count=0 if van.max_tasks == 0 else 1,
        capacity=load(van.capacity),
        start=depot_id(van.start),
        end=depot_id(van.end) if van.end else OPEN_END,
        opens=opens,
        closes=closes,
        skills=[str(skill) for skill in van.skills if skill in skills],
        type=van.type if van.type in types else None,
        profile=van.profile,
        speed_factor=TICKS / van.pace,
        max_stops=van.max_tasks or None,
        max_driving=van.max_travel_time,
        max_distance=_NEXT_TO_NOTHING if farthest == 0 else farthest,
        # VROOM's answer pays for breaks as it does for tasks, and a used vehicle takes them all.
        fixed_cost=prices.fixed + prices.per_task_hour * resting / HOUR,
        cost_per_task_hour=prices.per_task_hour,
        cost_per_driving_hour=per_hour if metered else 0,
        cost_per_distance=prices.per_km / KILOMETRE if metered else 0,
        breaks=[
            Break(
                length=rest.service,
                windows=list(map(open_ended, rest.windows)),
                max_load=load(rest.max_load),
                always=True,
            )
            for rest in van.breaks
        ],
    )
