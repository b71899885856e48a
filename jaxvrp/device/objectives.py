"""The objectives on the device. `jaxvrp.plans.objectives` has their float64 twins."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import LARGEST, at, least, total
from jaxvrp.device.fleet import of_kind
from jaxvrp.device.horizon import idle_time
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.own import Own
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import ABSENT, PlanView, RouteArrays, Scalar, absentees, is_customer
from jaxvrp.device.rules.aboard import Aboard, cargo
from jaxvrp.device.rules.surcharges import Surcharges, extras
from jaxvrp.device.rules.timing import Retiming, route_times, times
from jaxvrp.device.rules.visits import Visits
from jaxvrp.device.rules.windows import Windows
from jaxvrp.problem.instance import Instance

Edges = Float[Array, "*edge"]
Goal = str | Own


class Band(NamedTuple):
    """Between which times a lane would like every route to lie."""

    shortest: Float[Array, "*lane"]
    longest: Float[Array, "*lane"]


class Objective(NamedTuple):
    """In the user's units. A climb minimises distance, or a fleet's cost, plus weighted others."""

    value: Callable[[PlanView], Scalar]
    added: Callable[[Insertion, Band], Edges] | None = None
    """About what an insertion adds to the cost. Without it, only acceptance steers."""
    cost: Callable[[PlanView, Band], Scalar] | None = None
    """A stand-in for the value that is easier to climb on."""
    exact: bool = False
    """`added` is no estimate, and is never negative: a rebuild can stop when it costs too much."""


def _delay(new: Insertion, _: Band) -> Edges:
    timed = Retiming(new)
    return new.problem.as_time(timed.time_after - timed.time_before)


def _time(view: PlanView, _: Band | None = None) -> Scalar:
    return view.summed(route_times(view))


def _longest(view: PlanView) -> Scalar:
    return view.problem.as_time(-least(-route_times(view)))


def _shortest(view: PlanView) -> Scalar:
    time = least(jnp.where(view.used, route_times(view), LARGEST))
    return jnp.minimum(view.problem.as_time(time), _longest(view))


def _outside(
    problem: DeviceProblem, band: Band, both: bool, time: Int[Array, "*node"]
) -> Int[Array, "*node"]:
    shortest, longest = ((edge / problem.time_unit).astype(jnp.int32) for edge in band)
    return jnp.maximum(jnp.maximum(time - longest, (shortest - time) * both), 0)


def _banded(value: Callable[[PlanView], Scalar], both_sides: bool) -> Objective:
    """An extreme says nothing of the routes next to it, so climb on all time outside the band."""

    def added(new: Insertion, band: Band) -> Edges:
        outside, timed = partial(_outside, new.problem, band, both_sides), Retiming(new)
        before = jnp.where(new.opens_route, 0, outside(timed.time_before))
        return new.problem.as_time(outside(timed.time_after) - before)

    def cost(view: PlanView, band: Band) -> Scalar:
        outside = _outside(view.problem, band, both_sides, route_times(view))
        return view.summed(jnp.where(view.used, outside, 0))

    return Objective(value, added, cost)


def _fullness(
    problem: DeviceProblem, links: RouteArrays, load: Int[Array, "*node"]
) -> Float[Array, "*node"]:
    return load.astype(jnp.float32) / of_kind(problem.rule(Aboard).full, links.kind)


def _emitted(problem: DeviceProblem, distance: Int[Array, "*edge"], laden: Edges) -> Edges:
    empty, loaded = problem.rule(Aboard).rates
    return (empty * distance + loaded * laden) * problem.distance_unit


def _emissions(view: PlanView) -> Scalar:
    laden = (view.legs * _fullness(*view, cargo(view.links).aboard) + 0.5).astype(jnp.int32)
    return _emitted(view.problem, total(view.legs), total(laden))


def _added_emissions(new: Insertion, _: Band) -> Edges:
    problem, edge, fullness = (
        new.problem,
        cargo(new.edge),
        partial(_fullness, new.problem, new.edge),
    )
    own = fullness(at(problem.rule(Aboard).demand, new.customer)) * (edge.travelled + new.leg_in)
    return _emitted(problem, new.detour, own + fullness(edge.aboard) * new.detour)


def charges(view: PlanView) -> Scalar:
    """The objective `cost`, in the device's unit for it."""
    vehicle = view.links.vehicle
    assert vehicle is not None and vehicle.per_distance is not None  # noqa: PT018
    bill = view.legs * vehicle.per_distance
    if vehicle.fixed is not None:
        bill += jnp.where(view.used, vehicle.fixed, 0)
    if vehicle.per_time is not None:
        bill += route_times(view) * vehicle.per_time
    if view.problem.optional(Surcharges):
        bill += jnp.where(view.links.route != ABSENT, extras(view.links), 0)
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
    if surcharges := new.problem.optional(Surcharges):
        bill += surcharges.added(new)
    return bill


