"""The built-in objectives of one giant tour, feasible or not."""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int, Shaped

from jaxvrp.device.arrays import at
from jaxvrp.device.evaluator.legs import Legs
from jaxvrp.device.evaluator.times import Times
from jaxvrp.problem.calendar import MOST_DAYS

Scalar = Float[Array, ""]


def objectives_of(times: Times) -> dict[str, Shaped[Array, ""]]:
    legs = times.legs
    values = {name: OBJECTIVES[name](times) for name in legs.tables.terms.objectives}
    for name in values.keys() - {"routes", "fleet", "unserved"}:
        values[name] = jnp.where(legs.missing.any(), jnp.inf, values[name])
    if (priorities := legs.tables.stops.priorities) is not None:
        values["unserved_priority"] = _left_out(times, priorities)
    return values


def _routes(times: Times) -> Shaped[Array, ""]:
    return times.legs.returns.sum(dtype=jnp.int32)


def routes_by_day(legs: Legs) -> Int[Array, " day"]:
    day = legs.of_kind(legs.tables.kinds.day)
    return jnp.zeros(MOST_DAYS, jnp.int32).at[day].add(legs.returns.astype(jnp.int32))


def _total_time(times: Times) -> Scalar:
    return times.legs.over_routes(times.time)


def _longest_route(times: Times) -> Scalar:
    return times.time.max(where=times.legs.returns, initial=0)


def _imbalance(times: Times) -> Scalar:
    longest = _longest_route(times)
    return longest - jnp.where(times.legs.returns, times.time, longest).min()


def _emissions(times: Times) -> Scalar:
    legs, kinds = times.legs, times.legs.tables.kinds
    (empty, full), capacity = kinds.emission_rates, legs.of_kind(kinds.capacity)
    filled = legs.loads[:, 0] / jnp.where(capacity[:, 0] > 0, capacity[:, 0], jnp.inf)
    return legs.over_legs(legs.distance * jnp.maximum(empty + (full - empty) * filled, 0))


def _left_out(times: Times, worth: Float[Array, " stop"]) -> Scalar:
    return jnp.where((times.legs.covered == 0) & times.legs.leads, worth, 0).sum()


def _cost(times: Times) -> Scalar:
    legs, kinds, rate = times.legs, times.legs.tables.kinds, times.legs.of_kind
    hourly = rate(kinds.cost_per_time) * times.time + rate(kinds.cost_per_driving) * times.driving
    by_leg = rate(kinds.cost_per_distance) * legs.distance + rate(kinds.cost_per_task) * legs.task
    hourly += rate(kinds.overtime_premium) * jnp.maximum(times.time - rate(kinds.overtime_after), 0)
    if (prices := legs.tables.stops.late_price) is not None:
        by_leg += at(prices, legs.stop) * times.lateness
    forfeits = jnp.where(legs.entries.visits == 0, legs.tables.stops.forfeits, 0).sum()
    driven = legs.over_routes(rate(kinds.fixed_cost) + hourly) + legs.over_legs(by_leg + legs.tolls)
    return driven + forfeits


OBJECTIVES: dict[str, Callable[[Times], Shaped[Array, ""]]] = {
    "distance": lambda t: t.legs.distance.sum(),
    "routes": _routes,
    "mean_time": lambda t: _total_time(t) / jnp.maximum(_routes(t), 1).astype(jnp.float32),
    "total_time": _total_time,
    "longest_route": _longest_route,
    "imbalance": _imbalance,
    "emissions": _emissions,
    "lateness": lambda t: t.legs.over_legs(jnp.where(t.legs.stop > 0, t.lateness, 0)),
    "unserved": lambda t: _left_out(t, t.legs.tables.stops.prizes),
    "cost": _cost,
    "fleet": lambda t: routes_by_day(t.legs).max(),
}
"""By the names of `jaxvrp.plans.objectives`."""
