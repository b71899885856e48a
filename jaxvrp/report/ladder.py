"""What further vehicles buy."""

from typing import NamedTuple

from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.choice import best_by_route_count, yardstick
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import spoken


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
    count, best = 0, None
    for vehicles, plan in best_by_route_count(result).items():
        value = notation.figure(name, goal[plan])
        if best is None:
            rungs.append(Rung(vehicles, vehicles, plan, value, ""))
        elif goal[plan] < goal[best] and value != rungs[-1].value:
            saved = notation.figure(name, goal[best] - goal[plan])
            rungs.append(Rung(vehicles, vehicles, plan, value, f"{saved} less than with {count}"))
        else:
            fewest = rungs.pop().fewest if rungs[-1].plan is None else count + 1
            same = notation.figure(name, goal[best])
            rungs.append(
                Rung(fewest, vehicles, None, same, f"None found is better than with {count}")
            )
            continue
        count, best = vehicles, plan
    return spoken(name), rungs
