"""Objectives that users write: the schedule that they are given, on a device and in float64."""

from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.routes import ABSENT, PlanView, Scalar, is_customer
from jaxvrp.device.rules.haul import Haul
from jaxvrp.device.rules.loads import Loads
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.rules.times.retiming import next_starts, route_times
from jaxvrp.errors import InputError
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import Function
from jaxvrp.plans.schedule import Schedule

_BATCH = 64


class PlanSchedule(NamedTuple):
    """One plan, in the instance's units. Stops are its rows; routes come in any order.

    All arrays have one entry for each stop. They are 0 for the depot, for customers who are not
    served, and for routes that are not used.
    """

    served: Bool[Array, " stop"]
    route: Int[Array, " stop"]
    next: Int[Array, " stop"]
    """The row of the following stop."""
    leg: Float[Array, " stop"]
    """The distance there."""
    start: Float[Array, " stop"]
    """Of service, counted from the depot's opening."""
    load: Float[Array, " stop"]
    """On board when leaving."""
    used: Bool[Array, " route"]
    route_time: Float[Array, " route"]
    route_distance: Float[Array, " route"]
    route_load: Float[Array, " route"]


class Own(NamedTuple):
    name: str
    function: Any
    stops: int

    def __str__(self) -> str:
        return self.name

    def value(self, view: PlanView) -> Scalar:
        return jnp.asarray(self.function(_on_device(view, self.stops)), jnp.float32)

    def price(self, schedule: Schedule) -> Float[np.ndarray, " plan"]:
        return _priced(self.name, self.function, schedule)


def goals_of(front: Front) -> tuple[str | Own, ...]:
    """The chosen objectives, as compiled code depends on them."""
    return tuple(cast(Own, front.own[n]) if n in front.own else n for n in front.objectives)


def own_goals_of(front: Front) -> tuple[Own, ...]:
    return tuple(goal for goal in goals_of(front) if isinstance(goal, Own))


def _priced(name: str, function: Function, schedule: Schedule) -> Float[np.ndarray, " plan"]:
    """In float64 on the CPU, in batches of one size, so that it compiles once."""
    plans, values = _on_host(schedule), [np.zeros(0)]
    with jax.enable_x64(), jax.default_device(jax.local_devices(backend="cpu")[0]):
        for first in range(0, schedule.plans, _BATCH):
            rows = np.minimum(first + np.arange(_BATCH), schedule.plans - 1)
            result = _batched(function)(jax.tree.map(itemgetter(rows), plans))
            if not isinstance(result, Array) or result.ndim != 1:
                raise InputError(f"the objective {name} must return one number for a plan")
            values.append(np.asarray(result, float))
    if not np.isfinite(column := np.concatenate(values)[: schedule.plans]).all():
        raise InputError(f"the objective {name} is {column[~np.isfinite(column)][0]} for a plan")
    return column


@lru_cache(8)
def _batched(function: Any) -> Any:
    return jax.jit(jax.vmap(function))


def _on_host(schedule: Schedule) -> PlanSchedule:
    s, shape = schedule, (schedule.plans, len(schedule.instance.ids))
    number = np.arange(len(s.plan)) - np.searchsorted(s.plan, s.plan)
    visit = np.flatnonzero(s.stop)

    def table(place: tuple[np.ndarray, np.ndarray], values: np.ndarray) -> Any:
        (filled := np.zeros(shape, values.dtype))[place] = values
        return filled

    by_stop = partial(table, (s.plan[s.route[visit]], s.stop[visit]))
    by_route = partial(table, (s.plan, number))
    return PlanSchedule(
        served=by_stop(visit >= 0),
        route=by_stop(number[s.route[visit]]),
        next=by_stop(s.stop[visit + 1]),
        leg=by_stop(s.leg[visit + 1]),
        start=by_stop(s.start[visit]),
        load=by_stop(s.aboard[visit + 1]),
        used=by_route(number >= 0),
        route_time=by_route(s.time),
        route_distance=by_route(s.length),
        route_load=by_route(s.load),
    )


def _on_device(view: PlanView, stops: int) -> PlanSchedule:
    (problem, links), data, loads = view, view.problem.rule(TimeData), view.problem.rule(Loads)
    served, number = is_customer(problem) & (links.route != ABSENT), jnp.cumsum(view.used) - 1
    route, unit = at(number, links.route), problem.rule(Haul).unit
    reached = jnp.where(served | view.used, links.onward, problem.nodes)
    start = jnp.zeros_like(reached).at[reached].set(next_starts(view), mode="drop")
    legs = view.legs * problem.distance_unit

    def by_stop(values: Array) -> Array:
        padded = jnp.pad(jnp.where(served, values, jnp.zeros_like(values)), (0, stops))
        return padded[:stops]

    def by_route(values: Array, counted: Bool[Array, " node"] = view.used) -> Array:
        place = jnp.where(counted, route, stops)
        return jnp.zeros(stops, values.dtype).at[place].add(values, mode="drop")

    return PlanSchedule(
        served=by_stop(served),
        route=by_stop(route),
        next=by_stop(links.onward),
        leg=by_stop(legs),
        start=by_stop(problem.as_time(start) + data.idle),
        load=by_stop(loads.aboard(links, before_reload=True)[0] * unit),
        used=jnp.arange(stops) < view.routes,
        route_time=by_route(problem.as_time(route_times(view)) + data.paid_idle),
        route_distance=by_route(legs, served | view.used),
        route_load=by_route(loads.orders_of[0].delivered * unit, served),
    )
