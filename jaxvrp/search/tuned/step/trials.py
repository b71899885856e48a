"""A customer tried on every edge of a plan, or on one."""

from functools import reduce

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.kernels.arrays import at, rows_at
from jaxvrp.kernels.fleet import paced
from jaxvrp.kernels.forms import Form
from jaxvrp.kernels.grid import SPAN
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import Links, nodes_of
from jaxvrp.kernels.ways import Way, column, in_profile, looked_up, rerouted
from jaxvrp.search.tuned.step.aim import Terrain


def on_every_edge(terrain: Terrain, links: Links, customer: Int[Array, ""]) -> Insertion:
    return _on(terrain, links, links, customer, None)


def on_one_edge(
    form: Form, terrain: Terrain, links: Links, customer: Int[Array, ""], after: Int[Array, ""]
) -> Insertion:
    if form is Form.SERIAL:
        edge = jax.tree.map(lambda field: at(field, after), links)
    else:  # Read in one launch, before the update: it can then be in place.
        edge = rows_at(links, after, alone=True)
    return _on(terrain, links, edge, customer, after)


def variants(trial: Insertion) -> list[Insertion]:
    """Where vehicles reload: with none on either side, one before, one after, and both."""
    grid, vehicle, customer = trial.grid, trial.edge.vehicle, trial.customer
    if not grid.reloading:
        return [trial]
    way_in = rerouted(grid, trial.way_in, trial.origin, customer, vehicle, True)
    way_out = rerouted(grid, trial.way_out, customer, trial.edge.onward, vehicle, True)
    before = trial._replace(way_in=way_in, reloads_in=True)
    return [
        trial,
        before,
        *(t._replace(way_out=way_out, reloads_out=True) for t in (trial, before)),
    ]


def _on(
    terrain: Terrain,
    links: Links,
    edge: Links,
    customer: Int[Array, ""],
    after: Int[Array, ""] | None,
) -> Insertion:
    grid, origin, target, vehicle = terrain.grid, after, edge.onward, edge.vehicle
    node = nodes_of(grid) if after is None else after
    if grid.depots and vehicle:
        origin = jnp.where(node > grid.customers, grid.nodes + vehicle.kind, node)
        origin = in_profile(origin, grid.nodes + len(grid.depots.start), vehicle)
        target = column(grid, target, vehicle)
    if origin is None:
        way_in = Way(*jax.tree.map(lambda matrix: at(matrix, customer), terrain.inward))
        way_in = way_in._replace(drive=paced(way_in.drive, vehicle, SPAN))
    else:
        way_in = looked_up(terrain.inward, customer, origin, vehicle)
    trial = Insertion(
        grid=grid.portioned(links.lots),
        links=links,
        edge=edge,
        customer=customer,
        origin=node,
        way_in=way_in,
        way_out=looked_up(grid.matrices, customer, target, vehicle),
    )
    return reduce(lambda trial, rule: rule.tried(trial), grid.rules.values(), trial)
