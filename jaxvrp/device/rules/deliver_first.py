"""On a trip, no delivery follows a collection; or no collection comes before the first delivery."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.trip_flags import TripFlags
from jaxvrp.problem.rules import RULES

_DELIVERS, _COLLECTS = 1, 2


class DeliverFirst(TripFlags):
    first: Bool[Any, ""]
    must: Bool[Any, ""] | None

    name = "deliver_first"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance, signature = context.instance, context.signature
        if "deliver first" not in signature:
            return None
        does: Any = _DELIVERS * instance.loads.any(1) + _COLLECTS * instance.collections.any(1)
        first, must = (
            np.bool_(RULES[cls.name].applies(instance) and bool(instance.limits[term]))
            for term in ("deliver_first", "must_deliver")
        )
        checked = "must deliver" in signature
        return cls(does=does.astype(np.int32), first=first, must=must if checked else None)

    @property
    def joins_stops(self) -> bool:
        """A stretch that does both must deliver first, like a stop."""
        return bool(self.first)

    def clash(self, behind: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        return jnp.logical_and(behind & _COLLECTS != 0, ahead & _DELIVERS != 0) & self.first

    def misplaced(self, behind: Any, does: Any, ahead: Any) -> Bool[Array, "*#edge"]:
        wrong = super().misplaced(behind, does, ahead)
        if self.must is not None:
            wrong |= self.must & (does == _COLLECTS) & (behind & _DELIVERS == 0)
        return wrong

    def screens(self, problem: DeviceProblem) -> bool:
        """A new reload may part collections from the delivery that they must follow."""
        return self.must is not None and problem.reloading

    def broken(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """A ruin may take a trip's deliveries, as long as the rebuild brings one back."""
        bare = self.sides(view.links).behind & (_DELIVERS | _COLLECTS) == _COLLECTS
        return self.must is not None and self.must & bare & (view.links.route != ABSENT)
