"""When a vehicle that may wait at its depot sets out.

In traffic the same departures are tried as on the host: in each round, one on every route.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.evaluator.clock import NEVER, UNREACHED
from jaxvrp.device.evaluator.legs import Amounts, Index, Marks
from jaxvrp.device.evaluator.walk import Deadlines, Walk
from jaxvrp.timing.departures import TRIALS, bends, latest_within, overshoot, stepped_back
from jaxvrp.timing.transition import ByBreaks, Label, Leg


class Bends(NamedTuple):
    """The moments at which a route's time may start to rise."""

    moment: Float[Array, "leg bend"]
    turn: Int[Array, "leg bend"]
    """Its number among those that its route can meet, or -1."""
    taken: Int[np.ndarray, " bend"]
    on_arrival: Bool[np.ndarray, " bend"]


def latest_departure(walk: Walk, first: ByBreaks, latest: Deadlines, finish: Amounts) -> Amounts:
    limits = [at(limit, walk.legs.first) for limit in latest.departure]
    limits = [
        jnp.where(t < UNREACHED, limit, -NEVER) for t, limit in zip(first, limits, strict=True)
    ]
    return latest_within(first, limits, [walk.margin(finish)] * len(first), walk.leaves_by)


def quickest_departure(
    walk: Walk, exact: Leg, first: ByBreaks, start: Amounts, finish: Amounts, drivable: Marks
) -> tuple[Amounts, Amounts]:
    """And the return. `start` and `finish` are those of vehicles that leave at `first`."""
    back, out = walk.backward(exact, finish), walk.lenient(exact)
    # One walk for both compiles sooner than two.
    both = jax.vmap(lambda end: walk.ending_by(back, end))(jnp.stack([finish, 0 * finish + NEVER]))
    tight, loose = (jax.tree.map(lambda times, row=row: times[row], both) for row in (0, 1))
    low, high = (latest_departure(walk, first, latest, finish) for latest in (tight, loose))
    obvious = [low, jnp.where(high < UNREACHED, high, low)]
    if exact.rests:  # A break of several windows may make a later departure arrive sooner.
        obvious += [jnp.minimum(leave, high) for leave in first]
    free = drivable & walk.legs.used & (high > low)
    bent = _bends(walk, exact, start, (tight, loose), free)

    def try_one(turn: Int[Array, ""], best: tuple[Amounts, ...]) -> tuple[Amounts, ...]:
        leave = latest_departure(walk, first, _meeting(walk, back, bent, turn), finish)
        usual = jnp.stack(obvious)[jnp.minimum(turn, -1)]
        leave = jnp.where(turn < 0, usual, jnp.minimum(leave, high))
        label = Label(walk.timetable.setting_out(leave, walk.excused_from, False))
        (returns,) = walk.rested(walk.ends(walk.passages(out, label))).time
        gain, noise = best[0] - (returns - leave), walk.margin(returns)
        better = (gain > noise) | ((gain >= -noise) & (leave < best[1]))
        return choose(better & (returns < UNREACHED), (returns - leave, leave, returns), best)

    none = jnp.full_like(low, NEVER), low, finish
    _, leaves, returns = lax.fori_loop(np.int32(-len(obvious)), bent.turn.max() + 1, try_one, none)
    return leaves, returns


def departure_with_pauses(
    walk: Walk, exact: Leg, first: ByBreaks, finish: Amounts, leave: Amounts
) -> tuple[Amounts, Amounts]:
    """And the return. `leave` would be best without pauses after driving."""
    rule, closes, soonest = exact.pausing, exact.windows[-1][1], first[0]
    assert rule
    none, leg = [0 * leave] * len(first), walk.soft._replace(due=walk.eased(closes))
    leg, margin = leg._replace(gate=walk.lenient(exact).gate), walk.margin(finish)
    if exact.rests:  # A way carries its departure along, as fees to which nothing is added.
        ways = walk.passages(walk.lenient(exact), Label(first, lateness=none, fees=first))
        (soonest,) = walk.rested(walk.ends(ways)).fees or ()

    def try_one(trial: Int[Array, ""], state: tuple[Amounts, Amounts]) -> tuple[Amounts, Amounts]:
        leave = state[0]
        label = Label(walk.timetable.setting_out(leave, walk.excused_from, False), lateness=none)
        end = walk.rested(walk.ends(walk.passages(leg, label, worst_lateness=True)))
        back_by = finish + (leave - soonest) * bool(walk.timetable.traffic)
        over = overshoot(end, back_by, rule._replace(grain=rule.grain + margin), margin)
        return stepped_back(leave, over * (leave > soonest), trial, rule, soonest), end.time[0]

    start = jnp.maximum(leave, soonest), finish
    leave, back = lax.fori_loop(np.int32(0), np.int32(TRIALS), try_one, start)
    return leave, jnp.where(leave > soonest, back, finish)


