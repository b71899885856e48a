"""Find one customer's place in a plan, and its partner's if it has one."""

from collections.abc import Sequence
from functools import partial, reduce
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, cheapest, choose, choose_once, total
from jaxvrp.device.draws import Seed, fork, uniform
from jaxvrp.device.editing import estimating, failing, feasible, inserted, refreshes, screened
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.objectives import Edges, Goal
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.refresh import refresh_route
from jaxvrp.device.routes import HOME, PlanView, RouteArrays, Scalar, nodes_of
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.locks import REQUIRED
from jaxvrp.device.ways import unless
from jaxvrp.search.moves.costs import insertion_cost
from jaxvrp.search.moves.inputs import LaneObjective, SearchData
from jaxvrp.search.moves.pairs import BARRED, partners_cost
from jaxvrp.search.moves.patterns import on_cheapest_pattern
from jaxvrp.search.moves.sharing import divided, for_the_whole, pooled
from jaxvrp.search.moves.trials import VARIANTS, Node, on_every_edge, on_one_edge, variant

BLINK_RATE = 0.01
TRIES = {Form.SERIAL: 4, Form.PARALLEL: 2}
"""Edges that are tried out for one customer, where its cost or its fit there is not certain."""
ALTERNATIVES = {Form.SERIAL: 8, Form.PARALLEL: 2}
"""Of one set, that are tried for a place."""
ONE_ALTERNATIVE = 0.2
"""The chance that the first to fit is taken. The cheapest now may be dear in the end."""
RELOAD_BIAS = 0.01
"""A detour that adds a reload seems so much dearer, so that a vehicle that is free goes first."""

_URGENT = 1e12


class Spot(NamedTuple):
    edge: Node
    found: Bool[Array, ""]
    """Whether there is one at all."""
    variant: Any = 0


class Placed(NamedTuple):
    links: RouteArrays
    found: Bool[Array, ""]
    opens_route: Bool[Array, ""]
    cost: Scalar
    """To compare tries by, where there are several."""
    exact_cost: Scalar
    """Without the objectives that are only estimated."""
    inexact: Node
    """The route that needs a refresh once the rebuild is over, or HOME."""


class Trying(NamedTuple):
    best: Placed
    untried: Bool[Array, " node"]
    spot: Spot


