"""Who is left out of a plan. Over several days, a customer may lack only some of its visits."""

from collections import Counter, defaultdict
from typing import NamedTuple

from jaxvrp.front.result import Plan, reasons_for
from jaxvrp.plans.reasons import Reason
from jaxvrp.plans.timetable import left_out
from jaxvrp.plans.tours import days_of, to_tours
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import rows_of

_MOST_NAMED = 4


class Missing(NamedTuple):
    visits: int
    of: int
    days: list[list[Day]]
    """Each set of days that would complete one of the customer's patterns."""
    words: str
    """As in "1 of 2 visits, on Thu". Empty for a single visit on any day."""


def visit_rows(instance: Instance, plan: Plan) -> list[list[int]]:
    """For each route, the row of each visit to a customer. The plan must have no other stops."""
    tour = to_tours(instance, [plan.routes], vehicles=[plan.vehicles], days=[plan.days])[0]
    rows, customers = iter(rows_of(tour)[tour > 0].tolist()), instance.customer_row
    return [[next(rows) for stop in route if str(stop) in customers] for route in plan.routes]


def left_out_once(instance: Instance, plan: Plan) -> list[int]:
    """A row for each customer that lacks a visit."""
    return list(missing_visits(instance, plan)) or left_out(instance, plan.routes)


def missing_visits(instance: Instance, plan: Plan) -> dict[int, Missing]:
    """By the first of each customer's rows that is on no route. Empty for a single day."""
    if not (week := instance.week) or not (lacking := left_out(instance, plan.routes)):
        return {}
    calendar, rows, taken = week.calendar, instance.customer_row, defaultdict[int, int](int)
    for route, day in zip(plan.routes, days_of(instance, plan.routes, plan.days), strict=True):
        for stop in route:
            taken[rows.get(str(stop), 0)] |= 1 << day
    own = [[stop for stop in route if str(stop) in rows] for route in plan.routes]
    visits = visit_rows(instance, Plan(own, {}, plan.vehicles, days=plan.days))
    served, found = {row for route in visits for row in route}, {}
    for first, count in Counter(week.leader[lacking].tolist()).items():
        wanted, had = int(week.visits[first]), taken[first]
        masks = [pattern ^ had for pattern in week.listed[first] if pattern & had == had != pattern]
        choices = [calendar.words(mask, "+") for mask in masks]
        if len(choices) > _MOST_NAMED + 1:
            choices[_MOST_NAMED:] = ["others"]
        when = "day " * isinstance(calendar.names[0], int) + " or ".join(choices)
        words = f"{count} of {wanted} visits" + f", on {when}" * bool(masks)
        if wanted == 1:
            words = f"its visit on {when}" * (len(masks) < len(calendar))
        row = next(row for row in range(first, first + wanted) if row not in served)
        found[row] = Missing(count, wanted, list(map(calendar.named, masks)), words)
    return found


def missing_labels(instance: Instance, plan: Plan, rows: list[int]) -> list[str]:
    """Of `left_out_once`, as messages name them."""
    said = {row: own.words for row, own in missing_visits(instance, plan).items() if own.words}
    return [instance.label(row) + (f" [{said[row]}]" if row in said else "") for row in rows]


def explained(instance: Instance, plan: Plan) -> dict[int, Reason]:
    """For each of `left_out_once`, why. A reason begins with the visits that it concerns."""
    reasons = reasons_for(instance, plan)
    if not (week := instance.week):
        return reasons
    of_customer, found = {week.leader[row]: reasons[row] for row in reversed(reasons)}, {}
    for row, missing in missing_visits(instance, plan).items():
        code, reason = of_customer[week.leader[row]]
        found[row] = Reason(code, f"Missing: {missing.words}. " * bool(missing.words) + reason)
    return found
