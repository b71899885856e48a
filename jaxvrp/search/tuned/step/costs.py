"""What a plan or an insertion costs a lane: distance or charges, plus weighted objectives."""

from collections.abc import Iterator, Sequence

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float

from jaxvrp.kernels.arrays import total
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.insertion import Insertion
from jaxvrp.kernels.links import Day, Scalar
from jaxvrp.kernels.objectives import Goal, Objective, added_charges, charges, objective
from jaxvrp.kernels.rules.rule import Rule
from jaxvrp.search.tuned.step.aim import Aim


def plan_cost(goals: Sequence[Goal], aim: Aim, day: Day, only_exact: bool = False) -> Scalar:
    cost = total(day.legs).astype(jnp.float32)
    if "cost" in goals:
        cost = _guided(day.grid, charges(day), cost)
    for weight, goal in _weighed(goals, aim, only_exact):
        cost += weight * (goal.cost(day, aim.band) if goal.cost else goal.value(day))
    for weight, rule in _straining(day.grid, aim):
        cost += weight * rule.strain(day, only_exact)
    return cost


def insertion_cost(
    goals: Sequence[Goal], aim: Aim, trial: Insertion, only_exact: bool = False
) -> Float[Array, "*edge"]:
    cost = trial.detour.astype(jnp.float32)
    if "cost" in goals:
        cost = _guided(trial.grid, added_charges(trial), cost)
    for weight, goal in _weighed(goals, aim, only_exact):
        if goal.added:
            cost += weight * goal.added(trial, aim.band)
    for weight, rule in _straining(trial.grid, aim):
        cost += weight * rule.added_strain(trial)
    return cost


def _straining(grid: Grid, aim: Aim) -> list[tuple[Scalar, Rule]]:
    return [(price, grid.rules[name]) for name, price in (aim.strains or {}).items()]


def _guided(grid: Grid, bill: Array, length: Array) -> Array:
    return bill + grid.fleet.guide * length if grid.fleet and grid.fleet.guide is not None else bill


def _weighed(
    goals: Sequence[Goal], aim: Aim, only_exact: bool
) -> Iterator[tuple[Scalar, Objective]]:
    for goal in goals:
        if str(goal) in aim.weights and (objective(goal).exact or not only_exact):
            yield aim.weights[str(goal)], objective(goal)
