"""A giant tour unpacked for editing: one entry for each node, describing the edge that leaves it.

Node 0 ends every route, and each node past the customers starts one. Nothing moves when a customer
is inserted, so a move is a few elementwise updates.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, total
from jaxvrp.device.fleet import Kind, Vehicle
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.scans import shifted
from jaxvrp.problem.marks import LOT, RELOAD

HOME = 0
ABSENT = 0
_SLOT_BITS, _KIND_BITS = 16, 12

Scalar = Float[Array, ""]


class RouteArrays(NamedTuple):
    """Only `route` and `lots` mean anything for a node that is absent."""

    route: Int[Array, " node"]
    """The node that starts this node's route, or ABSENT."""
    rank: Int[Array, " node"]
    """The node's slot in the giant tour."""
    onward: Int[Array, " node"]
    """The next node."""
    leg: Int[Array, " node"]
    """Distance to the next node."""
    kept: dict[str, Any]
    """What each rule keeps, by its name."""
    vehicle: Vehicle | None = None
    """In a fleet: that of the node's route."""
    reload: Int[Array, " node"] | None = None
    """Where vehicles reload: 1 if the way to the next node leads through the route's start."""
    lots: Int[Array, " node"] | None = None
    """Where orders are split: those that the visit brings, or that wait at an absent node."""
    dormant: Int[Array, " node"] | None = None
    """With alternatives: 1 where another node is served, or waits, in this one's place."""

    @property
    def reloads(self) -> Bool[Array, "*#edge"] | bool:
        return self.reload is not None and self.reload > 0

    @property
    def kind(self) -> Kind:
        return None if self.vehicle is None else self.vehicle.kind


class PlanView(NamedTuple):
    """A whole plan. Floats are in the user's units, and integers in the device's."""

    problem: DeviceProblem
    links: RouteArrays

    @property
    def used(self) -> Bool[Array, " node"]:
        return used_routes(self.problem, self.links)

    @property
    def routes(self) -> Scalar:
        return total(self.used).astype(jnp.float32)

    @property
    def legs(self) -> Int[Array, " node"]:
        return jnp.where(self.links.route != ABSENT, self.links.leg, 0)

    @property
    def distance(self) -> Scalar:
        return total(self.legs).astype(jnp.float32) * self.problem.distance_unit

    def summed(self, times: Int[Array, " node"]) -> Scalar:
        """XLA would call a library to add floats, so these give up their last bits instead."""
        spare_bits = max(len(times).bit_length() - 3, 0)
        return self.problem.as_time(total(times >> spare_bits)) * 2**spare_bits


def nodes_of(problem: DeviceProblem) -> Int[Array, " node"]:
    return jnp.arange(problem.nodes, dtype=jnp.int32)


def edge_at(
    links: RouteArrays, node: Int[Array, ""], vehicle: Vehicle | None = None
) -> RouteArrays:
    """One entry of each field. A `vehicle` that is known already is not looked up."""
    edge = jax.tree.map(lambda field: at(field, node), links._replace(vehicle=None))
    return edge._replace(vehicle=vehicle or jax.tree.map(lambda f: at(f, node), links.vehicle))


def is_customer(problem: DeviceProblem) -> Bool[Array, " node"]:
    return (nodes_of(problem) > 0) & (nodes_of(problem) <= problem.customers)


def absentees(problem: DeviceProblem, links: RouteArrays) -> Bool[Array, " node"]:
    absent = is_customer(problem) & (links.route == ABSENT) & (links.lots is None or links.lots > 0)
    return absent if links.dormant is None else absent & (links.dormant == 0)


def used_routes(problem: DeviceProblem, links: RouteArrays) -> Bool[Array, " node"]:
    """The nodes that start a route with customers on it."""
    return (nodes_of(problem) > problem.customers) & (links.onward != HOME)


def unpack(problem: DeviceProblem, tour: Int[Array, " node"], waiting: Any = 0) -> RouteArrays:
    """Links whose routes and order are right, and whose other fields `refresh` has yet to fill.

    `waiting` has the lots of absent nodes.
    """
    if problem.divisible:
        lots = jnp.maximum(tour, 0) // LOT
        tour -= LOT * lots
    slot, marked = nodes_of(problem), tour > RELOAD
    tour = tour - RELOAD * marked if problem.reloading else tour
    route = problem.customers + jnp.cumsum(tour <= 0, dtype=jnp.int32)
    node = jnp.where(tour > 0, tour, route)  # Spare zeros fall out of range, and are dropped.
    blank = jnp.zeros_like(tour)

    def placed(values: Int[Array, " slot"]) -> Int[Array, " node"]:
        return blank.at[node].set(values, mode="drop")

    vehicle = None
    if problem.fleet:
        vehicle = problem.fleet.vehicles(at(placed(jnp.maximum(-tour, 0)), placed(route)))
    dormant = None
    if problem.alternatives:
        leader, present = problem.alternatives.leader, jnp.sign(placed(route))
        dormant = (1 - present) * (at(blank.at[leader].max(present), leader) | (leader != slot))
    return RouteArrays(
        dormant=dormant,
        vehicle=vehicle,
        reload=placed(marked.astype(jnp.int32)) if problem.reloading else None,
        lots=placed(lots) + waiting if problem.divisible else None,
        route=placed(route),
        rank=placed(slot),
        onward=placed(shifted(jnp.maximum(tour, 0), -1)),
        leg=blank,
        kept={},
    )


def visiting_order(links: RouteArrays) -> Int[Array, " node"]:
    """Each node's slot, or the last slot, which is always spare, if it is absent."""
    return jnp.where(links.route != ABSENT, links.rank, len(links.rank) - 1)


def layout(links: RouteArrays) -> Int[Array, " entry"]:
    """All that `pack` needs: the visiting order, and above its bits the kinds and reloads.

    Any lots follow, and make it twice as long.
    """
    order = visiting_order(links)
    if links.reload is not None:
        order |= links.reload << _SLOT_BITS + _KIND_BITS
    if links.kind is not None:
        order |= links.kind << _SLOT_BITS
    return order if links.lots is None else jnp.concatenate([order, links.lots])


def pack(problem: DeviceProblem, layout: Int[Array, " entry"]) -> Int[Array, " node"]:
    """The giant tour."""
    rows = nodes_of(problem)
    if len(layout) > problem.nodes:
        layout, rows = layout[: problem.nodes], rows + LOT * layout[problem.nodes :]
    order = layout & (1 << _SLOT_BITS) - 1 if problem.fleet else layout
    kinds = layout >> _SLOT_BITS
    if problem.reloading:
        rows, kinds = rows + RELOAD * (kinds >> _KIND_BITS), kinds & (1 << _KIND_BITS) - 1
    entries = jnp.where(is_customer(problem), rows, -kinds)
    return jnp.zeros_like(order).at[order].add(jnp.where(order < len(order) - 1, entries, 0))
