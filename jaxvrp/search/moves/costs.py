"""What a plan or an insertion costs a lane: distance or charges, plus weighted objectives."""

from collections.abc import Iterator, Sequence

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float

from jaxvrp.device.arrays import total
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.objectives import (
    Goal,
    Objective,
    added_charges,
    added_fees,
    charges,
    fees,
    objective,
)
from jaxvrp.device.routes import PlanView, Scalar
from jaxvrp.device.rules.packing import Packing
from jaxvrp.search.moves.inputs import LaneObjective


def plan_cost(
    goals: Sequence[Goal], aim: LaneObjective, view: PlanView, only_exact: bool = False
) -> Scalar:
    cost = total(view.legs).astype(jnp.float32)
    if "cost" in goals:
        cost = charges(view) + aim.guide * cost
        for fee in () if only_exact else fees(view):
            cost += fee / view.problem.cost_unit
    for weight, goal in _weighed(goals, aim, only_exact):
        cost += weight * (goal.cost(view, aim.band) if goal.cost else goal.value(view))
    if aim.packing is not None:
        cost += aim.packing * view.problem.rule(Packing).penalty(view, only_exact)
    return cost


def insertion_cost(
    goals: Sequence[Goal], aim: LaneObjective, trial: Insertion, only_exact: bool = False
) -> Float[Array, "*#edge"]:
    cost = trial.detour.astype(jnp.float32)
    if "cost" in goals:
        cost = added_charges(trial) + aim.guide * cost
        for fee in () if only_exact else added_fees(trial):
            cost += fee / trial.problem.cost_unit
    for weight, goal in _weighed(goals, aim, only_exact):
        if goal.added:
            cost += weight * goal.added(trial, aim.band)
    if aim.packing is not None:
        cost += aim.packing * trial.problem.rule(Packing).added_penalty(trial)
    if aim.overload:
        cost += aim.overload.added_cost(trial)
    return cost


def _weighed(
    goals: Sequence[Goal], aim: LaneObjective, only_exact: bool
) -> Iterator[tuple[Scalar, Objective]]:
    for goal in goals:
        if str(goal) in aim.weights and (objective(goal).exact or not only_exact):
            yield aim.weights[str(goal)], objective(goal)
