"""Put absent customers back, each on its cheapest feasible edge."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, at, index_mask, keyed, least, total
from jaxvrp.device.draws import Seed, below, fork, uniform
from jaxvrp.device.editing import refreshes
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.objectives import Goal
from jaxvrp.device.routes import HOME, RouteArrays, absentees, nodes_of, used_routes
from jaxvrp.device.traits import Bias
from jaxvrp.search.moves.inputs import ORDER_RANGE, LaneObjective, SearchData
from jaxvrp.search.moves.placing import Placing, tries_out


class Budget(NamedTuple):
    """What a rebuild may still spend. With both used up it will be rejected, so it stops."""

    cost: Float[Array, ""]
    failures: Int[Array, ""]

    @property
    def lasts(self) -> Bool[Array, ""]:
        return (self.cost > 0) | (self.failures > 0)


class Task(NamedTuple):
    waiting: Bool[Array, " node"]
    first: Bool[Array, " node"]
    """Who has the first turn, and so takes the place of whoever then finds none."""
    absence_costs: Float[Array, " node"]
    budget: Budget
    on_offer: Bool[Array, " node"] | bool
    """The empty routes that may be opened."""


class Rebuilding(NamedTuple):
    links: RouteArrays
    routes: Int[Array, ""]
    budget: Budget
    last_key: Int[Array, ""]
    inexact: Bool[Array, " node"]
    left: Int[Array, ""]
    """How many still wait for their turns."""


class Rebuilt(NamedTuple):
    links: RouteArrays
    inexact: Bool[Array, " node"]
    """The routes for which what a rule keeps needs a refresh."""
    abandoned: Bool[Array, ""]
    """It cost too much before all had their turns."""


def recreate(
    form: Form,
    goals: Sequence[Goal],
    data: SearchData,
    links: RouteArrays,
    aim: LaneObjective,
    task: Task,
    most: int,
    seed: Seed,
) -> Rebuilt:
    """Try at most `most` customers. Those that fit nowhere, or do not pay, stay absent.

    One who gets only a part of its order has the next turn too.
    """
    problem = data.problem.with_rules(lambda bias: bias.for_rebuild(~seed), Bias)
    data, node = data._replace(problem=problem), nodes_of(problem)
    order = at(data.orders, below(seed, 0, len(data.orders)))
    order = jnp.where(task.first, -ORDER_RANGE, order)
    who = problem.days.leader if problem.days else node  # A customer's visits follow each other.
    queue = jnp.where(task.waiting, keyed(order + uniform(fork(seed, 1), who)), LARGEST)
    eager = uniform(seed, 2) < 0.5
    for bias in problem.having(Bias):
        aim = aim._replace(weights=bias.repriced(aim.weights, ~seed))

    def wanted(turn: Int[Array, ""], state: Rebuilding) -> Bool[Array, ""]:
        return (state.left > 0) & state.budget.lasts

    def queued(links: RouteArrays, last_key: Int[Array, ""]) -> Bool[Array, " node"]:
        later = queue > last_key
        return later & task.waiting & absentees(problem, links) if problem.divisible else later

    def insert_next(turn: Int[Array, ""], state: Rebuilding) -> Rebuilding:
        key = least(jnp.where(queued(state.links, state.last_key), queue, LARGEST))
        customer = jnp.where(wanted(turn, state), key & index_mask(len(node)), HOME)
        # Routes that the aim asks for are opened either first or at the last moment.
        lacking = aim.fewest_routes - state.routes
        placed = Placing(
            form=form,
            goals=goals,
            data=data,
            aim=aim,
            may_open=task.on_offer & (state.routes < aim.most_routes),
            must_open=(lacking > 0) & (eager | (lacking >= state.left)),
            seed=fork(seed, 3 + turn),
        ).place(state.links, customer)
        stops = 1 if problem.partners is None else 1 + jnp.sign(at(problem.partners, customer))
        lost = stops * at(task.absence_costs, customer)
        budget = Budget(
            cost=state.budget.cost - jnp.where(placed.found, placed.exact_cost, lost),
            failures=state.budget.failures - jnp.where(placed.found, 0, stops),
        )
        left = state.left - wanted(turn, state)
        if problem.divisible:
            key = jnp.where(placed.found, state.last_key, key)
            left = jnp.where(wanted(turn, state), total(queued(placed.links, key)), left)
        return Rebuilding(
            links=placed.links,
            routes=state.routes + placed.opens_route.astype(jnp.int32),
            budget=budget,
            last_key=key,
            inexact=state.inexact | (node == placed.inexact),
            left=left,
        )

    start = Rebuilding(
        links=links,
        routes=total(used_routes(problem, links)),
        budget=task.budget,
        last_key=jnp.int32(-LARGEST),
        inexact=node < 0,
        left=jnp.minimum(total(task.waiting), most),
    )
    rebuilt = repeat(
        form, wanted, most, insert_next, start, bulky=tries_out(problem) or refreshes(problem)
    )
    return Rebuilt(
        rebuilt.links, rebuilt.inexact, abandoned=(rebuilt.left > 0) & ~rebuilt.budget.lasts
    )
