"""Cut strings of customers out of neighbouring routes (Christiaens and Vanden Berghe's SISR)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, Carry, at, cheapest, least, total
from jaxvrp.device.draws import Seed, below, fork, uniform
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, RouteArrays, absentees, is_customer, nodes_of
from jaxvrp.device.rules.locks import PINNED
from jaxvrp.device.traits import Bias
from jaxvrp.device.units import SPAN
from jaxvrp.search.moves.patterns import other_visits

MEAN_CUT = 10
LONGEST_STRING = 10
MOST_STRINGS = 5
GAP_RATE = 0.5
ABSENT_RATE = 0.5
"""While a customer is missing, the share of the ruins that are around such a one."""


class Cutting(NamedTuple):
    route: Int[Array, " node"]
    rank: Int[Array, " node"]
    reload: Int[Array, " node"] | None
    touched: Bool[Array, " node"]
    allowance: Int[Array, ""]


def ruin(
    form: Form,
    problem: DeviceProblem,
    links: RouteArrays,
    nearness: Int[Array, " node"],
    routes: Int[Array, ""],
    most: Int[Array, ""],
    room: int,
    seed: Seed,
    swapping: Float[Array, ""] | None = None,
) -> tuple[RouteArrays, Bool[Array, " node"]]:
    """Cut at most `most` customers, which is no more than `room`, and their partners.

    With the chance `swapping` it cuts one from each of two routes, who may then change routes, each
    to its best place there. Returns the links, and the nodes of the routes it touched.
    """
    visits = problem.customers
    if problem.divisible or problem.alternatives:  # Most of its nodes are spare.
        visits = jnp.maximum(total(is_customer(problem) & (links.route != ABSENT)), 1)
    customers = visits.astype(jnp.float32)
    longest = jnp.minimum(LONGEST_STRING, customers / jnp.maximum(routes, 1).astype(jnp.float32))
    strings = (uniform(seed, 0) * (4 * MEAN_CUT / (1 + longest) - 1)).astype(jnp.int32) + 1
    if swapping is not None:
        swaps = uniform(seed, -4) < swapping
        longest, strings = jnp.where(swaps, 1, longest), jnp.where(swaps, 2, strings)

    def movable() -> Bool[Array, " node"]:
        customer = is_customer(problem)
        return customer & ~problem.locks.has(PINNED) if problem.locks else customer

    def cut_string(string: Int[Array, ""], cutting: Cutting) -> Cutting:
        route, rank, reload, touched, allowance = cutting
        draw = fork(seed, 2 + string)
        centre, found = cheapest(
            nearness.astype(jnp.float32), movable() & (route != ABSENT) & ~touched
        )
        victim = at(route, centre)
        mine = (route == victim) & found & (string < strings)
        size, low = jnp.maximum(total(mine) - 1, 0), at(rank, victim) + 1
        if problem.locks:  # The string lies between two pinned stops.
            pinned, ahead = mine & problem.locks.has(PINNED), rank > at(rank, centre)
            end = least(jnp.where(pinned & ahead, rank, low + size))
            low = -least(jnp.where(pinned & ~ahead, -rank - 1, -low))
            size = end - low

        length = uniform(draw, 0) * jnp.minimum(longest, size.astype(jnp.float32))
        length = jnp.minimum(length.astype(jnp.int32) + 1, jnp.minimum(size, allowance))
        # Sometimes a stretch in the middle of the string is spared.
        spare = size - length
        gap = 1 + (uniform(draw, 1) ** 2 * spare.astype(jnp.float32)).astype(jnp.int32)
        gap = jnp.where((uniform(draw, 2) < GAP_RATE) & (length > 1), jnp.minimum(gap, spare), 0)
        first = at(rank, centre) - below(draw, 3, length + gap)
        first = jnp.clip(first, low, low + spare - gap)
        head = jnp.minimum(1 + below(draw, 4, length - 1), length)

        def cut_before(slot: Int[Array, " node"]) -> Int[Array, " node"]:
            past_gap = jnp.clip(slot - first - head - gap, 0, length - head)
            return jnp.clip(slot - first, 0, head) + past_gap

        cut = mine & (cut_before(rank + 1) > cut_before(rank))
        if reload is not None:
            past_gap = (rank >= first + head) & (gap > 0)
            reload = _handed_on(reload, cut & ~past_gap, mine & (rank == first - 1))
            reload = _handed_on(reload, cut & past_gap, mine & (rank == first + head + gap - 1))
        return Cutting(
            route=jnp.where(cut, ABSENT, route),
            rank=rank - cut_before(rank),
            reload=reload,
            touched=touched | mine,
            allowance=allowance - length,
        )

    nothing = nodes_of(problem) < 0
    cutting = Cutting(links.route, links.rank, links.reload, touched=nothing, allowance=most)
    cutting = repeat(form, lambda string, _: string < strings, MOST_STRINGS, cut_string, cutting)
    ruined = links._replace(route=cutting.route, rank=cutting.rank, reload=cutting.reload)
    touched = cutting.touched
    if problem.days:
        others = other_visits(
            form, problem, ruined.route, nearness, cutting.allowance, fork(seed, -7)
        )
        others &= movable()
        touched |= _on_routes_of(form, ruined.route, others, room)
        ruined = without(form, ruined, others, room)
    if problem.partners is not None:  # They are on routes that are touched already.
        partner = abs(problem.partners)
        unpaired = (partner > 0) & (at(ruined.route, partner) == ABSENT)
        ruined = without(form, ruined, unpaired, room)
    return ruined, touched


def _on_routes_of(
    form: Form, route: Int[Array, " node"], marked: Bool[Array, " node"], most: int
) -> Bool[Array, " node"]:
    def add_next(_: Int[Array, ""], found: Bool[Array, " node"]) -> Bool[Array, " node"]:
        return found | (route == least(jnp.where(marked & ~found, route, LARGEST)))

    return repeat(form, lambda _, found: total(marked & ~found) > 0, most, add_next, route < 0)


def without(
    form: Form, links: RouteArrays, dropped: Bool[Array, " node"], most: int
) -> RouteArrays:
    """Cut up to `most` single customers. Their routes then need a refresh."""

    def cut_one(_: Int[Array, ""], state: Carry) -> Carry:
        route, rank, reload = state
        slot = least(jnp.where(dropped & (route != ABSENT), rank, LARGEST))
        cut = (route != ABSENT) & (rank == slot)
        reload = _handed_on(reload, cut, rank == slot - 1)
        return jnp.where(cut, ABSENT, route), rank - (rank > slot).astype(jnp.int32), reload

    count, start = total(dropped & (links.route != ABSENT)), (links.route, links.rank, links.reload)
    route, rank, reload = repeat(form, lambda turn, _: turn < count, most, cut_one, start)
    return links._replace(route=route, rank=rank, reload=reload)


def _handed_on(
    reload: Int[Array, " node"] | None, cut: Bool[Array, " node"], heir: Bool[Array, " node"]
) -> Int[Array, " node"] | None:
    """A reload among the stops that are cut stays where they were."""
    return None if reload is None else reload | heir * jnp.sign(total(cut * reload))


def worth_trying(
    problem: DeviceProblem,
    before: RouteArrays,
    ruined: RouteArrays,
    nearness: Int[Array, " node"],
    seed: Seed,
) -> Bool[Array, " node"]:
    """Who is to be put back after `ruin` with the same seed."""
    waiting = absentees(problem, ruined)
    for rule in problem.having(Bias):
        waiting &= rule.worth_trying(problem, before.route != ABSENT, nearness, ~seed)
    if problem.partners is None:
        return waiting
    return (problem.partners >= 0) & (
        waiting | ((problem.partners > 0) & at(waiting, abs(problem.partners)))
    )


def nearness_to(problem: DeviceProblem, centre: Int[Array, ""]) -> Int[Array, " node"]:
    """The distance from it, and what the rules add."""
    nearness = at(problem.distance, centre)[: problem.nodes]
    for bias in problem.having(Bias):
        if (further := bias.remoteness(problem, centre)) is not None:
            nearness += lax.min(further, jnp.float32(SPAN)).astype(jnp.int32)
    return nearness


def centre_of(problem: DeviceProblem, missing: Bool[Array, " node"], seed: Seed) -> Int[Array, ""]:
    """The customer around whom to cut. Often it is one who is `missing`, to make room for it."""
    needy, found = cheapest(uniform(seed, ~nodes_of(problem)), missing)
    return jnp.where(
        found & (uniform(seed, 5) < ABSENT_RATE), needy, 1 + below(seed, 1, problem.customers)
    )
