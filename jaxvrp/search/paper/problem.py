"""The problem as the paper's operators read it, who judge moves by a fixed set of rules."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.problem import SPAN, DeviceProblem
from jaxvrp.device.rules.capacity import Capacity
from jaxvrp.device.rules.route_time import RouteTime
from jaxvrp.device.rules.visits import Visits
from jaxvrp.device.rules.windows import Windows

NEEDED = (Capacity.name, Windows.name)


class PaperProblem(NamedTuple):
    distance: Int[Array, "node node"]
    duration: Int[Array, "node node"]
    customers: Int[Array, ""]
    no_road: Int[Array, ""]
    demand: Int[Array, " node"]
    capacity: Int[Array, ""]
    opens: Int[Array, " node"]
    closes: Int[Array, " node"]
    service: Int[Array, " node"]
    due: Int[Array, " node"] | None
    shift: Int[Array, ""] | None
    """Where vehicles leave as late as they can: the longest that a route may take."""
    optional: bool

    @classmethod
    def of(cls, problem: DeviceProblem) -> Self:
        windows, loads = problem.rule(Windows), problem.rule(Capacity)
        return cls(
            distance=problem.distance,
            duration=problem.duration,
            customers=problem.customers,
            no_road=problem.no_road,
            demand=loads.amounts[0],
            capacity=loads.limits[0] if loads.limits else jnp.int32(SPAN),
            opens=windows.opens,
            closes=windows.closes,
            service=windows.service,
            due=windows.due,
            shift=problem.rule(RouteTime).limit if RouteTime.name in problem.rules else None,
            optional=Visits.name in problem.rules,
        )
