"""SPEA2 (Zitzler, Laumanns and Thiele) on any matrix of finite objectives, all minimised.

Where a function takes `scaled`, True measures distances with each objective divided by its range.
"""

import math
from functools import partial

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import ArrayLike, Bool, Float, Int, Real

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
    return jnp.where(dominance(objectives), strength(objectives)[:, None], 0).sum(0)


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
    return jnp.lexsort((density(objectives, k, scaled=scaled), raw, ~kept))[:size]


def _squared_gaps(objectives: Objectives, scaled: bool) -> Float[Array, "member member"]:
    """Infinite from a member to itself. A Gram matrix would be quicker, but loses small gaps."""
    columns = jnp.asarray(objectives).astype(float).T
    gaps = jnp.where(jnp.eye(columns.shape[1], dtype=bool), jnp.inf, 0).astype(columns.dtype)
    for column in columns:
        span = jnp.ptp(column) if scaled else jnp.ones((), column.dtype)
        gaps += ((column[:, None] - column[None, :]) / jnp.where(span > 0, span, 1)) ** 2
    return gaps


def _truncate(
    gaps: Float[Array, "member member"], alive: Bool[Array, " member"], size: int
) -> Bool[Array, " member"]:
    """Drop, one by one, the member whose sorted gaps are lexicographically least.

    Of members that tie throughout, the last goes.
    """
    member = jnp.arange(len(gaps))
    # Copies tie on every gap, so only the last of them needs to be compared.
    later_copy = (gaps == 0) & (member[:, None] > member[None, :])

    def drop_one(state: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        ranked, alive, copies = state

        def narrow(tie: tuple[Array, Array]) -> tuple[Array, Array]:
            level, tied = tie
            gap = jnp.where(tied, ranked[level], jnp.inf)
            return level + 1, tied & (gap == gap.min())

        _, tied = lax.while_loop(
            lambda tie: (tie[1].sum() > 1) & (tie[0] < len(gaps)),
            narrow,
            (jnp.int32(0), alive & (copies == 0)),
        )
        dropped = jnp.where(tied, member, 0).max()
        moved_up = jnp.concatenate([ranked[1:], jnp.full_like(ranked[:1], jnp.inf)])
        ranked = jnp.where(ranked >= gaps[dropped][None, :], moved_up, ranked)
        return ranked, alive & (member != dropped), copies - later_copy[dropped].astype(jnp.int32)

    # Non-negative floats sort like their bits, and integers sort faster.
    whole = jnp.int32 if gaps.dtype == jnp.float32 else jnp.int64
    bits = lax.bitcast_convert_type(jnp.where(alive[None, :], gaps, jnp.inf), whole)
    ranked = lax.bitcast_convert_type(jnp.sort(bits, axis=1, stable=False).T, gaps.dtype)
    copies = (later_copy & alive[:, None]).sum(0, dtype=jnp.int32)
    return lax.while_loop(lambda state: state[1].sum() > size, drop_one, (ranked, alive, copies))[1]
