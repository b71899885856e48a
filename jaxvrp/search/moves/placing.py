"""Find one customer's place in a plan, and its partner's if it has one."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, cheapest, choose, choose_once, total
from jaxvrp.device.draws import Seed, fork
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.insertion import Insertion, inserted
from jaxvrp.device.objectives import Edges, Goal
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.refresh import refresh_route
from jaxvrp.device.routes import HOME, PlanView, RouteArrays, Scalar, nodes_of
from jaxvrp.search.moves.costs import insertion_cost
from jaxvrp.search.moves.inputs import LaneObjective, SearchData
from jaxvrp.search.moves.pairs import BARRED, partners_cost
from jaxvrp.search.moves.sharing import divided, for_the_whole, pooled
from jaxvrp.search.moves.trials import on_every_edge, on_one_edge, variants

BLINK_RATE = 0.01
TRIES = {Form.SERIAL: 4, Form.PARALLEL: 2}
"""Edges that are tried out for one customer, where its cost or its fit there is not certain."""
RELOAD_BIAS = 0.01
"""A detour that adds a reload seems so much dearer, so that a vehicle that is free goes first."""
_URGENT = 1e12

Node = Int[Array, ""]
Spot = tuple[Node, Bool[Array, ""]]
"""An edge, and whether there is one at all."""


class Placed(NamedTuple):
    links: RouteArrays
    found: Bool[Array, ""]
    opens_route: Bool[Array, ""]
    cost: Scalar
    """To compare tries by, where there are several."""
    exact_cost: Scalar
    """Without the objectives that are only estimated."""
    inexact: Node
    """The route for which what a rule keeps needs a refresh now, or HOME."""


class Trying(NamedTuple):
    best: Placed
    untried: Bool[Array, " node"]
    spot: Spot


class Placing(NamedTuple):
    form: Form
    goals: Sequence[Goal]
    data: SearchData
    aim: LaneObjective
    may_open: Bool[Array, "*node"]
    """The empty routes that may be opened."""
    must_open: Bool[Array, ""]
    seed: Seed

    def place(self, links: RouteArrays, customer: Node) -> Placed:
        """HOME finds no place."""
        problem = self.data.problem
        links = pooled(problem, links, customer) if problem.divisible else links
        trial = on_every_edge(self.data, links, customer)
        if problem.tries_out:
            return self._tried_out(trial)
        return self._put(
            links, customer, cheapest(*self._opening(trial, *self._offer(trial))), problem
        )

    def _tried_out(self, trial: Insertion) -> Placed:
        """Take the edges in the order of their least possible cost, until none can be better."""
        problem, links, customer, bounds = (
            trial.problem,
            trial.links,
            trial.customer,
            self._least(trial),
        )
        attempt = partial(self._put, links, customer, afterwards=problem)
        if problem.partners is not None:
            partner, alone = at(problem.partners, customer), bounds
            bounds = lax.cond(
                partner > 0, lambda: alone + self._beside(trial, partner), lambda: alone
            )
            attempt = partial(self._put_pair, links, customer, partner)
        costs, allowed = self._opening(trial, bounds, bounds < BARRED / 2)

        def try_next(_: Int[Array, ""], state: Trying) -> Trying:
            placed, edge = attempt(state.spot), state.spot[0]
            sound = placed.found & ~_breaks_a_rule(
                PlanView(problem, placed.links), at(links.route, edge)
            )
            for rule in problem.rules.values():
                sound &= rule.pays(placed.cost)
            placed = placed._replace(cost=placed.cost + at(costs - bounds, edge))
            best = choose_once(sound & (placed.cost < state.best.cost), placed, state.best)
            untried = state.untried & (nodes_of(problem) != edge)
            edge, found = cheapest(costs, untried)
            return Trying(best, untried=untried, spot=(edge, found & (at(costs, edge) < best.cost)))

        no, endless = jnp.bool_(False), jnp.float32(BARRED)
        nowhere = Placed(
            links,
            found=no,
            opens_route=no,
            cost=endless,
            exact_cost=endless,
            inexact=jnp.int32(HOME),
        )
        start = Trying(nowhere, untried=allowed, spot=cheapest(costs, allowed))
        tries = TRIES[self.form]
        return repeat(self.form, lambda _, s: s.spot[1], tries, try_next, start, bulky=True).best

    def _price(self, trial: Insertion, only_exact: bool = False) -> Edges:
        return insertion_cost(self.goals, self.aim, trial, only_exact)

    def _offer(self, trial: Insertion) -> tuple[Edges, Bool[Array, "*edge"]]:
        costs, seed = self._price(trial), self.seed
        if trial.problem.divisible:
            costs = for_the_whole(trial, costs, self.aim, seed)
        if trial.problem.reloading:
            added = trial.reloads_in + trial.reloads_out - jnp.int32(trial.edge.reloads)
            costs += RELOAD_BIAS * added * abs(costs)
            seed += trial.reloads_in + 2 * trial.reloads_out
        allowed = (trial.customer != HOME) & trial.feasible
        return costs, allowed & (fork(seed, trial.origin) >= int(BLINK_RATE * 2**32))

    def _offers(self, trial: Insertion) -> list[Edges]:
        """For each of its variants."""
        offers = map(self._offer, variants(trial))
        return [jnp.where(allowed, costs, BARRED) for costs, allowed in offers]

    def _least(self, trial: Insertion) -> Edges:
        return reduce(jnp.minimum, self._offers(trial))

    def _beside(self, leader: Insertion, partner: Node) -> Edges:
        other = on_every_edge(self.data, leader.links, partner)
        offers = self._replace(seed=~self.seed)._least(other)
        return partners_cost(self.form, leader, other, offers, self._price)

    def _opening(
        self, trial: Insertion, costs: Edges, allowed: Bool[Array, " edge"]
    ) -> tuple[Edges, Bool[Array, " edge"]]:
        allowed &= ~trial.opens_route | self.may_open
        costs -= jnp.where(trial.opens_route & self.must_open, _URGENT, 0)
        for rule in trial.problem.rules.values():
            allowed &= rule.pays(costs)
        return costs, allowed

    def _put(
        self, links: RouteArrays, customer: Node, spot: Spot, afterwards: DeviceProblem
    ) -> Placed:
        """`afterwards` has the rules as they stand once it is in place."""
        (edge, found), inexact = spot, jnp.bool_(False)
        trial = on_one_edge(self.form, self.data, links, customer, edge)
        if divisible := trial.problem.divisible:
            guess = self._offer(trial)[0]
            links, visitor = divided(trial, found)
            trial = trial._replace(
                problem=trial.problem.portioned(links.lots), links=links, customer=visitor
            )
        exact = self._price(trial, only_exact=True)
        cost = guess if divisible else self._price(trial) if trial.problem.tries_out else exact
        reloads: Any = None
        if trial.problem.reloading:
            cost, reloads = jnp.float32(jnp.inf), (jnp.int32(0), jnp.int32(0))
            for each, offer in zip(variants(trial), self._offers(trial), strict=True):
                marks = jnp.int32(each.reloads_in), jnp.int32(each.reloads_out)
                option = offer, self._price(each, only_exact=True), marks
                cost, exact, reloads = choose(offer < cost, option, (cost, exact, reloads))
        links = inserted(trial, found, reloads)
        if trial.problem.screened:
            links = refresh_route(self.form, afterwards, links, trial.edge.route)
        else:
            for rule in trial.problem.rules.values():
                inexact |= found & rule.inexact(trial)
        return Placed(
            links=links,
            found=found,
            opens_route=trial.opens_route,
            cost=cost,
            exact_cost=exact,
            inexact=jnp.where(inexact, trial.edge.route, HOME),
        )

    def _put_pair(self, links: RouteArrays, customer: Node, partner: Node, spot: Spot) -> Placed:
        """A partner of 0 is none."""
        problem = self.data.problem.with_rules(lambda rule: rule.awaiting(customer))
        halfway = self._replace(data=self.data._replace(problem=problem), seed=~self.seed)
        first = self._put(links, customer, spot, problem)

        def with_partner() -> Placed:
            costs = halfway._least(on_every_edge(halfway.data, first.links, partner))
            later = cheapest(costs, first.found & (costs < BARRED))
            second = halfway._put(first.links, partner, later, self.data.problem)
            return second._replace(
                opens_route=first.opens_route,
                cost=first.cost + second.cost,
                exact_cost=first.exact_cost + second.exact_cost,
                inexact=jnp.maximum(first.inexact, second.inexact),
            )

        return lax.cond(partner > 0, with_partner, lambda: first)


def _breaks_a_rule(view: PlanView, route: Node) -> Bool[Array, ""]:
    if not view.problem.screened:
        return jnp.bool_(False)
    broken: Any = False
    for rule in view.problem.rules.values():
        broken |= rule.broken_by_removal(view) | rule.broken(view)
    return total(broken & (view.links.route == route)) > 0
