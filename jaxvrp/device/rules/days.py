"""A visit has the day of its vehicle. A customer's days make a pattern of its, or a part of one."""

from typing import Any, Self

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext, Stretches
from jaxvrp.device.traits import Constraint

Node = Int[Array, ""]


class Days(Constraint):
    """Sets of days are masks, as in `Week`."""

    patterns: Int[Any, "node pattern"]
    leader: Int[Any, " node"]
    """The same for all visits to one customer."""
    movable: Int[Any, " node"]
    """The number of those visits, if they are several and have a choice of patterns; or else 0."""
    days: tuple[None, ...]
    """As many as there is room for."""

    name = "days"
    by_stop = ("patterns", "leader", "movable")

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        signature, week, size = context.signature, context.instance.week, len(context.instance.ids)
        if not signature.days:
            return None
        own = week.patterns if week else np.ones((size, 1), int)
        patterns = np.pad(own, ((0, 0), (0, signature.patterns - own.shape[1])))
        rule = cls(patterns=None, leader=None, movable=None, days=(None,) * signature.days)
        return rule._with(patterns, week.leader if week else np.arange(size))

    def joined(self, stretches: Stretches) -> Self:
        if stretches.patterns is None:
            return self._with(self.patterns[stretches.stop[stretches.first]], stretches.place[1])
        spare = self.patterns.shape[1] - stretches.patterns.shape[1]
        return self._with(np.pad(stretches.patterns, ((0, 0), (0, spare))), stretches.leader)

    def _with(self, patterns: Int[np.ndarray, "node pattern"], leader: Any) -> Self:
        visits = np.bitwise_count(patterns.max(1))
        movable = visits * ((visits > 1) & (np.count_nonzero(patterns, axis=1) > 1))
        fields = {"patterns": patterns, "leader": leader, "movable": movable}
        return self.changed(**{name: each.astype(np.int32) for name, each in fields.items()})

    def visits_to(self, customer: Node) -> Bool[Array, " node"]:
        return self.leader == at(self.leader, customer)

    def completions(self, links: RouteArrays, customer: Node) -> Int[Array, " pattern"]:
        """What each pattern lacks beside the visits that are on routes; 0 if it has not those."""
        made = self.visits_to(customer) & (links.route != ABSENT)
        taken, patterns = total(jnp.where(made, day_of(links), 0)), at(self.patterns, customer)
        return jnp.where(patterns & taken == taken, patterns ^ taken, 0)

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        closed = jnp.bitwise_and.reduce(~self.completions(new.links, new.customer))
        return day_of(new.edge) & ~closed != 0

    def fleet(self, view: PlanView) -> Int[Array, ""]:
        day, most = jnp.where(view.used, day_of(view.links), 0), jnp.int32(0)
        for index in range(len(self.days)):
            most = lax.max(most, total(day == 1 << index))
        return most


def day_of(links: RouteArrays) -> Int[Array, "*#edge"]:
    assert links.vehicle is not None
    assert links.vehicle.day is not None
    return links.vehicle.day
