"""Where a pair's leader is worth trying: about the least that its partner would add."""

from collections.abc import Callable
from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, cheapest
from jaxvrp.device.editing import tried
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.objectives import Edges
from jaxvrp.device.routes import HOME
from jaxvrp.device.ways import way

BARRED = 1e30
"""The cost of what is not allowed."""
PARTNERS_EDGES = {Form.SERIAL: 8, Form.PARALLEL: 3}
"""So many of the partner's cheapest are looked at. The next one's cost stands for the rest."""


class Survey(NamedTuple):
    later: Edges
    """The partner's least cost further along the same route."""
    unseen: Bool[Array, " edge"]
    edge: Int[Array, ""]
    found: Bool[Array, ""]


def partners_cost(
    form: Form, leader: Insertion, partner: Insertion, offers: Edges, price: Callable[..., Edges]
) -> Edges:
    """By the leader's edge. `offers` are the partner's costs on each edge, if it came alone."""
    links = leader.links
    link = way(leader.problem, leader.customer, partner.customer, links.vehicle)
    onward = jax.tree.map(jnp.add, link, partner.way_out)._replace(road_class=link.road_class)
    leader, together, partner = map(tried, (leader, leader._replace(way_out=onward), partner))
    # What the partner is worth wherever it goes, as with a prize, is no part of that way.
    worth = jnp.minimum(offers - price(partner, only_exact=True), 0)
    at_once = jnp.where(offers < BARRED, price(together) - price(leader) + worth, BARRED)

    def next_cheapest(_: Int[Array, ""], survey: Survey) -> Survey:
        ahead = at(links.rank, survey.edge) - links.rank
        mine = survey.found & (links.route == at(links.route, survey.edge))
        cheaper = jnp.minimum(survey.later, at(offers, survey.edge))
        unseen = survey.unseen & ~(mine & (ahead >= 0))
        later = jnp.where(mine & (ahead > 0), cheaper, survey.later)
        return Survey(later, unseen, *cheapest(offers, unseen))

    unseen = (offers < BARRED) & (partner.origin <= leader.problem.customers)
    survey = Survey(jnp.full_like(offers, BARRED), unseen, *cheapest(offers, unseen))
    survey = repeat(form, lambda _, s: s.found, PARTNERS_EDGES[form], next_cheapest, survey)
    rest = jnp.where(survey.found & (links.onward != HOME), at(offers, survey.edge), BARRED)
    return jnp.minimum(at_once, jnp.minimum(survey.later, rest))
