"""Tweak, recombine and fuse. Each gives its first feasible trial, judged from a summary."""

from collections.abc import Callable

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Int

from jaxvrp.device.arrays import Carry, at, between, choose
from jaxvrp.device.draws import Seed, below, fork
from jaxvrp.device.forms import Form
from jaxvrp.search.paper.moves import UNMIXED, Move, mixes_at
from jaxvrp.search.paper.problem import PaperProblem
from jaxvrp.search.paper.summary import Summary, pass_through, route_start

Scalar = Int[Array, ""]
Verdict = tuple[Scalar, Bool[Array, ""]]
"""Added distance, and feasibility."""


def tweak(form: Form, problem: PaperProblem, plan: Summary, seed: Seed, trials: int) -> Move:
    """Swap two customers of one route, or move one to just after a customer of another."""

    def attempt(draw: Seed) -> Move:
        i, j = (at(plan.by_kind, customer) for customer in _two_of(draw, problem.customers))
        together = at(plan.route, i) == at(plan.route, j)
        verdict = lax.cond(
            together,
            lambda: _judge_swap(problem, plan, jnp.minimum(i, j), jnp.maximum(i, j)),
            lambda: _judge_relocation(problem, plan, i, j),
        )
        return Move(i, i + 1, jnp.where(together, j, j + 1), j + 1, UNMIXED * draw, *verdict)

    return _first_feasible(form, attempt, seed, jnp.where(problem.customers > 1, trials, 0), trials)


def recombine(
    form: Form, problem: PaperProblem, plan: Summary, seed: Seed, bias: Scalar, room: int, mix: bool
) -> Move:
    """Exchange the second halves of two routes. `room` is at least routes + bias."""

    def attempt(draw: Seed) -> Move:
        (a, a_end), (b, b_end) = _two_routes(problem, plan, draw)
        a_cut, b_cut = (a + a_end) >> 1, (b + b_end) >> 1
        if mix:
            mixing = fork(draw, 2) | 1
            verdict = _judge_mixture(problem, plan, (a, a_cut, a_end), (b, b_cut, b_end), mixing)
            return Move(a_cut, a_end, b_cut, b_end, mixing, *verdict)
        one, one_fits = _judge_join(problem, plan, a_cut - 1, b_cut)
        other, other_fits = _judge_join(problem, plan, b_cut - 1, a_cut)
        added = one + other - at(plan.leg, a_cut - 1) - at(plan.leg, b_cut - 1)
        return Move(a_cut, a_end, b_cut, b_end, UNMIXED * draw, added, one_fits & other_fits)

    return _first_feasible(form, attempt, seed, _route_trials(plan, bias), room)


def fuse(
    form: Form, problem: PaperProblem, plan: Summary, seed: Seed, bias: Scalar, room: int
) -> Move:
    """Append one route to another. `room` is at least routes + bias."""

    def attempt(draw: Seed) -> Move:
        (_, a_end), (b, b_end) = _two_routes(problem, plan, draw)
        length, feasible = _judge_join(problem, plan, a_end - 1, b)
        added = length - at(plan.leg, a_end - 1) - at(plan.leg, b - 1)
        return Move(a_end, a_end, b, b_end, UNMIXED * draw, added, feasible)

    return _first_feasible(form, attempt, seed, _route_trials(plan, bias), room)


def _first_feasible(
    form: Form, attempt: Callable[[Seed], Move], seed: Seed, trials: Scalar, room: int
) -> Move:
    """The parallel form judges all trials as one batch; the serial one stops at the first."""
    if form is Form.PARALLEL:
        trial = jnp.arange(room, dtype=jnp.int32)
        moves = jax.vmap(attempt)(fork(seed, trial))
        feasible = moves.feasible & (trial < trials)
        return Move(*(at(field, feasible.argmax()) for field in moves._replace(feasible=feasible)))
    zero = jnp.int32(0)
    nothing = Move(zero, zero, zero, zero, jnp.uint32(UNMIXED), zero, jnp.bool_(False))
    return lax.while_loop(
        lambda state: (state[0] < trials) & ~state[1].feasible,
        lambda state: (state[0] + 1, attempt(fork(seed, state[0]))),
        (zero, nothing),
    )[1]


def _two_of(draw: Seed, count: Scalar) -> tuple[Scalar, Scalar]:
    """Two different numbers below `count`."""
    one, other = below(draw, 0, count), below(draw, 1, count - 1)
    return one, other + (other >= one).astype(jnp.int32)


def _two_routes(problem: PaperProblem, plan: Summary, draw: Seed) -> list[tuple[Scalar, Scalar]]:
    """The slots of each one's first customer, and of its return to the depot."""
    return [
        (route_start(problem, plan, route), route_start(problem, plan, route + 1) - 1)
        for route in _two_of(draw, plan.routes)
    ]


def _route_trials(plan: Summary, bias: Scalar) -> Scalar:
    return jnp.where(plan.routes > 1, plan.routes + bias, 0)


