"""`--follow` and `--now`: the day so far, by the plan's clock or by what really happened."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.changes.breakdowns import broken_down, earlier_breakdown, with_breakdown
from jaxvrp.formats.changes.clock import kind_of, timelines
from jaxvrp.formats.changes.earlier import EarlierPlan
from jaxvrp.formats.draft import note
from jaxvrp.formats.on_clock import require_in_day
from jaxvrp.formats.results.listed import LastSeen, ListedRoute
from jaxvrp.formats.results.progress import read_progress
from jaxvrp.plans.under_way import Sighting, Timeline, as_seen, driven_until, settled, this_trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Driven, KnownRoute
from jaxvrp.problem.validation import StopId

_ROUNDING = 1.0
"""In minutes. A vehicle that is reported so near to its plan's clock keeps to it."""


class SoFar(NamedTuple):
    day: Instance
    """With the stops of any breakdowns."""
    routes: list[KnownRoute]


def so_far(
    day: Instance, plan: EarlierPlan, now: float, out: Sequence[StopId], progress: Path | None
) -> SoFar:
    day, ballast = _with_earlier_breakdowns(day, plan)
    roster = plan.made_for.roster if plan.made_for else None
    earlier = {route.number: route for route in (roster.routes if roster else ())}
    lines, stopped = timelines(day, plan), [_named(day, plan, str(name)) for name in out]
    seen = _sightings(day, plan, lines, now, read_progress(progress, day) if progress else [])
    routes = []
    for route in plan.routes:
        known = KnownRoute(route.number, route.vehicle)
        before, line = earlier.pop(route.number, known), lines.get(route.number)
        sighting, driven = seen.get(route.number), None
        gone = route in stopped or route.number in ballast or before.out_of_service
        if line and before.driven:
            left_over = tuple(stop for stop in before.driven.aboard if str(stop) in plan.unserved)
            line = line._replace(left_over=left_over, since=len(before.driven.legs))
        if line and route.number in ballast:
            driven = _ended(day, line, ballast[route.number])
        elif line and gone:
            line = as_seen(line, sighting) if sighting else line
            day, driven = _stopped(day, _who(day, route), _waiting(line, sighting, now), now)
        elif line and (driven := settled(day, line, now, sighting)):
            done = sighting.legs if sighting else sum(leg.start < now for leg in line.legs)
            driven = driven._replace(ballast=_ballast(day, plan, before, line, driven, done))
        elif route.leaves is not None and route.leaves < now < (route.returns or now):
            note(f"{known.title} has no stop left that it can serve, so it counts as back by now")
        routes.append(known._replace(driven=driven, out_of_service=gone))
    routes += _idle(day, routes, [r for r in earlier.values() if r.out_of_service], stopped)
    if day.vehicles is not None and (begun := sum(bool(r.driven) for r in routes)) > day.vehicles:
        cause = f"has {begun} routes under way, which is more than the {day.vehicles} vehicles"
        raise InputError(f"{plan.source} {cause}")
    return SoFar(day, routes)


def _with_earlier_breakdowns(
    day: Instance, plan: EarlierPlan
) -> tuple[Instance, dict[int, tuple[float, ...]]]:
    """Also gives, by route number, what each of those vehicles had on board."""
    listed = {str(visit.stop) for route in plan.routes for visit in route.visits}
    listed.update(plan.unserved)
    stranded, ballast = _stranded(day), dict[int, tuple[float, ...]]()
    day = day.replace(roster=None) if day.roster else day
    # In their order, since a vehicle may break down with goods that it has fetched from another.
    for route in sorted(plan.routes, key=lambda route: route.visits[-1].stay or ()):
        if breakdown := earlier_breakdown(day, route, kind_of(day, route), listed):
            ballast[route.number] = tuple(day.loads[breakdown.orders].sum(0).tolist())
            day = with_breakdown(day, breakdown, str(route.visits[-1].stop))
        elif str(route.visits[-1].stop) in stranded:
            ballast[route.number] = stranded[str(route.visits[-1].stop)]
    return day, ballast


def _idle(
    day: Instance, routes: list[KnownRoute], earlier: list[KnownRoute], stopped: list[ListedRoute]
) -> list[KnownRoute]:
    """The vehicles that are out of service and have no route."""
    idle = [KnownRoute(route.number, route.vehicle, out_of_service=True) for route in earlier]
    idle = [route for route in idle if not day.fleet or str(route.vehicle) in day.kinds.of]
    last, named = max([0, *(r.number for r in routes + idle)]), [r.vehicle for r in idle]
    new = dict.fromkeys(r.vehicle for r in stopped if not r.visits and r.vehicle not in named)
    return idle + [KnownRoute(n, name, out_of_service=True) for n, name in enumerate(new, last + 1)]


def _stranded(day: Instance) -> dict[str, tuple[float, ...]]:
    """In an instance that a replan has made: its breakdowns' stops, and what was on board."""
    ended = (route.driven for route in (day.roster.routes if day.roster else ()) if route.driven)
    return {str(driven.legs[-1].stop): driven.ballast for driven in ended if driven.broke_down}


def _ended(day: Instance, line: Timeline, ballast: tuple[float, ...]) -> Driven | None:
    driven = driven_until(day, line, len(line.legs) - 1, -np.inf)
    return driven and driven._replace(onward="end", aboard=(), ballast=ballast, broke_down=True)


