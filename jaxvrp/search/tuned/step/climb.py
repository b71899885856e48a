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
from jaxvrp.kernels.links import (
    ABSENT,
    Day,
    Links,
    absentees,
    layout,
    nodes_of,
    pack,
    unpack,
    used_routes,
)
from jaxvrp.kernels.objectives import Goal, objective_values
from jaxvrp.kernels.refresh import refresh
from jaxvrp.kernels.rules.rule import Rule
from jaxvrp.search.tuned.step.aim import Aim, Terrain
from jaxvrp.search.tuned.step.costs import plan_cost
from jaxvrp.search.tuned.step.recreate import Budget, Task, recreate
from jaxvrp.search.tuned.step.ruin import centre_of, ruin, worth_trying
from jaxvrp.search.tuned.step.vehicles import exchanged, on_offer


class Shape(NamedTuple):
    """What compiled code depends on, apart from the sizes of its arrays."""

    form: Form
    objectives: tuple[Goal, ...]
    insertions: int
    """The most customers that one step puts back."""
    finds: int
    """The most plans that one lane brings back from a generation."""
    grouped: bool = False
    """Lanes are parts of plans: each has its own terrain, and finds only its cheapest plan."""


class Lanes(NamedTuple):
    """The host fills it with NumPy's arrays."""

    tours: Int[Any, "lane node"]
    absences: Int[Any, "lane node"]
    """How many steps each customer has spent absent."""
    aims: Aim
    seeds: UInt32[Any, " lane"]


class Outcome(NamedTuple):
    tours: Int[Array, "lane node"]
    absences: Int[Array, "lane node"]
    costs: Float[Array, " lane"]
    finds: Int[Array, "lane find node"]
    found: Bool[Array, "lane find"]