def _visit(
    problem: PaperProblem,
    origin: Int[Array, "*route"],
    leave: Int[Array, "*route"],
    stop: Int[Array, "*route"],
) -> tuple[Int[Array, "*route"], Int[Array, "*route"], Bool[Array, "*route"]]:
    """The leg's length, the departure from `stop`, and whether it is served in time."""
    length = between(problem.distance, origin, stop)
    start = jnp.maximum(leave + between(problem.duration, origin, stop), at(problem.opens, stop))
    in_time = (start <= at(problem.closes, stop)) & (length < problem.no_road)
    return length, start + at(problem.service, stop), in_time


def _rejoin(
    problem: PaperProblem, plan: Summary, origin: Scalar, leave: Scalar, slot: Scalar
) -> Verdict:
    """Drive to `slot`, and follow its route home."""
    stop = at(plan.tour, slot)
    length = between(problem.distance, origin, stop)
    arrival = leave + between(problem.duration, origin, stop)
    return length, (arrival <= at(plan.latest, slot)) & (length < problem.no_road)


def _judge_join(problem: PaperProblem, plan: Summary, head: Scalar, tail: Scalar) -> Verdict:
    """A route up to slot `head`, and then a route from slot `tail`."""
    length, in_time = _rejoin(problem, plan, at(plan.tour, head), at(plan.leave, head), tail)
    return length, in_time & (at(plan.carried, head) + at(plan.to_carry, tail) <= problem.capacity)


def _judge_relocation(problem: PaperProblem, plan: Summary, i: Scalar, j: Scalar) -> Verdict:
    customer = at(plan.tour, i)
    bridge, closed = _rejoin(problem, plan, at(plan.tour, i - 1), at(plan.leave, i - 1), i + 1)
    inbound, leave, served = _visit(problem, at(plan.tour, j), at(plan.leave, j), customer)
    outbound, rejoined = _rejoin(problem, plan, customer, leave, j + 1)
    load = at(plan.carried, j) + at(problem.demand, customer) + at(plan.to_carry, j + 1)
    dropped = at(plan.leg, i - 1) + at(plan.leg, i) + at(plan.leg, j)
    feasible = closed & served & rejoined & (load <= problem.capacity)
    return bridge + inbound + outbound - dropped, feasible


def _judge_swap(problem: PaperProblem, plan: Summary, x: Scalar, y: Scalar) -> Verdict:
    """Of slots x < y in one route."""
    early, late, after, before = (at(plan.tour, slot) for slot in (x, y, x + 1, y - 1))
    added, leave, feasible = _visit(problem, at(plan.tour, x - 1), at(plan.leave, x - 1), late)
    onto = between(problem.distance, late, after)
    start, passed = pass_through(plan, x + 1, y - 1, leave + between(problem.duration, late, after))
    apart = y > x + 1
    feasible &= ~apart | (passed & (onto < problem.no_road))
    added += jnp.where(apart, onto - at(plan.leg, y - 1), 0)
    origin, leave = choose(apart, (before, start + at(problem.service, before)), (late, leave))
    inbound, leave, served = _visit(problem, origin, leave, early)
    outbound, rejoined = _rejoin(problem, plan, early, leave, y + 1)
    dropped = at(plan.leg, x - 1) + at(plan.leg, x) + at(plan.leg, y)
    return added + inbound + outbound - dropped, feasible & served & rejoined


def _judge_mixture(
    problem: PaperProblem,
    plan: Summary,
    one: tuple[Scalar, Scalar, Scalar],
    other: tuple[Scalar, Scalar, Scalar],
    mixing: Seed,
) -> Verdict:
    """Uniform recombination changes the routes throughout, so drive both until they fail or end."""
    first, cut, end = (jnp.stack(pair) for pair in zip(one, other, strict=True))
    head = cut - first
    size = head + (end - cut)[::-1]

    def advance(state: Carry) -> Carry:
        position, last, leave, load, added, feasible = state
        slot = jnp.where(position < head, first + position, cut[::-1] + position - head)
        stop = jnp.where(position < size, at(plan.tour, jnp.minimum(slot, len(plan.tour) - 1)), 0)
        stop = jnp.where(mixes_at(mixing, position) & (position < size.min()), stop[::-1], stop)
        length, leave, in_time = _visit(problem, last, leave, stop)
        load += at(problem.demand, stop)
        old_leg = at(plan.leg, jnp.minimum(first + position, end) - 1)
        added += (length - jnp.where(first + position <= end, old_leg, 0)).sum(dtype=jnp.int32)
        feasible &= (in_time & (load <= problem.capacity)).all()
        return position + 1, stop, leave, load, added, feasible

    longest = jnp.maximum(size, end - first).max()
    zeros = jnp.zeros_like(first)
    start: Carry = jnp.int32(0), zeros, zeros, zeros, jnp.int32(0), jnp.bool_(True)
    *_, added, feasible = lax.while_loop(lambda s: s[-1] & (s[0] <= longest), advance, start)
    return added, feasible
