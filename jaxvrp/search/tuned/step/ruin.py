"""Cut strings of customers out of neighbouring routes (Christiaens and Vanden Berghe's SISR)."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.kernels.arrays import LARGEST, at, cheapest, least, total
from jaxvrp.kernels.draws import Seed, below, fork, uniform
from jaxvrp.kernels.forms import Form, repeat
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import ABSENT, Links, absentees, is_customer, nodes_of

MEAN_CUT = 10
LONGEST_STRING = 10
MOST_STRINGS = 5
GAP_RATE = 0.5


class Cutting(NamedTuple):
    route: Int[Array, " node"]
    rank: Int[Array, " node"]
    reload: Int[Array, " node"] | None
    touched: Bool[Array, " node"]
    allowance: Int[Array, ""]


def ruin(
    form: Form,
    grid: Grid,
    links: Links,
    routes: Int[Array, ""],
    most: Int[Array, ""],
    room: int,
    seed: Seed,
) -> tuple[Links, Bool[Array, " node"]]:
    """Cut at most `most` customers, which is no more than `room`, and their partners.

    Returns the links, and the nodes of the routes it touched.
    """
    visits = grid.customers
    if grid.divisible:  # Most of its nodes are spare.
        visits = jnp.maximum(total(is_customer(grid) & (links.route != ABSENT)), 1)
    customers = visits.astype(jnp.float32)
    longest = jnp.minimum(LONGEST_STRING, customers / jnp.maximum(routes, 1).astype(jnp.float32))
    strings = (uniform(seed, 0) * (4 * MEAN_CUT / (1 + longest) - 1)).astype(jnp.int32) + 1
    nearness = _from_centre(grid, seed).astype(jnp.float32)

    def cut_string(string: Int[Array, ""], cutting: Cutting) -> Cutting:
        route, rank, reload, touched, allowance = cutting
        draw = fork(seed, 2 + string)
        centre, found = cheapest(nearness, is_customer(grid) & (route != ABSENT) & ~touched)
        victim = at(route, centre)
        mine = (route == victim) & found & (string < strings)
        size, low = jnp.maximum(total(mine) - 1, 0), at(rank, victim) + 1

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

    nothing = nodes_of(grid) < 0
    cutting = Cutting(links.route, links.rank, links.reload, touched=nothing, allowance=most)
    cutting = repeat(form, lambda string, _: string < strings, MOST_STRINGS, cut_string, cutting)
    if grid.partners is not None:
        cutting = _without_widows(form, abs(grid.partners), cutting, room)
    ruined = links._replace(route=cutting.route, rank=cutting.rank, reload=cutting.reload)
    return ruined, cutting.touched


def _without_widows(
    form: Form, partner: Int[Array, " node"], cutting: Cutting, most: int
) -> Cutting:
    """Cut those whose partners are gone. They are on routes that are touched already."""
    widowed = (partner > 0) & (at(cutting.route, partner) == ABSENT) & (cutting.route != ABSENT)

    def cut_one(_: Int[Array, ""], cutting: Cutting) -> Cutting:
        present = cutting.route != ABSENT
        slot = least(jnp.where(widowed & present, cutting.rank, LARGEST))
        cut = present & (cutting.rank == slot)
        return cutting._replace(
            route=jnp.where(cut, ABSENT, cutting.route),
            rank=cutting.rank - (cutting.rank > slot).astype(jnp.int32),
            reload=_handed_on(cutting.reload, cut, cutting.rank == slot - 1),
        )

    count = total(widowed)
    return repeat(form, lambda turn, _: turn < count, most, cut_one, cutting)


def _handed_on(
    reload: Int[Array, " node"] | None, cut: Bool[Array, " node"], heir: Bool[Array, " node"]
) -> Int[Array, " node"] | None:
    """A reload among the stops that are cut stays where they were."""
    return None if reload is None else reload | heir * jnp.sign(total(cut * reload))


def worth_trying(grid: Grid, before: Links, ruined: Links, seed: Seed) -> Bool[Array, " node"]:
    """Who is to be put back after `ruin` with the same seed."""
    waiting, nearness = absentees(grid, ruined), _from_centre(grid, seed)
    for rule in grid.rules.values():
        waiting &= rule.worth_trying(grid, before.route != ABSENT, nearness, ~seed)
    if grid.partners is None:
        return waiting
    return (grid.partners >= 0) & (
        waiting | ((grid.partners > 0) & at(waiting, abs(grid.partners)))
    )


def _from_centre(grid: Grid, seed: Seed) -> Int[Array, " node"]:
    return at(grid.distance, centre_of(grid, seed))[: grid.nodes]


def centre_of(grid: Grid, seed: Seed) -> Int[Array, ""]:
    """The customer around whom `ruin` cuts with this seed."""
    return 1 + below(seed, 1, grid.customers)
