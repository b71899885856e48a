"""Find one customer's place in a plan, and its partner's if it has one."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import at, cheapest, choose, choose_once, total
from jaxvrp.kernels.draws import Seed, fork
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.insertion import Insertion, inserted
from jaxvrp.kernels.links import HOME, Day, Links, Scalar, nodes_of
from jaxvrp.kernels.objectives import Edges, Goal
from jaxvrp.kernels.refresh import refresh_route
from jaxvrp.kernels.ways import way
from jaxvrp.search.tuned.step.aim import Aim, Terrain
from jaxvrp.search.tuned.step.costs import insertion_cost
from jaxvrp.search.tuned.step.trials import on_every_edge, on_one_edge, variants

BLINK_RATE = 0.01
TRIES = {Form.SERIAL: 4, Form.PARALLEL: 2}
"""Edges that are tried out for one customer, where its cost or its fit there is not certain."""
PARTNERS_EDGES = {Form.SERIAL: 8, Form.PARALLEL: 3}
"""The cheapest of a partner's edges, from which its leader's are judged."""
_URGENT, _BARRED = 1e12, 1e30


class Placed(NamedTuple):
    links: Links
    found: Bool[Array, ""]
    opens_route: Bool[Array, ""]
    cost: Scalar
    """Only what is exact of it."""
    inexact: Bool[Array, ""]


class Placing(NamedTuple):
    form: Form
    goals: Sequence[Goal]
    terrain: Terrain
    aim: Aim
    may_open: Bool[Array, "*node"]
    """The empty routes that may be opened."""
    must_open: Bool[Array, ""]
    seed: Seed

    def place(self, links: Links, customer: Int[Array, ""]) -> Placed:
        """HOME finds no place."""
        grid = self.terrain.grid
        if grid.screened or grid.partners is not None:
            return self._tried_out(links, customer)
        trial = on_every_edge(self.terrain, links, customer)
        costs, allowed = self._offer(trial, self.seed)
        edge, found = cheapest(*self._opening(trial, costs, allowed))
        return self._put(links, customer, edge, found, self.seed)[0]

    def _tried_out(self, links: Links, customer: Int[Array, ""]) -> Placed:
        """Take the edges in the order of their least possible cost, until none can be better."""
        grid, trial = self.terrain.grid, on_every_edge(self.terrain, links, customer)
        bounds = self._least(trial, self.seed)
        attempt: Callable[[Array, Array], tuple[Placed, Scalar]]

        def alone(edge: Array, found: Array) -> tuple[Placed, Scalar]:
            return self._put(links, customer, edge, found, self.seed)

        attempt = alone
        if grid.partners is not None:
            partner = at(grid.partners, customer)
            bounds = lax.cond(
                partner > 0, lambda: self._with_partner(trial, bounds, partner), lambda: bounds
            )

            def attempt(edge: Array, found: Array) -> tuple[Placed, Scalar]:
                return self._put_pair(links, customer, partner, edge, found)

        costs, allowed = self._opening(trial, bounds, bounds < _BARRED)
        Trying = tuple[Placed, Scalar, Bool[Array, " node"], Int[Array, ""], Bool[Array, ""]]  # noqa: N806

        def try_next(_: Int[Array, ""], state: Trying) -> Trying:
            best, least, untried, edge, promising = state
            placed, cost = attempt(edge, promising)
            sound = placed.found & ~self._breaks_a_rule(placed.links, at(links.route, edge))
            for rule in grid.rules.values():
                sound &= rule.pays(cost)
            cost += at(costs - bounds, edge)
            best, least = choose_once(sound & (cost < least), (placed, cost), (best, least))
            untried &= nodes_of(grid) != edge
            edge, found = cheapest(costs, untried)
            return best, least, untried, edge, found & (at(costs, edge) < least)

        nowhere = Placed(
            links,
            found=jnp.bool_(False),
            opens_route=jnp.bool_(False),
            cost=jnp.float32(0),
            inexact=jnp.bool_(False),
        )
        start = nowhere, jnp.float32(_BARRED), allowed, *cheapest(costs, allowed)
        return repeat(self.form, lambda _, state: state[-1], TRIES[self.form], try_next, start)[0]

    def _offer(self, trial: Insertion, seed: Seed) -> tuple[Edges, Bool[Array, "*edge"]]:
        allowed = (trial.customer != HOME) & trial.feasible
        allowed &= fork(seed, trial.origin) >= int(BLINK_RATE * 2**32)
        return insertion_cost(self.goals, self.aim, trial), allowed

    def _offers(self, trial: Insertion, seed: Seed) -> list[Edges]:
        """For each of its variants; `_BARRED` where it is not allowed."""
        offers = (self._offer(each, seed + turn) for turn, each in enumerate(variants(trial)))
        return [jnp.where(allowed, costs, _BARRED) for costs, allowed in offers]

    def _least(self, trial: Insertion, seed: Seed) -> Edges:
        return reduce(jnp.minimum, self._offers(trial, seed))

    def _opening(
        self, trial: Insertion, costs: Edges, allowed: Bool[Array, " edge"]
    ) -> tuple[Edges, Bool[Array, " edge"]]:
        allowed &= ~trial.opens_route | self.may_open
        costs -= jnp.where(trial.opens_route & self.must_open, _URGENT, 0)
        for rule in trial.grid.rules.values():
            allowed &= rule.pays(costs)
        return costs, allowed

    def _put(
        self,
        links: Links,
        customer: Int[Array, ""],
        edge: Int[Array, ""],
        found: Bool[Array, ""],
        seed: Seed,
        afterwards: Terrain | None = None,
    ) -> tuple[Placed, Scalar]:
        """Also gives its whole cost. `afterwards` has the rules as they stand with it in place."""
        trial = on_one_edge(self.form, self.terrain, links, customer, edge)
        options = [
            (
                insertion_cost(self.goals, self.aim, each),
                insertion_cost(self.goals, self.aim, each, only_exact=True),
                (jnp.int32(each.reloads_in), jnp.int32(each.reloads_out)),
            )
            for each in variants(trial)
        ]
        (cost, exact, reloads), inexact = options[0], jnp.bool_(False)
        if trial.grid.reloading:
            offers = self._offers(trial, seed)
            best = jnp.stack(offers).argmin()
            for turn, option in enumerate(options):
                cost, exact, reloads = choose(best == turn, option, (cost, exact, reloads))
        links = inserted(trial, found, reloads if trial.grid.reloading else None)
        if trial.grid.screened:
            links = refresh_route(
                self.form, (afterwards or self.terrain).grid, links, trial.edge.route
            )
        else:
            for rule in trial.grid.rules.values():
                inexact |= found & rule.inexact(trial)
        return Placed(
            links, found=found, opens_route=trial.opens_route, cost=exact, inexact=inexact
        ), cost

    def _put_pair(
        self,
        links: Links,
        customer: Int[Array, ""],
        partner: Int[Array, ""],
        edge: Int[Array, ""],
        found: Bool[Array, ""],
    ) -> tuple[Placed, Scalar]:
        """A partner of 0 is none."""
        grid = self.terrain.grid.with_rules(lambda rule: rule.awaiting(customer))
        halfway = self._replace(terrain=self.terrain._replace(grid=grid))
        first, cost = self._put(links, customer, edge, found, self.seed, halfway.terrain)

        def with_partner() -> tuple[Placed, Scalar]:
            costs = halfway._least(on_every_edge(halfway.terrain, first.links, partner), ~self.seed)
            place = cheapest(costs, found & (costs < _BARRED))
            second, more = halfway._put(first.links, partner, *place, ~self.seed, self.terrain)
            both = second._replace(
                opens_route=first.opens_route,
                cost=first.cost + second.cost,
                inexact=first.inexact | second.inexact,
            )
            return both, cost + more

        return lax.cond(partner > 0, with_partner, lambda: (first, cost))

    def _with_partner(self, trial: Insertion, costs: Edges, partner: Int[Array, ""]) -> Edges:
        """About the least that the pair costs, by its leader's edge."""
        links, other = trial.links, on_every_edge(self.terrain, trial.links, partner)
        own = self._least(other, ~self.seed)
        together = self._followed_by(trial, other)
        added = insertion_cost(self.goals, self.aim, together) - insertion_cost(
            self.goals, self.aim, trial
        )
        # What the partner is worth wherever it goes, as with a prize, is no part of that way.
        worth = jnp.minimum(own - insertion_cost(self.goals, self.aim, other, only_exact=True), 0)
        adjacent = jnp.where(own < _BARRED, added + worth, _BARRED)

        def next_cheapest(
            _: Int[Array, ""], state: tuple[Array, Array, Array, Array]
        ) -> tuple[Array, Array, Array, Array]:
            later, open_, edge, found = state
            earlier = (
                found
                & (links.route == at(links.route, edge))
                & (links.rank <= at(links.rank, edge))
            )
            leads = earlier & (nodes_of(trial.grid) != edge)
            later = jnp.where(leads, jnp.minimum(later, at(own, edge)), later)
            return later, open_ & ~earlier, *cheapest(own, open_ & ~earlier)

        open_ = (own < _BARRED) & (other.origin <= trial.grid.customers)
        start = jnp.full_like(own, _BARRED), open_, *cheapest(own, open_)
        later, _, edge, found = repeat(
            self.form, lambda _, state: state[-1], PARTNERS_EDGES[self.form], next_cheapest, start
        )
        unseen = jnp.where(found & (links.onward != HOME), at(own, edge), _BARRED)
        return jnp.minimum(costs + jnp.minimum(adjacent, jnp.minimum(later, unseen)), _BARRED)

    def _followed_by(self, trial: Insertion, other: Insertion) -> Insertion:
        """As if the other's visit were part of its way on."""
        link = way(trial.grid, trial.customer, other.customer, trial.edge.vehicle)
        return trial._replace(way_out=jax.tree.map(jnp.add, link, other.way_out))

    def _breaks_a_rule(self, links: Links, route: Int[Array, ""]) -> Bool[Array, ""]:
        if not self.terrain.grid.screened:
            return jnp.bool_(False)
        day, broken = Day(self.terrain.grid, links), False
        for rule in day.grid.rules.values():
            broken |= rule.broken_by_removal(day) | rule.broken(day)
        return total(broken & (links.route == route)) > 0
