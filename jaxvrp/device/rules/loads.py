"""The one record of loads, and the capacity that they must keep to.

Where loads only fall, a route's totals are enough. Otherwise an edge splits its trip in two. Each
part keeps the peak that it has by itself, to which the other adds what it delivers or has
collected. Shipments stay aboard through a reload.
"""

from dataclasses import field
from functools import reduce
from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, at, choose, least, total
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays
from jaxvrp.device.rule import BuildContext, filled_up
from jaxvrp.device.traits import Bias, Constraint, Fields, Fold, Ranking, RouteState
from jaxvrp.device.units import SPAN, floored, unit_for
from jaxvrp.device.ways import Hop, unless
from jaxvrp.plans.constraints.capacity import largest_loads
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE, load_varies

Load = Any
"""An array of loads in one measure; None in a run that has none of its sort."""
_NO_PEAK = -(2**30)


class Orders(NamedTuple):
    delivered: Load = None
    collected: Load = None
    shipped: Load = None


class Scaled(NamedTuple):
    """One measure, on the host."""

    orders: Orders
    most: Float[np.ndarray, " kind"]
    """What each kind can carry of all that there is, in the user's units."""
    unit: float


class Cargo(NamedTuple):
    """What an edge keeps, in one measure."""

    room: Orders = Orders()
    """Without reloads: what the whole route could still deliver, and collect."""
    aboard: Orders = Orders()
    """Still to be delivered on the next node's trip; collected on this one's; and under way."""
    limit: Load = None
    peak_behind: Load = None
    peak_ahead: Load = None


class Part(NamedTuple):
    """Some stops in a row on one trip. `peak` is over the edges that they cover."""

    orders: Orders
    """Outward, `shipped` has those of earlier trips too."""
    peak: Load


def device_loads(instance: Instance, measure: int) -> Scaled:
    tables = instance.loads, instance.collections, instance.shipped
    delivered, collected, shipped = (table[:, measure] for table in tables)
    everything = (delivered + collected + np.maximum(shipped, 0)).sum()
    everything = (everything + instance.kinds.initial_load[:, measure].max()) * (1 + 1e-9)
    most = np.minimum(largest_loads(instance)[:, measure], everything)
    # Where the load varies, a route that is far too full is summed before it is refused.
    largest = everything if load_varies(instance) else most.max()
    unit = unit_for(largest, SPAN - 1)
    if instance.lots and largest:  # Routes are filled to the brim, with decimal lots.
        unit = 10 ** np.ceil(np.log10(largest / (SPAN - 1)))
    signed = np.sign(shipped).astype(np.int32) * floored(abs(shipped), unit)
    orders = Orders(floored(delivered, unit), floored(collected, unit), signed)
    return Scaled(orders=orders, most=most, unit=unit)


def kept_measures(context: BuildContext) -> list[int]:
    """Where the program has room for more than are watched, the last is kept again."""
    return filled_up(context.measures, context.signature.measures).tolist()