def _bends(
    walk: Walk, exact: Leg, start: Amounts, between: tuple[Deadlines, Deadlines], free: Marks
) -> Bends:
    legs, (tight, loose) = walk.legs, between
    passed = jnp.where(legs.opens_route, -NEVER, jnp.roll(start, 1))
    moments, met, sorts = [], [], list[tuple[int, bool]]()
    for taken in range(len(walk.excused_until)):
        for side, table in enumerate(_moments(walk, exact, taken)):
            after = jnp.maximum(tight[side][taken], passed)[:, None]
            until = walk.eased(loose[side][taken])[:, None]
            moments.append(table)
            met.append((after < table) & (table <= until) & free[:, None])
            sorts += [(taken, side == 0)] * table.shape[1]
    meets = jnp.hstack(met)
    count: Index = meets.sum(1, dtype=jnp.int32)
    before = jnp.cumsum(count, dtype=jnp.int32) - count
    turn = (before - at(before, legs.first))[:, None] + meets.cumsum(1, dtype=jnp.int32) - 1
    counts, on_arrival = map(np.array, zip(*sorts, strict=True))
    return Bends(jnp.hstack(moments), jnp.where(meets, turn, -1), counts, on_arrival)


def _moments(walk: Walk, exact: Leg, taken: int) -> list[Float[Array, "leg _"]]:
    """The arrivals, then the departures, at which legs bend after so many breaks."""
    traffic = walk.legs.tables.clock.traffic
    assert traffic

    def of_leg(leg: Leg, excuse: Float[Array, ""]) -> list[Float[Array, " _"]]:
        rises, changes = jnp.diff(at(traffic.factors, leg.road)), traffic.begins[1:]
        slower, faster = (jnp.where(sign, changes, jnp.inf) for sign in (rises < 0, rises > 0))
        return list(map(jnp.hstack, bends(leg, taken, slower, faster, excuse)))

    excuse = jnp.where(walk.legs.ends_route, walk.excused_until[taken], jnp.inf)
    return jax.vmap(of_leg)(exact, excuse)


def _meeting(walk: Walk, back: Leg, bent: Bends, turn: Int[Array, ""]) -> Deadlines:
    """For meeting each route's bend of this turn. A route without one can meet none."""
    chosen = (bent.turn == turn) & (turn >= 0)

    def limits(on_arrival: bool) -> ByBreaks:
        among = jnp.where(chosen, bent.moment, -NEVER)
        return [
            among[:, (bent.taken == taken) & (bent.on_arrival == on_arrival)].max(1)
            for taken in range(len(walk.excused_until))
        ]

    # A bend on departure is one at the end of the leg before, and one on arrival ignores the stay.
    legs, arrivals, departures = walk.legs, limits(True), limits(False)
    arriving = chosen[:, bent.on_arrival].any(1)
    leaving = jnp.roll(chosen.any(1) & ~arriving & ~legs.opens_route, -1)
    always: Any = [(-jnp.inf, jnp.inf)] * len(back.windows)
    stay, windows = choose(arriving, (0, always), (back.stay, back.windows))
    ends = choose(leaving, [jnp.roll(time, -1) for time in departures], arrivals)
    begins = arriving | leaving | legs.ends_route
    latest = walk.deadlines(back._replace(stay=stay, windows=windows), ends, begins)
    return latest._replace(departure=list(map(jnp.maximum, latest.departure, departures)))
