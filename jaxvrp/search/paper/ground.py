"""The grid as the paper's operators read it. They judge moves by their own, fixed set of rules."""

from typing import NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.kernels.grid import SPAN, Grid
from jaxvrp.kernels.rules.capacity import Capacity
from jaxvrp.kernels.rules.route_time import RouteTime
from jaxvrp.kernels.rules.visits import Visits
from jaxvrp.kernels.rules.windows import Windows

NEEDED = (Capacity.name, Windows.name)


class Ground(NamedTuple):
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
    def of(cls, grid: Grid) -> Self:
        windows, loads = grid.rule(Windows), grid.rule(Capacity)
        return cls(
            distance=grid.distance,
            duration=grid.duration,
            customers=grid.customers,
            no_road=grid.no_road,
            demand=loads.amounts[0],
            capacity=loads.limits[0] if loads.limits else jnp.int32(SPAN),
            opens=windows.opens,
            closes=windows.closes,
            service=windows.service,
            due=windows.due,
            shift=grid.rule(RouteTime).limit if RouteTime.name in grid.rules else None,
            optional=Visits.name in grid.rules,
        )
