"""The greedy start."""

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Int

from jaxvrp.device.arrays import LARGEST, at, between, index_mask, keyed, least, put
from jaxvrp.device.draws import Seed, uniform
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.units import SPAN
from jaxvrp.search.paper.problem import PaperProblem


def greedy_start(whole: DeviceProblem, seed: Seed) -> Int[Array, " slot"]:
    """Go through the customers in a random order, appending each that fits; then open a new route.

    The tour has two slots for each node. It lacks any customer who fits on no route in that order.
    Where visits are optional, it is for a random share of the customers.
    """
    problem = PaperProblem.of(whole)
    node = jnp.arange(len(problem.demand), dtype=jnp.int32)
    homeward = problem.service + problem.duration[:, 0]
    has_way_home = problem.distance[:, 0] < problem.no_road
    order = keyed(uniform(seed, node))

    def append(slot: Int[Array, ""], state: tuple[Array, ...]) -> tuple[Array, ...]:
        tour, waiting, last, time, load, busy, latest = state
        start = jnp.maximum(time + between(problem.duration, last, node), problem.opens)
        fits = waiting & (start <= problem.closes) & (start + homeward <= problem.closes[0])
        fits &= (load + problem.demand <= problem.capacity) & has_way_home
        fits &= between(problem.distance, last, node) < problem.no_road
        if problem.shift is not None:
            # `busy` is without waits, and `latest` is to leave the depot.
            reached = busy + between(problem.duration, last, node)
            limit = problem.closes if problem.due is None else jnp.maximum(problem.due, start)
            leaving = jnp.minimum(latest, limit - reached)
            fits &= jnp.maximum(reached, start - leaving) + homeward <= problem.shift
        key = least(jnp.where(fits & ((order > at(order, last)) | (last == 0)), order, LARGEST))
        stop = jnp.where(key < LARGEST, key & index_mask(len(node)), 0)
        time = jnp.where(stop > 0, at(start, stop) + at(problem.service, stop), 0)
        load = jnp.where(stop > 0, load + at(problem.demand, stop), 0)
        if problem.shift is not None:
            busy = jnp.where(stop > 0, at(reached + problem.service, stop), 0)
            latest = jnp.where(stop > 0, at(leaving, stop), SPAN)
        return put(tour, slot, stop), waiting & (node != stop), stop, time, load, busy, latest

    customers, zero = (node > 0) & (node <= problem.customers), jnp.int32(0)
    if problem.optional:
        customers &= uniform(~seed, node) < 1.25 * uniform(~seed, 0)
    start = jnp.zeros(2 * len(node), jnp.int32), customers, *[zero] * 4, jnp.int32(SPAN)
    return lax.fori_loop(jnp.int32(1), jnp.int32(2 * len(node) - 1), append, start)[0]
