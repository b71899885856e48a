"""The greedy start."""

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Int

from jaxvrp.kernels.arrays import LARGEST, at, between, index_mask, keyed, least, put
from jaxvrp.kernels.draws import Seed, uniform
from jaxvrp.kernels.grid import SPAN, Grid
from jaxvrp.search.paper.ground import Ground


def greedy_start(whole: Grid, seed: Seed) -> Int[Array, " slot"]:
    """Go through the customers in a random order, appending each that fits; then open a new route.

    The tour has two slots for each node. It lacks any customer who fits on no route in that order.
    Where visits are optional, it is for a random share of the customers.
    """
    grid = Ground.of(whole)
    node = jnp.arange(len(grid.demand), dtype=jnp.int32)
    homeward = grid.service + grid.duration[:, 0]
    order = keyed(uniform(seed, node))

    def append(slot: Int[Array, ""], state: tuple[Array, ...]) -> tuple[Array, ...]:
        tour, waiting, last, time, load, busy, latest = state
        start = jnp.maximum(time + between(grid.duration, last, node), grid.opens)
        fits = waiting & (start <= grid.closes) & (start + homeward <= grid.closes[0])
        fits &= (load + grid.demand <= grid.capacity) & (grid.distance[:, 0] < grid.no_road)
        fits &= between(grid.distance, last, node) < grid.no_road
        if grid.shift is not None:  # `busy` is without waits, and `latest` is to leave the depot.
            reached = busy + between(grid.duration, last, node)
            limit = grid.closes if grid.due is None else jnp.maximum(grid.due, start)
            leaving = jnp.minimum(latest, limit - reached)
            fits &= jnp.maximum(reached, start - leaving) + homeward <= grid.shift
        key = least(jnp.where(fits & ((order > at(order, last)) | (last == 0)), order, LARGEST))
        stop = jnp.where(key < LARGEST, key & index_mask(len(node)), 0)
        time = jnp.where(stop > 0, at(start, stop) + at(grid.service, stop), 0)
        load = jnp.where(stop > 0, load + at(grid.demand, stop), 0)
        if grid.shift is not None:
            busy = jnp.where(stop > 0, at(reached + grid.service, stop), 0)
            latest = jnp.where(stop > 0, at(leaving, stop), SPAN)
        return put(tour, slot, stop), waiting & (node != stop), stop, time, load, busy, latest

    customers, zero = (node > 0) & (node <= grid.customers), jnp.int32(0)
    if grid.optional:
        customers &= uniform(~seed, node) < 1.25 * uniform(~seed, 0)
    start = jnp.zeros(2 * len(node), jnp.int32), customers, *[zero] * 4, jnp.int32(SPAN)
    return lax.fori_loop(jnp.int32(1), jnp.int32(2 * len(node) - 1), append, start)[0]
