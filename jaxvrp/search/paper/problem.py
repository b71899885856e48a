"""The problem as the paper's operators read it, who judge moves by a fixed set of rules."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.route_time import RouteTime
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.signature import Part
from jaxvrp.device.units import SPAN

NEEDED: tuple[Part] = ("paper",)
"""Its operators read times and loads, whether or not anything limits them."""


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
        windows, loads = problem.rule(TimeData), problem.rule(Loads)
        return cls(
            distance=problem.distance,
            duration=problem.duration,
            customers=problem.customers,
            no_road=problem.no_road,
            demand=loads.orders_of[0].delivered,
            capacity=loads.limits[0] if loads.totals else jnp.int32(SPAN),
            opens=windows.opens,
            closes=windows.closes,
            service=windows.service[0],
            due=windows.due,
            shift=problem.rule(RouteTime).limit if RouteTime.name in problem.rules else None,
            optional=not problem.all_required,
        )
