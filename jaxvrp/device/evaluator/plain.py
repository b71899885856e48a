"""Score giant tours of the textbook problem, as quickly as can be."""

from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float, Int, UInt

from jaxvrp.device.arrays import Carry, at, between
from jaxvrp.device.evaluator.precision import beyond
from jaxvrp.device.evaluator.problem import Problem
from jaxvrp.device.forms import Form
from jaxvrp.device.native import one_kernel
from jaxvrp.device.scans import along_routes

Tours = Int[Array, "tour slot"]
_BLOCK = 128
"""Tours that walk together: enough to repay each slot's overhead, and few enough for the cache."""
_VECTOR = 8
"""Floats in a vector register. A block's width is a multiple, so that no loop has a remainder."""
_BYTE = 256
"""A table of so many rows is indexed by one byte, which is read and masked in one instruction."""


class Scores(NamedTuple):
    """A plan that serves every customer is feasible if the last two are 0."""

    distance: Float[Array, "*batch"]
    routes: Int[Array, "*batch"]
    mean_time: Float[Array, "*batch"]
    excess_load: Float[Array, "*batch"]
    """Load above the capacity, summed over the routes."""
    lateness: Float[Array, "*batch"]
    """Time by which services start, and vehicles return, after closing. Delays carry on."""


@jax.custom_jvp
@jax.custom_batching.custom_vmap
def score_plainly(problem: Problem, tours: Tours) -> Scores:
    return _by_platform(problem, tours)


@score_plainly.fun.def_vmap  # type: ignore[attr-defined]
def _under_vmap(size: int, batched: list[Any], problem: Any, tours: Array) -> tuple[Any, Any]:
    """A caller's batch joins ours, or else every tour would be a block of its own."""
    if any(batched[0]):
        axes = jax.tree.map(lambda has: 0 if has else None, tuple(batched))
        scores = jax.vmap(_by_platform, axes)(problem, tours)
    else:
        joined = score_plainly(problem, tours.reshape(-1, tours.shape[-1]))
        scores = jax.tree.map(lambda field: field.reshape(tours.shape[:2]), joined)
    return scores, jax.tree.map(lambda _: True, scores)


@score_plainly.defjvp
def _under_grad(primals: Any, tangents: Any) -> tuple[Any, Any]:
    """JAX cannot differentiate in reverse through `custom_vmap`."""
    return jax.jvp(_by_platform, primals, tangents)


def _by_platform(problem: Problem, tours: Tours) -> Scores:
    double = jax.vmap(score_by_doubling, (None, 0))
    return lax.platform_dependent(problem, tours, cpu=score_by_walking, default=double)


