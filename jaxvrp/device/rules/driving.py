"""The limit on a route's time at the wheel."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import SPAN, floored
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rules.rule import BuildContext, Fold, Rule
from jaxvrp.plans.constraints.driving import longest_drives
from jaxvrp.problem.rules import RULES


class Wheel(NamedTuple):
    drive: Int[Array, " node"]
    left: Int[Array, " node"]
    """How much longer the whole route may drive."""


class Driving(Rule):
    limit: Int[Any, " kind"]

    whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return RULES[cls.name].applies(context.instance)

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        return cls(
            limit=context.by_kind(floored(longest_drives(context.instance), context.time_unit))
        )

    def blank(self, zeros: Int[Array, " node"]) -> Wheel:
        return Wheel(drive=zeros, left=zeros)

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=jnp.int32(0),
            edge=lambda hop: hop.drive,
            join=lambda before, after: jnp.minimum(before + after, 2 * SPAN),
            each=lambda _, hop: {"drive": hop.drive},
            whole=lambda driven: {"left": of_kind(self.limit, kind) - driven},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        return self._left_after(new) >= 0

    def inserted(self, new: Insertion, splice: Splice) -> Wheel:
        others = new.links.kept[self.name]
        return Wheel(
            drive=splice.edges(new.drive_in, new.drive_out, others.drive),
            left=jnp.where(splice.route, self._left_after(new), others.left),
        )

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return view.used & (view.links.kept[self.name].left < 0)

    def _left_after(self, new: Insertion) -> Int[Array, "*edge"]:
        kept = new.edge.kept[self.name]
        return kept.left + kept.drive - new.drive_in - new.drive_out


RULE = Driving
