"""The limit on a route's time at the wheel."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.allowance import Allowance
from jaxvrp.device.rules.times.retiming import traffic_delays
from jaxvrp.device.rules.times.walk_form import WalkForm
from jaxvrp.device.traits import Fold
from jaxvrp.device.units import NEVER, floored
from jaxvrp.device.ways import Hop
from jaxvrp.plans.constraints.driving import longest_drives


class Wheel(NamedTuple):
    work: Int[Array, " node"]
    """The edge's driving, at a factor of 1."""
    left: Int[Array, " node"]
    """How much more of that the whole route may do."""


class Driving(Allowance):
    name = "driving"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "driving limit" not in context.signature:
            return None
        limits = floored(longest_drives(context.instance), context.time_unit)
        return cls(limit=context.by_kind(limits))

    @property
    def joins_stops(self) -> bool:
        return False

    def spent(self, hop: Hop) -> Int[Array, "*#edge"]:
        return hop.way.drive

    def added(self, new: Insertion) -> Int[Array, "*#edge"]:
        return new.way_in.drive + new.way_out.drive - new.edge.kept[self.name].work

    def blank(self, zeros: Int[Array, " node"]) -> Wheel:
        return Wheel(work=zeros, left=zeros)

    def outward(self, kind: Kind) -> Fold:
        fold = super().outward(kind)
        return fold._replace(
            join=lambda before, after: jnp.maximum(before + after, -NEVER),
            each=lambda _, hop: {"work": hop.way.drive},
        )

    def inserted(self, new: Insertion, splice: Splice) -> Any:
        work = splice.edges(new.way_in.drive, new.way_out.drive, new.links.kept[self.name].work)
        return super().inserted(new, splice)._replace(work=work)

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        """Traffic is taken to delay the route as it did, or as little as the rebuild hopes."""
        if (delays := traffic_delays(new.links)) is None:
            return super().allows(new)
        form, left = new.problem.rule(WalkForm), self.left(new.edge) - self.added(new)
        assert form.speeds is not None
        work, delay = of_kind(self.limit, new.edge.kind) - left, at(delays, new.edge.route)
        return delay + form.hope * (form.speeds.at_best(work) - work - delay) <= left

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        delays = traffic_delays(view.links)
        return view.used & (self.left(view.links) < (0 if delays is None else delays))
