"""One generation on the device: every lane takes many ruin-and-recreate steps under annealing."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int, UInt32

from jaxvrp.device.arrays import LARGEST, at, cheapest, choose, choose_once, least, total
from jaxvrp.device.draws import Seed, fork, uniform
from jaxvrp.device.editing import defers, estimating, failing
from jaxvrp.device.forms import Form, each_lane, natively
from jaxvrp.device.kernels.launch import as_kernel
from jaxvrp.device.objectives import Goal, objective_values
from jaxvrp.device.refresh import filled, refresh
from jaxvrp.device.routes import (
    ABSENT,
    PlanView,
    RouteArrays,
    absentees,
    layout,
    nodes_of,
    pack,
    unpack,
    used_routes,
)
from jaxvrp.device.rules.locks import Locks
from jaxvrp.search.moves.costs import plan_cost
from jaxvrp.search.moves.inputs import LaneObjective, SearchData, Service
from jaxvrp.search.moves.overload import Overload
from jaxvrp.search.moves.recreate import Budget, Task, recreate
from jaxvrp.search.moves.ruin import centre_of, nearness_to, ruin, worth_trying
from jaxvrp.search.moves.sharing import whole_or_not_at_all
from jaxvrp.search.moves.tails import exchange_tails
from jaxvrp.search.moves.vehicles import exchanged, on_offer
from jaxvrp.search.step.finds import Finds, recorded, sifted


class Shape(NamedTuple):
    """What a climb depends on beside its arguments. It follows from a `Program`."""

    form: Form
    objectives: tuple[Goal, ...]
    insertions: int
    """The most customers that one step puts back."""
    finds: int
    """The most plans that one lane brings back from a generation."""
    grouped: bool = False
    """Each lane has its own data. As a part of a plan, it finds only its cheapest."""
    sifting: bool = False
    """Lanes compare their finds, and bring back only those that no other dominates."""
    tries: int = 1
    """At each step of each lane. Most steps change nothing, so several can be tried at once."""
    kernels: bool = False
    """Each try is one warp of an NVIDIA GPU, which rebuilds its plan in the serial form."""

    @property
    def built_in(self) -> bool:
        """If not, a native loop cannot hold the whole climb: a user's function may do anything."""
        return all(isinstance(goal, str) for goal in self.objectives)


class Lanes(NamedTuple):
    """The host fills it with NumPy's arrays."""

    tours: Int[Any, "lane node"]
    absences: Int[Any, "lane node"]
    """How many steps each customer has spent absent."""
    aims: LaneObjective
    seeds: UInt32[Any, " lane"]
    waiting: Int[Any, "lane node"] | None = None
    """With split deliveries: the lots of the absent nodes."""
    homes: Int[Any, "lane node"] | None = None
    """With locks or an earlier plan: the route where each stop belongs."""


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
    overload: Int[Array, ""] | None

    @property
    def service(self) -> Service:
        return Service(priority=self.lost, stops=self.absent)


class Attempt(NamedTuple):
    links: RouteArrays
    standing: Standing
    values: Float[Array, " objective"]
    sound: Bool[Array, ""]
    accepted: Bool[Array, ""]


class Climbing(NamedTuple):
    links: RouteArrays
    standing: Standing
    absences: Int[Array, " node"]
    finds: Finds
    overload: Overload | None
    """At its price by now."""
    within_capacity: Int[Array, " entry"] | None
    """With that: the layout of the last plan that was."""


