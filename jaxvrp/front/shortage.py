"""What a run could not do: why it found no plan, as far as is known, and who is left out."""

import math
from collections import Counter
from collections.abc import Collection

import numpy as np

from jaxvrp.front.missing import explained, left_out_once, missing_labels
from jaxvrp.front.recommendation import ranks
from jaxvrp.front.result import Plan, Result
from jaxvrp.plans.changes import breakdown_stops
from jaxvrp.plans.constraints import tallies_of
from jaxvrp.plans.diagnosis import PARTIAL_PLANS
from jaxvrp.plans.reasons import MOST_WORK, Reason, work_for
from jaxvrp.plans.timetable import left_out
from jaxvrp.problem.instance import Instance

CUT_SHORT = "The run was interrupted before any plan was found."
"""That says nothing of the fleet."""
_TIGHT = 0.8
"""Where less of a limit is needed, it is hardly what is short."""
_MOST_LISTED = 10
_MOST_EXPLAINED = 5
_FRONT_WORK = MOST_WORK // 2


def may_leave_out(instance: Instance, objectives: Collection[str] = ()) -> bool:
    """Whether a feasible plan may. Without `objectives`: whichever they are."""
    ranked = instance.priorities is not None
    return ranked or "unserved" in objectives or bool(instance.optional.any())


def stops_to_serve(instance: Instance) -> int:
    """The user's own. A set of alternatives counts once, and each of several visits counts."""
    return instance.stops.choices.sets - len(breakdown_stops(instance))


def who_is_left_out(instance: Instance, plan: Plan) -> str:
    """Empty where only the objective `unserved` leaves anyone out, since that shows it."""
    rows = not_served(instance, plan) if may_leave_out(instance) else []
    return f"Not served: {_named(instance, plan, rows)}" if rows else ""


def not_served(instance: Instance, plan: Plan) -> list[int]:
    """The rows of the user's own stops. A pickup at a breakdown goes with its order."""
    made_up = breakdown_stops(instance)
    return [row for row in left_out_once(instance, plan) if row not in made_up]


def why_left_out(instance: Instance, plan: Plan) -> list[str]:
    """A line for each stop; of many, for the first few, and one that counts the others by code."""
    reasons, rows = explained(instance, plan), not_served(instance, plan)
    shown = rows if len(rows) <= _MOST_EXPLAINED + 1 else rows[:_MOST_EXPLAINED]
    lines = [f"{instance.label(row)}: {reasons[row].reason}" for row in shown]
    if others := Counter(reasons[row].code for row in rows[len(shown) :]):
        counts = ", ".join(f"{n:,} {code.replace('_', ' ')}" for code, n in others.most_common())
        lines.append(f"And {others.total():,} more ({counts}). The plan's files give every reason.")
    return lines


def cheap_reasons(result: Result) -> dict[int, dict[int, Reason]]:
    """By plan and row, for as many of the best-ranked plans as take about half a second."""
    found, work, instance = {}, 0, result.instance
    if not may_leave_out(instance, result.objectives):
        return {}
    for index in ranks(result).argsort().tolist() if result.plans else ():
        if (work := work + work_for(instance, result.plans[index].routes)) > _FRONT_WORK:
            break
        found[index] = explained(instance, result.plans[index])
    return found


def partial_plan(result: Result) -> str:
    """Empty if there is none."""
    if not result.partial:
        return ""
    instance, plan, stops = result.instance, result.partial, result.instance.stops.choices.sets
    served = f"{stops - len(left_out(instance, plan.routes)):,} of {stops:,}"
    served = f"makes {served} visits" if instance.week else f"serves {served} stops"
    missing = _named(instance, plan, left_out_once(instance, plan))
    return f"The best PARTIAL plan {served}. Not served: {missing}."


def _named(instance: Instance, plan: Plan, rows: list[int]) -> str:
    more = f" and {len(rows) - _MOST_LISTED:,} more" * (len(rows) > _MOST_LISTED)
    return ", ".join(missing_labels(instance, plan, rows[:_MOST_LISTED])) + more


def fewest_by_load(instance: Instance) -> int:
    """Of identical vehicles, which do not reload. Shipments need no room all day."""
    capacities = np.where(instance.capacities > 0, instance.capacities, np.inf)
    carried = np.maximum(instance.loads.sum(0), instance.collections.sum(0))
    return math.ceil((carried / capacities).max() - 1e-9)


def fleet_shortage(result: Result) -> str:
    instance, fewest = result.instance, result.run.fewest_routes_found
    if result.run.stopped_by == "interrupted":
        return CUT_SHORT
    said = []
    if fewest is not None and fewest > instance.max_routes:
        most = instance.max_routes
        took = f"{fewest} vehicles, and only {most} may be used"
        if instance.week:
            took = f"{fewest} routes, and over all days the vehicles can drive only {most}"
        said.append(f"Serving everyone took {took}.")
    tight = {what: f"{share:.0%}" for what, share in _shares(instance) if share >= _TIGHT}
    if calls := tight.pop("stops", ""):
        said.append(f"The customers take {calls} of all the stops that the vehicles may make.")
    if loads := " and ".join(f"{share} in {what}" for what, share in tight.items()):
        said.append(f"Of all that the vehicles take, the stops need {loads}.")
    if not said and (instance.kinds.reloads.any() or instance.partner.any()):
        said.append(
            "A vehicle's room serves more than once in a day, so the fleet may be short of room,"
            " of time, of range, or of vehicles that particular stops need."
        )
    if not said and instance.week:
        said.append(
            "Over all days the fleet has room for the loads, so it may be short on particular"
            " days, or short of time, of range, or of vehicles that particular stops need."
        )
    if not said:
        said.append(
            "The fleet has room for the loads, so it may be short of time, of range, or of"
            " vehicles that particular stops need."
        )
    return " ".join([*said, "Try more vehicles, or a longer search.", PARTIAL_PLANS])


def _shares(instance: Instance) -> list[tuple[str, float]]:
    """Of each limit that adds up over the fleet, how much all stops need."""
    supplies = ((tally, tally.held(instance)) for tally in tallies_of(instance))
    return [(tally.what, tally.amounts.sum() / held) for tally, held in supplies if held]
