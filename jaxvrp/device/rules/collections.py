"""The load on every leg, where collections, shipments or reloads change it on the way.

An edge splits its trip in two. Each part keeps the peak that it has by itself, to which the other
adds what it delivers or has collected. Shipments stay aboard through a reload.
"""

from dataclasses import field
from functools import reduce
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, at, choose, least
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import DeviceProblem, floored
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays
from jaxvrp.device.rules.capacity import Orders, device_loads
from jaxvrp.device.rules.rule import BuildContext, Fields, Fold, Hop, Ranking, Rule
from jaxvrp.device.ways import unless
from jaxvrp.plans.constraints.breaks import break_table
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import load_varies

ByMeasure = tuple[Int[Array, "*node"], ...]
_NO_PEAK = -(2**30)


class Cargo(NamedTuple):
    """All but `shipped` and `limit` are empty where shipments are the only loads."""

    shipped: ByMeasure
    limit: ByMeasure
    collected: ByMeasure
    peak_behind: ByMeasure
    to_deliver: ByMeasure
    peak_ahead: ByMeasure
    reloads: Int[Array, " node"] | None


class Part(NamedTuple):
    """Some stops in a row on one trip, in one measure. `peak` is over the edges that they cover."""

    delivered: Array
    collected: Array
    peak: Array
    shipped: Array
    """Outward only: what they add to the shipments aboard, on earlier trips too."""


def watched_measures(instance: Instance) -> list[int]:
    """Those that a vehicle or a break limits."""
    by_breaks = np.isfinite(break_table(instance).max_load).any((0, 1))
    return np.flatnonzero(np.isfinite(instance.kinds.capacity).any(0) | by_breaks).tolist()


