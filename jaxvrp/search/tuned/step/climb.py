"""One generation on the device: every lane takes many ruin-and-recreate steps under annealing."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int, UInt32

from jaxvrp.kernels.arrays import LARGEST, at, cheapest, choose_once, least, total
from jaxvrp.kernels.draws import Seed, fork, uniform
from jaxvrp.kernels.forms import Form, each_lane, natively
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
from jaxvrp.search.tuned.step.aim import Aim, Service, Terrain
from jaxvrp.search.tuned.step.costs import plan_cost
from jaxvrp.search.tuned.step.finds import Finds, recorded, sifted
from jaxvrp.search.tuned.step.graft import grafted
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
    sifting: bool = False
    """Lanes compare their finds, and bring back only those that no other dominates."""
    tries: int = 1
    """At each step of each lane. Most steps change nothing, so several can be tried at once."""

    @property
    def built_in(self) -> bool:
        """If not, a native loop cannot hold the whole climb: a user's function may do anything."""
        return all(isinstance(goal, str) for goal in self.objectives)


class Lanes(NamedTuple):
    """The host fills it with NumPy's arrays."""

    tours: Int[Any, "lane node"]
    absences: Int[Any, "lane node"]
    """How many steps each customer has spent absent."""
    aims: Aim
    seeds: UInt32[Any, " lane"]
    waiting: Int[Any, "lane node"] | None = None
    """With split deliveries: the lots of the absent nodes."""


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
    lost: Int[Array, ""] | None
    """With priorities: those of the absent."""

    @property
    def service(self) -> Service:
        return Service(priority=self.lost, stops=self.absent)


