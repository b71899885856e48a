"""Refuse locks that no plan can keep, by the row that asks for too much."""

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.plans.constraints import Relaxations, faultless, tallies_of
from jaxvrp.plans.constraints.locks import held_by_locks
from jaxvrp.plans.faults import faults_of
from jaxvrp.plans.heuristics.routes import Route, tour_of, tours_of
from jaxvrp.plans.locked import insertions, known_routes, skeleton
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_days, to_routes
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance


def require_lockable(instance: Instance, relaxations: Relaxations) -> None:
    if not ((roster := instance.roster) and roster.has_locks):
        return
    routes = known_routes(instance, soft := relaxations.soft_windows)
    schedule = drive(instance, tours_of([[route] for route in routes.values()]), None, soft)
    sound = dict(zip(routes, faultless(schedule, relaxations), strict=True))
    left, room = instance.kinds.count.copy(), instance.max_routes
    for known in np.flatnonzero(roster.head).tolist():
        left[roster.kind[known]], room = left[roster.kind[known]] - 1, room - 1
        gone = roster.routes[known].out_of_service and not roster.routes[known].under_way
        if min(left.min(), room) < 0 or gone:
            raise _error(instance, roster.head[known], "no such vehicle is left")
        if not sound[known]:
            _blame(instance, routes[known], relaxations)
        required = np.flatnonzero(roster.required & (roster.locked_to == known))
        for row in np.setdiff1d(required, routes[known].visits).tolist():
            _require_room(instance, required, routes[known].kind, row)
            trials = insertions(instance, skeleton(instance, known), row)[::-1]
            if all(faults := [_fault(instance, trial, relaxations) for trial in trials]):
                raise _error(instance, row, faults[0])
            # Where all must be served, the search goes on trying.
            if roster.pinned[row] or held_by_locks(instance, relaxations)[row]:
                raise _error(instance, row, "no order of its locked stops keeps the rules")


def _blame(instance: Instance, route: Route, relaxations: Relaxations) -> None:
    """The first stop with which the route breaks a rule."""
    rows = [row for row in route.visits if row]
    for count, row in enumerate(rows, 1):
        later = {*rows[count:]} - {*instance.partner[rows[:count]].tolist()}
        if fault := _fault(instance, route.without(later), relaxations):
            raise _error(instance, row, fault)


def _require_room(instance: Instance, rows: np.ndarray, kind: int, row: int) -> None:
    for tally in tallies_of(instance):
        if (needed := tally.amounts[rows].sum()) > tally.limits[kind]:
            needs, has = format_number(needed), format_number(tally.limits[kind])
            cause = f"its locked stops come to {needs} in {tally.what}, and it takes {has}"
            raise _error(instance, row, cause)


def _fault(instance: Instance, route: Route, relaxations: Relaxations) -> str:
    """The first rule that it breaks on the way, if any."""
    assert instance.roster is not None
    name = instance.roster.routes[instance.roster.locked_to[list(route.visits)].max()].vehicle
    routes, days = to_routes(instance, tour := tour_of([route])), to_days(instance, tour)
    faults = faults_of(instance, routes, relaxations, None if name is None else [name], days=days)[
        1
    ]
    return next((fault.words for fault in faults if fault.number), "")


def _error(instance: Instance, row: int, cause: str) -> InputError:
    assert instance.roster is not None
    route = instance.roster.routes[instance.roster.locked_to[row]]
    place = instance.roster.places.get(row) or "the plan"
    return InputError(f"{place}: {instance.label(row)} cannot be locked to {route.title}: {cause}")