def _waiting(line: Timeline, seen: Sighting | None, now: float) -> Timeline:
    """No visit after the last that is reported has begun."""
    if seen is None:
        return line
    later = [leg._replace(start=np.inf) for leg in line.legs[seen.legs : -1]]
    back = max(seen.left + line.legs[-1].driving, line.leaves)
    last = line.legs[-1]._replace(arrival=back, start=back, leave=back)
    return line._replace(legs=[*line.legs[: seen.legs], *later, last])


def _stopped(day: Instance, who: str, line: Timeline, now: float) -> tuple[Instance, Driven | None]:
    breakdown, driven = broken_down(day, who, line, now)
    if not (breakdown and driven):
        return day, driven
    ballast = tuple(day.loads[breakdown.orders].sum(0).tolist())
    day = with_breakdown(day, breakdown, breakdown.stop(day))
    ended = line._replace(legs=[*driven.legs, driven.legs[-1]], breaks=list(driven.breaks))
    return day, _ended(day, ended, ballast)


def _ballast(
    day: Instance, plan: EarlierPlan, earlier: KnownRoute, line: Timeline, driven: Driven, done: int
) -> tuple[float, ...]:
    """What is on board for, or from, stops that are gone, after `done` of the plan's visits.

    Only a plan that knows its own instance can tell what that weighs.
    """
    before = plan.made_for
    if not before or before.measures != day.measures or driven.onward != "on":
        return ()
    count = 1 + [leg.stop for leg in line.legs].index(driven.legs[-1].stop)
    trip, load = this_trip(day, line, count), np.zeros(len(day.measures))
    for at, leg in enumerate(line.legs[:-1]):
        if str(leg.stop) not in day.row_of:
            row = before.row_of[str(leg.stop)]
            load += (before.collections if at < done else before.loads)[row] * (at in trip)
            load += before.shipped[row] * (at < done)
    if earlier.driven and line.since - 1 in trip:
        gone = [before.row_of[str(stop)] for stop in line.left_over if str(stop) not in day.row_of]
        load += before.loads[gone].sum(0) + (earlier.driven.ballast or 0)
    return tuple(np.maximum(load, 0).tolist()) * bool(load.any())


def _who(day: Instance, route: ListedRoute) -> str:
    single = any(row.count == 1 and str(row.name) == str(route.vehicle) for row in day.fleet or ())
    return (
        str(route.vehicle)
        if single and not str(route.vehicle).isdigit()
        else f"route {route.number}"
    )


def _named(day: Instance, plan: EarlierPlan, name: str) -> ListedRoute:
    """By a vehicle's name or a route's number. A vehicle that has no route gets an empty one."""
    rows = [row.name for row in day.fleet or () if str(row.name) == name]
    rows = rows or [r.name for r in day.fleet or () if str(r.name).casefold() == name.casefold()]
    if rows:
        own = [route for route in plan.routes if str(route.vehicle) == str(rows[0])]
        if len(own) > 1:
            numbers = ", ".join(str(route.number) for route in own)
            cause = f"{name} drives the routes {numbers}; name one, as in 'route {own[0].number}'"
            raise InputError(f"--out-of-service: {cause}")
        return own[0] if own else ListedRoute(0, rows[0], [], "")
    number = re.fullmatch(r"(?:route|vehicle)? *#?([0-9]{1,9})", name.strip(), re.IGNORECASE)
    for route in (route for route in plan.routes if number and route.number == int(number[1])):
        return route
    known = "no vehicle or route" if day.fleet else "no route"
    raise InputError(f"--out-of-service: {plan.source} has {known} {name}")


def _sightings(
    day: Instance, plan: EarlierPlan, lines: dict[int, Timeline], now: float, rows: list[LastSeen]
) -> dict[int, Sighting]:
    """By route number. Those that only bear out the plan are left out."""
    found = {}
    for row in rows:
        require_in_day(row.left, day, row.place)
        own = [route for route in plan.routes if row.number in (None, route.number)]
        own = [r for r in own if row.vehicle is None or str(r.vehicle) == str(row.vehicle)]
        visited = [r for r in own if any(str(v.stop) == str(row.stop) for v in r.visits)]
        if not own:
            who = f"route {row.number}" if row.vehicle is None else f"route for {row.vehicle}"
            raise InputError(f"{row.place}: {plan.source} has no {who}")
        if len(own := visited if len(visited) == 1 else own) > 1:
            raise InputError(
                f"{row.place}: {row.vehicle} drives several routes; give the route too"
            )
        if line := lines.get(own[0].number):
            seen = Sighting(_legs_until(day, line, row, own[0]), row.left)
            on_time = abs(line.departure(seen.legs) - row.left) <= _ROUNDING * (
                day.clock != "number"
            )
            if not (on_time and line.departure(min(seen.legs + 1, len(line.legs))) >= now):
                found[own[0].number] = seen
    return found


def _legs_until(day: Instance, line: Timeline, row: LastSeen, route: ListedRoute) -> int:
    """A depot is the start, or else the reload that was to be left nearest to that time."""
    stops = [day.ids[day.kinds.start[line.kind]], *(leg.stop for leg in line.legs[:-1])]
    places = [at for at, stop in enumerate(stops) if str(stop) == str(row.stop)]
    if row.stop is not None and not places:
        title = KnownRoute(route.number, route.vehicle).title
        raise InputError(f"{row.place}: {row.stop} is not on {title} in the plan that is followed")
    return min(places or [0], key=lambda at: abs(line.departure(at) - row.left))
