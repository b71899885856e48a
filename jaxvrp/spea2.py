"""SPEA2 (Zitzler, Laumanns and Thiele) on any matrix of finite objectives, all minimised.

Where a function takes `scaled`, True measures distances with each objective divided by its range.
Distances are in float32, unless the objectives are float64 and JAX is in its 64-bit mode.
"""

import math
from functools import partial

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import ArrayLike, Bool, Float, Int, Real

from jaxvrp.device.arrays import Carry, at

__all__ = ["density", "dominance", "fitness", "raw_fitness", "select", "strength"]

Objectives = Real[ArrayLike, "member objective"]


@jax.jit
def dominance(objectives: Objectives) -> Bool[Array, "member member"]:
    """Entry (i, j) says that i is nowhere worse than j, and somewhere better."""
    columns = jnp.asarray(objectives).T
    no_worse = jnp.ones((columns.shape[1],) * 2, bool)
    for column in columns:
        no_worse &= column[:, None] <= column[None, :]
    return no_worse & ~no_worse.T


@jax.jit
def strength(objectives: Objectives) -> Int[Array, " member"]:
    """How many members each one dominates."""
    return dominance(objectives).sum(1, dtype=jnp.int32)


@jax.jit
def raw_fitness(objectives: Objectives) -> Int[Array, " member"]:
    """The summed strength of the members that dominate each one: 0 on the front."""
    strengths = jnp.where(dominance(objectives), strength(objectives)[:, None], 0)
    return strengths.sum(0, dtype=jnp.int32)


@partial(jax.jit, static_argnames=("k", "scaled"))
def density(
    objectives: Objectives, k: int | None = None, *, scaled: bool = False
) -> Float[Array, " member"]:
    """1 / (distance to the k-th nearest other + 2), with k = floor(sqrt(members)) by default."""
    gaps = _squared_gaps(objectives, scaled)
    k = max(min(math.isqrt(len(gaps)) if k is None else k, len(gaps) - 1), 1)
    return 1 / (jnp.sqrt(-lax.top_k(-gaps, k)[0].min(1)) + 2)


@partial(jax.jit, static_argnames=("k", "scaled"))
def fitness(
    objectives: Objectives, k: int | None = None, *, scaled: bool = False
) -> Float[Array, " member"]:
    """Raw fitness plus density. Lower is better, and below 1 is non-dominated."""
    crowding = density(objectives, k, scaled=scaled)
    return raw_fitness(objectives).astype(crowding.dtype) + crowding


@partial(jax.jit, static_argnames=("size", "k", "scaled"))
def select(
    objectives: Objectives, size: int, k: int | None = None, *, scaled: bool = False
) -> Int[Array, " chosen"]:
    """The indices of the next archive, fittest first.

    It holds the non-dominated members, filled up with the fittest others or truncated to `size`.
    """
    raw = raw_fitness(objectives)
    front = raw == 0
    kept = lax.cond(
        front.sum() > size,
        lambda: _truncate(_squared_gaps(objectives, scaled), front, size),
        lambda: front,
    )
    # Not by their sum, in which a large raw fitness would round the density away.
    order = jnp.lexsort((density(objectives, k, scaled=scaled), raw, ~kept))
    return order[:size].astype(jnp.int32)


def _squared_gaps(objectives: Objectives, scaled: bool) -> Float[Array, "member member"]:
    """Infinite from a member to itself. A Gram matrix would be quicker, but loses small gaps."""
    columns = jnp.asarray(objectives).T
    columns = columns.astype(jnp.promote_types(columns.dtype, jnp.float32))
    gaps = jnp.where(jnp.eye(columns.shape[1], dtype=bool), jnp.inf, 0).astype(columns.dtype)
    for column in columns:
        span = jnp.ptp(column) if scaled else jnp.ones((), column.dtype)
        gaps += ((column[:, None] - column[None, :]) / jnp.where(span > 0, span, 1)) ** 2
    return gaps


def _truncate(
    gaps: Float[Array, "member member"], alive: Bool[Array, " member"], size: int
) -> Bool[Array, " member"]:
    """Drop, one by one, the member whose sorted gaps are lexicographically least.

    Nothing is sorted: the number of copies and the nearest other point settle nearly every case.
    Of members that tie throughout, the last goes.
    """
    member = jnp.arange(len(gaps), dtype=jnp.int32)

    def last(chosen: Bool[Array, " member"]) -> Int[Array, ""]:
        return jnp.where(chosen, member, -1).max()

    def drop_one(state: Carry) -> Carry:
        alive, copies, later_copies, nearest = state
        # Copies tie on every gap, so only the last of them needs to be compared.
        tied = alive & (later_copies == 0)
        tied &= copies == jnp.where(tied, copies, 0).max()
        tied &= nearest == jnp.where(tied, nearest, jnp.inf).min()

        def challenge(duel: Carry) -> Carry:
            rival, leader = duel
            rows = (jnp.where(alive, at(gaps, row), jnp.inf) for row in duel)
            return last(tied & (member < rival)), jnp.where(_precedes(*rows), rival, leader)

        first_duel = last(tied & (member < last(tied))), last(tied)
        _, dropped = lax.while_loop(lambda duel: duel[0] >= 0, challenge, first_duel)
        alive &= member != dropped
        gap = at(gaps, dropped)
        bereft = alive & (gap == nearest) & (at(copies, dropped) == 0)

        def look_again(search: Carry) -> Carry:
            row, nearest = search
            found = jnp.where(alive & (at(gaps, row) > 0), at(gaps, row), jnp.inf).min()
            return last(bereft & (member < row)), jnp.where(member == row, found, nearest)

        _, nearest = lax.while_loop(lambda s: s[0] >= 0, look_again, (last(bereft), nearest))
        twin = (gap == 0).astype(jnp.int32)
        return alive, copies - twin, later_copies - twin * (member < dropped), nearest

    same = (gaps == 0) & alive[:, None]
    start = (
        alive,
        same.sum(0, dtype=jnp.int32),
        (same & (member[:, None] > member[None, :])).sum(0, dtype=jnp.int32),
        jnp.where(alive[:, None] & (gaps > 0), gaps, jnp.inf).min(0),
    )
    return lax.while_loop(lambda state: state[0].sum() > size, drop_one, start)[0]


def _precedes(one: Float[Array, " member"], other: Float[Array, " member"]) -> Bool[Array, ""]:
    """Whether `one`, sorted, is lexicographically less: more of the first differing gap."""

    def next_gap(state: Carry) -> Carry:
        gap = jnp.minimum(*(jnp.where(row > state[0], row, jnp.inf).min() for row in (one, other)))
        return gap, (one == gap).sum(dtype=jnp.int32) - (other == gap).sum(dtype=jnp.int32)

    start = jnp.zeros((), one.dtype), jnp.int32(0)
    return lax.while_loop(lambda s: (s[1] == 0) & (s[0] < jnp.inf), next_gap, start)[1] > 0
