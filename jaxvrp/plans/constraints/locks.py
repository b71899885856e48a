"""Locked stops keep their vehicle, their order or their place, and goods stay where they are."""

import numpy as np
from jaxtyping import Bool

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.constraints.visits import all_required
from jaxvrp.plans.legs import running
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.roster import NOBODY, Roster, roster_of

Marks = Bool[np.ndarray, " visit"]
_AT_DEPOT = "goods are at a depot, and the vehicle has left and does not reload"


class Locks(Constraint):
    shuts_out = "its goods are out of every vehicle's reach"
    depends_on_the_way = False

    def faulty_visits(self, schedule: Schedule) -> Marks:
        return np.any(list(_faults(schedule).values()), 0)

    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"]:
        return (schedule.visits == 0) & held_by_locks(schedule.instance, self.relaxations)

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, roster, row = (
            schedule.instance,
            roster_of(schedule.instance),
            schedule.stop[index],
        )
        fault = next(name for name, marked in _faults(schedule).items() if marked[index])
        before = instance.label(roster.follows[row]) if roster.follows[row] > 0 else "the start"
        words = {
            "vehicle": _belongs(roster, row),
            "direct": f"is locked to come straight after {before}",
            "order": "is locked to come earlier on its route",
            "aboard": "has its goods on board, and must be served before the vehicle reloads",
            "reload": "cannot be served before the vehicle has reloaded",
            "end": "cannot be served by a vehicle whose day is over",
            "depot": f"cannot be served: its {_AT_DEPOT}",
        }
        return f"customer {instance.label(row)} {words[fault]}"

    def absence(self, schedule: Schedule, index: int) -> str:
        roster = roster_of(schedule.instance)
        return f"customer {schedule.instance.label(index)} {_belongs(roster, index)}, and left out"

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        roster = roster_of(bounds.instance)
        return {
            row: f"its {_AT_DEPOT}"
            if _suits(roster, row, bounds)
            else f"it {_belongs(roster, row)}"
            for row in bounds.rows(~roster.permitted[:, bounds.kind])
        }

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        """The routes with locks are made before."""
        return roster_of(route.instance).locked_to[route.candidates] == NOBODY


def held_by_locks(instance: Instance, relaxations: Relaxations) -> Bool[np.ndarray, " stop"]:
    """The stops that only a lock keeps from being left out."""
    choices, required = instance.stops.choices, all_required(instance, relaxations)
    return roster_of(instance).required & ~(choices.expected & ~choices.has_rivals & required)


def _suits(roster: Roster, row: int, bounds: Bounds) -> bool:
    return roster.locked_to[row] == NOBODY or roster.kind[roster.locked_to[row]] == bounds.kind


def _belongs(roster: Roster, row: int) -> str:
    how = "has its goods on board of" if roster.aboard[row] else "is locked to"
    return f"{how} {roster.routes[roster.locked_to[row]].title}"


def _faults(schedule: Schedule) -> dict[str, Marks]:
    """The first that a visit has is the one to name."""
    roster, stop, route = roster_of(schedule.instance), schedule.stop, schedule.route
    (opens := np.zeros(len(stop), bool))[schedule.first] = True
    before, owner = np.roll(stop, 1), roster.locked_to[stop]
    permitted = roster.permitted[stop, schedule.kind[route]]
    follows, turn = roster.follows[stop], roster.turn[stop]
    apart = (follows != before) | (roster.after_reload[stop] != schedule.via)
    other_kind = roster.kind[owner] != schedule.kind[route]
    return {
        "vehicle": (owner != NOBODY) & ((owner != schedule.known[route]) | other_kind),
        "direct": (follows != NOBODY) & apart,
        "order": (turn > 0) & (running(turn, opens, np.maximum) > turn),
        "aboard": roster.aboard[stop] & (running(1 * schedule.via, opens) > 0),
        "reload": roster.resumes["reload"][before] & (stop > 0) & ~schedule.via,
        "end": roster.resumes["end"][before] & (stop > 0),
        "depot": ~permitted,
    }
