"""A route's load fits in its vehicle."""

from typing import Any, Self

import numpy as np
from jax import Array
from jaxtyping import Float

from jaxvrp.kernels.grid import SPAN, Grid, floored, unit_for
from jaxvrp.kernels.rules.rule import Ranking, Setup
from jaxvrp.kernels.rules.tally import Tally
from jaxvrp.model.instance import Instance
from jaxvrp.model.rules.capacity import largest_loads


def loads_on_grid(instance: Instance) -> tuple[Any, float, float]:
    """The demands, the most that a route can carry in the user's units, and the grid's unit."""
    most = min(largest_loads(instance).max(0)[0], instance.demands.sum() * (1 + 1e-9))
    unit = unit_for(most, SPAN - 1)
    return floored(instance.demands, unit), most, unit


class Capacity(Tally):
    order_count = 2

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return bool(setup.instance.demands.any())

    @classmethod
    def of(cls, setup: Setup) -> Self:
        demands, most, unit = loads_on_grid(setup.instance)
        limits: Any = (np.int32(most / unit),) if setup.instance.capacity < np.inf else ()
        return cls(amounts=(demands,), limits=limits)

    def orders(self, grid: Grid, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The heaviest first, since they fit in the fewest places."""
        return [-ranking(self.amounts[0])] * self.order_count


RULE = Capacity