class Standing(NamedTuple):
    routes: Int[Array, ""]
    cost: Float[Array, ""]
    """By the lane's aim, without penalties."""
    absent: Int[Array, ""]
    """Customers who must be served, and are not."""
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
        terrain, steps = common or own
        return _climb_lane(shape, terrain, steps, known, *rest)

    def by_lane(function: Callable[[Grid, Array], Any], arrays: Array) -> Any:
        return jax.vmap(function, (0 if shape.grouped else None, 0))(terrain.grid, arrays)

    inputs = own, by_lane(unpack, lanes.tours), lanes.absences, lanes.aims, lanes.seeds
    orders, absences, costs, finds = each_lane(shape.form, one_lane, (common, known), inputs)
    tours = by_lane(jax.vmap(pack, (None, 0)), finds.orders)
    return Outcome(
        tours=by_lane(pack, orders),
        absences=absences,
        costs=costs,
        finds=tours,
        found=jnp.isfinite(finds.costs),
    )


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
    form, goals, grid = shape.form, shape.objectives, terrain.grid
    starts = nodes_of(grid) > grid.customers
    bounded = all(isinstance(goal, str) for goal in goals)  # A user's own may be negative.

    def step(index: Int[Array, ""], state: Climbing) -> Climbing:
        links, standing, absences, finds = state
        draw = fork(seed, index)
        absence_costs = aim.absence_cost + aim.absence_growth * absences.astype(jnp.float32)
        warmth = 1 - aim.cooling * index.astype(jnp.float32) / steps.astype(jnp.float32)
        slack = -aim.temperature * warmth * jnp.log(1 - uniform(draw, 2))
        ceiling = _penalised(standing, aim) + slack

        most = jnp.maximum(shape.insertions - standing.absent, shape.insertions // 4)
        ruined, touched = ruin(form, grid, links, standing.routes, most, fork(draw, 0))
        if grid.fleet:
            centre = centre_of(grid, fork(draw, 0))
            ruined, touched = exchanged(terrain, ruined, touched, centre, fork(draw, 3))
        ruined = refresh(form, grid, ruined, touched & starts)
        spoilt = _anywhere(Day(grid, ruined), lambda rule: rule.broken_by_removal)
        faulty = total(spoilt & touched & (ruined.route != ABSENT)) > 0
        left = ceiling - plan_cost(goals, aim, Day(grid, ruined), only_exact=True)
        budget = Budget(cost=left if bounded else jnp.float32(jnp.inf), failures=standing.absent)
        waiting = worth_trying(grid, links, ruined, fork(draw, 0))
        if grid.fleet:  # Many exchanges make a route late, and then nothing is worth trying.
            waiting &= ~faulty
        task = Task(
            waiting=waiting,
            absence_costs=absence_costs * _all_required(grid),
            budget=budget,
            on_offer=on_offer(grid, ruined, fork(draw, 4)),
        )
        candidate, inexact = recreate(
            form, goals, terrain, ruined, aim, task, shape.insertions, fork(draw, 1)
        )
        candidate = refresh(form, grid, candidate, inexact & used_routes(grid, candidate))

        day = Day(grid, candidate)
        rival, values = _assess(goals, day, aim, absences), objective_values(day, goals)
        faulty |= total(_anywhere(day, lambda rule: rule.broken)) > 0
        if terrain.stretches is not None:  # Its many customers would count as one absentee.
            faulty |= total(_missing(day) & terrain.stretches) > 0
        values = _penalised(rival, aim)[None] if shape.grouped else values
        finds = _record(finds, known, candidate, values, rival.cost, rival.feasible & ~faulty)
        accepted = ~faulty & ((_penalised(rival, aim) < ceiling) | (rival.absent < standing.absent))
        links, standing = choose_once(accepted, (candidate, rival), (links, standing))
        standing = standing._replace(absences=standing.absences + standing.absent)
        return links, standing, absences + _missing(Day(grid, links)).astype(jnp.int32), finds

    links = refresh(form, grid, links, starts)
    nothing = Finds(
        orders=jnp.zeros((shape.finds, len(absences)), jnp.int32),
        values=jnp.full((len(known), shape.finds), jnp.inf, jnp.float32),
        costs=jnp.full(shape.finds, jnp.inf, jnp.float32),
    )
    start = links, _assess(goals, Day(grid, links), aim, absences), absences, nothing
    links, standing, absences, finds = lax.fori_loop(0, steps, step, start)
    return layout(links), absences, _penalised(standing, aim), finds


def _anywhere(day: Day, test: Callable[[Rule], Callable[[Day], Any]]) -> Bool[Array, " node"]:
    """Where any rule fails its test."""
    found = jnp.zeros(day.grid.nodes, bool)
    for rule in day.grid.rules.values():
        found |= test(rule)(day)
    return found


def _all_required(grid: Grid) -> bool:
    return not any(rule.excuses for rule in grid.rules.values())


def _missing(day: Day) -> Bool[Array, " node"]:
    return absentees(*day) & _all_required(day.grid)


def _assess(goals: tuple[Goal, ...], day: Day, aim: Aim, absences: Int[Array, " node"]) -> Standing:
    absent = _missing(day)
    return Standing(
        routes=total(day.used),
        cost=plan_cost(goals, aim, day),
        absent=total(absent),
        absences=total(jnp.where(absent, absences, 0)),
        feasible=total(absent | _anywhere(day, lambda rule: rule.unfit_to_show)) == 0,
    )


def _penalised(standing: Standing, aim: Aim) -> Float[Array, ""]:
    short = jnp.maximum(aim.fewest_routes - standing.routes, 0).astype(jnp.float32)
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
            orders=put(finds.orders, place, layout(links)),
            values=jnp.where(here, values[:, None], jnp.where(beaten, jnp.inf, finds.values)),
            costs=jnp.where(here, cost, jnp.where(beaten, jnp.inf, finds.costs)),
        )

    new = feasible & ~covered(known) & ~covered(finds.values)
    return lax.cond(new, keep, lambda finds: finds, finds)
