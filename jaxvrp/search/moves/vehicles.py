"""The moves that choose a fleet's mix: after a ruin, a route may change its vehicle."""

from typing import Any

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import at, cheapest, choose, total
from jaxvrp.device.draws import Seed, fork, uniform
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import HOME, RouteArrays, nodes_of
from jaxvrp.device.traits import Constraint
from jaxvrp.search.moves.inputs import SearchData

EXCHANGE_RATE = 0.15
"""The share of steps that try another vehicle."""
IDLE_SHARE = 0.2
"""Of those, the share that change which kind waits on an empty route instead."""
DEPOT_NOISE = 0.2
"""Each kind's distance is multiplied by between this and 1 more: near depots mostly win."""
OFFER_RATE = 0.8
"""The chance that a rebuild may open a kind. Given all, it would always take the smallest."""


def exchanged(
    data: SearchData,
    links: RouteArrays,
    touched: Bool[Array, " node"],
    centre: Int[Array, ""],
    seed: Seed,
) -> tuple[RouteArrays, Bool[Array, " node"]]:
    """Perhaps give one touched route a free vehicle, or another route's. Both are touched then."""
    problem, fleet, kind = data.problem.portioned(links.lots), data.problem.fleet, links.kind
    assert fleet is not None and kind is not None  # noqa: PT018

    def exchange() -> tuple[Any, Bool[Array, " node"]]:
        starts = (nodes_of(problem) > problem.customers) & (kind != fleet.nobody)
        idle, luck = starts & (links.onward == HOME), uniform(fork(seed, 2), nodes_of(problem))
        from_idle = (uniform(seed, 1) < IDLE_SHARE) & (total(idle) > 0)
        route, found = cheapest(luck, jnp.where(from_idle, idle, starts & touched))
        mine, own = links.route == route, at(kind, route)

        liking = DEPOT_NOISE + uniform(fork(seed, 3), fleet.kinds.kind)
        if problem.depots:
            there, back = (
                at(ways, centre)[problem.nodes :][: len(liking)]
                for ways in (data.inward[0], problem.distance)
            )
            liking *= (there + back + 1).astype(jnp.float32)
        options = _suits(problem, mine) & (fleet.count > 0) & (fleet.kinds.kind != own)
        if (day := fleet.kinds.day) is not None:  # So each day keeps the routes it was dealt.
            options &= day == at(day, own)
        other, possible = cheapest(liking, options)

        # A route that is empty gives its vehicle up most easily, and one just ruined next.
        holders = starts & (kind == other)
        partner, _ = cheapest(luck - 2 * idle - touched, holders)
        theirs = (links.route == partner) & (total(holders) >= at(fleet.count, other))
        agreed = found & possible & at(_suits(problem, theirs), own)
        vehicle = choose(theirs & agreed, fleet.vehicles(own), links.vehicle)
        vehicle = choose(mine & agreed, fleet.vehicles(other), vehicle)
        return vehicle, touched | (agreed & (mine | theirs))

    wanted = uniform(seed, 0) < EXCHANGE_RATE
    vehicle, touched = lax.cond(wanted, exchange, lambda: (links.vehicle, touched))
    return links._replace(vehicle=vehicle), touched


def on_offer(problem: DeviceProblem, links: RouteArrays, seed: Seed) -> Bool[Array, " node"] | bool:
    if problem.fleet is None or links.kind is None:
        return True
    return (links.kind != problem.fleet.nobody) & (uniform(seed, links.kind) < OFFER_RATE)


def _suits(problem: DeviceProblem, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"]:
    assert problem.fleet is not None
    suits = problem.fleet.kinds.kind >= 0
    for rule in problem.having(Constraint):
        suits &= rule.suits(aboard)
    return suits
