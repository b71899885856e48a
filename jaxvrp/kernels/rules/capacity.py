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


def loads_on_grid(
    instance: Instance, measure: int
) -> tuple[Any, Float[np.ndarray, " kind"], float]:
    """The demands, the most that each kind can carry in the user's units, and the grid's unit."""
    demands = instance.loads[:, measure]
    most = np.minimum(largest_loads(instance)[:, measure], demands.sum() * (1 + 1e-9))
    unit = unit_for(most.max(), SPAN - 1)
    return floored(demands, unit), most, unit


def limited_measures(instance: Instance) -> list[int]:
    return np.flatnonzero(np.isfinite(instance.kinds.capacity).any(0)).tolist()


class Capacity(Tally):
    order_count = 2

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return bool(setup.instance.loads.any())

    @classmethod
    def of(cls, setup: Setup) -> Self:
        instance = setup.instance
        limited = limited_measures(instance)
        scaled = [loads_on_grid(instance, measure) for measure in limited or [0]]
        limits = tuple(setup.by_kind(floored(most, unit)) for _, most, unit in scaled)
        return cls(amounts=tuple(demands for demands, *_ in scaled), limits=limits[: len(limited)])

    def orders(self, grid: Grid, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The heaviest first, since they fit in the fewest places."""
        return [-ranking(self.amounts[measure]) for measure in (0, -1)]


RULE = Capacity
