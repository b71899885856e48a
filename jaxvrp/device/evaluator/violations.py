"""By how much one giant tour breaks each rule. `jaxvrp.plans.constraints` says whether it does."""

from collections.abc import Callable

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Float, Shaped

from jaxvrp.device.arrays import at
from jaxvrp.device.evaluator.legs import Amounts, Legs, running
from jaxvrp.device.evaluator.objectives import routes_by_day
from jaxvrp.device.evaluator.precision import beyond
from jaxvrp.device.evaluator.times import Times
from jaxvrp.problem.calendar import MOST_DAYS
from jaxvrp.problem.fleet import ANY_DEPOT

Scalar = Float[Array, ""]


def violations_of(times: Times) -> dict[str, Scalar]:
    amounts = {name: AMOUNTS[name](times) for name in times.legs.tables.terms.rules}
    return amounts | {"vehicles": _vehicles(times.legs)}


def _vehicles(legs: Legs) -> Scalar:
    """Routes beyond the fleet, in all or kind by kind."""
    count, in_all = legs.tables.kinds.count, legs.tables.kinds.vehicles
    in_use = jnp.zeros_like(count).at[legs.kind].add(legs.returns.astype(jnp.float32))
    too_many = in_use.sum() - in_all
    if legs.tables.stops.patterns is not None:
        too_many = jnp.maximum(routes_by_day(legs) - in_all, 0).sum()
    return jnp.maximum(jnp.maximum(in_use - count, 0).sum(), too_many)


def _days(times: Times) -> Scalar:
    """Second visits on one day, and the days that a customer's nearest pattern lacks."""
    legs, patterns, first = (
        times.legs,
        times.legs.tables.stops.patterns,
        times.legs.tables.stops.first_visit,
    )
    assert patterns is not None
    assert first is not None
    day = jnp.arange(MOST_DAYS)[None]
    cell = at(first, legs.stop), legs.of_kind(legs.tables.kinds.day)
    visits = jnp.zeros((len(first), MOST_DAYS), jnp.int32).at[cell].add(jnp.sign(legs.stop))
    taken = (jnp.sign(visits) << day).sum(1, dtype=jnp.int32)
    amiss = lax.population_count(taken[:, None] & ~patterns).min(1)
    return (amiss.sum() + jnp.maximum(visits - 1, 0).sum()).astype(jnp.float32)


def _capacity(times: Times) -> Scalar:
    """Each trip's greatest excess, in every measure."""
    legs = times.legs
    excess = beyond(legs.loads, legs.of_kind(legs.tables.kinds.capacity))
    greatest = running(excess, legs.opens_trip, jnp.maximum).sum(1)
    return legs.over_legs(jnp.where(legs.stop == 0, greatest, 0))


def _deliver_first(times: Times) -> Scalar:
    legs, stops, terms = times.legs, times.legs.tables.stops, times.legs.tables.terms
    assert stops.collections is not None
    delivers, collects = (at(each.any(1), legs.stop) for each in (stops.loads, stops.collections))
    events = jnp.stack([delivers, collects], 1, dtype=jnp.int32)
    delivered, collected = running(events, legs.opens_trip).T
    too_late = delivers & (collected > collects) & terms.deliver_first
    return legs.over_legs(too_late | (collects & (delivered == 0) & terms.must_deliver))


def _over_in_time(times: Times, spent: Amounts, limits: Float[Array, " kind"]) -> Scalar:
    """A difference of two moments is only as precise as they are."""
    limit = times.legs.of_kind(limits)
    over = spent > limit + times.walk.margin(times.finish)
    return times.legs.over_routes(jnp.where(over, spent - limit, 0))


def _too_many(legs: Legs, marked: Shaped[Array, " leg"], limits: Float[Array, " kind"]) -> Scalar:
    return legs.over_routes(jnp.maximum(legs.over_route(marked) - legs.of_kind(limits), 0))


def _route_distance(times: Times) -> Scalar:
    legs = times.legs
    return legs.over_routes(beyond(legs.length, legs.of_kind(legs.tables.kinds.max_distance)))


