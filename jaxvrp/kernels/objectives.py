"""The objectives on the device. `jaxvrp.model.objectives` has their float64 twins."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import LARGEST, at, least, total
from jaxvrp.kernels.fleet import of_kind
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.horizon import idle_time
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import ABSENT, Day, Links, Scalar, absentees, is_customer
from jaxvrp.kernels.own import Own
from jaxvrp.kernels.rules.aboard import Aboard, cargo
from jaxvrp.kernels.rules.surcharges import Surcharges, extras
from jaxvrp.kernels.rules.timing import Retiming, route_times, times
from jaxvrp.kernels.rules.visits import Visits
from jaxvrp.kernels.rules.windows import Windows
from jaxvrp.model.instance import Instance

Edges = Float[Array, "*edge"]
Goal = str | Own


class Band(NamedTuple):
    """Between which times a lane would like every route to lie."""

    shortest: Float[Array, "*lane"]
    longest: Float[Array, "*lane"]


class Objective(NamedTuple):
    """In the user's units. A climb minimises distance, or a fleet's cost, plus weighted others."""

    value: Callable[[Day], Scalar]
    added: Callable[[Insertion, Band], Edges] | None = None
    """About what an insertion adds to the cost. Without it, only acceptance steers."""
    cost: Callable[[Day, Band], Scalar] | None = None
    """A stand-in for the value that is easier to climb on."""
    exact: bool = False
    """`added` is no estimate, and is never negative: a rebuild can stop when it costs too much."""


def _delay(new: Insertion, _: Band) -> Edges:
    timed = Retiming(new)
    return new.grid.as_time(timed.time_after - timed.time_before)


def _time(day: Day, _: Band | None = None) -> Scalar:
    return day.summed(route_times(day))


def _longest(day: Day) -> Scalar:
    return day.grid.as_time(-least(-route_times(day)))


def _shortest(day: Day) -> Scalar:
    time = least(jnp.where(day.used, route_times(day), LARGEST))
    return jnp.minimum(day.grid.as_time(time), _longest(day))


def _outside(grid: Grid, band: Band, both: bool, time: Int[Array, "*node"]) -> Int[Array, "*node"]:
    shortest, longest = ((edge / grid.time_unit).astype(jnp.int32) for edge in band)
    return jnp.maximum(jnp.maximum(time - longest, (shortest - time) * both), 0)


def _banded(value: Callable[[Day], Scalar], both_sides: bool) -> Objective:
    """An extreme says nothing of the routes next to it, so climb on all time outside the band."""

    def added(new: Insertion, band: Band) -> Edges:
        outside, timed = partial(_outside, new.grid, band, both_sides), Retiming(new)
        before = jnp.where(new.opens_route, 0, outside(timed.time_before))
        return new.grid.as_time(outside(timed.time_after) - before)

    def cost(day: Day, band: Band) -> Scalar:
        outside = _outside(day.grid, band, both_sides, route_times(day))
        return day.summed(jnp.where(day.used, outside, 0))

    return Objective(value, added, cost)


def _fullness(grid: Grid, links: Links, load: Int[Array, "*node"]) -> Float[Array, "*node"]:
    return load.astype(jnp.float32) / of_kind(grid.rule(Aboard).full, links.kind)


def _emitted(grid: Grid, distance: Int[Array, "*edge"], laden: Edges) -> Edges:
    empty, loaded = grid.rule(Aboard).rates
    return (empty * distance + loaded * laden) * grid.distance_unit


def _emissions(day: Day) -> Scalar:
    laden = (day.legs * _fullness(*day, cargo(day.links).aboard) + 0.5).astype(jnp.int32)
    return _emitted(day.grid, total(day.legs), total(laden))


def _added_emissions(new: Insertion, _: Band) -> Edges:
    grid, edge, fullness = new.grid, cargo(new.edge), partial(_fullness, new.grid, new.edge)
    own = fullness(at(grid.rule(Aboard).demand, new.customer)) * (edge.travelled + new.leg_in)
    return _emitted(grid, new.detour, own + fullness(edge.aboard) * new.detour)


def charges(day: Day) -> Scalar:
    """The objective `cost`, in the grid's unit for it."""
    vehicle = day.links.vehicle
    assert vehicle is not None and vehicle.per_distance is not None  # noqa: PT018
    bill = day.legs * vehicle.per_distance
    if vehicle.fixed is not None:
        bill += jnp.where(day.used, vehicle.fixed, 0)
    if vehicle.per_time is not None:
        bill += route_times(day) * vehicle.per_time
    if day.grid.optional(Surcharges):
        bill += jnp.where(day.links.route != ABSENT, extras(day.links), 0)
    return total((bill + 0.5).astype(jnp.int32)).astype(jnp.float32)


