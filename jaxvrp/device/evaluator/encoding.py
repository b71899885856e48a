"""Plans to padded giant tours, and back."""

from collections.abc import Sequence
from typing import Literal, overload

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import ArrayLike, Int

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan
from jaxvrp.plans.objectives import default_objectives, named, price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import (
    Amounts,
    Days,
    Routes,
    Vehicles,
    shares_in,
    to_amounts,
    to_days,
    to_routes,
    to_tours,
    to_vehicles,
)
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

Tours = Int[ArrayLike, "plan slot"]


def encode(
    instance: Instance,
    plans: Sequence[Routes | Plan],
    slots: int | None = None,
    *,
    vehicles: Sequence[Vehicles] | None = None,
    amounts: Sequence[Amounts] | None = None,
    days: Sequence[Days] | None = None,
) -> Int[Array, "plan slot"]:
    """One int32 row for each plan: the stops' rows, with a 0 before each route and to pad the end.

    In a fleet a route begins with its kind of vehicle, negated. A `Plan` knows its `vehicles`,
    `amounts` and `days`; for bare routes, give them for each plan as `check` takes them. Amounts
    are rounded up to whole lots. `slots` fixes the width, so that code compiled for one batch
    serves the next.
    """
    routes = [plan.routes if isinstance(plan, Plan) else plan for plan in plans]
    if vehicles is None:
        vehicles = [plan.vehicles if isinstance(plan, Plan) else None for plan in plans]
    if amounts is None:
        amounts = [plan.amounts if isinstance(plan, Plan) else None for plan in plans]
    if days is None:
        days = [plan.days if isinstance(plan, Plan) else None for plan in plans]
    for name, given in (("vehicles", vehicles), ("amounts", amounts), ("days", days)):
        if len(given) != len(plans):
            raise InputError(f"there are {len(plans)} plans, but {name} for {len(given)}")
    shares_in(instance, routes, amounts)  # It refuses shares where orders cannot be split.
    return jnp.asarray(to_tours(instance, routes, slots, vehicles, amounts, days))


@overload
def decode(
    instance: Instance, tours: Tours, *, as_plans: Literal[False] = False
) -> list[list[list[StopId]]]: ...
@overload
def decode(instance: Instance, tours: Tours, *, as_plans: Literal[True]) -> list[Plan]: ...
def decode(
    instance: Instance, tours: Tours, *, as_plans: bool = False
) -> list[list[list[StopId]]] | list[Plan]:
    """The routes of each tour, in the instance's ids.

    `as_plans` gives each as a `Plan`, with its vehicles, its amounts and the default objectives in
    float64. Whether it is feasible is for `check` to say.
    """
    if not as_plans:
        return [to_routes(instance, tour) for tour in np.asarray(tours)]
    padded, names = np.pad(np.asarray(tours), ((0, 0), (1, 1))), default_objectives(instance)
    values = price(drive(instance, padded, soft_windows=False), names)
    return [
        Plan(
            routes=to_routes(instance, tour),
            objectives=named(names, own),
            vehicles=to_vehicles(instance, tour),
            amounts=to_amounts(instance, tour),
            days=to_days(instance, tour),
        )
        for tour, own in zip(padded, values, strict=True)
    ]
