"""Every operator's move exchanges two stretches of the tour, one of which may be empty."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int, UInt32

from jaxvrp.device.arrays import at, choose, least
from jaxvrp.device.draws import uniform
from jaxvrp.device.scans import shifted
from jaxvrp.search.paper.problem import PaperProblem
from jaxvrp.search.paper.summary import Summary, route_start

UNMIXED = 0


class Move(NamedTuple):
    """Slots [first, first_end) change places with [second, second_end)."""

    first: Int[Array, ""]
    first_end: Int[Array, ""]
    second: Int[Array, ""]
    second_end: Int[Array, ""]
    mixing: UInt32[Array, ""]
    """Seeds the uniform recombination that follows the exchange, unless it is UNMIXED."""
    added: Int[Array, ""]
    """Distance."""
    feasible: Bool[Array, ""]


def mixes_at(mixing: UInt32[Array, "..."], position: Int[Array, "..."]) -> Bool[Array, "..."]:
    """Whether the two new routes exchange their customers at this position."""
    return (mixing != UNMIXED) & (uniform(mixing, position) < 0.5)


def apply(problem: PaperProblem, plan: Summary, move: Move) -> Int[Array, " slot"]:
    """The tour after the move, less a route that it empties. An infeasible move changes nothing."""
    slot = jnp.arange(len(plan.tour), dtype=jnp.int32)
    stretches = move[:2], move[2:4]
    in_order = move.first_end <= move.second
    (a, a_end), (b, b_end) = choose(in_order, stretches, stretches[::-1])
    growth = (b_end - b) - (a_end - a)
    source = jnp.select(
        [(slot < a) | (slot >= b_end), slot < a_end + growth, slot < b + growth],
        [slot, slot - a + b, slot - growth],
        slot - b - growth + a,
    )

    one, other = (route_start(problem, plan, at(plan.route, cut - 1)) for cut in (a, b))
    other += growth
    common = jnp.minimum(a_end + growth - one, b_end - other)
    position = slot - jnp.where(slot < other, one, other)
    mixed = (position >= 0) & (position < common) & mixes_at(move.mixing, position)
    partner = position + jnp.where(slot < other, other, one)
    tour = at(plan.tour, at(source, jnp.where(mixed, partner, slot)))

    onward = shifted(tour, -1)
    emptied = least(jnp.where((tour == 0) & (onward == 0), slot, len(slot)))
    return jnp.where(move.feasible, jnp.where(slot < emptied, tour, onward), plan.tour)
