"""A missing road is a very long edge. Crossing it, a climb reaches customers who are only
connected through one another."""

from typing import Self

from jax import Array
from jaxtyping import Bool, Float

from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import HOME, Day
from jaxvrp.kernels.rules.rule import Ranking, Rule, Setup


class Roads(Rule):
    order_count = 3

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return True

    @classmethod
    def of(cls, setup: Setup) -> Self:
        return cls()

    def unfit_to_show(self, day: Day) -> Bool[Array, " node"]:
        return day.legs == day.grid.no_road

    def orders(self, grid: Grid, ranking: Ranking) -> list[Float[Array, " node"]]:
        """Mostly the furthest from the depot first, and sometimes the nearest."""
        remote = ranking(grid.depots.distance.min(1) if grid.depots else grid.distance[HOME])
        return [-remote, -remote, remote]


RULE = Roads
