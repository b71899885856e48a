"""What makes a plan feasible, in float64. Each module here with a `RULE` is one rule's home."""

from __future__ import annotations

import pkgutil
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints.rule import RELAXING, STRICT, Relaxations, Rule
from jaxvrp.plans.constraints.windows import closing_times

if TYPE_CHECKING:
    from jaxvrp.plans.schedule import Schedule
    from jaxvrp.problem.instance import Instance

__all__ = ["RELAXING", "RULES", "STRICT", "Relaxations", "Rule"]

_MODULES = {m.name: import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)}
RULES: dict[str, Rule] = {name: m.RULE for name, m in _MODULES.items() if hasattr(m, "RULE")}


def drivable(schedule: Schedule, relaxations: Relaxations = STRICT) -> Bool[np.ndarray, " plan"]:
    """Feasible, but for the limit on all vehicles together."""
    sound = faultless(schedule, relaxations)
    if schedule.instance.fleet:
        sound &= (schedule.in_use <= schedule.instance.kinds.count).all(1)
    for rule in schedule.instance.rules:
        if (faulty := rule.faulty_stops(schedule, relaxations)) is not None:
            sound &= ~faulty.any(1)
    return sound


def faultless(schedule: Schedule, relaxations: Relaxations = STRICT) -> Bool[np.ndarray, " plan"]:
    """Every route can be driven, whoever is served."""
    return schedule.over_visits(faulty_visits(schedule, relaxations).astype(float)) == 0


def faulty_visits(
    schedule: Schedule, relaxations: Relaxations = STRICT
) -> Bool[np.ndarray, " visit"]:
    """A fault of a whole route counts at its return."""
    faulty = np.zeros(len(schedule.stop), bool)
    for rule in schedule.instance.rules:
        if (visits := rule.faulty_visits(schedule, relaxations)) is not None:
            faulty |= visits
        if (routes := rule.faulty_routes(schedule)) is not None:
            faulty[schedule.last] |= routes
    return faulty


def all_required(instance: Instance, relaxations: Relaxations) -> bool:
    return not any(rule.excuses(instance, relaxations) for rule in instance.rules)


def fewest_routes(instance: Instance) -> float:
    """A bound from below, which need not be whole."""
    fewest = 0.0
    for tally in (tally for rule in instance.rules for tally in rule.tallies(instance)):
        order, needed = np.argsort(-tally.limits), tally.amounts.sum()
        if not needed:
            continue
        counts = np.minimum(instance.kinds.count[order], instance.most_trips)
        supply = np.minimum(tally.limits[order], needed) * counts
        fewest = max(fewest, np.interp(needed, [0, *supply.cumsum()], [0, *counts.cumsum()]))
    return fewest


def deadlines(instance: Instance, relaxations: Relaxations = STRICT) -> Float[np.ndarray, " stop"]:
    """The last feasible starts, and at the depot the last return of identical vehicles."""
    closes = closing_times(instance, relaxations)
    closes[0] = min(closes[0], *(rule.last_return(instance) for rule in instance.rules))
    return closes
