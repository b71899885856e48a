"""Tweak, recombine and fuse. Each judges its trials as one batch, and gives the first feasible."""

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int, UInt32

from jaxvrp.kernels.arrays import at, between, choose
from jaxvrp.kernels.draws import Seed, fork
from jaxvrp.kernels.grid import Grid
from jaxvrp.search.paper.moves import UNMIXED, Move, mixes_at
from jaxvrp.search.paper.summary import Summary, pass_through, route_start

Trials = Int[Array, "*trial"]
Verdict = tuple[Int[Array, "*trial"], Bool[Array, "*trial"]]
"""Added distance, and feasibility."""


def tweak(grid: Grid, plan: Summary, seeds: UInt32[Array, "*neighbour"], trials: int) -> Move:
    """Swap two customers of one route, or move one to just after a customer of another."""
    draws = _trial_seeds(seeds, trials)
    i, j = (at(plan.by_kind, k) for k in _two_of(draws, grid.customers))
    together = at(plan.route, i) == at(plan.route, j)
    added, feasible = choose(
        together,
        _judge_swap(grid, plan, jnp.minimum(i, j), jnp.maximum(i, j)),
        _judge_relocation(grid, plan, i, j),
    )
    moves = Move(i, i + 1, jnp.where(together, j, j + 1), j + 1, UNMIXED * draws, added, feasible)
    return _first_feasible(moves, grid.customers > 1)


def recombine(
    grid: Grid, plan: Summary, seed: Seed, bias: Int[Array, ""], width: int, mix: bool
) -> Move:
    """Exchange the second halves of two routes. `width` is at least routes + bias."""
    draws = _trial_seeds(seed, width)
    (a, a_end), (b, b_end) = (_span(grid, plan, route) for route in _two_of(draws, plan.routes))
    a_cut, b_cut = (a + a_end) // 2, (b + b_end) // 2
    allowed = _within_trials(plan, bias, width)
    if mix:
        mixing = fork(draws, 2) | 1
        verdict = _judge_mixture(grid, plan, (a, a_cut, a_end), (b, b_cut, b_end), mixing, allowed)
    else:
        mixing = UNMIXED * draws
        one, other = _judge_join(grid, plan, a_cut - 1, b_cut), _judge_join(grid, plan, b_cut - 1, a_cut)
        added = one[0] + other[0] - at(plan.leg, a_cut - 1) - at(plan.leg, b_cut - 1)
        verdict = added, one[1] & other[1]
    return _first_feasible(Move(a_cut, a_end, b_cut, b_end, mixing, *verdict), allowed)


def fuse(grid: Grid, plan: Summary, seed: Seed, bias: Int[Array, ""], width: int) -> Move:
    """Append one route to another. `width` is at least routes + bias."""
    draws = _trial_seeds(seed, width)
    (_, a_end), (b, b_end) = (_span(grid, plan, route) for route in _two_of(draws, plan.routes))
    length, feasible = _judge_join(grid, plan, a_end - 1, b)
    added = length - at(plan.leg, a_end - 1) - at(plan.leg, b - 1)
    moves = Move(a_end, a_end, b, b_end, UNMIXED * draws, added, feasible)
    return _first_feasible(moves, _within_trials(plan, bias, width))


def _trial_seeds(seeds: UInt32[Array, "*neighbour"], trials: int) -> UInt32[Array, "..."]:
    """The trial is the first axis."""
    return jax.vmap(fork, in_axes=(None, 0))(seeds, jnp.arange(trials))


def _two_of(draws: UInt32[Array, "*trial"], count: Int[Array, ""]) -> tuple[Trials, Trials]:
    """Two different numbers below `count`, one from each half of a draw's bits."""
    one = (draws >> 16).astype(jnp.int32) * count >> 16
    other = (draws & 0xFFFF).astype(jnp.int32) * (count - 1) >> 16
    return one, other + (other >= one).astype(jnp.int32)


def _span(grid: Grid, plan: Summary, route: Trials) -> tuple[Trials, Trials]:
    return route_start(grid, plan, route), route_start(grid, plan, route + 1) - 1


def _within_trials(plan: Summary, bias: Int[Array, ""], width: int) -> Bool[Array, " trial"]:
    return (jnp.arange(width) < plan.routes + bias) & (plan.routes > 1)


def _first_feasible(moves: Move, allowed: Bool[Array, "..."]) -> Move:
    feasible = moves.feasible & allowed
    trials = len(feasible)
    first = jnp.where(feasible, lax.broadcasted_iota(jnp.int32, feasible.shape, 0), trials).min(0)
    index = jnp.minimum(first, trials - 1)[None]
    fields = (jnp.take_along_axis(field, index, 0, mode="clip")[0] for field in moves[:-1])
    return Move._make([*fields, first < trials])


