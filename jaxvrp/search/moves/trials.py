"""A customer tried on every edge of a plan, or on one."""

from functools import reduce

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at, rows_at
from jaxvrp.device.fleet import paced
from jaxvrp.device.forms import Form
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import SPAN
from jaxvrp.device.routes import RouteArrays, nodes_of
from jaxvrp.device.ways import Way, column, in_profile, looked_up, rerouted
from jaxvrp.search.moves.inputs import SearchData


def on_every_edge(data: SearchData, links: RouteArrays, customer: Int[Array, ""]) -> Insertion:
    return _on(data, links, links, customer, None)


def on_one_edge(
    form: Form,
    data: SearchData,
    links: RouteArrays,
    customer: Int[Array, ""],
    after: Int[Array, ""],
) -> Insertion:
    if form is Form.SERIAL:
        edge = jax.tree.map(lambda field: at(field, after), links)
    else:  # Read in one launch, before the update: it can then be in place.
        edge = rows_at(links, after, alone=True)
    return _on(data, links, edge, customer, after)


def variants(trial: Insertion) -> list[Insertion]:
    """Where vehicles reload: with none on either side, one before, one after, and both."""
    problem, vehicle, customer = trial.problem, trial.edge.vehicle, trial.customer
    if not problem.reloading:
        return [trial]
    way_in = rerouted(problem, trial.way_in, trial.origin, customer, vehicle, True)
    way_out = rerouted(problem, trial.way_out, customer, trial.edge.onward, vehicle, True)
    before = trial._replace(way_in=way_in, reloads_in=True)
    return [
        trial,
        before,
        *(t._replace(way_out=way_out, reloads_out=True) for t in (trial, before)),
    ]


def _on(
    data: SearchData,
    links: RouteArrays,
    edge: RouteArrays,
    customer: Int[Array, ""],
    after: Int[Array, ""] | None,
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
    trial = Insertion(
        problem=problem.portioned(links.lots),
        links=links,
        edge=edge,
        customer=customer,
        origin=node,
        way_in=way_in,
        way_out=looked_up(problem.matrices, customer, target, vehicle),
    )
    return reduce(lambda trial, rule: rule.tried(trial), problem.rules.values(), trial)
