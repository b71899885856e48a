"""The objectives on the device. `jaxvrp.plans.objectives` has their float64 twins."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import LARGEST, at, least, total
from jaxvrp.device.horizon import idle_time
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.own import Own
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView, Scalar, absentees
from jaxvrp.device.rules.haul import Haul
from jaxvrp.device.rules.prizes import Prizes
from jaxvrp.device.rules.surcharges import Surcharges
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.rules.times.retiming import (
    Retiming,
    added_late_fees,
    has_late_fees,
    late_fees,
    lateness,
    route_times,
)
from jaxvrp.problem.instance import Instance

Edges = Float[Array, "*#edge"]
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


def charges(view: PlanView) -> Scalar:
    """The objective `cost` without its `fees`, in the device's unit for it."""
    vehicle: Any = view.links.vehicle
    bill = view.legs * vehicle.per_distance + jnp.where(view.used, vehicle.fixed, 0)
    if vehicle.per_time is not None:
        bill += route_times(view) * vehicle.per_time
    if vehicle.per_overtime is not None:
        bill += _overtime(vehicle, route_times(view))
    if surcharges := view.problem.optional(Surcharges):
        bill += surcharges.bill(view)
    return total(jnp.floor(bill + 0.5).astype(jnp.int32)).astype(jnp.float32)


def added_charges(new: Insertion) -> Edges:
    vehicle: Any = new.edge.vehicle
    bill = new.detour * vehicle.per_distance + jnp.where(new.opens_route, vehicle.fixed, 0)
    if vehicle.per_time is not None:
        timed = Retiming(new)
        bill += (timed.time_after - timed.time_before) * vehicle.per_time
        if vehicle.per_overtime is not None:
            bill += _overtime(vehicle, timed.time_after) - _overtime(vehicle, timed.time_before)
    if surcharges := new.problem.optional(Surcharges):
        bill += surcharges.added(new)
    return bill


def _overtime(vehicle: Any, time: Int[Array, "*#edge"]) -> Edges:
    return jnp.maximum(time - vehicle.normal_time, 0) * vehicle.per_overtime


def fees(view: PlanView) -> list[Scalar]:
    """The parts of `cost` that a rebuild only estimates, in the user's money."""
    prizes = view.problem.optional(Prizes)
    found = [prizes.forfeits(view)] if prizes and prizes.forfeit is not None else []
    if has_late_fees(view.problem):
        unit, most = view.problem.cost_unit, view.problem.no_road
        late = jnp.minimum(late_fees(view) / unit + 0.5, most).astype(jnp.int32)
        found.append(total(late) * unit)
    return found


def added_fees(new: Insertion) -> list[Edges]:
    prizes = new.problem.optional(Prizes)
    found = [-prizes.forfeit_saved(new.customer)] if prizes and prizes.forfeit is not None else []
    return [*found, added_late_fees(new)] if has_late_fees(new.problem) else found


def _unserved(view: PlanView) -> Scalar:
    prizes = view.problem.rule(Prizes)
    return total(jnp.where(absentees(*view), prizes.prize, 0)) * prizes.unit


def _prize_won(new: Insertion, _: Band) -> Edges:
    prizes = new.problem.rule(Prizes)
    return -at(prizes.prize, new.customer) * prizes.unit


OBJECTIVES = {
    "distance": Objective(
        lambda view: view.distance,
        lambda new, _: new.detour * new.problem.distance_unit,
        exact=True,
    ),
    # Only beside `fleet` is it weighed.
    "routes": Objective(
        lambda view: view.routes, lambda new, _: jnp.float32(new.opens_route), exact=True
    ),
    "fleet": Objective(lambda view: view.problem.days.fleet(view).astype(jnp.float32)),
    # A lane that weighs it has an exact route count.
    "mean_time": Objective(lambda d: _time(d) / jnp.maximum(d.routes, 1), _delay, _time, True),
    "total_time": Objective(
        lambda view: _time(view) + view.routes * view.problem.rule(TimeData).paid_idle,
        lambda new, band: (
            _delay(new, band) + new.opens_route * new.problem.rule(TimeData).paid_idle
        ),
        exact=True,
    ),
    "longest_route": _banded(_longest, both_sides=False),
    "imbalance": _banded(lambda view: _longest(view) - _shortest(view), both_sides=True),
    "emissions": Objective(
        lambda view: view.problem.rule(Haul).emissions(view),
        lambda new, _: new.problem.rule(Haul).added_emissions(new),
        exact=True,
    ),
    "lateness": Objective(
        lambda view: view.summed(lateness(view)),
        lambda new, _: new.problem.as_time(Retiming(new).added_lateness),
    ),
    "unserved": Objective(_unserved, _prize_won),
    "cost": Objective(lambda view: sum(fees(view), charges(view) * view.problem.cost_unit)),
    "changes": Objective(
        lambda view: view.problem.locks.changes(view.links).astype(jnp.float32),
        lambda new, _: new.problem.locks.added_changes(new).astype(jnp.float32),
        exact=True,
    ),
}


def objective(goal: Goal) -> Objective:
    return OBJECTIVES[goal] if isinstance(goal, str) else Objective(goal.value)


def objective_values(view: PlanView, goals: Sequence[Goal]) -> Float[Array, " objective"]:
    return jnp.stack([objective(goal).value(view) for goal in goals]).astype(jnp.float32)


def idle_in(instance: Instance, name: str) -> float:
    """What the device leaves out of a value. Idle time would swamp a float32."""
    if name == "changes" and (roster := instance.roster):  # Those that locks force.
        usual, locked = roster.planned_on, roster.locked_to
        return float(((usual >= 0) & (locked >= 0) & (usual != locked) & roster.required).sum())
    at_once = instance.departure == "opening" and not instance.fleet
    counted = at_once and name in ("mean_time", "longest_route")
    return idle_time(instance) if counted else 0.0


def device_values(
    instance: Instance, names: Sequence[str], values: Float[np.ndarray, "plan objective"]
) -> Float[np.ndarray, "plan objective"]:
    """The checker's values as the device has them."""
    return (values - [idle_in(instance, name) for name in names]).astype(np.float32)