class Loads(RouteState, Constraint, Bias):
    orders_of: tuple[Orders, ...]
    lot: tuple[Orders, ...]
    """Where orders are split: one lot of each."""
    limits: tuple[Int[Any, "*kind"], ...]
    """All three for each measure that is watched."""
    initial: tuple[Int[Any, " kind"], ...]
    """Likewise, if any is on board from the outset. It counts as collected at the start."""
    pending: Int[Any, ""]
    """A pickup whose delivery has no place yet, and whose load does not count until it has."""
    totals: bool = field(metadata={"static": True})
    by_edge: bool = field(metadata={"static": True})
    peaks: bool = field(metadata={"static": True})
    """Whether `Cargo` has its room, what is aboard, and its peaks."""

    name = "loads"
    by_stop = ("orders_of", "lot")

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance, signature = context.instance, context.signature
        if not signature.measures:
            return None

        def kept(orders: Orders) -> Orders:
            return Orders(
                delivered=orders.delivered,
                collected=orders.collected if "collections" in signature else None,
                shipped=orders.shipped if shipping else None,
            )

        by_trip, shipping = "deliveries" in signature, "shipments" in signature
        limited, reloading = "capacity" in signature, "reloads" in signature
        peaks = by_trip and limited and ("mixed loads" in signature or shipping or reloading)
        read = "break loads" in signature or "haul" in signature
        scaled = [(measure, device_loads(instance, measure)) for measure in kept_measures(context)]
        return cls(
            orders_of=tuple(kept(each.orders) for _, each in scaled),
            lot=tuple(kept(_lot(instance, m, each)) for m, each in scaled if instance.lots),
            limits=tuple(context.by_kind(floored(s.most, s.unit)) for _, s in scaled),
            initial=tuple(
                context.by_kind(floored(instance.kinds.initial_load[:, measure], each.unit))
                for measure, each in scaled
                if "initial load" in signature
            ),
            pending=np.int32(0),
            totals=(limited or bool(instance.lots)) and not reloading and (by_trip or not shipping),
            by_edge=peaks or read or (shipping and limited),
            peaks=peaks,
        )

    @property
    def joins_stops(self) -> bool:
        """A stretch that only delivers is fullest where it begins, like a stop."""
        return not self.peaks or all(loads is None for loads in self.orders_of[0][1:])

    @property
    def incremental(self) -> bool:
        return not self.peaks

    def portioned(self, lots: Int[Array, " node"]) -> Self:
        def load(lot: Int[Array, " node"], whole: Int[Array, " node"]) -> Int[Array, " node"]:
            vast = lots.astype(jnp.float32) * lot.astype(jnp.float32) > 2 * SPAN
            return jnp.where(vast, whole, jnp.minimum(lots * lot, whole))

        return self.changed(orders_of=jax.tree.map(load, self.lot, self.orders_of))

    def blank(self, zeros: Int[Array, " node"]) -> "Kept":
        each, none = jax.tree.map(lambda _: zeros, self.orders_of[0]), Orders()
        cargo = Cargo(
            room=each._replace(shipped=None) if self.totals else none,
            aboard=each if self.by_edge else none,
            limit=zeros if self.by_edge else None,
            peak_behind=zeros if self.peaks else None,
            peak_ahead=zeros if self.peaks else None,
        )
        return Kept(cargo=(cargo,) * len(self.limits))

    def outward(self, kind: Kind) -> Fold:
        """A summary covers the edges that leave its stops, and says if a reload lies within."""
        limits = [of_kind(limit, kind) for limit in self.limits]

        def edge(hop: Hop) -> tuple[list[Part], Any]:
            def part(own: Orders) -> Part:
                before = jnp.where(hop.reloads, own.delivered, _NO_PEAK)
                return Part(own, jnp.maximum(before, _sum(*own[1:])) if self.peaks else None)

            return list(map(part, self.of_node(hop.target))), hop.marked if self._resets else None

        def join(behind: Any, own: Any) -> tuple[list[Part], Any]:
            def joined(first: Part, then: Part) -> Part:
                sums = jax.tree.map(jnp.add, first.orders, then.orders)
                afresh = Part(then.orders._replace(shipped=sums.shipped), peak=None)
                longer = Part(sums, peak=None)
                if self.peaks:
                    afresh = afresh._replace(peak=_sum(then.peak, first.orders.shipped))
                    later = _sum(afresh.peak, first.orders.collected)
                    peak = jnp.maximum(first.peak + then.orders.delivered, later)
                    longer = longer._replace(peak=peak)
                return choose(own[1] > 0, afresh, longer) if self._resets else longer

            reloaded = jax.tree.map(jnp.maximum, behind[1], own[1])
            return list(map(joined, behind[0], own[0])), reloaded

        def each(behind: Any, hop: Hop) -> Fields:
            def cargo(part: Part, limit: Array) -> Cargo:
                aboard = part.orders._replace(delivered=None)
                return Cargo(aboard=aboard, limit=limit + 0 * hop.target, peak_behind=part.peak)

            return {"cargo": tuple(map(cargo, behind[0], limits))} if self.by_edge else {}

        def whole(route: Any) -> Fields:
            def cargo(part: Part, limit: Array) -> Cargo:
                loads = part.orders._replace(shipped=None)
                return Cargo(room=jax.tree.map(lambda load: limit - load, loads))

            return {"cargo": tuple(map(cargo, route[0], limits))} if self.totals else {}

        parts, reloaded = self._nothing()
        for measure, loads in enumerate(self.initial):
            load = of_kind(loads, kind)
            own = parts[measure].orders._replace(collected=load)
            parts[measure] = Part(own, load if self.peaks else None)
        return Fold(depot=(parts, reloaded), edge=edge, join=join, each=each, whole=whole)

    def homeward(self, kind: Kind) -> Fold | None:
        """A summary covers the edges that lead to its stops, and the one that leaves the last."""

        def edge(node: Int[Array, "*node"], edge: RouteArrays) -> tuple[list[Part], Any]:
            def part(own: Orders, kept: Cargo) -> Part:
                before = own.delivered if own.shipped is None else own.delivered - own.shipped
                peak = before if own.collected is None else jnp.maximum(before, own.collected)
                peak = peak if own.shipped is None else jnp.maximum(peak, 0)
                return Part(own, _sum(peak, kept.aboard.shipped) if self.peaks else None)

            reloads = 0 * node + edge.reloads if self._resets else None
            return list(map(part, self.of_node(node), cargo_of(edge))), reloads

        def join(ahead: Any, own: Any) -> tuple[list[Part], Any]:
            def joined(then: Part, first: Part) -> Part:
                sums = Part(jax.tree.map(jnp.add, first.orders, then.orders), peak=None)
                if not self.peaks:
                    return sums
                peaks = first.peak + then.orders.delivered, _sum(then.peak, first.orders.collected)
                return sums._replace(peak=jnp.maximum(*peaks))

            longer = list(map(joined, ahead[0], own[0])), ahead[1]
            return choose(own[1] > 0, own, longer) if self._resets else longer

        def each(ahead: Any, *_: Any) -> Fields:
            cargo = (Cargo(aboard=Orders(p.orders.delivered), peak_ahead=p.peak) for p in ahead[0])
            return {"cargo": tuple(cargo)}

        fold = Fold(depot=self._nothing(), edge=edge, join=join, each=each)
        return fold if self.by_edge else None

    def tried(self, new: Insertion) -> list[Orders]:
        """In each measure: the most that the customer could be brought there, and hand over."""

        def room(kept: Cargo, own: Orders) -> Orders:
            if not self.peaks:
                return kept.room
            ahead, behind, aboard = kept.aboard
            ahead = unless(new.reloads_out, ahead)
            behind = None if behind is None else unless(new.reloads_in, behind)
            free = kept.limit - _sum(ahead, behind, aboard)
            into = out = free
            if own.shipped is not None:
                into, out = free + jnp.minimum(own.shipped, 0), free - jnp.maximum(own.shipped, 0)
            earlier = kept.limit - kept.peak_behind - ahead
            into = jnp.minimum(into, choose(new.reloads_in, into, earlier))
            if behind is None and aboard is None:
                return Orders(into)
            later = kept.limit - _sum(kept.peak_ahead, behind)
            return Orders(into, jnp.minimum(out, choose(new.reloads_out, out, later)))

        return list(map(room, cargo_of(new.edge), self.of_node(new.customer)))

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"] | bool:
        """With split deliveries, that rule asks for less."""
        fits: Any = True
        for load, room in () if new.problem.divisible else self.needs(new, self.orders_of):
            fits &= load <= room
        if self.by_edge and new.problem.partners is not None:
            fits &= new.edge.rank <= self._first_full(new)
            pairs = zip(self.of_node(new.customer), cargo_of(new.edge), strict=True)
            for own, kept in () if self.peaks else pairs:
                fits &= kept.aboard.shipped + abs(own.shipped) <= kept.limit
        return fits

    def screens(self, problem: DeviceProblem) -> bool:
        """A delivery that takes a reload's place fills legs that its own shipment needs."""
        return self.peaks and problem.reloading and problem.partners is not None

    def needs(self, new: Insertion, orders: tuple[Orders, ...]) -> list[tuple[Array, Array]]:
        """The customer's loads among `orders`, each with the room that there is for it."""
        return [
            (jnp.int32(0) if loads is None else at(loads, new.customer), room)
            for own, rooms in zip(orders, new.effects[self.name], strict=True)
            for loads, room in zip(own, rooms, strict=True)
            if room is not None
        ]

    def inserted(self, new: Insertion, splice: Splice) -> "Kept":
        """A shipment counts once it is delivered."""
        before = splice.earlier | splice.split

        def updated(own: Orders, edge: Cargo, others: Cargo) -> Cargo:
            def less(load: Array, room: Array, elsewhere: Array) -> Int[Array, " node"]:
                return jnp.where(splice.route, room - load, elsewhere)

            if self.totals:
                room = jax.tree.map(less, own._replace(shipped=None), edge.room, others.room)
                others = others._replace(room=room)
            if not self.by_edge:
                return others
            ahead, behind, aboard = choose(splice.new, edge.aboard, others.aboard)
            if behind is not None:
                behind += (splice.new | splice.later) * own.collected
            if aboard is not None:
                carries = before & (new.links.rank >= at(new.links.rank, self.pending))
                aboard += carries * jnp.maximum(-own.shipped, 0)
            return others._replace(
                aboard=Orders(ahead + before * own.delivered, behind, aboard),
                limit=jnp.where(splice.new, edge.limit, others.limit),
            )

        own = self.of_node(new.customer)
        return Kept(cargo=tuple(map(updated, own, cargo_of(new.edge), cargo_of(new.links))))

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"] | bool:
        fits: Any = True
        for orders, limits in zip(self.orders_of, self.limits, strict=True) if self.totals else ():
            for loads in jax.tree.leaves(orders[:2]):
                fits &= total(jnp.where(aboard, loads, 0)) <= limits
        return fits

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"] | bool:
        over: Any = self.by_edge and self._overloaded(view.links, [0] * len(self.limits))
        for room in jax.tree.leaves([kept.room for kept in cargo_of(view.links)]):
            over |= room < 0
        return over

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The heaviest first, since they fit in the fewest places."""
        ends = (jax.tree.leaves(self.orders_of[measure]) for measure in (0, -1))
        return [-ranking(sum(map(abs, loads))) for loads in ends]

    def aboard(self, edge: RouteArrays, before_reload: bool) -> list[Int[Array, "*#edge"]]:
        """In each measure. On an edge with a reload, either before that or after it."""

        def load(ahead: Array, behind: Load, shipped: Load) -> Int[Array, "*#edge"]:
            if before_reload:
                return _sum(unless(edge.reloads, ahead), behind, shipped)
            return _sum(ahead, None if behind is None else unless(edge.reloads, behind), shipped)

        return [load(*kept.aboard) for kept in cargo_of(edge)]

    def of_node(self, node: Int[Array, "*#edge"]) -> list[Orders]:
        found = jax.tree.map(lambda loads: at(loads, node), self.orders_of)
        if found[0].shipped is None:
            return list(found)
        return [own._replace(shipped=unless(node == self.pending, own.shipped)) for own in found]

    @property
    def _resets(self) -> bool:
        return self.by_edge and not self.totals

    def _first_full(self, new: Insertion) -> Int[Array, ""]:
        """The first slot from the pending pickup on whose edge has no room for its load."""
        links, route = new.links, at(new.links.route, self.pending)
        full = self._overloaded(links, [at(own.shipped, self.pending) for own in self.orders_of])
        onward = (links.route == route) & (links.rank >= at(links.rank, self.pending))
        return least(jnp.where(full & onward & (route != ABSENT), links.rank, LARGEST))

    def _overloaded(self, links: RouteArrays, extra: list[Any]) -> Bool[Array, " node"]:
        loads = self.aboard(links, before_reload=True)
        if links.reload is not None:
            loads = list(map(jnp.maximum, loads, self.aboard(links, before_reload=False)))
        tests = zip(loads, extra, cargo_of(links), strict=True)
        return reduce(jnp.logical_or, (load + more > kept.limit for load, more, kept in tests))

    def _nothing(self) -> tuple[list[Part], Any]:
        zero = jnp.int32(0)
        part = Part(jax.tree.map(lambda _: zero, self.orders_of[0]), zero if self.peaks else None)
        return [part] * len(self.limits), zero if self._resets else None


class Kept(NamedTuple):
    cargo: tuple[Cargo, ...]


def cargo_of(links: RouteArrays) -> tuple[Cargo, ...]:
    return links.kept[Loads.name].cargo


def _sum(*loads: Load) -> Load:
    present = [load for load in loads if load is not None]
    return reduce(jnp.add, present) if present else 0


def _lot(instance: Instance, measure: int, whole: Scaled) -> Orders:
    """Rounded up, since many lots would add up their errors."""
    assert instance.lots is not None
    loads = np.stack([instance.loads[:, measure], instance.collections[:, measure]])
    lots = np.ceil(loads * instance.lots.share / whole.unit * (1 - TOLERANCE))
    delivered, collected = np.minimum(lots, SPAN).astype(np.int32)
    return Orders(delivered, collected)
