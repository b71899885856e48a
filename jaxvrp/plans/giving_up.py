"""Before a replan: settle what vehicles under way can no longer do, so that none stops the run."""

from jaxvrp.plans.heuristics.routes import Route, sound_routes
from jaxvrp.plans.locked import known_routes
from jaxvrp.plans.under_way import leg_from
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Driven, KnownRoute
from jaxvrp.problem.rest_of_day import rest_of
from jaxvrp.problem.roster import roster_of
from jaxvrp.problem.stints import AtTheWheel, halts_on
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE


def within_reach(day: Instance) -> tuple[Instance, list[KnownRoute]]:
    """Also gives the vehicles that break a rule whatever they do, and so go straight home."""
    while stuck := _stuck_goods(day):  # What stays on board may leave no room for the next.
        day = _changed(day, stuck)
    hopeless = {known: _driven(day)[known] for known in _hopeless(day)}
    routes = [roster_of(day).routes[k] for k, driven in hopeless.items() if driven.onward == "on"]
    return _changed(day, {k: _sent_home(day, k, driven) for k, driven in hopeless.items()}), routes


def _driven(day: Instance) -> dict[int, Driven]:
    return {known: r.driven for known, r in enumerate(roster_of(day).routes) if r.driven}


def _changed(day: Instance, changes: dict[int, Driven]) -> Instance:
    routes = enumerate(roster_of(day).routes)
    changed = [route._replace(driven=changes.get(known, route.driven)) for known, route in routes]
    return day.replace(roster={"routes": changed, "now": day.now}) if changes else day


def _may_stay(day: Instance, known: int, driven: Driven) -> list[StopId]:
    """Of the orders on board: those that are not given up yet, and that no lock insists on."""
    locked = {str(entry.stop) for entry in roster_of(day).routes[known].listed if entry.lock}
    return [s for s in driven.aboard if str(s) not in locked and s not in driven.given_up]


def _stuck_goods(day: Instance) -> dict[int, Driven]:
    """Of those on board whose room the search could not hold: the ones that no longer fit in."""
    rest, changes = rest_of(day).instance, {}
    for known, driven in _driven(day).items():
        rows = [rest.row_of[str(stop)] for stop in _may_stay(day, known, driven)]
        if held := [row for row in rows if roster_of(rest).required[row]]:
            planned = known_routes(rest)[known]
            kept = planned.visits if sound_routes(rest, [planned])[0] else ()
            if stuck := [rest.ids[row] for row in held if row not in kept]:
                changes[known] = driven._replace(given_up=(*driven.given_up, *stuck))
    return changes


def _hopeless(day: Instance) -> list[int]:
    """Neither the way home keeps the rules, nor what is left of the plan."""
    roster = roster_of(rest := rest_of(day).instance)
    bare = {
        known: Route(roster.kind[known], tuple(rest.row_of[str(s)] for s in own.stand_ins))
        for known, route in enumerate(roster.routes)
        if (own := route.under_way)
    }
    sound = sound_routes(rest, list(bare.values())) if bare else ()
    stuck = [known for known, fit in zip(bare, sound, strict=True) if not fit]
    return [known for known in stuck if not sound_routes(rest, [known_routes(rest)[known]])[0]]


def _sent_home(day: Instance, known: int, driven: Driven) -> Driven:
    roster, given_up = roster_of(day), (*driven.given_up, *_may_stay(day, known, driven))
    ended, kind = driven._replace(onward="end", given_up=given_up), roster.kind[known]
    if driven.onward != "on" or day.kinds.end[kind] == NOWHERE:
        return ended
    home = leg_from(day, kind, roster.done(known)[-1], day.kinds.end[kind], driven.free)
    state = AtTheWheel(driven.driving_so_far, driven.break_begun)
    vehicle = day.kinds.vehicles[kind][0]
    halts = halts_on(vehicle, state, len(driven.legs), driven.free, home.driving)
    back = home.arrival + sum(halt.end - halt.start for halt in halts)
    home = home._replace(arrival=back, start=back, leave=back)
    waited = driven.legs[-1]._replace(leave=driven.free)
    legs, breaks = (*driven.legs[:-1], waited, home), (*driven.breaks, *halts)
    return ended._replace(legs=legs, breaks=breaks, free=back)