class Collections(Rule):
    amounts: tuple[Orders, ...]
    limits: tuple[Int[Any, "*kind"], ...]
    pending: Int[Any, ""]
    """A pickup whose delivery has no place yet, and whose load does not count until it has."""
    by_trip: bool = field(metadata={"static": True})
    """Whether anything comes from a depot or goes to one."""

    by_stop = ("amounts",)
    whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        """With deliveries first, a route's load peaks at one of its ends: `capacity` is enough."""
        instance = context.instance
        others = instance.partner.any() or instance.kinds.reloads.any()
        varies = load_varies(instance) and (others or not instance.limits["deliver_first"])
        watched = np.isfinite(break_table(instance).max_load).any()
        return bool(watched or (varies and watched_measures(instance)))

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance = context.instance
        scaled = [device_loads(instance, measure) for measure in watched_measures(instance)]
        return cls(
            amounts=tuple(orders for orders, *_ in scaled),
            limits=tuple(context.by_kind(floored(most, unit)) for _, most, unit in scaled),
            pending=np.int32(0),
            by_trip=bool(instance.loads.any() or instance.collections.any()),
        )

    @property
    def screens(self) -> bool:  # type: ignore[override]
        return self.by_trip

    def awaiting(self, leader: Int[Array, ""]) -> Self:
        return self.changed(pending=leader)

    def blank(self, zeros: Int[Array, " node"]) -> Cargo:
        each = (zeros,) * len(self.limits)
        trips = dict.fromkeys(
            ("collected", "peak_behind", "to_deliver", "peak_ahead"), each * self.by_trip
        )
        return Cargo(shipped=each, limit=each, **trips, reloads=zeros if self.by_trip else None)

    def outward(self, kind: Kind) -> Fold:
        """A summary covers the edges that leave its stops, and says if a reload lies within."""

        def edge(hop: Hop) -> tuple[list[Part], Array]:
            parts = []
            for delivered, collected, shipped in self._of(hop.target):
                before = jnp.where(hop.marked > 0, delivered, _NO_PEAK)
                peak = jnp.maximum(before, collected + shipped)
                parts.append(Part(delivered, collected=collected, peak=peak, shipped=shipped))
            return parts, hop.marked

        def join(behind: Any, own: Any) -> tuple[list[Part], Array]:
            def joined(first: Part, then: Part) -> Part:
                afresh = then._replace(
                    peak=then.peak + first.shipped, shipped=first.shipped + then.shipped
                )
                longer = afresh._replace(
                    delivered=first.delivered + then.delivered,
                    collected=first.collected + then.collected,
                    peak=jnp.maximum(first.peak + then.delivered, afresh.peak + first.collected),
                )
                return choose(own[1] > 0, afresh, longer)

            return list(map(joined, behind[0], own[0])), behind[1] | own[1]

        def each(behind: Any, hop: Hop) -> Fields:
            _, collected, peak, shipped = zip(*behind[0], strict=True)
            limit = tuple(of_kind(limits, kind) + 0 * hop.marked for limits in self.limits)
            by_trip = {"collected": collected, "peak_behind": peak, "reloads": hop.marked}
            return {"shipped": shipped, "limit": limit} | (by_trip if self.by_trip else {})

        return Fold(depot=self._nothing(), edge=edge, join=join, each=each)

    def homeward(self, kind: Kind) -> Fold | None:
        """A summary covers the edges that lead to its stops, and the one that leaves the last."""

        def edge(node: Int[Array, "*node"], kept: Cargo) -> tuple[list[Part], Any]:
            parts = [
                Part(
                    delivered,
                    collected=collected,
                    shipped=0 * after,
                    peak=after + jnp.maximum(delivered - shipped, collected),
                )
                for (delivered, collected, shipped), after in zip(
                    self._of(node), kept.shipped, strict=True
                )
            ]
            return parts, kept.reloads

        def join(ahead: Any, own: Any) -> tuple[list[Part], Array]:
            def joined(then: Part, first: Part) -> Part:
                return first._replace(
                    delivered=first.delivered + then.delivered,
                    collected=first.collected + then.collected,
                    peak=jnp.maximum(first.peak + then.delivered, then.peak + first.collected),
                )

            return choose(own[1] > 0, own, (list(map(joined, ahead[0], own[0])), ahead[1]))

        def each(ahead: Any) -> Fields:
            delivered, _, peak, _ = zip(*ahead[0], strict=True)
            return {"to_deliver": delivered, "peak_ahead": peak}

        return (
            Fold(depot=self._nothing(), edge=edge, join=join, each=each) if self.by_trip else None
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"]:
        kept, tests = new.edge.kept[self.name], []
        for measure, (delivered, collected, shipped) in enumerate(self._of(new.customer)):
            aboard, limit = kept.shipped[measure], kept.limit[measure]
            behind = ahead = 0
            if self.by_trip:
                behind = unless(new.reloads_in, kept.collected[measure])
                ahead = unless(new.reloads_out, kept.to_deliver[measure])
                tests.append(
                    kept.peak_behind[measure] + unless(new.reloads_in, delivered + ahead) <= limit
                )
                tests.append(
                    kept.peak_ahead[measure] + unless(new.reloads_out, collected + behind) <= limit
                )
            most = jnp.maximum(
                delivered + jnp.maximum(-shipped, 0), collected + jnp.maximum(shipped, 0)
            )
            tests.append(aboard + behind + ahead + most <= limit)
        if new.problem.partners is not None:
            tests.append(new.edge.rank <= self._first_full(new))
        return reduce(jnp.logical_and, tests)

    def inserted(self, new: Insertion, splice: Splice) -> Cargo:
        """Only needed where shipments are the only loads. One counts once it is delivered."""
        edge, others = new.edge.kept[self.name], new.links.kept[self.name]
        pickup = at(new.links.rank, self.pending)
        carries = (splice.earlier | splice.split) & (new.links.rank >= pickup)
        shipped = (
            jnp.where(splice.new, here, aboard + carries * jnp.maximum(-change, 0))
            for (*_, change), here, aboard in zip(
                self._of(new.customer), edge.shipped, others.shipped, strict=True
            )
        )
        return others._replace(
            shipped=tuple(shipped), limit=choose(splice.new, edge.limit, others.limit)
        )

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"]:
        return self._overloaded(view.links, [0] * len(self.limits))

    def aboard(self, edge: RouteArrays, before_reload: bool) -> list[Int[Array, "*edge"]]:
        """On an edge with a reload, either before that or after it."""
        kept = edge.kept[self.name]
        if not self.by_trip:
            return list(kept.shipped)
        loads = zip(kept.shipped, kept.collected, kept.to_deliver, strict=True)
        if before_reload:
            return [
                shipped + behind + unless(kept.reloads > 0, ahead)
                for shipped, behind, ahead in loads
            ]
        return [
            shipped + unless(kept.reloads > 0, behind) + ahead for shipped, behind, ahead in loads
        ]

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The heaviest first."""
        return [-ranking(sum(map(abs, self.amounts[measure]))) for measure in (0, -1)]

    def _first_full(self, new: Insertion) -> Int[Array, ""]:
        """The first slot from the pending pickup on whose edge has no room for its load."""
        links, route = new.links, at(new.links.route, self.pending)
        full = self._overloaded(
            links, [at(orders.shipped, self.pending) for orders in self.amounts]
        )
        onward = (links.route == route) & (links.rank >= at(links.rank, self.pending))
        return least(jnp.where(full & onward & (route != ABSENT), links.rank, LARGEST))

    def _overloaded(self, links: RouteArrays, extra: list[Any]) -> Bool[Array, " node"]:
        sides = self.aboard(links, True), self.aboard(links, False)
        loads = zip(*sides, extra, links.kept[self.name].limit, strict=True)
        return reduce(
            jnp.logical_or, (jnp.maximum(a, b) + more > limit for a, b, more, limit in loads)
        )

    def _of(self, node: Int[Array, "*edge"]) -> list[Orders]:
        return [
            Orders(
                delivered=at(orders.delivered, node),
                collected=at(orders.collected, node),
                shipped=jnp.where(node == self.pending, 0, at(orders.shipped, node)),
            )
            for orders in self.amounts
        ]

    def _nothing(self) -> tuple[list[Part], Array]:
        zero = jnp.int32(0)
        return [Part(zero, collected=zero, peak=zero, shipped=zero)] * len(self.limits), zero


RULE = Collections
