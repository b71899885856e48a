"""One customer about to join a plan, and the plan once it has."""

from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import LARGEST, choose
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, HOME, RouteArrays, nodes_of
from jaxvrp.device.ways import Way


class Insertion(NamedTuple):
    """The customer put on each edge, or on one."""

    problem: DeviceProblem
    links: RouteArrays
    edge: RouteArrays
    """All of `links`, or one entry of each field."""
    customer: Int[Array, ""]
    origin: Int[Array, "*edge"]
    """The edge's own node."""
    way_in: Way
    way_out: Way
    reloads_in: bool = False
    reloads_out: bool = False
    """Whether those ways lead through a reload, whatever the edge does now."""

    @property
    def opens_route(self) -> Bool[Array, "*edge"]:
        return (self.origin > self.problem.customers) & (self.edge.onward == HOME)

    @property
    def leg_in(self) -> Int[Array, "*edge"]:
        return self.way_in.leg

    @property
    def leg_out(self) -> Int[Array, "*edge"]:
        return self.way_out.leg

    @property
    def drive_in(self) -> Int[Array, "*edge"]:
        return self.way_in.drive

    @property
    def drive_out(self) -> Int[Array, "*edge"]:
        return self.way_out.drive

    @property
    def detour(self) -> Int[Array, "*edge"]:
        return self.leg_in + self.leg_out - self.edge.leg

    @property
    def feasible(self) -> Bool[Array, "*edge"]:
        fits = self.edge.route != ABSENT
        for rule in self.problem.rules.values():
            fits &= rule.allows(self)
        return fits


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

    def edges(self, at_split: Array, at_new: Array, elsewhere: Any) -> Int[Array, " node"]:
        return jnp.where(self.new, at_new, jnp.where(self.split, at_split, elsewhere))


def inserted(
    trial: Insertion, placed: Bool[Array, ""], reloads: tuple[Array, Array] | None = None
) -> RouteArrays:
    """Split one edge, and update its route without a scan. Rules that only screen need one."""
    problem, links, edge, customer = trial.problem, trial.links, trial.edge, trial.customer
    new, split = (
        nodes_of(problem) == jnp.where(placed, end, -1) for end in (customer, trial.origin)
    )
    mine = links.route == jnp.where(placed, edge.route, -1)
    behind = links.rank > jnp.where(placed, edge.rank, LARGEST)
    earlier = mine & (links.rank < edge.rank)
    splice = Splice(new=new, split=split, earlier=earlier, later=mine & behind, route=mine | new)
    kept = links.kept
    if not problem.screened:
        kept = {name: rule.inserted(trial, splice) for name, rule in problem.rules.items()}
    return RouteArrays(
        route=jnp.where(new, edge.route, links.route),
        rank=jnp.where(new, edge.rank + 1, links.rank + behind.astype(jnp.int32)),
        onward=splice.edges(customer, edge.onward, links.onward),
        leg=splice.edges(trial.leg_in, trial.leg_out, links.leg),
        kept=kept,
        reload=splice.edges(*reloads, links.reload) if reloads else None,
        lots=links.lots,
        vehicle=choose(new, edge.vehicle, links.vehicle),
    )
