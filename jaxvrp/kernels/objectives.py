"""The objectives on the device. `jaxvrp.model.objectives` has their float64 twins."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.kernels.arrays import at, total
from jaxvrp.kernels.grid import Grid, idle_time
from jaxvrp.kernels.links import ABSENT, absentees, is_customer
from jaxvrp.kernels.own import Own
from jaxvrp.kernels.views import Band, Day, Insertion, Scalar
from jaxvrp.model.instance import Instance

Edges = Float[Array, "*edge"]
Goal = str | Own


class Objective(NamedTuple):
    """In the user's units. A climb minimises distance plus weighted costs."""

    value: Callable[[Day], Scalar]
    added: Callable[[Insertion, Band], Edges] | None = None
    """About what an insertion adds to the cost. Without it, only acceptance steers."""
    cost: Callable[[Day, Band], Scalar] | None = None
    """A stand-in for the value that is easier to climb on."""
    exact: bool = False
    """`added` is no estimate, and is never negative: a rebuild can stop when it costs too much."""


def _delay(new: Insertion, _: Band) -> Edges:
    return new.grid.as_time(new.time_after - new.time_before)


def _time(day: Day, _: Band | None = None) -> Scalar:
    return day.summed(day.times)


def _outside(grid: Grid, band: Band, both: bool, time: Int[Array, "*node"]) -> Int[Array, "*node"]:
    shortest, longest = ((edge / grid.time_unit).astype(jnp.int32) for edge in band)
    return jnp.maximum(jnp.maximum(time - longest, (shortest - time) * both), 0)


def _banded(value: Callable[[Day], Scalar], both_sides: bool) -> Objective:
    """An extreme says nothing of the routes next to it, so climb on all time outside the band."""

    def added(new: Insertion, band: Band) -> Edges:
        outside = partial(_outside, new.grid, band, both_sides)
        before = jnp.where(new.opens_route, 0, outside(new.time_before))
        return new.grid.as_time(outside(new.time_after) - before)

    def cost(day: Day, band: Band) -> Scalar:
        return day.summed(jnp.where(day.used, _outside(day.grid, band, both_sides, day.times), 0))

    return Objective(value, added, cost)


def _fullness(grid: Grid, load: Int[Array, "*node"] | None) -> Float[Array, "*node"]:
    assert load is not None
    return load.astype(jnp.float32) / jnp.maximum(grid.capacity, 1).astype(jnp.float32)


def _emitted(grid: Grid, distance: Int[Array, "*edge"], laden: Edges) -> Edges:
    assert grid.rates is not None
    return (grid.rates[0] * distance + grid.rates[1] * laden) * grid.distance_unit


def _emissions(day: Day) -> Scalar:
    laden = (day.legs * _fullness(day.grid, day.links.aboard) + 0.5).astype(jnp.int32)
    return _emitted(day.grid, total(day.legs), total(laden))


def _added_emissions(new: Insertion, _: Band) -> Edges:
    assert new.edge.travelled is not None
    own = _fullness(new.grid, at(new.grid.demand, new.customer)) * (new.edge.travelled + new.leg_in)
    return _emitted(new.grid, new.detour, own + _fullness(new.grid, new.edge.aboard) * new.detour)


def _lateness(day: Day) -> Scalar:
    grid, links = day
    assert grid.due is not None
    late = jnp.maximum(links.leave - grid.service - grid.due, 0)
    return day.summed(jnp.where(is_customer(grid) & (links.route != ABSENT), late, 0))


def _added_lateness(new: Insertion, _: Band) -> Edges:
    """A delay that is passed on is counted for two later stops."""
    assert new.grid.due is not None
    own = jnp.maximum(new.start - at(new.grid.due, new.customer), 0)
    return new.grid.as_time(own + 2 * jnp.maximum(new.arrival - new.edge.on_time, 0))


def _unserved(day: Day) -> Scalar:
    assert day.grid.prize is not None
    return total(jnp.where(absentees(*day), day.grid.prize, 0)) * day.grid.prize_unit


def _prize_won(new: Insertion, _: Band) -> Edges:
    assert new.grid.prize is not None
    return -at(new.grid.prize, new.customer) * new.grid.prize_unit


OBJECTIVES = {
    "distance": Objective(lambda day: day.distance),
    "routes": Objective(lambda day: day.routes),
    # A lane that weighs it has an exact route count.
    "mean_time": Objective(lambda d: _time(d) / jnp.maximum(d.routes, 1), _delay, _time, True),
    "total_time": Objective(
        lambda day: _time(day) + day.routes * day.grid.paid_idle,
        lambda new, band: _delay(new, band) + new.opens_route * new.grid.paid_idle,
        exact=True,
    ),
    "longest_route": _banded(lambda day: day.longest, both_sides=False),
    "imbalance": _banded(lambda day: day.longest - day.shortest, both_sides=True),
    "emissions": Objective(_emissions, _added_emissions, exact=True),
    "lateness": Objective(_lateness, _added_lateness),
    "unserved": Objective(_unserved, _prize_won),
}


def objective(goal: Goal) -> Objective:
    return OBJECTIVES[goal] if isinstance(goal, str) else Objective(goal.value)


def objective_values(day: Day, goals: Sequence[Goal]) -> Float[Array, " objective"]:
    return jnp.stack([objective(goal).value(day) for goal in goals]).astype(jnp.float32)


def idle_in(instance: Instance, name: str) -> float:
    """What the device leaves out of a value. Idle time would swamp a float32."""
    counted = instance.departure == "opening" and name in ("mean_time", "longest_route")
    return idle_time(instance) if counted else 0.0


def on_grid(
    instance: Instance, names: Sequence[str], values: Float[np.ndarray, "plan objective"]
) -> Float[np.ndarray, "plan objective"]:
    """The checker's values as the device has them."""
    return (values - [idle_in(instance, name) for name in names]).astype(np.float32)