def tries_out(problem: DeviceProblem) -> bool:
    """Whether an insertion's fit or cost is only known once it is made."""
    return screened(problem) or problem.partners is not None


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
        """It, or the cheapest of its alternatives. HOME finds no place."""
        if not (alternatives := self.data.problem.alternatives):
            return self._place(links, customer)
        leader, draws = alternatives.leader, fork(self.seed, -5)
        rivals = (leader == at(leader, customer)) & (alternatives.following > 0)
        drawn, several = cheapest(uniform(draws, nodes_of(self.data.problem)), rivals)
        first, alone = jnp.where(several, drawn, customer), uniform(draws, -1) < ONE_ALTERNATIVE

        def wanted(turn: Int[Array, ""], state: tuple[Node, Placed]) -> Bool[Array, ""]:
            more = several & (state[0] != first) & ~(alone & state[1].found)
            return (turn == 0) | more

        def try_next(turn: Int[Array, ""], state: tuple[Node, Placed]) -> tuple[Node, Placed]:
            (node, best), placed = state, self._place(links, state[0])
            better = wanted(turn, state) & placed.found & (placed.cost < best.cost)
            following = jnp.where(wanted(turn, state), at(alternatives.following, node), node)
            return following, choose_once(better, placed, best)

        start = first, _nowhere(links)
        return repeat(self.form, wanted, ALTERNATIVES[self.form], try_next, start, bulky=True)[1]

    def _place(self, links: RouteArrays, customer: Node) -> Placed:
        problem = self.data.problem
        links = pooled(problem, links, customer) if problem.divisible else links
        direct = on_every_edge(self.data, links, customer)
        if tries_out(problem):
            return self._tried_out(direct)
        offers, allowed = self._offers(direct)
        spot = self._cheapest(offers, *self._opening(direct, offers, allowed))
        return self._put(links, customer, spot, problem)

    def _tried_out(self, direct: Insertion) -> Placed:
        """Take the edges in the order of their least possible cost, until none can be better."""
        problem, links, customer = self.data.problem, direct.links, direct.customer
        bounds = offers = self._least(direct)
        attempt = partial(self._put, links, customer, afterwards=problem)
        if problem.partners is not None:
            partner = at(problem.partners, customer)
            beside = partial(self._beside, direct, partner)
            bounds = lax.cond(partner > 0, lambda: offers + beside(), lambda: offers)
            attempt = partial(self._put_pair, links, customer, partner)
        costs, allowed = self._opening(direct, bounds, bounds < BARRED / 2)

        def try_next(_: Int[Array, ""], state: Trying) -> Trying:
            placed, edge = attempt(state.spot), state.spot.edge
            view = PlanView(problem, placed.links)
            sound = placed.found & ~_breaks_a_rule(view, at(links.route, edge))
            sound &= _pays(problem, customer, placed.cost)
            placed = placed._replace(cost=placed.cost + at(costs - bounds, edge))
            best = choose_once(sound & (placed.cost < state.best.cost), placed, state.best)
            untried = state.untried & (nodes_of(problem) != edge)
            spot = self._cheapest(offers, costs, untried)
            hopeful = spot.found & (at(costs, spot.edge) < best.cost)
            return Trying(best, untried=untried, spot=spot._replace(found=hopeful))

        start = Trying(_nowhere(links), allowed, spot=self._cheapest(offers, costs, allowed))
        tries = TRIES[self.form]
        return repeat(self.form, lambda _, s: s.spot.found, tries, try_next, start, bulky=True).best

    def _price(self, trial: Insertion, only_exact: bool = False) -> Edges:
        return insertion_cost(self.goals, self.aim, trial, only_exact)

    def _cost(self, trial: Insertion) -> Edges:
        costs = self._price(trial)
        if trial.problem.divisible:
            prize = 0
            if (required := trial.problem.requires(trial.customer)) is not True:
                prize = unless(required, costs - self._price(trial, only_exact=True))
            costs = prize + for_the_whole(trial, costs - prize, self.aim, self.seed)
        if trial.problem.reloading:
            costs += RELOAD_BIAS * trial.added_reloads * abs(costs)
        return costs

    def _offers(self, direct: Insertion) -> tuple[Edges, Bool[Array, " edge"]]:
        """Where vehicles reload, a cost is that of the best variant, which its last bits name."""

        def offer(number: Any) -> tuple[Edges, Bool[Array, " edge"]]:
            trial, seed = variant(direct, number), self.seed + jnp.uint32(number)
            allowed = (trial.customer != HOME) & feasible(trial)
            return self._cost(trial), allowed & (
                fork(seed, trial.origin) >= int(BLINK_RATE * 2**32)
            )

        def named(number: Int[Array, ""]) -> Edges:
            costs, allowed = offer(number)
            # A cost of 0 would leave a subnormal number, which processors flush.
            bits = lax.bitcast_convert_type(jnp.where(allowed, costs + 1e-9, BARRED), jnp.int32)
            return lax.bitcast_convert_type(bits & -VARIANTS | number, jnp.float32)

        if not direct.problem.reloading:
            return offer(0)
        costs = reduce(jnp.minimum, jax.vmap(named)(jnp.arange(VARIANTS, dtype=jnp.int32)))
        return costs, costs < BARRED / 2

    def _least(self, direct: Insertion) -> Edges:
        costs, allowed = self._offers(direct)
        return jnp.where(allowed, costs, BARRED)

    def _cheapest(self, offers: Edges, costs: Edges, allowed: Bool[Array, " edge"]) -> Spot:
        edge, found = cheapest(costs, allowed)
        if not self.data.problem.reloading:
            return Spot(edge, found)
        return Spot(edge, found, lax.bitcast_convert_type(at(offers, edge), jnp.int32) % VARIANTS)

    def _beside(self, leader: Insertion, partner: Node) -> Edges:
        other = on_every_edge(self.data, leader.links, partner)
        offers = self._replace(seed=~self.seed)._least(other)
        return partners_cost(self.form, leader, other, offers, self._price)

    def _opening(
        self, trial: Insertion, costs: Edges, allowed: Bool[Array, " edge"]
    ) -> tuple[Edges, Bool[Array, " edge"]]:
        allowed &= ~trial.opens_route | self.may_open
        costs -= jnp.where(trial.opens_route & self.must_open, _URGENT, 0)
        allowed &= _pays(trial.problem, trial.customer, costs)
        if trial.problem.days:
            allowed &= on_cheapest_pattern(trial, costs, allowed, fork(self.seed, -6))
        return costs, allowed

    def _put(
        self, links: RouteArrays, customer: Node, spot: Spot, afterwards: DeviceProblem
    ) -> Placed:
        """`afterwards` has the rules as they stand once it is in place."""
        direct = on_one_edge(self.form, self.data, links, customer, spot.edge)
        trial, problem = variant(direct, spot.variant), self.data.problem
        cost = self._cost(trial) if tries_out(problem) or problem.alternatives else jnp.float32(0)
        if problem.divisible:
            links, visitor = divided(trial, spot.found)
            part = trial._replace(problem=problem.portioned(links.lots), links=links)
            trial = part._replace(customer=visitor)
        links, inexact = inserted(trial, spot.found), jnp.bool_(False)
        if refreshes(problem):
            links = refresh_route(self.form, afterwards, links, trial.edge.route, final=False)
        for state in estimating(problem):
            inexact |= spot.found & state.inexact(trial)
        return Placed(
            links=links,
            found=spot.found,
            opens_route=trial.opens_route,
            cost=cost,
            exact_cost=self._price(trial, only_exact=True),
            inexact=jnp.where(inexact, trial.edge.route, HOME),
        )

    def _put_pair(self, links: RouteArrays, customer: Node, partner: Node, spot: Spot) -> Placed:
        """The leader at `spot`, and then any partner at its cheapest place behind."""

        def awaiting(leader: Node) -> DeviceProblem:
            return self.data.problem.with_rules(lambda loads: loads.changed(pending=leader), Loads)

        def put(turn: Int[Array, ""], before: Placed) -> Placed:
            leads, data = turn == 0, self.data._replace(problem=awaiting(customer * turn))
            placing = self._replace(data=data, seed=jnp.where(leads, self.seed, ~self.seed))

            def behind() -> Spot:
                offers = placing._least(on_every_edge(data, before.links, partner))
                return placing._cheapest(offers, offers, before.found & (offers < BARRED / 2))

            who, where = jnp.where(leads, customer, partner), lax.cond(leads, lambda: spot, behind)
            placed = placing._put(before.links, who, where, awaiting(customer * leads))
            placed = placed._replace(
                opens_route=before.opens_route | placed.opens_route,
                cost=before.cost + placed.cost,
                exact_cost=before.exact_cost + placed.exact_cost,
                inexact=jnp.maximum(before.inexact, placed.inexact),
            )
            return placed if self.form is Form.SERIAL else choose(wanted(turn), placed, before)

        def wanted(turn: Int[Array, ""], *_: Any) -> Bool[Array, ""]:
            return (turn == 0) | (partner > 0)

        free = jnp.float32(0)
        start = _nowhere(links)._replace(cost=free, exact_cost=free)
        return repeat(self.form, wanted, 2, put, start, bulky=True)


def _pays(problem: DeviceProblem, customer: Node, costs: Edges) -> Bool[Array, "*#edge"] | bool:
    if (required := problem.requires(customer)) is True:
        return True
    return (required | problem.locks.has(REQUIRED, customer) if problem.locks else required) | (
        costs < 0
    )


def _nowhere(links: RouteArrays) -> Placed:
    no, endless = jnp.bool_(False), jnp.float32(BARRED)
    return Placed(links, no, no, cost=endless, exact_cost=endless, inexact=jnp.int32(HOME))


def _breaks_a_rule(view: PlanView, route: Node) -> Bool[Array, ""]:
    if not screened(view.problem):
        return jnp.bool_(False)
    broken = failing(view, lambda rule: rule.broken_by_removal)
    if not estimating(view.problem):
        broken |= failing(view, lambda rule: rule.broken)
    return total(broken & (view.links.route == route)) > 0
