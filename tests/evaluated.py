"""Random plans, sound or not, and what `evaluate` and `check` each say of them."""

import re
from collections import Counter

import numpy as np
import pytest

import jaxvrp
from jaxvrp.plans.faults import faults_of
from jaxvrp.plans.objectives import built_in, price
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.problem.marks import RELOAD

TOLERANCE = 2e-3
"""Of sums of times, on days that last up to 1,500 and have routes of a few stops."""
WORDS = {
    "breaks": "no room for its",
    "capacity": "more than the capacity",
    "deliver_first": "after a collection|before any delivery",
    "driving": "its driving time",
    "releases": "cannot leave by",
    "reloads": "it reloads",
    "roads": "there is no road",
    "route_distance": "its distance",
    "route_time": "its time",
    "shipments": "picked up at|never delivered",
    "skills": "needs the skill|takes only the vehicle",
    "splits": "is not visited|of its order|visited twice",
    "stops": "stops are more than",
    "vehicles": "more than the fleet|and the fleet has",
    "visits": r"is not visited|visited \d+ times",
    "windows": " late, at ",
}
"""How `check` speaks of each rule."""


def random_tour(instance, random, slots):
    """From orderly plans of short routes to ones that leave out, repeat and overload."""
    disorder, kinds = random.choice([0, 0.2, 1]), instance.kinds
    rows = np.arange(1, instance.customers + 1)
    rows = rows[random.random(len(rows)) > random.choice([0, 0, 0.5])]
    repeats = random.choice([0, 1, 2] if instance.lots else [0] * 9 + [1])
    rows = np.append(rows, rows[:repeats])
    route = random.integers(random.integers(1, instance.customers + 1), size=len(instance.ids))
    route = np.where(instance.picks_up & (random.random() < 0.9), route[instance.partner], route)
    route = route[rows]
    route[len(rows) - repeats :] += random.integers(2)
    order = np.lexsort(
        (instance.opens[rows] + random.uniform(0, 1 + 400 * disorder, len(rows)), route)
    )
    entries = _with_lots(instance, rows, random)[order]
    entries += RELOAD * (random.random(len(rows)) < random.choice([0, 0.4])) * kinds.reloads.any()
    tour = []
    for part in np.split(entries, 1 + np.flatnonzero(np.diff(route[order]))):
        tour += [-random.integers(len(kinds))] * random.choice([1, 1, 1, 2]) + part.tolist()
        tour[-1 - len(part)] = -random.integers(len(kinds))
    return np.pad(tour, (0, slots - len(tour)))


def _with_lots(instance, rows, random):
    """Most orders that have two visits are shared exactly."""
    if not instance.lots:
        return rows
    lots = instance.lots.count[rows].copy()
    for row in np.flatnonzero(np.bincount(rows) > 1):
        whole, part = instance.lots.count[row], random.integers(1, max(instance.lots.count[row], 2))
        lots[rows == row] = part, max(whole - part - (random.random() < 0.2), 1)
    return instance.lots.marked(rows, lots)


def random_tours(instance, seed, count=100):
    random, slots = np.random.default_rng([seed, 5]), 3 * instance.customers + 6
    return np.array([random_tour(instance, random, slots) for _ in range(count)], np.int32)


def held_against_check(instance, tours, relaxing=(), coarse=()):
    """Returns how often each rule was broken, and kept. `coarse` objectives are left out."""
    names = [name for name in built_in(instance) if name not in ("lateness", "unserved")]
    problem = instance.to_device([*names, *relaxing] if relaxing or not instance.fleet else None)
    evaluation = jaxvrp.evaluate(problem, tours)
    objectives, amounts = ({k: np.asarray(v) for k, v in part.items()} for part in evaluation)
    for name in ("unserved_priority", *coarse):
        objectives.pop(name, None)
    assert amounts.keys() == {"vehicles", *(rule.name for rule in instance.rules)}
    assert all((amount >= 0).all() and np.isfinite(amount).all() for amount in amounts.values())
    seen, feasible = Counter(), np.asarray(evaluation.feasible)
    for index, plan in enumerate(jaxvrp.decode(instance, tours, as_plans=True)):
        # These two steps are `check`, without its limit of four objectives.
        schedule, faults = faults_of(
            instance, plan.routes, Relaxations.of(relaxing), plan.vehicles, plan.amounts
        )
        broken = {rule for rule in amounts if re.search(WORDS[rule], "\n".join(map(str, faults)))}
        found = {rule for rule, amount in amounts.items() if amount[index] > 0}
        values = {name: column[index] for name, column in objectives.items()}
        if "roads" in broken:  # The host then knows no times.
            assert ("roads" in found, values["distance"]) == (True, np.inf), plan
        else:
            assert found == broken, (plan, faults)
            expected = dict(zip(values, price(schedule, list(values))[0], strict=True))
            assert values == pytest.approx(expected, rel=2e-6, abs=TOLERANCE), (plan, faults)
        assert feasible[index] == (not faults)
        seen.update([*broken, *(f"kept {rule}" for rule in amounts.keys() - broken)])
        seen["feasible"] += not faults
    return seen
