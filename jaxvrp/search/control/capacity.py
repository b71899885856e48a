"""How each lane copes with full vehicles: by packing them, swapping stops, or overloading them."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.packing import Packing, vehicles_filled
from jaxvrp.device.signature import Signature
from jaxvrp.front.store import Front
from jaxvrp.plans.tours import opens_route
from jaxvrp.search.control.population import Population, Role
from jaxvrp.search.moves.overload import Overload

TIGHT = 0.97
"""From this share of a plan's capacity on, saving a route is mostly a matter of packing."""
LONG_ROUTE = 12
"""Stops. With fewer a group has many routes, which are too seldom all within capacity at once."""
OVERLOAD_MARGIN, OVERLOAD_PRICE = 0.15, 10
"""Of the largest vehicle; and what a vehicle's worth costs at first, in average routes."""
SWAPPING = 0.35
"""The share of ruins that cut only two stops. On short routes with windows, few such swaps fit."""


def capacity_aims(
    front: Front,
    population: Population,
    packing: Float[np.ndarray, " lane"],
    leg: Float[np.ndarray, " lane"],
    problem: DeviceProblem,
    signature: Signature,
) -> dict[str, Any]:
    """Fields of `LaneObjective`. The prices that are given are for one stop of an average route."""
    if "packing" not in signature:
        return {}
    instance, routes = front.instance, np.maximum(opens_route(population.tours).sum(1), 1)
    stops, tight = instance.customers / routes, vehicles_filled(instance).max() > TIGHT * routes
    # Whoever seeks a plan, or one with a route fewer, makes room by leaving stops out instead.
    improves = (population.roles != Role.FEWER) & bool(len(front))
    overloads = improves & (stops >= LONG_ROUTE) & signature.overloads
    untimed = np.isinf(instance.closes[1 : instance.customers + 1]).all()
    fields: dict[str, Any] = {
        "packing": (packing * stops * tight).astype(np.float32),
        "swapping": (SWAPPING * (overloads | (improves & untimed))).astype(np.float32),
    }
    if signature.overloads:
        full = max(problem.rule(Loads).limits[problem.rule(Packing).measure].max(), 1)
        fields["overload"] = Overload(
            margin=(OVERLOAD_MARGIN * full * overloads).astype(np.int32),
            price=(OVERLOAD_PRICE * leg * stops / full).astype(np.float32),
        )
    return fields
