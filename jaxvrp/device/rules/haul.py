"""How far each load is carried, for the objectives that read it. It forbids nothing."""

from dataclasses import field
from typing import Any, NamedTuple, Self

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import choose, total
from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.loads import Loads, cargo_of, device_loads
from jaxvrp.device.traits import Fold, RouteState
from jaxvrp.device.ways import Flag, Hop, Way


class Travelled(NamedTuple):
    behind: Int[Array, " node"]
    """The distance from the last depot to this node."""
    back: Int[Array, " node"] | None
    """The part of its edge that leads to a reload."""


class Haul(RouteState):
    full: Float[Any, "*kind"]
    unit: Float[Any, ""]
    """Of the first measure."""
    rates: tuple[Float[Any, ""], Float[Any, ""]]
    """Emissions when empty, and what a load of `full` adds."""
    reloading: bool = field(metadata={"static": True})

    name = "haul"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        instance = context.instance
        if "haul" not in context.signature:
            return None
        _, most, unit = device_loads(instance, 0)
        (empty, full), capacity = instance.emission_rates, instance.kinds.capacity[:, 0]
        # One rate must serve all kinds of a fleet, so there a full load is the true capacity.
        loads, share = (capacity, 1) if instance.fleet else (most, most[0] / (capacity[0] or 1))
        return cls(
            full=context.by_kind(np.maximum(np.floor(loads / unit), 1).astype(np.float32)),
            unit=np.float32(unit),
            rates=(np.float32(empty), np.float32((full - empty) * share)),
            reloading="reloads" in context.signature,
        )

    def blank(self, zeros: Int[Array, " node"]) -> Travelled:
        return Travelled(behind=zeros, back=zeros if self.reloading else None)

    def outward(self, kind: Kind) -> Fold:
        def join(behind: Any, own: Any) -> Any:
            longer = behind[0] + own[0], behind[1]
            return choose(own[1] > 0, own, longer) if self.reloading else longer

        def edge(hop: Hop) -> Any:
            return _since_depot(0, hop.way, hop.reloads), hop.marked

        return Fold(
            depot=(jnp.int32(0), jnp.int32(0)),
            edge=edge,
            join=join,
            each=lambda sums, hop: {"behind": sums[0], "back": hop.way.back and hop.way.back.leg},
        )

    def inserted(self, new: Insertion, splice: Splice) -> Travelled:
        edge, others = new.edge.kept[self.name], new.links.kept[self.name]
        further = others.behind + splice.later * new.detour
        return others._replace(behind=jnp.where(splice.new, edge.behind + new.way_in.leg, further))

    def emissions(self, view: PlanView) -> Float[Array, ""]:
        links, loads = view.links, view.problem.rule(Loads)
        laden = view.legs * loads.aboard(links, before_reload=False)[0].astype(jnp.float32)
        if (back := links.kept[self.name].back) is not None:
            change = loads.aboard(links, True)[0] - loads.aboard(links, False)[0]
            laden += jnp.minimum(back, view.legs) * change.astype(jnp.float32)
        laden = (laden / of_kind(self.full, links.kind) + 0.5).astype(jnp.int32)
        return self._emitted(total(view.legs), total(laden)) * view.problem.distance_unit

    def added_emissions(self, new: Insertion) -> Float[Array, "*#edge"]:
        """Of what the customer hands over, nothing is counted."""
        kept, (ahead, *behind) = new.edge.kept[self.name], cargo_of(new.edge)[0].aboard
        there, further = _since_depot(kept.behind, new.way_in, new.reloads_in), new.detour
        if kept.back is not None:
            before = new.edge.leg + jnp.where(new.edge.reloads, -kept.back, kept.behind)
            further = _since_depot(there, new.way_out, new.reloads_out) - before
        own = new.problem.rule(Loads).of_node(new.customer)[0].delivered
        parts = [
            (own, there),
            (ahead, further),
            *((b, new.detour) for b in behind if b is not None),
        ]
        laden = sum(load.astype(jnp.float32) * distance for load, distance in parts)
        laden /= of_kind(self.full, new.edge.kind)
        return self._emitted(new.detour, laden) * new.problem.distance_unit

    def _emitted(self, distance: Int[Array, "*#edge"], laden: Any) -> Float[Array, "*#edge"]:
        return self.rates[0] * distance + self.rates[1] * laden


def _since_depot(behind: Any, way: Way, reloads: Flag) -> Int[Array, "*#edge"]:
    return way.leg + (behind if way.back is None else jnp.where(reloads, -way.back.leg, behind))