class Attempt(NamedTuple):
    links: Links
    standing: Standing
    values: Float[Array, " objective"]
    sound: Bool[Array, ""]
    accepted: Bool[Array, ""]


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

    def by_lane(function: Callable[..., Any], *arrays: Any) -> Any:
        axes = 0 if shape.grouped else None, *[0] * len(arrays)
        return jax.vmap(function, axes)(terrain.grid, *arrays)

    links = by_lane(unpack, lanes.tours, lanes.waiting)
    inputs = own, links, lanes.absences, lanes.aims, lanes.seeds
    orders, absences, costs, finds = each_lane(
        shape.form, one_lane, (common, known), inputs, native=shape.built_in
    )
    found = jnp.isfinite(finds.costs)
    tours = by_lane(jax.vmap(pack, (None, 0)), finds.orders)
    return Outcome(
        tours=by_lane(pack, orders),
        absences=absences,
        costs=costs,
        finds=tours,
        found=found & sifted(finds.values) if shape.sifting else found,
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
    propose: Callable[..., Any] = partial(_proposed, shape)
    if form is Form.SERIAL and not shape.built_in:
        propose = natively(propose)

    def attempted(situation: tuple[Climbing, Float[Array, ""]], draw: Seed) -> Attempt:
        (links, standing, absences, _), warmth = situation
        absence_costs = aim.absence_cost + aim.absence_growth * absences.astype(jnp.float32)
        slack = -aim.temperature * warmth * jnp.log(1 - uniform(draw, 2))
        ceiling = _penalised(standing, aim) + slack

        candidate, faulty = propose(terrain, links, standing, aim, absence_costs, ceiling, draw)
        day = Day(grid, candidate)
        rival, values = _assess(goals, day, aim, absences), objective_values(day, goals)
        faulty |= total(_anywhere(day, lambda rule: rule.broken)) > 0
        if terrain.stretches is not None:  # Its many customers would count as one absentee.
            faulty |= total(_missing(day) & terrain.stretches) > 0
        cost = _penalised(rival, aim)
        accepted = (cost < ceiling) | (rival.absent < standing.absent)
        if rival.lost is not None and standing.lost is not None:
            accepted = jnp.where(rival.lost == standing.lost, accepted, rival.lost < standing.lost)
            cost = rival.cost
        return Attempt(
            links=candidate,
            standing=rival,
            values=cost[None] if shape.grouped else values,
            sound=~faulty,
            accepted=~faulty & accepted,
        )

    def step(index: Int[Array, ""], state: Climbing) -> Climbing:
        links, standing, absences, finds = state
        draw = fork(seed, index)
        warmth = 1 - aim.cooling * index.astype(jnp.float32) / steps.astype(jnp.float32)
        if shape.tries == 1:
            attempt = attempted((state, warmth), draw)
        else:
            draws = fork(draw, jnp.arange(shape.tries))
            attempts = each_lane(form, attempted, (state, warmth), draws, native=False)
            attempt = _best(attempts, standing, aim)
        candidate, rival, values, sound, accepted = attempt
        shown = rival.feasible & sound
        if wanted:
            shown &= (rival.lost == wanted.priority) & (rival.absent == wanted.stops)
        finds = recorded(finds, known, candidate, values, rival.cost, shown)
        links, standing = choose_once(accepted, (candidate, rival), (links, standing))
        standing = standing._replace(absences=standing.absences + standing.absent)
        return links, standing, absences + _missing(Day(grid, links)).astype(jnp.int32), finds

    links = refresh(form, grid, links, nodes_of(grid) > grid.customers)
    nothing = Finds.none(shape.finds, len(known), len(layout(links)))
    standing = _assess(goals, Day(grid, links), aim, absences)
    wanted = standing.service if aim.service and shape.grouped else aim.service
    start = links, standing, absences, nothing
    links, standing, absences, finds = lax.fori_loop(0, steps, step, start)
    if wanted:  # The lane's own plan then serves more than its finds.
        finds = finds._replace(
            costs=jnp.where(standing.service.beats(wanted), jnp.inf, finds.costs)
        )
    return layout(links), absences, _penalised(standing, aim), finds


def _best(attempts: Attempt, standing: Standing, aim: Aim) -> Attempt:
    """The cheapest accepted change. One that rebuilt the same plan would bar every way uphill."""
    changed = (attempts.standing.cost != standing.cost) | (
        attempts.standing.absences != standing.absences
    )
    eligible, lost = attempts.accepted & changed, attempts.standing.lost
    if lost is not None:
        eligible &= lost == least(jnp.where(eligible, lost, LARGEST))
    place, _ = cheapest(_penalised(attempts.standing, aim), eligible)
    return jax.tree.map(lambda field: at(field, place), attempts)


def _proposed(
    shape: Shape,
    terrain: Terrain,
    links: Links,
    standing: Standing,
    aim: Aim,
    absence_costs: Float[Array, " node"],
    ceiling: Float[Array, ""],
    draw: Seed,
) -> tuple[Links, Bool[Array, ""]]:
    """The plan ruined and rebuilt, unless it passes `ceiling`; and whether it breaks a rule."""
    form, goals, grid = shape.form, shape.objectives, terrain.grid
    # With priorities, only some of the absent are tried in a step.
    fewest = shape.insertions // (4 if grid.priorities is None else 2)
    most = jnp.maximum(shape.insertions - standing.absent, fewest)
    if grid.divisible:  # An order may take several turns.
        most //= 2
    centre, may_open = centre_of(grid, fork(draw, 0)), standing.routes < aim.most_routes
    ruined, moved = grafted(terrain, links, centre, may_open, fork(draw, 5))
    ruined, touched = ruin(
        form, grid, ruined, standing.routes, most, shape.insertions, fork(draw, 0)
    )
    touched |= moved
    if grid.fleet:
        ruined, touched = exchanged(terrain, ruined, touched, centre, fork(draw, 3))
    ruined = refresh(form, grid, ruined, touched & (nodes_of(grid) > grid.customers))
    spoilt = _anywhere(Day(grid, ruined), lambda rule: rule.broken_by_removal)
    faulty = total(spoilt & touched & (ruined.route != ABSENT)) > 0

    left = jnp.float32(jnp.inf)  # A user's own objective may be negative.
    if shape.built_in:
        left = ceiling - plan_cost(goals, aim, Day(grid, ruined), only_exact=True)
    task = Task(
        waiting=worth_trying(grid, links, ruined, fork(draw, 0)) & ~faulty,
        absence_costs=absence_costs * _all_required(grid),
        budget=Budget(cost=left, failures=standing.absent),
        on_offer=on_offer(grid, ruined, fork(draw, 4)),
    )
    rebuilt = recreate(form, goals, terrain, ruined, aim, task, shape.insertions, fork(draw, 1))
    if not any(rule.may_be_inexact for rule in grid.rules.values()):
        return rebuilt.links, faulty
    if _all_required(grid) and grid.priorities is None:  # Then it is not worth a refresh.
        faulty |= rebuilt.abandoned
    stale = rebuilt.inexact & used_routes(grid, rebuilt.links) & ~faulty
    return refresh(form, grid, rebuilt.links, stale), faulty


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
    absent, priorities = _missing(day), day.grid.priorities
    unfit = _anywhere(day, lambda rule: rule.unfit_to_show)
    return Standing(
        routes=total(day.used),
        cost=plan_cost(goals, aim, day),
        absent=total(absent),
        absences=total(jnp.where(absent, absences, 0)),
        feasible=total(unfit | absent if priorities is None else unfit) == 0,
        lost=None if priorities is None else total(jnp.where(absent, priorities, 0)),
    )


def _penalised(standing: Standing, aim: Aim) -> Float[Array, ""]:
    short = jnp.maximum(aim.fewest_routes - standing.routes, 0).astype(jnp.float32)
    lacking = aim.absence_cost * (standing.absent.astype(jnp.float32) + short)
    return standing.cost + lacking + aim.absence_growth * standing.absences.astype(jnp.float32)
