"""One generation on the device: every lane takes many ruin-and-recreate steps under annealing."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int, UInt32

from jaxvrp.kernels.arrays import cheapest, choose_once, put, total
from jaxvrp.kernels.draws import Seed, fork, uniform
from jaxvrp.kernels.forms import Form, each_lane
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.objectives import Totals, add_up, objective_values
from jaxvrp.search.tuned.aim import Aim, Terrain
from jaxvrp.search.tuned.links import (
    ABSENT,
    Links,
    absentees,
    nodes_of,
    pack,
    reschedule,
    unpack,
    used_routes,
    visiting_order,
)
from jaxvrp.search.tuned.recreate import Budget, recreate
from jaxvrp.search.tuned.ruin import ruin


class Shape(NamedTuple):
    """What compiled code depends on, apart from the sizes of its arrays."""

    form: Form
    objectives: tuple[str, ...]
    insertions: int
    """The most customers that one step puts back."""
    finds: int
    """The most plans that one lane brings back from a generation."""
    grouped: bool = False
    """Lanes are parts of plans: each has its own terrain, and finds only its cheapest plan."""


class Lanes(NamedTuple):
    tours: Int[Array, "lane node"]
    absences: Int[Array, "lane node"]
    """How many steps each customer has spent absent."""
    aims: Aim
    seeds: UInt32[Array, " lane"]


class Outcome(NamedTuple):
    tours: Int[Array, "lane node"]
    absences: Int[Array, "lane node"]
    costs: Float[Array, " lane"]
    finds: Int[Array, "lane find node"]
    found: Bool[Array, "lane find"]


class Standing(NamedTuple):
    totals: Totals
    cost: Float[Array, ""]
    """By the lane's aim, without penalties."""
    absent: Int[Array, ""]
    absences: Int[Array, ""]
    """Summed over the customers who are absent now."""
    feasible: Bool[Array, ""]


class Finds(NamedTuple):
    """Feasible plans that nothing known to the lane dominates. Unused places are infinite."""

    orders: Int[Array, "find node"]
    values: Float[Array, "objective find"]
    costs: Float[Array, " find"]


Climbing = tuple[Links, Standing, Int[Array, " node"], Finds]


def climb(
    shape: Shape,
    terrain: Terrain,
    known: Float[Array, "objective known"],
    steps: Int[Array, "*lane"],
    lanes: Lanes,
) -> Outcome:
    """Advance every lane by `steps`, and collect the plans that no `known` point dominates."""
    ground = terrain, steps
    common, own = (None, ground) if shape.grouped else (ground, None)

    def one_lane(shared: Any, lane: Any) -> Any:
        (common, known), (own, *rest) = shared, lane
        return _climb_lane(shape, *(common or own), known, *rest)

    def by_lane(function: Callable[[Grid, Array], Any], arrays: Array) -> Any:
        return jax.vmap(function, (0 if shape.grouped else None, 0))(terrain.grid, arrays)

    inputs = own, by_lane(unpack, lanes.tours), *lanes[1:]
    orders, absences, costs, finds = each_lane(shape.form, one_lane, (common, known), inputs)
    tours = by_lane(jax.vmap(pack, (None, 0)), finds.orders)
    return Outcome(by_lane(pack, orders), absences, costs, tours, jnp.isfinite(finds.costs))


