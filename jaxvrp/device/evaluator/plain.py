"""Score giant tours of the textbook problem, as quickly as can be."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float, Int

from jaxvrp.device.arrays import Carry, at, between
from jaxvrp.device.evaluator.precision import beyond
from jaxvrp.device.evaluator.problem import Problem
from jaxvrp.device.forms import Form
from jaxvrp.device.native import one_kernel
from jaxvrp.device.scans import along_routes


class Scores(NamedTuple):
    """A plan that serves every customer is feasible if the last two are 0."""

    distance: Float[Array, "*batch"]
    routes: Int[Array, "*batch"]
    mean_time: Float[Array, "*batch"]
    excess_load: Float[Array, "*batch"]
    """Load above the capacity, summed over the routes."""
    lateness: Float[Array, "*batch"]
    """Time by which services start, and vehicles return, after closing. Delays carry on."""


def score_plainly(problem: Problem, tours: Int[Array, "tour slot"]) -> Scores:
    walk, double = (jax.vmap(score, (None, 0)) for score in (score_by_walking, score_by_doubling))
    return lax.platform_dependent(problem, tours, cpu=one_kernel(walk), default=double)


def score_by_walking(problem: Problem, tour: Int[Array, " slot"]) -> Scores:
    """One pass along the tour: the least work, which suits a CPU."""

    def visit(state: Carry, stop: Int[Array, ""]) -> tuple[Carry, None]:
        previous, leave, load, distance, routes, time, excess, lateness = state
        start = leave + between(problem.durations, previous, stop)
        start = jnp.maximum(start, at(problem.opens, stop))
        home = stop == 0
        return (
            stop,
            jnp.where(home, 0, start + at(problem.service, stop)),
            jnp.where(home, 0, load + at(problem.demands, stop)),
            distance + between(problem.distances, previous, stop),
            routes + (home & (previous != 0)).astype(jnp.int32),
            time + jnp.where(home, start, 0),
            excess + jnp.where(home, beyond(load, problem.capacity), 0),
            lateness + beyond(start, at(problem.closes, stop)),
        ), None

    none, zero = jnp.int32(0), jnp.float32(0)
    state, _ = lax.scan(visit, (none, zero, zero, zero, none, zero, zero, zero), tour)
    (*_, distance, routes, time, excess, lateness), _ = visit(state, none)
    return Scores(distance, routes, _mean(time, routes), excess, lateness)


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


def _mean(time: Float[Array, ""], routes: Int[Array, ""]) -> Float[Array, ""]:
    return time / jnp.maximum(routes, 1).astype(jnp.float32)
