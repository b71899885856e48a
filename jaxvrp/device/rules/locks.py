"""Locks, and the vehicle that each stop had in an earlier plan.

Stops that keep an order are pinned: no ruin cuts them, so no insertion need mind their order.
Any other stop has a home, which is a route of its own lane's plan.
"""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, TailExchange
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext, Stretches
from jaxvrp.device.traits import Constraint, Fields, Fold, RouteState
from jaxvrp.plans.constraints.locks import held_by_locks
from jaxvrp.problem.roster import NOBODY

LOCKED, PINNED, REQUIRED, FIRST, ARRIVED, SEALED, RELOADS_NEXT = (1 << bit for bit in range(7))
"""A stop's flags. Nothing comes between the start and a `FIRST` one, or after a `SEALED` one."""
KIND_SHIFT = 16
"""A home is the node that starts a route, with the vehicle's kind above these bits."""
_OF_ENTRY, _OF_EXIT = FIRST | ARRIVED, SEALED | RELOADS_NEXT


class Locks(Constraint):
    flags: Int[Any, " node"]
    home: Int[Any, " node"]
    """On the host, a place in the roster. A lane puts its own homes here."""
    weight: Int[Any, " node"]
    """The changes that it makes away from home. None for a locked stop, which has no choice."""

    name = "locks"
    by_stop = ("flags", "home", "weight")

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "locks" not in context.signature:
            return None
        flags = np.zeros(len(context.instance.ids), np.int32)
        if not (roster := context.instance.roster):
            return cls(flags=flags, home=flags + NOBODY, weight=flags)
        locked, direct = roster.locked_to != NOBODY, roster.follows
        for flag, rows in (
            (LOCKED, locked),
            (PINNED, roster.pinned),
            (REQUIRED, held_by_locks(context.instance, context.relaxations)),
            (REQUIRED, roster.head[roster.head > 0]),
            (FIRST, direct == 0),
            (ARRIVED, roster.arrived),
            (SEALED, np.append(direct[direct > 0], np.flatnonzero(roster.resumes["end"]))),
            (RELOADS_NEXT, roster.resumes["reload"]),
        ):
            flags[rows] |= flag
        home = np.where(locked, roster.locked_to, roster.planned_on).astype(np.int32)
        return cls(flags=flags, home=home, weight=((home != NOBODY) & ~locked).astype(np.int32))

    def joined(self, stretches: Stretches) -> Self:
        """A stretch that is not locked has the home of its middle stop."""
        stop, first, size = stretches.stop, stretches.first, stretches.size
        flags, homes = self.flags[stop], self.home[stop]
        inner = np.bitwise_or.reduceat(flags & ~(_OF_ENTRY | _OF_EXIT), first)
        locked = np.maximum.reduceat(np.where(flags & LOCKED, homes, NOBODY), first)
        home = np.where(inner & LOCKED, locked, homes[first + size // 2])
        weight = np.add.reduceat(self.weight[stop] * (homes == np.repeat(home, size)), first)
        ends = flags[first] & _OF_ENTRY | flags[first + size - 1] & _OF_EXIT
        return self.changed(flags=inner | ends, home=home, weight=weight * (inner & LOCKED == 0))

    def in_lane(self, homes: Int[Array, " node"], links: RouteArrays) -> Self:
        """Pinned stops stay, so the starts that lead to `FIRST` ones are sealed for good."""
        leads = (at(self.flags, links.onward) & FIRST > 0) & (links.route != ABSENT)
        return self.changed(home=homes, flags=self.flags | leads * SEALED)

    def has(self, flag: int, node: Int[Array, "*#edge"] | None = None) -> Bool[Any, "*#edge"]:
        return (self.flags if node is None else at(self.flags, node)) & flag > 0

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        origin = None if new.origin.ndim else new.origin
        fits = ~(self.has(LOCKED, new.customer) & self._away(new.edge, new.customer))
        fits &= ~self.has(SEALED, origin)
        return fits & (new.reloads_in | ~self.has(RELOADS_NEXT, origin))

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"]:
        return ~self.has(SEALED)

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return self.has(LOCKED) & self._away(view.links)

    def broken(self, view: PlanView) -> Bool[Array, " node"]:
        return self.has(REQUIRED) & (view.links.route == ABSENT)

    def changes(self, links: RouteArrays) -> Int[Array, ""]:
        return total(jnp.where(self._away(links) & (links.route != ABSENT), self.weight, 0))

    def added_changes(self, new: Insertion) -> Int[Array, "*#edge"]:
        return self._away(new.edge, new.customer) * at(self.weight, new.customer)

    def _away(self, edge: RouteArrays, node: Int[Array, ""] | None = None) -> Bool[Array, "*#edge"]:
        place = edge.route if edge.kind is None else edge.route | edge.kind << KIND_SHIFT
        return place != (self.home if node is None else at(self.home, node))


class Around(NamedTuple):
    reloads_behind: Int[Array, " node"]
    aboard_ahead: Int[Array, " node"]


class Aboard(RouteState, Constraint):
    """What a vehicle under way has on board is delivered before it reloads."""

    aboard: Int[Any, " node"]

    name = "aboard"
    by_stop = ("aboard",)

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if not context.signature.parts >= {"locks", "reloads"}:
            return None
        roster, size = context.instance.roster, len(context.instance.ids)
        return cls(aboard=(roster.aboard if roster else np.zeros(size)).astype(np.int32))

    def blank(self, zeros: Int[Array, " node"]) -> Around:
        return Around(reloads_behind=zeros, aboard_ahead=zeros)

    def outward(self, kind: Kind) -> Fold:
        def each(count: Array, _: Any) -> Fields:
            return {"reloads_behind": count}

        return Fold(depot=jnp.int32(0), edge=lambda hop: hop.marked, join=jnp.add, each=each)

    def homeward(self, kind: Kind) -> Fold:
        def each(count: Array, *_: Any) -> Fields:
            return {"aboard_ahead": count}

        def own(node: Array, _: RouteArrays) -> Array:
            return at(self.aboard, node)

        return Fold(depot=jnp.int32(0), edge=own, join=jnp.add, each=each)

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"]:
        behind, ahead = new.edge.kept[self.name]
        too_late = (at(self.aboard, new.customer) > 0) & ((behind > 0) | new.reloads_in)
        return ~(too_late | ((ahead > 0) & (new.reloads_in | new.reloads_out)))

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return (self.aboard > 0) & (view.links.kept[self.name].reloads_behind > 0)
