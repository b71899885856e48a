"""A missing road is a very long edge. Crossing it, a climb reaches customers who are only
connected through one another."""

from typing import Self

from jax import Array
from jaxtyping import Bool, Float

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.traits import Bias, Constraint, Ranking


class Roads(Constraint, Bias):
    name = "roads"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        return cls()

    def unfit_to_show(self, view: PlanView) -> Bool[Array, " node"]:
        return view.legs == view.problem.no_road

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """Mostly the furthest from the depot first, and sometimes the nearest."""
        remote = ranking(
            problem.depots.distance.min(1) if problem.depots else problem.distance[HOME]
        )
        return [-remote, -remote, remote]
