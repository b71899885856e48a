"""The common form of rules that limit sums over a route's customers."""

from typing import Any, ClassVar, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rules.rule import Fold, Rule


class Room(NamedTuple):
    room: tuple[Int[Array, " node"], ...]
    """What the whole route has left, under each limit."""


class Tally(Rule):
    amounts: tuple[Int[Array, " node"], ...]
    limits: tuple[Int[Array, "*kind"], ...]
    """Amounts past the last limit are not counted."""

    by_stop: ClassVar[tuple[str, ...]] = ("amounts",)

    def blank(self, zeros: Int[Array, " node"]) -> Room:
        return Room(room=(zeros,) * len(self.limits))

    def outward(self, kind: Kind) -> Fold:
        return Fold(
            depot=tuple(of_kind(limit, kind) for limit in self.limits),
            edge=lambda hop: tuple(-amount for amount in self._of(hop.target)),
            join=lambda before, after: jax.tree.map(jnp.add, before, after),
            whole=lambda room: {"room": room},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"] | bool:
        fits: Any = True
        for amount, room in zip(self._of(new.customer), new.edge.kept[self.name].room, strict=True):
            fits &= amount <= room
        return fits

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"] | bool:
        fits: Any = True
        for amounts, limits in zip(self.amounts, self.limits, strict=False):
            fits &= total(jnp.where(aboard, amounts, 0)) <= limits
        return fits

    def inserted(self, new: Insertion, splice: Splice) -> Room:
        def updated(amount: Array, room: Array, elsewhere: Array) -> Int[Array, " node"]:
            return jnp.where(splice.route, room - amount, elsewhere)

        rooms = (links.kept[self.name].room for links in (new.edge, new.links))
        return Room(room=jax.tree.map(updated, self._of(new.customer), *rooms))

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"] | bool:
        over: Any = False
        for room in view.links.kept[self.name].room:
            over |= room < 0
        return over

    def _of(self, node: Int[Array, "*edge"]) -> tuple[Int[Array, "*edge"], ...]:
        return tuple(at(amounts, node) for amounts in self.amounts[: len(self.limits)])