def _shipments(times: Times) -> Scalar:
    """Ends whose other end is missing, on another route, or on the wrong side."""
    legs, stops = times.legs, times.legs.tables.stops
    partner = at(stops.partner, legs.stop)
    other = at(jnp.full_like(stops.partner, -1).at[legs.stop].max(legs.index), partner)
    apart = (other < legs.first) | (other > legs.last)
    reversed_ = (other > legs.index) != at(stops.picks_up, legs.stop)
    return legs.over_legs((partner > 0) & (apart | reversed_))


def _skills(times: Times) -> Scalar:
    legs = times.legs
    return legs.over_legs(~legs.tables.stops.permitted[legs.stop, legs.kind])


def _splits(times: Times) -> Scalar:
    """The shares of orders that are missing or too much, and second visits on one trip."""
    legs, owed, lots = times.legs, times.legs.entries.owed, times.legs.tables.stops.lots
    assert owed is not None
    assert lots is not None
    order = jnp.argsort(legs.stop, stable=True)
    stop, trip = legs.stop[order], legs.opens_trip.cumsum(dtype=jnp.int32)[order]
    repeated = (stop[1:] > 0) & (jnp.diff(stop) == 0) & (jnp.diff(trip) == 0)
    return _by_customer(legs, abs(owed) / lots) + repeated.sum(dtype=jnp.float32)


def _by_customer(legs: Legs, faults: Shaped[Array, " stop"]) -> Scalar:
    """Summed over those who must be served or are, with the entries that name nobody."""
    required = legs.tables.terms.all_required & legs.tables.stops.expected
    counts = legs.leads & (required | (legs.covered > 0))
    return jnp.where(counts, faults, 0).sum(dtype=jnp.float32) + legs.entries.strange


def _goods(times: Times) -> Scalar:
    """Stops whose goods clash with those of an earlier one on their trip."""
    legs = times.legs
    has, bans = at(legs.tables.stops.goods, legs.stop).T
    return legs.over_legs(running(has, legs.opens_trip, jnp.bitwise_or) & bans > 0)


def _origins(times: Times) -> Scalar:
    """Stops whose trip did not begin where their goods lie."""
    legs = times.legs
    begins = jnp.where(legs.unrooted, ANY_DEPOT, legs.origin) * legs.opens_trip
    depot = at(legs.tables.stops.depot, legs.stop)
    return legs.over_legs((depot != ANY_DEPOT) & (depot != running(begins, legs.opens_trip)))


def _windows(times: Times) -> Scalar:
    legs = times.legs
    allowed = at(legs.tables.stops.allowed_lateness, legs.stop)
    margin = jnp.where(allowed > 0, times.walk.margin(times.walk.closes), 0)
    return legs.over_legs(jnp.where(times.lateness > allowed + margin, times.lateness - allowed, 0))


AMOUNTS: dict[str, Callable[[Times], Scalar]] = {
    "breaks": lambda t: t.legs.over_routes(t.restless),
    "capacity": _capacity,
    "days": _days,
    "deliver_first": _deliver_first,
    "driving": lambda t: _over_in_time(t, t.driving, t.legs.tables.kinds.max_driving),
    "goods": _goods,
    "origins": _origins,
    "releases": lambda t: t.legs.over_legs(t.shut_in),
    "reloads": lambda t: _too_many(t.legs, t.legs.reloads, t.legs.tables.kinds.reloads),
    "roads": lambda t: t.legs.over_legs(t.legs.missing),
    "route_distance": _route_distance,
    "route_time": lambda t: _over_in_time(t, t.time, t.legs.tables.kinds.max_time),
    "shipments": _shipments,
    "skills": _skills,
    "splits": _splits,
    "stops": lambda t: _too_many(t.legs, t.legs.stop > 0, t.legs.tables.kinds.max_stops),
    "visits": lambda t: _by_customer(t.legs, abs(t.legs.covered - 1)),
    "windows": _windows,
}
"""By the names of `jaxvrp.problem.rules`."""
