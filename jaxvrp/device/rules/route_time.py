"""The limit on a route's time."""

from typing import Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.times.retiming import Retiming, route_times
from jaxvrp.device.rules.times.walk_form import WalkForm
from jaxvrp.device.traits import Constraint
from jaxvrp.device.units import floored
from jaxvrp.plans.constraints.route_time import longest_shifts


class RouteTime(Constraint):
    limit: Int[Array, "*kind"]

    name = "route_time"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "time limit" not in context.signature:
            return None
        # One tick more, since a wait lies between two times that were both rounded down.
        limits = floored(longest_shifts(context.instance), context.time_unit) + 1
        unequal = "unequal time limits" in context.signature
        return cls(limit=context.by_kind(limits) if unequal else limits[0])

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        form, time = (timed := Retiming(new)).data, timed.time_after
        if isinstance(form, WalkForm) and form.speeds and form.leaves_late:
            slack = 1 - jnp.min(form.speeds.factors) * jnp.min(form.speeds.paces)
            time -= (time * (form.hope * slack)).astype(jnp.int32)
        return time <= self._limit(new.edge.kind)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return route_times(view) > self._limit(view.links.kind)

    def _limit(self, kind: Kind) -> Int[Array, "*#edge"]:
        return of_kind(self.limit, kind if self.limit.ndim else None)