def _lateness(view: PlanView) -> Scalar:
    (problem, links), windows = view, view.problem.rule(Windows)
    assert windows.due is not None
    late = jnp.maximum(times(links).leave - windows.service - windows.due, 0)
    return view.summed(jnp.where(is_customer(problem) & (links.route != ABSENT), late, 0))


def _added_lateness(new: Insertion, _: Band) -> Edges:
    """A delay that is passed on is counted for two later stops."""
    timed = Retiming(new)
    assert timed.windows.due is not None
    own = jnp.maximum(timed.start - at(timed.windows.due, new.customer), 0)
    return new.problem.as_time(own + 2 * jnp.maximum(timed.arrival - timed.edge.on_time, 0))


def _unserved(view: PlanView) -> Scalar:
    visits = view.problem.rule(Visits)
    return total(jnp.where(absentees(*view), visits.prize, 0)) * visits.unit


def _prize_won(new: Insertion, _: Band) -> Edges:
    visits = new.problem.rule(Visits)
    return -at(visits.prize, new.customer) * visits.unit


OBJECTIVES = {
    "distance": Objective(
        lambda view: view.distance,
        lambda new, _: new.detour * new.problem.distance_unit,
        exact=True,
    ),
    "routes": Objective(lambda view: view.routes),
    # A lane that weighs it has an exact route count.
    "mean_time": Objective(lambda d: _time(d) / jnp.maximum(d.routes, 1), _delay, _time, True),
    "total_time": Objective(
        lambda view: _time(view) + view.routes * view.problem.rule(Windows).paid_idle,
        lambda new, band: _delay(new, band) + new.opens_route * new.problem.rule(Windows).paid_idle,
        exact=True,
    ),
    "longest_route": _banded(_longest, both_sides=False),
    "imbalance": _banded(lambda view: _longest(view) - _shortest(view), both_sides=True),
    "emissions": Objective(_emissions, _added_emissions, exact=True),
    "lateness": Objective(_lateness, _added_lateness),
    "unserved": Objective(_unserved, _prize_won),
    "cost": Objective(lambda view: charges(view) * view.problem.cost_unit),
}


def objective(goal: Goal) -> Objective:
    return OBJECTIVES[goal] if isinstance(goal, str) else Objective(goal.value)


def objective_values(view: PlanView, goals: Sequence[Goal]) -> Float[Array, " objective"]:
    return jnp.stack([objective(goal).value(view) for goal in goals]).astype(jnp.float32)


def idle_in(instance: Instance, name: str) -> float:
    """What the device leaves out of a value. Idle time would swamp a float32."""
    at_once = instance.departure == "opening" and not instance.fleet
    counted = at_once and name in ("mean_time", "longest_route")
    return idle_time(instance) if counted else 0.0


def device_values(
    instance: Instance, names: Sequence[str], values: Float[np.ndarray, "plan objective"]
) -> Float[np.ndarray, "plan objective"]:
    """The checker's values as the device has them."""
    return (values - [idle_in(instance, name) for name in names]).astype(np.float32)
