"""One generation of the published method, as a pure function."""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float, Int, UInt32

from jaxvrp import spea2
from jaxvrp.devices import Devices
from jaxvrp.kernels.arrays import at, choose, total
from jaxvrp.kernels.draws import Seed, below, fork, uniform
from jaxvrp.kernels.forms import Form, each_lane, repeat
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.objectives import objective_values
from jaxvrp.search.paper import operators
from jaxvrp.search.paper.moves import Move, apply
from jaxvrp.search.paper.summary import Summary, summarise, totals


class Shape(NamedTuple):
    """What compiled code depends on, apart from the sizes of its arrays."""

    form: Form
    objectives: tuple[str, ...]
    mix: bool
    tweak_trials: int
    route_trials: int
    """Room for routes + bias trials."""
    neighbours: int
    tournament: int


class Rates(NamedTuple):
    """What can change without compiling again."""

    operators: Float[Array, " operator"]
    """Tweak, recombine, fuse."""
    climb_tweak: Float[Array, ""]
    climb_rounds: Int[Array, ""]
    bias: Int[Array, ""]


class Archive(NamedTuple):
    """Fittest first."""

    tours: Int[Array, "member slot"]
    values: Float[Array, "member objective"]


def generation(
    devices: Devices, shape: Shape, grid: Grid, rates: Rates, archive: Archive, seed: Seed
) -> Archive:
    size = len(archive.tours)
    # Every device takes as many children; the few that are too many are dropped.
    seeds = fork(seed, jnp.arange(-(-size // devices.count) * devices.count))
    entrants = jax.vmap(below, (None, 0, None))(seeds, jnp.arange(shape.tournament), size)
    breed = devices.share(partial(each_lane, shape.form, partial(_child, shape)))
    children = breed((grid, rates), (archive.tours[entrants.min(0)], ~seeds))
    pool = jax.tree.map(lambda old, new: jnp.concatenate([old, new[:size]]), archive, children)
    chosen = spea2.select(pool.values, size, scaled=True)
    return Archive(pool.tours[chosen], pool.values[chosen])


def _child(
    shape: Shape, shared: tuple[Grid, Rates], parent: tuple[Int[Array, " slot"], Seed]
) -> tuple[Int[Array, " slot"], Float[Array, " objective"]]:
    """The three operators and the rounds of the climb share one loop, and so one compiled body."""
    (grid, rates), (tour, seed) = shared, parent
    operator_count = len(rates.operators)

    def stage(index: Int[Array, ""], plan: Summary) -> Summary:
        draw = fork(seed, index)
        operator = jnp.minimum(index, operator_count)
        move = lax.switch(
            operator,
            [
                lambda: operators.tweak(grid, plan, draw, shape.tweak_trials),
                lambda: operators.recombine(grid, plan, draw, rates.bias, shape.route_trials, shape.mix),
                lambda: operators.fuse(grid, plan, draw, rates.bias, shape.route_trials),
                lambda: climb_round(shape, grid, rates, plan, draw),
            ],
        )
        taken = move.feasible & (uniform(~draw, 0) < at(jnp.append(rates.operators, 1), operator))
        return lax.cond(taken, lambda: summarise(shape.form, grid, apply(grid, plan, move)), lambda: plan)

    plan = lax.fori_loop(0, operator_count + rates.climb_rounds, stage, summarise(shape.form, grid, tour))
    return Archive(plan.tour, objective_values(totals(grid, plan), shape.objectives))


def climb_round(shape: Shape, grid: Grid, rates: Rates, plan: Summary, seed: Seed) -> Move:
    """The move to the shortest sampled neighbour; it counts as feasible only if it is shorter."""
    neighbour = jnp.arange(shape.neighbours, dtype=jnp.int32)
    seeds: UInt32[Array, " neighbour"] = fork(seed, neighbour)
    recombined = total(uniform(~seeds, 0) >= rates.climb_tweak)
    tweaks = operators.tweak(grid, plan, seeds, shape.tweak_trials)
    added = jnp.where(tweaks.feasible & (neighbour >= recombined), tweaks.added, 0)
    best = Move(*(at(field, added.argmin()) for field in tweaks._replace(added=added)))

    def try_recombining(turn: Int[Array, ""], best: Move) -> Move:
        draw = at(seeds, turn)
        move = operators.recombine(grid, plan, draw, rates.bias, shape.route_trials, shape.mix)
        return choose((turn < recombined) & move.feasible & (move.added < best.added), move, best)

    best = repeat(shape.form, lambda turn, _: turn < recombined, len(seeds), try_recombining, best)
    return best._replace(feasible=best.added < 0)
