"""A customer tried on every edge of a plan, or on one."""

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at, rows_at
from jaxvrp.device.editing import tried
from jaxvrp.device.fleet import paced
from jaxvrp.device.forms import Form
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.routes import RouteArrays, edge_at, nodes_of
from jaxvrp.device.units import SPAN
from jaxvrp.device.ways import Way, column, in_profile, looked_up, rerouted
from jaxvrp.search.moves.inputs import SearchData

Node = Int[Array, ""]
VARIANTS = 4
"""Where vehicles reload: none on either side of the customer, one before, one after, and both."""


def on_every_edge(data: SearchData, links: RouteArrays, customer: Node) -> Insertion:
    """By the direct ways, and still without its effects; `variant` completes it."""
    return _on(data, links, links, customer, None)


def on_one_edge(
    form: Form, data: SearchData, links: RouteArrays, customer: Node, after: Node
) -> Insertion:
    # A GPU reads it in one launch, before the update, which can then be in place.
    edge = edge_at(links, after) if form is Form.SERIAL else rows_at(links, after, alone=True)
    return _on(data, links, edge, customer, after)


def variant(direct: Insertion, number: Int[Array, ""] | int = 0) -> Insertion:
    problem, vehicle, customer = direct.problem, direct.edge.vehicle, direct.customer
    if not problem.reloading:
        return tried(direct)
    before, after = (jnp.asarray(number) & bit > 0 for bit in (1, 2))
    ways = direct._replace(
        way_in=rerouted(problem, direct.way_in, direct.origin, customer, vehicle, before),
        way_out=rerouted(problem, direct.way_out, customer, direct.edge.onward, vehicle, after),
    )
    return tried(ways._replace(reloads_in=before, reloads_out=after))


def _on(
    data: SearchData, links: RouteArrays, edge: RouteArrays, customer: Node, after: Node | None
) -> Insertion:
    problem, origin, target, vehicle = data.problem, after, edge.onward, edge.vehicle
    node = nodes_of(problem) if after is None else after
    if problem.depots and vehicle:
        origin = jnp.where(node > problem.customers, problem.nodes + vehicle.kind, node)
        origin = in_profile(origin, problem.nodes + len(problem.depots.start), vehicle)
        target = column(problem, target, vehicle)
    if origin is None:
        way_in = Way(*jax.tree.map(lambda matrix: at(matrix, customer), data.inward))
        way_in = way_in._replace(drive=paced(way_in.drive, vehicle, SPAN))
    else:
        way_in = looked_up(data.inward, customer, origin, vehicle)
    return Insertion(
        problem=problem.portioned(links.lots),
        links=links,
        edge=edge,
        customer=customer,
        origin=node,
        way_in=way_in,
        way_out=looked_up(problem.matrices, customer, target, vehicle),
        effects={},
    )
