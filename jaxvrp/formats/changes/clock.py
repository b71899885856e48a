"""When a followed plan has its vehicles where: by the times that it states, or else as priced."""

from itertools import pairwise

import numpy as np

from jaxvrp.formats.changes.earlier import EarlierPlan, halts_in, with_times
from jaxvrp.formats.draft import note
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.formats.results.listed import ListedRoute, ListedVisit, Stay
from jaxvrp.plans.timetable import timetable
from jaxvrp.plans.tours import is_reload
from jaxvrp.plans.under_way import Timeline, leg_from
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import HALT, DrivenLeg, TakenBreak
from jaxvrp.problem.vehicle import Break
from jaxvrp.problem.vehicle_types import NOWHERE

_STEPS = 1, 0.1, 1 / 60, 0.01, 0.001
"""To which files round their times. A sixtieth of a minute is a second."""
_NOISE = 1e-6
"""By which the end of a break may pass the start of the visit that it has waited for."""


def timelines(instance: Instance, plan: EarlierPlan) -> dict[int, Timeline]:
    """By route number, for the routes that still have a customer.

    Today's table may have lost stops or changed hours, so a plan's own times count first.
    """
    kept = [_known_part(instance, route) for route in plan.routes]
    pairs = [(own, part) for own, part in zip(plan.routes, kept, strict=True) if part.visits]
    routes = [[visit.stop for visit in part.visits] for _, part in pairs]
    names = [part.vehicle or "" for _, part in pairs] if instance.fleet else None
    found, guessed = {}, 0
    for (own, part), trip in zip(pairs, timetable(instance, routes, names), strict=True):
        priced = with_times(part, as_driven(instance, trip))
        # The lists of identical vans show a later departure than their tables do.
        shown, exact = (priced, with_times(part, trip)), bool(plan.made_for)
        guessed += not _is_timed(own) and len(part.visits) < len(own.visits)
        if _is_timed(own) and not any(_agree(own, other, exact) for other in shown):
            line = _timeline(instance, own, trip.kind, (plan.halts or {}).get(own.number))
        else:
            line = _timeline(instance, priced, trip.kind, halts_in(trip))
            legs = zip(line.legs, [*np.diff(trip.driving).tolist(), 0.0], strict=False)
            line = line._replace(legs=[leg._replace(driving=driving) for leg, driving in legs])
        found[own.number] = line._replace(called_out=_is_called_out(instance, line, priced))
    if guessed:
        note(
            f"{plan.source} states no times for routes that have lost stops, so those are timed as"
            " if the stops had never been there. A table from jaxvrp pick has the times"
        )
    return found


def kind_of(instance: Instance, route: ListedRoute) -> int:
    return instance.kinds.of[str(route.vehicle)] if instance.fleet else 0


def _known_part(instance: Instance, route: ListedRoute) -> ListedRoute:
    """Its customers that the instance has, and the reloads between them."""
    visits, kind = list[ListedVisit](), kind_of(instance, route)
    for visit in route.visits:
        after_customer = bool(visits) and str(visits[-1].stop) in instance.customer_row
        if str(visit.stop) in instance.customer_row or (
            after_customer and is_reload(instance, visit.stop, kind)
        ):
            visits.append(visit)
    ends_with_reload = bool(visits) and str(visits[-1].stop) not in instance.customer_row
    return route._replace(visits=visits[: len(visits) - ends_with_reload])


def _moments(route: ListedRoute) -> list[float]:
    stays = [time for visit in route.visits for time in visit.stay or [np.nan]]
    return [np.nan if route.leaves is None else route.leaves, *stays]


def _is_timed(route: ListedRoute) -> bool:
    """Rows that were moved by hand have times that run backwards."""
    return all(a <= b + _NOISE for a, b in pairwise(_moments(route)))


def _agree(stated: ListedRoute, priced: ListedRoute, exact: bool) -> bool:
    """As far as a file's rounding lets them."""
    returns = stated.returns is not None and priced.returns is not None
    own, other = (np.array(_moments(r) + [r.returns or 0] * returns) for r in (stated, priced))
    steps = (step for step in _STEPS if abs(own / step - np.rint(own / step)).max() < 0.01)
    rounding = 1e-9 if exact else next(steps, _STEPS[-1])
    return len(own) == len(other) and bool((abs(own - other) <= rounding).all())


def _is_called_out(instance: Instance, line: Timeline, priced: ListedRoute) -> bool:
    """Whether it cannot have been on duty since the opening, as a morning's plan would have it."""
    kinds = instance.kinds
    limit = min(kinds.column("max_time")[line.kind], instance.max_route_time or np.inf)
    excess = (
        line.leaves - (priced.leaves or 0),
        line.legs[-1].start - kinds.opens[line.kind] - limit,
    )
    return instance.departure == "opening" and bool(max(excess) > _STEPS[0])


def _breaks(
    instance: Instance, route: ListedRoute, kind: int, halts: list[bool] | None
) -> list[TakenBreak]:
    """A table does not tell its breaks apart. One that can pass for a break in a window is one."""
    breaks, index, rules = list[TakenBreak](), 0, instance.kinds.breaks[kind]
    counts_driving = instance.kinds.vehicles[kind][0].break_after_driving is not None
    for at, (after, stay) in enumerate(route.breaks):
        later = [k for k in range(index, len(rules)) if stay.start <= _closing(rules[k]) + 1]
        if halts is not None:
            later *= not halts[at]
        elif counts_driving:
            later = [k for k in later if _fits(stay, rules[k])]
        if later:
            breaks.append(TakenBreak(later[0], after, *stay))
            index = later[0] + 1
        elif counts_driving:
            breaks.append(TakenBreak(HALT, after, *stay))
    return breaks


def _closing(rule: Break) -> float:
    return rule.windows[-1][1] or 0


def _fits(stay: Stay, rule: Break) -> bool:
    opened = stay.start >= (rule.windows[0][0] or 0) - _STEPS[0]
    return opened and abs(stay.departure - stay.start - rule.length) <= _STEPS[0]


def _timeline(
    instance: Instance, route: ListedRoute, kind: int, halts: list[bool] | None
) -> Timeline:
    assert route.leaves is not None
    kinds, stays = instance.kinds, [visit.stay for visit in route.visits if visit.stay]
    stops, left = [visit.stop for visit in route.visits], stays[-1].departure
    end, back = kinds.end[kind], max(left, route.returns or left)
    if route.returns is None and end != NOWHERE and str(stops[-1]) in instance.row_of:
        back = leg_from(instance, kind, instance.row_of[str(stops[-1])], end, left).arrival
    last = DrivenLeg(instance.ids[end] if end != NOWHERE else stops[-1], back, back, back, 0)
    if end != NOWHERE:
        opened = max(back, kinds.ends_from[kind])
        last = last._replace(start=opened, leave=opened)
    legs = [*(DrivenLeg(stop, *stay, 0) for stop, stay in zip(stops, stays, strict=True)), last]
    breaks = _breaks(instance, route, kind, halts)
    departures = [route.leaves, *(leg.leave for leg in legs)]
    for at, leg in enumerate(legs):
        rested = sum(pause.end - pause.halts for pause in breaks if pause.leg == at)
        legs[at] = leg._replace(driving=max(leg.arrival - departures[at] - rested, 0))
    return Timeline(kind, route.leaves, legs, breaks)
