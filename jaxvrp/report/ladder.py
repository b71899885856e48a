"""What further vehicles buy, or further changes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.choice import best, best_by_route_count, fullest, yardstick
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import base_of, spoken

_MOST_RUNGS = 12


class Rung(NamedTuple):
    """The best plan with at most so many vehicles."""

    fewest: int
    most: int
    plan: int | None
    """None where it is still that of the rung before."""
    value: str
    change: str


def ladder(result: Result) -> tuple[str, list[Rung]]:
    """An objective's name, and its best value as more vehicles are allowed.

    A plan that is worse than one with fewer vehicles is on the front for another merit. Its value
    says nothing of what so many vehicles could do, and so it is not listed.
    """
    name, notation = yardstick(result), Notation(result.instance)
    goal, rungs = result.figures[name], list[Rung]()
    count, leader = 0, None
    for vehicles, plan in best_by_route_count(result).items():
        value = notation.figure(name, goal[plan])
        if leader is None:
            rungs.append(Rung(vehicles, vehicles, plan, value, ""))
        elif goal[plan] < goal[leader] and value != rungs[-1].value:
            saved = notation.figure(name, goal[leader] - goal[plan])
            rungs.append(Rung(vehicles, vehicles, plan, value, f"{saved} less than with {count}"))
        else:
            fewest = rungs.pop().fewest if rungs[-1].plan is None else count + 1
            same = notation.figure(name, goal[leader])
            rungs.append(
                Rung(fewest, vehicles, None, same, f"None found is better than with {count}")
            )
            continue
        count, leader = vehicles, plan
    return spoken(name), rungs


def changes_ladder(result: Result) -> tuple[str, list[Rung]]:
    """Likewise as more stops may move, among the plans that serve the most. Of many, a choice."""
    name, notation = base_of(result.instance, result.objectives), Notation(result.instance)
    return spoken(name), [
        Rung(count, count, plan, notation.figure(name, result.figures[name][plan]), words)
        for count, plan, words in savings(result, notation)
    ]


def savings(result: Result, notation: Notation) -> list[tuple[int, int, str]]:
    """Numbers of changes, each with its best plan and what that saves, if they are an objective."""
    if "changes" not in result.objectives:
        return []
    name, counts = base_of(result.instance, result.objectives), result.figures["changes"]
    goal, values, plans = fullest(result, name), result.values, list[int]()
    for count in np.unique(counts[np.isfinite(goal)]):
        plan = best(np.where(counts == count, goal, np.inf), values)
        if not plans or goal[plan] < goal[plans[-1]]:
            plans.append(plan)
    kept = np.unique(np.linspace(0, len(plans) - 1, _MOST_RUNGS).round().astype(int))
    plans = [plans[at] for at in kept]
    found = [(int(counts[plans[0]]), plans[0], "")]
    for before, plan in pairwise(plans):
        saved, more = goal[before] - goal[plan], counts[plan] - counts[before]
        words = f"{notation.figure(name, saved)} less than with {counts[before]:.0f}"
        each = f", or {notation.figure(name, saved / more)} a change" if more > 1 else ""
        found.append((int(counts[plan]), plan, words + each))
    return found
