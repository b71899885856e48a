"""Move all of a customer's visits to another pattern of days, in one ruin and rebuild."""

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import LARGEST, Carry, at, cheapest, in_order, least, total
from jaxvrp.device.draws import Seed, below, fork, uniform
from jaxvrp.device.forms import Form, repeat
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, is_customer
from jaxvrp.device.rules.days import Days, day_of

MOST_FREED = 8
"""Customers whose other visits one ruin takes out too."""
BLINK_RATE = 0.1
"""The chance that a pattern is passed over. The cheapest for one customer may bar others."""
_NO_PLACE = 1e13
"""For a day. It outweighs all detours, and the gain for opening a route that is called for."""


def other_visits(
    form: Form,
    problem: DeviceProblem,
    route: Int[Array, " node"],
    nearness: Int[Array, " node"],
    allowance: Int[Array, ""],
    seed: Seed,
) -> Bool[Array, " node"]:
    """Those of the nearest few customers who have lost one, and at most `allowance`."""
    days, count = problem.rule(Days), below(seed, 0, MOST_FREED + 1)
    present, luck = route != ABSENT, uniform(fork(seed, 1), days.leader)
    order = (nearness + 1).astype(jnp.float32) * (0.5 + luck)

    def free_next(turn: Int[Array, ""], state: Carry) -> Carry:
        waiting, dropped, allowance = state
        customer, found = cheapest(order, waiting)
        own = days.visits_to(customer) & found & (turn < count)
        needed = total(own & present)
        fits = needed <= allowance
        return waiting & ~own, dropped | (own & present & fits), allowance - needed * fits

    def wanted(turn: Int[Array, ""], state: Carry) -> Bool[Array, ""]:
        return (turn < count) & (total(state[0]) > 0)

    start = is_customer(problem) & ~present & (days.movable > 0), route < 0, allowance
    return repeat(form, wanted, MOST_FREED, free_next, start)[1]


def on_cheapest_pattern(
    new: Insertion, costs: Float[Array, " edge"], allowed: Bool[Array, " edge"], seed: Seed
) -> Bool[Array, " edge"]:
    """The edges on its days. All visits cost the same on an edge, and no two share a route."""
    days, day = new.problem.rule(Days), day_of(new.links)
    completions = days.completions(new.links, new.customer)

    def chosen() -> Int[Array, ""]:
        bits = lax.bitcast_convert_type(costs, jnp.int32)
        keys = jnp.where(allowed, in_order(bits), LARGEST)
        sums = jnp.where(uniform(seed, jnp.arange(len(completions))) < BLINK_RATE, _NO_PLACE / 2, 0)
        for index in range(len(days.days)):
            key = least(jnp.where(day == 1 << index, keys, LARGEST))
            cost = lax.bitcast_convert_type(in_order(key), jnp.float32)
            cost = jnp.where(key < LARGEST, cost, _NO_PLACE)
            sums += jnp.where(completions >> index & 1 > 0, cost, 0)
        return at(completions, cheapest(sums, completions > 0)[0])

    several = (at(days.movable, new.customer) > 0) & (total(completions > 0) > 1)
    return day & lax.cond(several, chosen, lambda: jnp.int32(-1)) != 0
