"""What makes a plan feasible, in float64. Each rule has a module here."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.constraints.breaks import Breaks
from jaxvrp.plans.constraints.capacity import Capacity
from jaxvrp.plans.constraints.constraint import Constraint, Tally
from jaxvrp.plans.constraints.days import Days
from jaxvrp.plans.constraints.deliver_first import DeliverFirst
from jaxvrp.plans.constraints.driving import Driving
from jaxvrp.plans.constraints.goods import Goods, Origins
from jaxvrp.plans.constraints.locks import Locks
from jaxvrp.plans.constraints.past import in_a_replan
from jaxvrp.plans.constraints.releases import Releases
from jaxvrp.plans.constraints.reloads import Reloads
from jaxvrp.plans.constraints.roads import Roads
from jaxvrp.plans.constraints.route_distance import RouteDistance
from jaxvrp.plans.constraints.route_time import RouteTime
from jaxvrp.plans.constraints.shipments import Shipments
from jaxvrp.plans.constraints.skills import Skills
from jaxvrp.plans.constraints.splits import Splits
from jaxvrp.plans.constraints.stops import Stops
from jaxvrp.plans.constraints.visits import Visits, all_required
from jaxvrp.plans.constraints.windows import Windows, deadlines
from jaxvrp.plans.relaxations import RELAXING, STRICT, Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rest_of_day import to_search

__all__ = [
    "CONSTRAINTS",
    "RELAXING",
    "STRICT",
    "Constraint",
    "Relaxations",
    "all_required",
    "deadlines",
]

CONSTRAINTS: dict[str, type[Constraint]] = {
    "breaks": Breaks,
    "capacity": Capacity,
    "days": Days,
    "deliver_first": DeliverFirst,
    "driving": Driving,
    "goods": Goods,
    "locks": Locks,
    "origins": Origins,
    "releases": Releases,
    "reloads": Reloads,
    "roads": Roads,
    "route_distance": RouteDistance,
    "route_time": RouteTime,
    "shipments": Shipments,
    "skills": Skills,
    "splits": Splits,
    "stops": Stops,
    "visits": Visits,
    "windows": Windows,
}
"""By the names of `jaxvrp.problem.rules`."""


def constraints_of(instance: Instance, relaxations: Relaxations = STRICT) -> list[Constraint]:
    rules = [CONSTRAINTS[rule.name](relaxations) for rule in to_search(instance).rules]
    return rules if instance.now is None else in_a_replan(rules)


def tallies_of(instance: Instance) -> list[Tally]:
    """Of the stops that are expected, and of each set of alternatives the least."""
    choices = instance.stops.choices

    def needed(tally: Tally) -> Tally:
        np.minimum.at(least := tally.amounts.copy(), choices.leader, tally.amounts)
        return tally._replace(amounts=least * (choices.expected & choices.leads))

    return [needed(tally) for rule in constraints_of(instance) for tally in rule.tallies(instance)]


def drivable(schedule: Schedule, relaxations: Relaxations = STRICT) -> Bool[np.ndarray, " plan"]:
    """Feasible, but on a single day for the limit on all vehicles together."""
    sound = faultless(schedule, relaxations)
    if schedule.instance.fleet:
        sound &= (schedule.in_use <= schedule.instance.kinds.count).all(1)
    if schedule.instance.week:
        sound &= schedule.fleet <= schedule.instance.max_fleet
    for rule in constraints_of(schedule.instance, relaxations):
        if (faulty := rule.faulty_stops(schedule)) is not None:
            sound &= ~faulty.any(1)
    return sound


def faultless(schedule: Schedule, relaxations: Relaxations = STRICT) -> Bool[np.ndarray, " plan"]:
    """Every route can be driven, whoever is served."""
    routes = schedule.route[faulty_visits(schedule, relaxations)]
    return np.bincount(schedule.plan[routes], minlength=schedule.plans) == 0


def faulty_visits(
    schedule: Schedule, relaxations: Relaxations = STRICT
) -> Bool[np.ndarray, " visit"]:
    """A fault of a whole route counts at its return."""
    faulty = np.zeros(len(schedule.stop), bool)
    for rule in constraints_of(schedule.instance, relaxations):
        if (visits := rule.faulty_visits(schedule)) is not None:
            faulty |= visits
        if (routes := rule.faulty_routes(schedule)) is not None:
            faulty[schedule.last] |= routes
    return faulty


def fewest_routes(instance: Instance) -> float:
    """A bound from below, which need not be whole."""
    fewest = float(np.count_nonzero(instance.roster.head)) if instance.roster else 0.0
    for tally in tallies_of(instance):
        order, needed = np.argsort(-tally.limits), tally.amounts.sum()
        if not needed:
            continue
        counts = np.minimum(instance.kinds.count[order], instance.most_trips)
        supply = np.minimum(tally.limits[order], needed) * counts
        fewest = max(fewest, np.interp(needed, [0, *supply.cumsum()], [0, *counts.cumsum()]))
    return fewest
