"""One generation of the published method, as a pure function."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float, Int

from jaxvrp import spea2
from jaxvrp.device.arrays import at, choose, total
from jaxvrp.device.draws import Seed, below, fork, uniform
from jaxvrp.device.forms import Form, each_lane
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.objectives import Goal, objective_values
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import PlanView, unpack
from jaxvrp.search.paper import operators
from jaxvrp.search.paper.moves import Move, apply
from jaxvrp.search.paper.problem import PaperProblem
from jaxvrp.search.paper.summary import Summary, overlong, summarise


class Shape(NamedTuple):
    """What compiled code depends on, apart from the sizes of its arrays."""

    form: Form
    objectives: tuple[Goal, ...]
    mix: bool
    tweak_trials: int
    route_trials: int
    """Room for routes + bias trials."""
    neighbours: int
    tournament: int


class Rates(NamedTuple):
    """What can change without compiling again."""

    operators: Float[Any, " operator"]
    """Tweak, recombine, fuse."""
    climb_tweak: Float[Any, ""]
    climb_rounds: Int[Any, ""]
    bias: Int[Any, ""]


class Archive(NamedTuple):
    """Fittest first."""

    tours: Int[Any, "member slot"]
    values: Float[Any, "member objective"]


def generation(
    devices: Devices,
    shape: Shape,
    problem: DeviceProblem,
    rates: Rates,
    archive: Archive,
    seed: Seed,
) -> Archive:
    size = len(archive.tours)
    # Every device takes as many children; the few that are too many are dropped.
    seeds = fork(seed, jnp.arange(-(-size // devices.count) * devices.count))
    entrants = jax.vmap(below, (None, 0, None))(seeds, jnp.arange(shape.tournament), size)

    def valued(tour: Int[Array, " slot"], problem: DeviceProblem) -> Float[Array, " objective"]:
        links = filled(Form.PARALLEL, problem, unpack(problem, tour))
        return objective_values(PlanView(problem, links), shape.objectives)

    @devices.share
    def breed(shared: tuple[DeviceProblem, Rates], parents: tuple[Array, Array]) -> Archive:
        tours = each_lane(shape.form, partial(_child, shape), shared, parents)
        return Archive(tours, jax.vmap(valued, (0, None))(tours, shared[0]))

    children = breed((problem, rates), (archive.tours[entrants.min(0)], ~seeds))

    def select(both: tuple[Archive, Archive]) -> Archive:
        pool = jax.tree.map(lambda old, new: jnp.concatenate([old, new[:size]]), *both)
        chosen = spea2.select(pool.values, size, scaled=True)
        return Archive(pool.tours[chosen], pool.values[chosen])

    return devices.alike(select)((archive, children))


def _child(
    shape: Shape, shared: tuple[DeviceProblem, Rates], parent: tuple[Int[Array, " slot"], Seed]
) -> Int[Array, " slot"]:
    (whole, rates), (tour, seed), form = shared, parent, shape.form
    # No operator changes who is served.
    problem = PaperProblem.of(whole)._replace(customers=total(tour > 0))

    def after(plan: Summary, move: Move) -> Summary:
        def moved() -> Summary:
            new = summarise(form, problem, apply(problem, plan, move))
            return new if problem.shift is None else choose(overlong(form, problem, new), plan, new)

        return lax.cond(move.feasible, moved, lambda: plan)

    def vary(operator: Int[Array, ""], plan: Summary) -> Summary:
        draw = fork(seed, operator)
        move = lax.switch(operator, _operators(shape, problem, rates, plan, draw))
        taken = uniform(~draw, 0) < at(rates.operators, operator)
        return after(plan, move._replace(feasible=move.feasible & taken))

    def climb(round_: Int[Array, ""], plan: Summary) -> Summary:
        return after(plan, climb_round(shape, problem, rates, plan, fork(~seed, round_)))

    plan = lax.fori_loop(0, len(rates.operators), vary, summarise(form, problem, tour))
    return lax.fori_loop(0, rates.climb_rounds, climb, plan).tour


def climb_round(
    shape: Shape, problem: PaperProblem, rates: Rates, plan: Summary, seed: Seed
) -> Move:
    """The move to the shortest sampled neighbour; it counts as feasible only if it is shorter."""

    def neighbour(draw: Seed) -> Move:
        recombining = uniform(~draw, 0) >= rates.climb_tweak
        tweak, recombine, _ = _operators(shape, problem, rates, plan, draw)
        return lax.cond(recombining, recombine, tweak)

    seeds = fork(seed, jnp.arange(shape.neighbours))
    moves = jax.vmap(neighbour)(seeds) if shape.form is Form.PARALLEL else lax.map(neighbour, seeds)
    added = jnp.where(moves.feasible, moves.added, 0)
    return Move(*(at(field, added.argmin()) for field in moves._replace(feasible=added < 0)))


def _operators(
    shape: Shape, problem: PaperProblem, rates: Rates, plan: Summary, seed: Seed
) -> list[Callable[[], Move]]:
    common = shape.form, problem, plan, seed
    return [
        lambda: operators.tweak(*common, shape.tweak_trials),
        lambda: operators.recombine(*common, rates.bias, shape.route_trials, shape.mix),
        lambda: operators.fuse(*common, rates.bias, shape.route_trials),
    ]
