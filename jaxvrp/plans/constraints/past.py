"""In a replan the past stays as it was, and the rest of the day keeps all the rules."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.past import prefixes
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_time
from jaxvrp.problem.marks import RELOAD
from jaxvrp.problem.rest_of_day import rest_of
from jaxvrp.problem.roster import NOBODY, roster_of


class Past(Constraint):
    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return ~schedule.remainder.intact | _too_many(schedule) | _reloads_elsewhere(schedule)

    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"]:
        done = [e % RELOAD for past, _ in prefixes(schedule.instance).values() for e in past]
        (faulty := np.zeros(schedule.visits.shape, bool))[:, done] = schedule.visits[:, done] == 0
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, known = schedule.instance, schedule.known[index]
        assert instance.roster is not None
        if schedule.remainder.intact[index] and not _reloads_elsewhere(schedule)[index]:
            return f"no such vehicle is free to set out at {_now(schedule)}"
        driven = instance.roster.routes[known].driven if known >= 0 else None
        own = {str(instance.ids[row]) for row in schedule.stop[schedule.route == index]}
        for stop in (stop for stop in (driven.given_up if driven else ()) if str(stop) in own):
            return f"customer {stop} can no longer be served"
        rows, rest = schedule.stop[schedule.route == index], rest_of(instance).row
        for row in rows[(rest[rows] == NOBODY) & (instance.roster.locked_to[rows] == NOBODY)]:
            cause = f"an alternative to it had been served or loaded by {_now(schedule)}"
            return f"customer {instance.label(row)} can no longer be served: {cause}"
        if not driven:
            return f"it has stops that another vehicle had been given by {_now(schedule)}"
        legs = " > ".join(str(leg.stop) for leg in driven.legs)
        return f"it must begin with {legs}, as it was driven until {_now(schedule)}"

    def absence(self, schedule: Schedule, index: int) -> str:
        label = schedule.instance.label(index)
        return f"customer {label} is missing, and belongs to the day until {_now(schedule)}"


class Ahead(Constraint):
    """A rule of the rest of the day, for schedules of the whole of it."""

    def __init__(self, rule: Constraint) -> None:
        super().__init__(rule.relaxations)
        self.rule = rule

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"] | None:
        faulty = self.rule.faulty_routes(schedule.rest)
        return None if faulty is None else _of_the_day(schedule, faulty)

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"] | None:
        if (faulty := self.rule.faulty_visits(schedule.rest)) is None:
            return None
        found = np.bincount(_places(schedule), faulty, len(schedule.stop)) > 0
        return found & schedule.remainder.intact[schedule.route]

    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"] | None:
        if (faulty := self.rule.faulty_stops(schedule.rest)) is None:
            return None
        own, rows = np.zeros(schedule.visits.shape, bool), rest_of(schedule.instance).days_row
        own[:, rows] = (
            faulty & (schedule.over_routes(1.0 * ~schedule.remainder.intact) == 0)[:, None]
        )
        return own

    def violation(self, schedule: Schedule, index: int) -> str:
        if (faulty := self.rule.faulty_visits(schedule.rest)) is None:
            index = int(np.searchsorted(schedule.remainder.route, index))
        else:
            index = int(np.flatnonzero(faulty & (_places(schedule) == index))[0])
        return self.rule.violation(schedule.rest, index)

    def absence(self, schedule: Schedule, index: int) -> str:
        return self.rule.absence(schedule.rest, rest_of(schedule.instance).row[index])


def in_a_replan(rules: Sequence[Constraint]) -> list[Constraint]:
    """From those of the rest of the day."""
    return [Past(rules[0].relaxations), *map(Ahead, rules)]


def _places(schedule: Schedule) -> Int[np.ndarray, " visit"]:
    """Of the rest's visits among the day's."""
    rest, route = schedule.rest, schedule.remainder.route
    places = np.arange(len(rest.stop)) + (schedule.last[route] - rest.last)[rest.route]
    return np.maximum(places, schedule.first[route][rest.route])


def _of_the_day(
    schedule: Schedule, marked: Bool[np.ndarray, " kept"]
) -> Bool[np.ndarray, " route"]:
    _, intact, route = schedule.remainder
    return intact & (np.bincount(route, marked, len(intact)) > 0)


def _reloads_elsewhere(schedule: Schedule) -> Bool[np.ndarray, " route"]:
    """Than it did. Tours cannot say so, and only a plan that states its depots can."""
    if schedule.reload_depot is None:
        return np.zeros(len(schedule.plan), bool)
    past = roster_of(schedule.instance).reloaded_at[schedule.origin]
    other = schedule.via & (past != NOBODY) & (past != schedule.reload_depot)
    return np.bincount(schedule.route, other, len(schedule.plan)) > 0


def _too_many(schedule: Schedule) -> Bool[np.ndarray, " route"]:
    """Vehicles that are out of service, or whose shift is over, are none of the rest's."""
    rest = schedule.rest
    beyond = (rest.routes > rest.instance.max_routes)[rest.plan]
    beyond &= np.diff(rest.plan, append=rest.plans) > 0
    beyond |= (rest.in_use > rest.instance.kinds.count)[rest.plan, rest.kind]
    return _of_the_day(schedule, beyond)


def _now(schedule: Schedule) -> str:
    return format_time(schedule.instance.now or 0, schedule.instance.clock)