def score_by_walking(problem: Problem, tours: Tours) -> Scores:
    """One pass along the tours, a block at a time: the least work, which suits a CPU."""
    stops = len(problem.opens)
    rows = max(_BYTE, 1 << (stops - 1).bit_length())
    by_leg = (matrix.ravel() for matrix in problem[:2])
    by_stop = (jnp.pad(column, (0, rows - stops)) for column in problem[2:6])
    flat = Problem(*by_leg, *by_stop, problem.capacity)  # type: ignore[call-arg]
    # Blocks are cut within each device's share: `one_kernel` could not fetch another's tours.
    shares = max(count for count in range(1, jax.device_count() + 1) if len(tours) % count == 0)
    walk = jax.vmap(partial(_in_blocks, stops), (None, 0))
    scores = one_kernel(walk)(flat, tours.reshape(shares, len(tours) // shares, tours.shape[1]))
    return jax.tree.map(jnp.ravel, scores)


def _in_blocks(stops: int, flat: Any, tours: Tours) -> Scores:
    """The last block overlaps the one before, which saves copying all tours to pad them."""
    blocks = max(-(-len(tours) // _BLOCK), 1)
    width = min(len(tours), -(-len(tours) // (blocks * _VECTOR)) * _VECTOR)

    def score(scores: Scores, first: UInt[Array, ""]) -> tuple[Scores, None]:
        block = _walked(stops, flat, lax.dynamic_slice_in_dim(tours, first, width))
        return jax.tree.map(partial(_written, first), scores, block), None

    return lax.scan(score, _zeros(tours), width * jnp.arange(blocks, dtype=jnp.uint32))[0]


def _walked(stops: int, flat: Any, tours: Tours) -> Scores:
    """All tours of a block take each slot together. Until the end, `mean_time` is a sum."""
    rows = jnp.pad(tours.T.astype(jnp.uint32), ((1, 1), (0, 0)))
    legs = rows[:-1] * stops + rows[1:]

    def visit(slot: Int[Array, ""], state: Carry) -> Carry:
        leave, load, so_far = state
        stop, leg = at(rows, slot + 1), at(legs, slot)
        # The mask shows the compiler that the row lies within the padded tables.
        row, home = stop & (len(flat.opens) - 1), stop == 0
        arrival, opens = leave + _looked_up(flat.durations, leg), _looked_up(flat.opens, row)
        start = jnp.where(arrival > opens, arrival, opens)  # `maximum` would also look for NaN.
        added = Scores(
            distance=_looked_up(flat.distances, leg),
            routes=(home & (leg != 0)).astype(jnp.int32),
            mean_time=jnp.where(home, start, 0),
            excess_load=jnp.where(home, beyond(load, flat.capacity), 0),
            lateness=beyond(start, _looked_up(flat.closes, row)),
        )
        return (
            jnp.where(home, 0, start + _looked_up(flat.service, row)),
            jnp.where(home, 0, load + _looked_up(flat.demands, row)),
            jax.tree.map(jnp.add, so_far, added),
        )

    none = _zeros(tours)
    *_, sums = lax.fori_loop(0, len(legs), visit, (none.distance, none.distance, none))
    return sums._replace(mean_time=_mean(sums.mean_time, sums.routes))


def _looked_up(table: Float[Array, " n"], index: UInt[Array, " tour"]) -> Float[Array, " tour"]:
    """Indexing would make the index signed, which takes twice as long to keep in range."""
    along = lax.GatherDimensionNumbers((), (0,), (0,))
    return lax.gather(table, index[:, None], along, (1,), mode="promise_in_bounds")


def _written(first: UInt[Array, ""], whole: Array, part: Array) -> Array:
    return lax.dynamic_update_slice_in_dim(whole, part, first, 0)


def _zeros(tours: Tours) -> Scores:
    count = jnp.zeros_like(tours[:, 0])
    zero = count.astype(jnp.float32)
    return Scores(distance=zero, routes=count, mean_time=zero, excess_load=zero, lateness=zero)


def score_by_doubling(problem: Problem, tour: Int[Array, " slot"]) -> Scores:
    """A few passes over all slots at once: the fewest kernel launches, which suits a GPU."""

    def extend(before: Carry, after: Carry) -> Carry:
        """A stretch of visits is (time without waiting, earliest last start, load)."""
        earliest = jnp.maximum(before[1] + after[0], after[1])
        return before[0] + after[0], earliest, before[2] + after[2]

    previous, stop = jnp.pad(tour, (1, 0)), jnp.pad(tour, (0, 1))
    step = at(problem.service, previous) + between(problem.durations, previous, stop)
    visits = step, at(problem.opens, stop), at(problem.demands, stop)
    unhindered, earliest, load = along_routes(Form.PARALLEL, extend, visits, previous == 0)
    start, home = jnp.maximum(unhindered, earliest), stop == 0
    routes = (home & (previous != 0)).sum(dtype=jnp.int32)
    return Scores(
        distance=between(problem.distances, previous, stop).sum(),
        routes=routes,
        mean_time=_mean(jnp.where(home, start, 0).sum(), routes),
        excess_load=jnp.where(home, beyond(load, problem.capacity), 0).sum(),
        lateness=beyond(start, at(problem.closes, stop)).sum(),
    )


def _mean(time: Float[Array, "*tour"], routes: Int[Array, "*tour"]) -> Float[Array, "*tour"]:
    return time / jnp.maximum(routes, 1).astype(jnp.float32)