def climb(
    shape: Shape,
    data: SearchData,
    known: Float[Array, "objective known"],
    steps: Int[Array, "*lane"],
    lanes: Lanes,
) -> Outcome:
    """Advance every lane by `steps`, and collect the plans that no `known` point dominates."""
    common = None if shape.grouped else data, None if steps.ndim else steps
    own = data if shape.grouped else None, steps if steps.ndim else None

    def one_lane(shared: Any, lane: Any) -> Any:
        (common, known), (own, *rest) = shared, lane
        data, steps = (a if b is None else b for a, b in zip(common, own, strict=True))
        return _climb_lane(shape, data, steps, known, *rest)

    def by_lane(function: Callable[..., Any], *arrays: Any) -> Any:
        axes = 0 if shape.grouped else None, *[0] * len(arrays)
        return jax.vmap(function, axes)(data.problem, *arrays)

    links = by_lane(unpack, lanes.tours, lanes.waiting)
    inputs = own, links, lanes.absences, lanes.aims, lanes.seeds, lanes.homes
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
    data: SearchData,
    steps: Int[Array, ""],
    known: Float[Array, "objective known"],
    links: RouteArrays,
    absences: Int[Array, " node"],
    aim: LaneObjective,
    seed: Seed,
    homes: Int[Array, " node"] | None,
) -> tuple[Int[Array, " entry"], Int[Array, " node"], Float[Array, ""], Finds]:
    if homes is not None:
        own = data.problem.with_rules(lambda locks: locks.in_lane(homes, links), Locks)
        data = data._replace(problem=own)
    if aim.overload:
        data = data._replace(problem=aim.overload.allowed(data.problem))
    form, goals, problem, first_aim = shape.form, shape.objectives, data.problem, aim
    propose: Callable[..., Any] = partial(_proposed, shape)
    if form is Form.SERIAL and not shape.built_in:
        propose = natively(propose)
    fill: Callable[..., RouteArrays] = partial(filled, form)
    if shape.kernels:
        propose = as_kernel(partial(_proposed, shape._replace(form=Form.SERIAL)))
        fill = as_kernel(partial(filled, Form.SERIAL))

    def attempted(situation: tuple[Climbing, Float[Array, ""]], draw: Seed) -> Attempt:
        (links, standing, absences, _, overload, _), warmth = situation
        aim = first_aim._replace(overload=overload)
        absence_costs = aim.absence_cost + aim.absence_growth * absences.astype(jnp.float32)
        slack = -aim.temperature * warmth * jnp.log(1 - uniform(draw, 2))
        ceiling = _penalised(standing, aim) + slack

        candidate, faulty = propose(data, links, standing, aim, absence_costs, ceiling, draw)
        view = PlanView(problem, candidate)
        rival, values = _assess(goals, view, aim, absences), objective_values(view, goals)
        faulty |= total(failing(view, lambda rule: rule.broken)) > 0
        if data.stretches is not None:  # Its many customers would count as one absentee.
            faulty |= total(_missing(view) & data.stretches) > 0
        cost = _penalised(rival, aim)
        accepted = (cost < ceiling) | (rival.absent < standing.absent)
        if rival.lost is not None and standing.lost is not None:
            accepted = jnp.where(rival.lost == standing.lost, accepted, rival.lost < standing.lost)
            cost = rival.cost
        if aim.counted is not None:
            values = jnp.where(aim.counted, jnp.concatenate([cost[None], values]), 0)
        elif shape.grouped:
            values = cost[None]
        return Attempt(
            links=candidate,
            standing=rival,
            values=values,
            sound=~faulty,
            accepted=~faulty & accepted,
        )

    def step(index: Int[Array, ""], state: Climbing) -> Climbing:
        links, standing, absences, finds, overload, within_capacity = state
        draw = fork(seed, index)
        warmth = 1 - aim.cooling * index.astype(jnp.float32) / steps.astype(jnp.float32)
        if shape.tries == 1:
            attempt = attempted((state, warmth), draw)
        else:
            draws = fork(draw, jnp.arange(shape.tries))
            attempts = each_lane(form, attempted, (state, warmth), draws, native=False)
            attempt = _best(attempts, standing, aim._replace(overload=overload))
        candidate, rival, values, sound, accepted = attempt
        shown = rival.feasible & sound
        if wanted:
            shown &= (rival.lost == wanted.priority) & (rival.absent == wanted.stops)
        finds = recorded(finds, known, candidate, values, rival.cost, shown)
        links, standing = choose_once(accepted, (candidate, rival), (links, standing))
        standing = standing._replace(absences=standing.absences + standing.absent)
        absences += _missing(PlanView(problem, links)).astype(jnp.int32)
        if overload and aim.overload and standing.overload is not None:
            overload = overload.adapted(standing.overload, aim.overload)
            within_capacity = choose(standing.overload > 0, within_capacity, layout(links))
        return Climbing(links, standing, absences, finds, overload, within_capacity)

    links = fill(problem, links)
    finds = Finds.none(shape.finds, len(known), len(layout(links)))
    standing = _assess(goals, PlanView(problem, links), aim, absences)
    in_group = shape.grouped if aim.counted is None else aim.counted[0]
    wanted = aim.service and choose(in_group, standing.service, aim.service)
    start = Climbing(links, standing, absences, finds, aim.overload, aim.overload and layout(links))
    links, standing, absences, finds, _, within_capacity = lax.fori_loop(0, steps, step, start)
    order = layout(links) if within_capacity is None else within_capacity
    if wanted:  # The lane's own plan then serves more than its finds.
        finds = finds._replace(
            costs=jnp.where(standing.service.beats(wanted), jnp.inf, finds.costs)
        )
    return order, absences, _penalised(standing, aim), finds


