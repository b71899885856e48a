"""Before a replan: settle what vehicles under way can no longer do, so that none stops the run."""

from typing import Any

from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.heuristics.routes import Route, tours_of
from jaxvrp.plans.locked import known_routes
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.under_way import leg_from
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Driven, KnownRoute
from jaxvrp.problem.rest_of_day import rest_of
from jaxvrp.problem.vehicle_types import NOWHERE


def within_reach(day: Instance) -> tuple[Instance, list[KnownRoute]]:
    """Also gives the vehicles that break a rule whatever they do, and so go straight home."""
    day = _changed(day, _stuck_goods(day))
    hopeless = _hopeless(day)
    assert day.roster is not None
    on_the_road = [day.roster.routes[known] for known in hopeless]
    on_the_road = [route for route in on_the_road if route.driven and route.driven.onward == "on"]
    return _changed(day, {known: _sent_home(day, known) for known in hopeless}), on_the_road


def _changed(day: Instance, changes: dict[int, Driven]) -> Instance:
    assert day.roster is not None
    routes = [r._replace(driven=changes.get(k, r.driven)) for k, r in enumerate(day.roster.routes)]
    return day.replace(roster={"routes": routes, "now": day.now}) if changes else day


def _stuck_goods(day: Instance) -> dict[int, Driven]:
    """Of those on board whose room the search could not hold: the ones that no longer fit in."""
    rest, changes = rest_of(day).instance, {}
    roster: Any = rest.roster
    for known, route in enumerate(day.roster.routes if day.roster else ()):
        if not (route.driven and route.driven.aboard):
            continue
        own = {str(entry.stop) for entry in route.listed if entry.lock}
        rows = [rest.row_of[str(stop)] for stop in route.driven.aboard if str(stop) not in own]
        if held := [row for row in rows if roster.required[row]]:
            planned = known_routes(rest)[known]
            sound = faultless(drive(rest, tours_of([[planned]]), soft_windows=False))[0]
            if stuck := [rest.ids[row] for row in held if not (sound and row in planned.visits)]:
                changes[known] = route.driven._replace(given_up=tuple(stuck))
    return changes


def _hopeless(day: Instance) -> list[int]:
    """Neither the way home keeps the rules, nor what is left of the plan."""
    rest = rest_of(day).instance
    roster: Any = rest.roster
    own = {known: route.under_way for known, route in enumerate(roster.routes) if route.under_way}
    if not own:
        return []
    bare = [
        Route(roster.kind[k], tuple(rest.row_of[str(s)] for s in own[k].stand_ins)) for k in own
    ]
    plans = [[route] for route in (*bare, *(known_routes(rest)[known] for known in own))]
    sound = faultless(drive(rest, tours_of(plans), soft_windows=False)).reshape(2, -1)
    return [known for known, fit in zip(own, sound.T, strict=True) if not fit.any()]


def _sent_home(day: Instance, known: int) -> Driven:
    roster: Any = day.roster
    driven, kind = roster.routes[known].driven, roster.kind[known]
    own = {str(entry.stop) for entry in roster.routes[known].listed if entry.lock}
    given_up = tuple(stop for stop in driven.aboard if str(stop) not in own)
    ended = driven._replace(onward="end", given_up=given_up)
    if driven.onward != "on" or day.kinds.end[kind] == NOWHERE:
        return ended
    home = leg_from(day, kind, roster.done(known)[-1], day.kinds.end[kind], driven.free)
    return ended._replace(legs=(*driven.legs, home), free=home.start)