def added_charges(new: Insertion) -> Edges:
    vehicle = new.edge.vehicle
    assert vehicle is not None and vehicle.per_distance is not None  # noqa: PT018
    bill = new.detour * vehicle.per_distance
    if vehicle.fixed is not None:
        bill += jnp.where(new.opens_route, vehicle.fixed, 0)
    if vehicle.per_time is not None:
        timed = Retiming(new)
        bill += (timed.time_after - timed.time_before) * vehicle.per_time
    if surcharges := new.grid.optional(Surcharges):
        bill += surcharges.added(new)
    return bill


def _lateness(day: Day) -> Scalar:
    (grid, links), windows = day, day.grid.rule(Windows)
    assert windows.due is not None
    late = jnp.maximum(times(links).leave - windows.service - windows.due, 0)
    return day.summed(jnp.where(is_customer(grid) & (links.route != ABSENT), late, 0))


def _added_lateness(new: Insertion, _: Band) -> Edges:
    """A delay that is passed on is counted for two later stops."""
    timed = Retiming(new)
    assert timed.windows.due is not None
    own = jnp.maximum(timed.start - at(timed.windows.due, new.customer), 0)
    return new.grid.as_time(own + 2 * jnp.maximum(timed.arrival - timed.edge.on_time, 0))


def _unserved(day: Day) -> Scalar:
    visits = day.grid.rule(Visits)
    return total(jnp.where(absentees(*day), visits.prize, 0)) * visits.unit


def _prize_won(new: Insertion, _: Band) -> Edges:
    visits = new.grid.rule(Visits)
    return -at(visits.prize, new.customer) * visits.unit


OBJECTIVES = {
    "distance": Objective(
        lambda day: day.distance, lambda new, _: new.detour * new.grid.distance_unit, exact=True
    ),
    "routes": Objective(lambda day: day.routes),
    # A lane that weighs it has an exact route count.
    "mean_time": Objective(lambda d: _time(d) / jnp.maximum(d.routes, 1), _delay, _time, True),
    "total_time": Objective(
        lambda day: _time(day) + day.routes * day.grid.rule(Windows).paid_idle,
        lambda new, band: _delay(new, band) + new.opens_route * new.grid.rule(Windows).paid_idle,
        exact=True,
    ),
    "longest_route": _banded(_longest, both_sides=False),
    "imbalance": _banded(lambda day: _longest(day) - _shortest(day), both_sides=True),
    "emissions": Objective(_emissions, _added_emissions, exact=True),
    "lateness": Objective(_lateness, _added_lateness),
    "unserved": Objective(_unserved, _prize_won),
    "cost": Objective(lambda day: charges(day) * day.grid.cost_unit),
}


def objective(goal: Goal) -> Objective:
    return OBJECTIVES[goal] if isinstance(goal, str) else Objective(goal.value)


def objective_values(day: Day, goals: Sequence[Goal]) -> Float[Array, " objective"]:
    return jnp.stack([objective(goal).value(day) for goal in goals]).astype(jnp.float32)


def idle_in(instance: Instance, name: str) -> float:
    """What the device leaves out of a value. Idle time would swamp a float32."""
    at_once = instance.departure == "opening" and not instance.fleet
    counted = at_once and name in ("mean_time", "longest_route")
    return idle_time(instance) if counted else 0.0


def on_grid(
    instance: Instance, names: Sequence[str], values: Float[np.ndarray, "plan objective"]
) -> Float[np.ndarray, "plan objective"]:
    """The checker's values as the device has them."""
    return (values - [idle_in(instance, name) for name in names]).astype(np.float32)
