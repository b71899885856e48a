"""Choose one plan of a front."""

import math
from collections.abc import Mapping
from numbers import Real

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.errors import InputError, NoPlanError
from jaxvrp.front.recommendation import counted_by, ranks
from jaxvrp.front.result import Plan, Result
from jaxvrp.plans.objectives import base_of, objective_key, spoken
from jaxvrp.problem.clock import MINUTES, format_number


def pick(
    result: Result,
    *,
    at_most: Mapping[str, float] | None = None,
    minimise: str | None = None,
    per_vehicle: float | None = None,
    per_distance: float | None = None,
    per_hour: float | None = None,
) -> Plan:
    """Within the limits: the best plan for a goal, the cheapest, or else the recommended one.

    Args:
        result: From `solve` or `load_result`.
        at_most: Limits, such as {"routes": 12}. Any objective will do, chosen for the run or not.
        minimise: An objective. Ties go to the plan that is best in the run's objectives, in order.
        per_vehicle, per_distance, per_hour: Prices. Hours are summed over all routes. They take
            the place of a fleet's own, which `minimise="cost"` goes by. Over several days, a
            vehicle is paid for once, unless the run counted `routes` and not `fleet`.

    Raises:
        NoPlanError: If no plan is within the limits. It is an `InputError`.
    """
    priced = (per_vehicle, per_distance, per_hour) != (None, None, None)
    if priced and minimise is not None:
        raise InputError("give prices or an objective to minimise, but not both")
    goal = None if minimise is None else result.figure(minimise)
    if priced:
        goal = costs(result, per_vehicle, per_distance, per_hour)
    allowed = np.flatnonzero(_within(result, at_most or {}))
    if goal is None:
        return result.plans[allowed[ranks(result)[allowed].argmin()]]
    return result.plans[allowed[best(goal[allowed], result.values[allowed])]]


def best(goal: Float[np.ndarray, " plan"], values: Float[np.ndarray, "plan objective"]) -> int:
    return int(np.lexsort([*values.T[::-1], goal])[0])


def fullest(result: Result, objective: str) -> Float[np.ndarray, " plan"]:
    """Infinite for plans that leave out more than another: serving nobody is always shortest."""
    if result.instance.optional.any() and "unserved" not in result.objectives:  # Cost has it.
        return result.figures[objective]
    unserved = result.figures["unserved"]
    return np.where(unserved == unserved.min(initial=np.inf), result.figures[objective], np.inf)


def yardstick(result: Result) -> str:
    """The objective by which plans with the same number of vehicles are ranked for display."""
    names = "unserved", base_of(result.instance, result.objectives), *result.objectives
    return next(
        (n for n in names if n in result.objectives and n != counted_by(result)), "distance"
    )


def best_by_route_count(result: Result) -> dict[int, int]:
    """The best plan by the `yardstick` for each number of vehicles, the fewest first."""
    counts, goal = result.figures[counted_by(result)], result.figures[yardstick(result)]
    values = result.values
    return {int(n): best(np.where(counts == n, goal, np.inf), values) for n in np.unique(counts)}


def costs(
    result: Result, per_vehicle: float | None, per_distance: float | None, per_hour: float | None
) -> Float[np.ndarray, " plan"]:
    figures = result.figures
    hours = figures["total_time"] * MINUTES[result.instance.time_unit] / 60
    bill = {
        "vehicle": (per_vehicle, figures[counted_by(result)]),
        "distance": (per_distance, figures["distance"]),
        "hour": (per_hour, hours),
    }
    total = np.zeros(len(hours))
    for item, (price, amounts) in bill.items():
        if price is not None and not (isinstance(price, Real) and 0 <= float(price) < math.inf):
            raise InputError(f"the price per {item} must be a number, 0 or more, not {price!r}")
        total += (price or 0) * amounts
    return total


def _within(result: Result, limits: Mapping[str, float]) -> Bool[np.ndarray, " plan"]:
    if not result.plans:
        raise NoPlanError("this run found no feasible plan")
    allowed, met = np.ones(len(result.plans), bool), ""
    for name, limit in limits.items():
        figure, label = result.figure(name), spoken(objective_key(name))
        if not isinstance(limit, Real) or math.isnan(limit):
            raise InputError(f"the limit on {label} must be a number, not {limit!r}")
        wanted = f"{label} at most {format_number(float(limit))}"
        inside = figure <= limit + 1e-12 * abs(limit)
        if not (allowed & inside).any():
            least = format_number(figure[allowed].min())
            raise NoPlanError(f"no plan has {met}{wanted}; the least is {least}")
        allowed, met = allowed & inside, f"{met}{wanted} and "
    return allowed