def _visit(
    grid: Grid, origin: Trials, leave: Trials, stop: Trials
) -> tuple[Trials, Trials, Bool[Array, "*trial"]]:
    """The leg's length, the departure from `stop`, and whether it is served in time."""
    length = between(grid.distance, origin, stop)
    start = jnp.maximum(leave + between(grid.duration, origin, stop), at(grid.opens, stop))
    in_time = (start <= at(grid.closes, stop)) & (length < grid.no_road)
    return length, start + at(grid.service, stop), in_time


def _rejoin(grid: Grid, plan: Summary, origin: Trials, leave: Trials, slot: Trials) -> Verdict:
    """Drive to `slot`, and follow its route home."""
    stop = at(plan.tour, slot)
    length, arrival = between(grid.distance, origin, stop), leave + between(grid.duration, origin, stop)
    return length, (arrival <= at(plan.latest, slot)) & (length < grid.no_road)


def _judge_join(grid: Grid, plan: Summary, head: Trials, tail: Trials) -> Verdict:
    """A route up to slot `head`, and then a route from slot `tail`."""
    length, in_time = _rejoin(grid, plan, at(plan.tour, head), at(plan.leave, head), tail)
    return length, in_time & (at(plan.carried, head) + at(plan.to_carry, tail) <= grid.capacity)


def _judge_relocation(grid: Grid, plan: Summary, i: Trials, j: Trials) -> Verdict:
    customer = at(plan.tour, i)
    bridge, closed = _rejoin(grid, plan, at(plan.tour, i - 1), at(plan.leave, i - 1), i + 1)
    inbound, leave, served = _visit(grid, at(plan.tour, j), at(plan.leave, j), customer)
    outbound, rejoined = _rejoin(grid, plan, customer, leave, j + 1)
    load = at(plan.carried, j) + at(grid.demand, customer) + at(plan.to_carry, j + 1)
    dropped = at(plan.leg, i - 1) + at(plan.leg, i) + at(plan.leg, j)
    feasible = closed & served & rejoined & (load <= grid.capacity)
    return bridge + inbound + outbound - dropped, feasible


def _judge_swap(grid: Grid, plan: Summary, x: Trials, y: Trials) -> Verdict:
    """Of slots x < y in one route."""
    early, late, after, before = (at(plan.tour, slot) for slot in (x, y, x + 1, y - 1))
    added, leave, feasible = _visit(grid, at(plan.tour, x - 1), at(plan.leave, x - 1), late)
    onto = between(grid.distance, late, after)
    start, passed = pass_through(plan, x + 1, y - 1, leave + between(grid.duration, late, after))
    apart = y > x + 1
    feasible &= ~apart | (passed & (onto < grid.no_road))
    added += jnp.where(apart, onto - at(plan.leg, y - 1), 0)
    origin, leave = choose(apart, (before, start + at(grid.service, before)), (late, leave))
    inbound, leave, served = _visit(grid, origin, leave, early)
    outbound, rejoined = _rejoin(grid, plan, early, leave, y + 1)
    dropped = at(plan.leg, x - 1) + at(plan.leg, x) + at(plan.leg, y)
    return added + inbound + outbound - dropped, feasible & served & rejoined


def _judge_mixture(
    grid: Grid,
    plan: Summary,
    one: tuple[Trials, Trials, Trials],
    other: tuple[Trials, Trials, Trials],
    mixing: UInt32[Array, " trial"],
    allowed: Bool[Array, " trial"],
) -> Verdict:
    """Uniform recombination changes the routes throughout, so drive both until they fail or end."""
    first, cut, end = (jnp.stack(pair) for pair in zip(one, other, strict=True))
    head = cut - first
    size = head + (end - cut)[::-1]

    def advance(state: tuple[Array, ...]) -> tuple[Array, ...]:
        position, last, leave, load, added, feasible = state
        slot = jnp.where(position < head, first + position, cut[::-1] + position - head)
        stop = jnp.where(position < size, at(plan.tour, jnp.minimum(slot, len(plan.tour) - 1)), 0)
        mixed = mixes_at(mixing, position) & (position < size.min(0))
        stop = jnp.where(mixed[None], stop[::-1], stop)
        length, leave, in_time = _visit(grid, last, leave, stop)
        load += at(grid.demand, stop)
        old_slot = jnp.minimum(first + position, end) - 1
        added += (length - jnp.where(first + position <= end, at(plan.leg, old_slot), 0)).sum(0)
        feasible &= (in_time & (load <= grid.capacity)).all(0)
        return position + 1, stop, leave, load, added, feasible

    longest = jnp.maximum(size, end - first).max(0)
    zeros = jnp.zeros_like(first)
    start = jnp.int32(0), zeros, zeros, zeros, zeros[0], allowed
    return lax.while_loop(lambda s: (s[-1] & (s[0] <= longest)).any(), advance, start)[-2:]
