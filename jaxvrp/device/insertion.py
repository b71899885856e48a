"""Changes to a plan as the rules see them: one customer about to join it, or a route's tail."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int, Shaped

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, RouteArrays
from jaxvrp.device.ways import Flag, Way


class Insertion(NamedTuple):
    """The customer put on each edge, or on one."""

    problem: DeviceProblem
    links: RouteArrays
    edge: RouteArrays
    """All of `links`, or one entry of each field."""
    customer: Int[Array, ""]
    origin: Int[Array, "*#edge"]
    """The edge's own node."""
    way_in: Way
    way_out: Way
    effects: dict[str, Any]
    """What each route state has worked out for it, by the rule's name."""
    reloads_in: Flag = False
    reloads_out: Flag = False
    """Whether those ways lead through a reload, whatever the edge does now."""

    @property
    def opens_route(self) -> Bool[Array, "*#edge"]:
        return (self.origin > self.problem.customers) & (self.edge.onward == HOME)

    @property
    def detour(self) -> Int[Array, "*#edge"]:
        return self.way_in.leg + self.way_out.leg - self.edge.leg

    @property
    def added_reloads(self) -> Int[Array, "*#edge"]:
        return jnp.int32(self.reloads_in) + self.reloads_out - jnp.int32(self.edge.reloads)


class TailExchange(NamedTuple):
    """A string of stops that leaves its route for each other edge."""

    edge: RouteArrays
    entry: RouteArrays
    """The one edge that leads into the string now."""
    exit: RouteArrays
    """The one edge whose node will lead on to the other edge's end."""
    drive_in: Int[Array, " edge"]
    drive_out: Int[Array, " edge"]


class Splice(NamedTuple):
    """Where each node lies from an insertion. All are False if the customer is not placed."""

    new: Bool[Array, " node"]
    split: Bool[Array, " node"]
    """The node whose edge is split."""
    earlier: Bool[Array, " node"]
    """On the same route, before that one."""
    later: Bool[Array, " node"]
    route: Bool[Array, " node"]
    """All four together."""

    def edges(self, at_split: Any, at_new: Any, elsewhere: Any) -> Shaped[Array, " node"]:
        return jnp.where(self.new, at_new, jnp.where(self.split, at_split, elsewhere))