def _climb_lane(
    shape: Shape,
    terrain: Terrain,
    steps: Int[Array, ""],
    known: Float[Array, "objective known"],
    links: Links,
    absences: Int[Array, " node"],
    aim: Aim,
    seed: Seed,
) -> tuple[Int[Array, " node"], Int[Array, " node"], Float[Array, ""], Finds]:
    form, grid = shape.form, terrain.grid
    starts = nodes_of(grid) > grid.customers

    def step(index: Int[Array, ""], state: Climbing) -> Climbing:
        links, standing, absences, finds = state
        draw = fork(seed, index)
        absence_costs = aim.absence_cost + aim.absence_growth * absences.astype(jnp.float32)
        warmth = 1 - aim.cooling * index.astype(jnp.float32) / steps.astype(jnp.float32)
        slack = -aim.temperature * warmth * jnp.log(1 - uniform(draw, 2))
        ceiling = _penalised(standing, aim) + slack

        most = jnp.maximum(shape.insertions - standing.absent, shape.insertions // 4)
        routes = standing.totals.routes.astype(jnp.int32)
        ruined, touched = ruin(form, grid, links, routes, most, fork(draw, 0))
        ruined, late = reschedule(form, grid, ruined, touched & starts)
        budget = Budget(ceiling - _assess(grid, ruined, aim, absences).cost, standing.absent)
        candidate, shortcut = recreate(
            form, terrain, ruined, aim, absence_costs, budget, shape.insertions, fork(draw, 1)
        )
        candidate, _ = reschedule(form, grid, candidate, shortcut & used_routes(grid, candidate))

        rival = _assess(grid, candidate, aim, absences)
        values = objective_values(rival.totals, shape.objectives)
        values = _penalised(rival, aim)[None] if shape.grouped else values
        finds = _record(finds, known, candidate, values, rival.cost, rival.feasible & ~late)
        accepted = ~late & ((_penalised(rival, aim) < ceiling) | (rival.absent < standing.absent))
        links, standing = choose_once(accepted, (candidate, rival), (links, standing))
        standing = standing._replace(absences=standing.absences + standing.absent)
        return links, standing, absences + absentees(grid, links).astype(jnp.int32), finds

    links, _ = reschedule(form, grid, links, starts)
    nothing = Finds(
        jnp.zeros((shape.finds, len(absences)), jnp.int32),
        jnp.full((len(known), shape.finds), jnp.inf, jnp.float32),
        jnp.full(shape.finds, jnp.inf, jnp.float32),
    )
    start = links, _assess(grid, links, aim, absences), absences, nothing
    links, standing, absences, finds = lax.fori_loop(0, steps, step, start)
    return visiting_order(links), absences, _penalised(standing, aim), finds


def _assess(grid: Grid, links: Links, aim: Aim, absences: Int[Array, " node"]) -> Standing:
    used, absent = used_routes(grid, links), absentees(grid, links)
    legs = jnp.where(links.route != ABSENT, links.leg, 0)
    totals = add_up(grid, legs, jnp.where(used, links.finish, 0), total(used))
    time = totals.time / grid.time_unit
    return Standing(
        totals=totals,
        cost=totals.distance / grid.distance_unit + aim.time_weight * time,
        absent=total(absent),
        absences=total(jnp.where(absent, absences, 0)),
        feasible=total(absent | (legs == grid.no_road)) == 0,
    )


def _penalised(standing: Standing, aim: Aim) -> Float[Array, ""]:
    short = jnp.maximum(aim.fewest_routes.astype(jnp.float32) - standing.totals.routes, 0)
    lacking = aim.absence_cost * (standing.absent.astype(jnp.float32) + short)
    return standing.cost + lacking + aim.absence_growth * standing.absences.astype(jnp.float32)


def _record(
    finds: Finds,
    known: Float[Array, "objective known"],
    links: Links,
    values: Float[Array, " objective"],
    cost: Float[Array, ""],
    feasible: Bool[Array, ""],
) -> Finds:
    """Keep a new plan in place of one that it dominates, or else of the lane's costliest."""

    def covered(points: Float[Array, "objective point"]) -> Bool[Array, ""]:
        matched = points[0] <= values[0]
        for row in range(1, len(values)):
            matched &= points[row] <= values[row]
        return total(matched) > 0

    def keep(finds: Finds) -> Finds:
        beaten = (finds.values >= values[:, None]).all(0)
        place, _ = cheapest(jnp.where(beaten, -1e30, -finds.costs), finds.costs == finds.costs)
        here = jnp.arange(len(beaten)) == place
        return Finds(
            put(finds.orders, place, visiting_order(links)),
            jnp.where(here, values[:, None], jnp.where(beaten, jnp.inf, finds.values)),
            jnp.where(here, cost, jnp.where(beaten, jnp.inf, finds.costs)),
        )

    new = feasible & ~covered(known) & ~covered(finds.values)
    return lax.cond(new, keep, lambda finds: finds, finds)