def _best(attempts: Attempt, standing: Standing, aim: LaneObjective) -> Attempt:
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
    data: SearchData,
    links: RouteArrays,
    standing: Standing,
    aim: LaneObjective,
    absence_costs: Float[Array, " node"],
    ceiling: Float[Array, ""],
    draw: Seed,
) -> tuple[RouteArrays, Bool[Array, ""]]:
    """The plan ruined and rebuilt, unless it passes `ceiling`; and whether it breaks a rule."""
    form, goals, problem = shape.form, shape.objectives, data.problem
    # With priorities, only some of the absent are tried in a step.
    fewest = shape.insertions // (4 if problem.priorities is None else 2)
    most = jnp.maximum(shape.insertions - standing.absent, fewest)
    if problem.divisible:  # An order may take several turns.
        most //= 2
    missing = _missing(PlanView(problem, links))
    centre = centre_of(problem, missing, fork(draw, 0))
    nearness, may_open = nearness_to(problem, centre), standing.routes < aim.most_routes
    ruined, moved = exchange_tails(data, links, centre, may_open, fork(draw, 5))
    ruined, touched = ruin(
        form,
        problem,
        ruined,
        nearness,
        standing.routes,
        most,
        shape.insertions,
        fork(draw, 0),
        aim.swapping,
    )
    touched |= moved
    if problem.fleet:
        ruined, touched = exchanged(data, ruined, touched, centre, fork(draw, 3))
    changed = touched & (nodes_of(problem) > problem.customers)
    ruined = refresh(form, problem, ruined, changed, final=False)
    faulty = _spoilt(PlanView(problem, ruined), touched)
    left = jnp.float32(jnp.inf)  # A user's own objective may be negative.
    if shape.built_in:
        left = ceiling - plan_cost(goals, aim, PlanView(problem, ruined), only_exact=True)
    task = Task(
        waiting=worth_trying(problem, links, ruined, nearness, fork(draw, 0)) & ~faulty,
        first=missing & (nodes_of(problem) == centre),
        absence_costs=absence_costs * problem.all_required,
        budget=Budget(cost=left, failures=standing.absent),
        on_offer=on_offer(problem, ruined, fork(draw, 4)),
    )
    rebuilt = recreate(form, goals, data, ruined, aim, task, shape.insertions, fork(draw, 1))
    links, stale = rebuilt.links, rebuilt.inexact | changed if defers(problem) else rebuilt.inexact
    stale &= used_routes(problem, links)
    if partial_orders := problem.divisible and problem.all_required is not True:
        links, emptied = whole_or_not_at_all(form, problem, links, shape.insertions)
        stale |= emptied
    elif not estimating(problem):
        return links, faulty
    if problem.all_required is True and problem.priorities is None:  # Not worth a refresh.
        faulty |= rebuilt.abandoned
    links = refresh(form, problem, links, stale & ~faulty)
    return links, faulty | (partial_orders and _spoilt(PlanView(problem, links), True))


def _spoilt(view: PlanView, touched: Bool[Array, " node"] | bool) -> Bool[Array, ""]:
    broken = failing(view, lambda rule: rule.broken_by_removal)
    return total(broken & touched & (view.links.route != ABSENT)) > 0


def _missing(view: PlanView) -> Bool[Array, " node"]:
    return absentees(*view) & view.problem.all_required


def _assess(
    goals: tuple[Goal, ...], view: PlanView, aim: LaneObjective, absences: Int[Array, " node"]
) -> Standing:
    absent, priorities = _missing(view), view.problem.priorities
    unfit = failing(view, lambda rule: rule.unfit_to_show)
    feasible = total(unfit | absent if priorities is None else unfit) == 0
    overload = aim.overload.of(view) if aim.overload else None
    return Standing(
        routes=total(view.used),
        cost=plan_cost(goals, aim, view),
        absent=total(absent),
        absences=total(jnp.where(absent, absences, 0)),
        feasible=feasible if overload is None else feasible & (overload == 0),
        lost=None if priorities is None else total(jnp.where(absent, priorities, 0)),
        overload=overload,
    )


def _penalised(standing: Standing, aim: LaneObjective) -> Float[Array, "*attempt"]:
    short = jnp.maximum(aim.fewest_routes - standing.routes, 0).astype(jnp.float32)
    lacking = aim.absence_cost * (standing.absent.astype(jnp.float32) + short)
    if aim.overload and standing.overload is not None:
        lacking += aim.overload.price * standing.overload
    return standing.cost + lacking + aim.absence_growth * standing.absences.astype(jnp.float32)
