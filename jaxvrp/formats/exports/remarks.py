"""Beside the timetable: why stops are left out, and what has changed, is done or is locked.

Without an earlier plan or locks there are only the reasons.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from jaxvrp.front.missing import Missing, explained, missing_visits, visit_rows
from jaxvrp.front.result import Plan
from jaxvrp.plans.changes import Changes, breakdown_stops, changes_of
from jaxvrp.plans.reasons import Reason
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute

DONE, UNDER_WAY, OUT_OF_SERVICE = "done", "under way", "out of service"
MOVED, NEW, DROPPED = "moved", "new", "dropped"
STOOD_DOWN = "stood down"
MISSING_VISITS = "missing_visits"
REASON_KEYS = "reason_code", "reason"
NOTICES = {
    "changed": "Changed: tell the driver",
    NEW: "New route: tell the driver",
    OUT_OF_SERVICE: "Out of service",
    STOOD_DOWN: "No stops any more: tell the driver to stand down",
    "unchanged": "Unchanged",
}
"""Above a driver's list, by what has become of the route."""
_LOCKS = {
    "vehicle": "Locked to this vehicle",
    "order": "Locked in this order",
    "direct": "Locked to this place in the route",
}
_MOST_LISTED = 10
Record = dict[str, Any]


class Standing:
    """What holds for each stop in any plan, by row."""

    def __init__(self, instance: Instance) -> None:
        self.breakdowns = breakdown_stops(instance)
        self.status, self.locks = dict[int, str](), dict[int, str]()
        self.usual: dict[int, KnownRoute] = {}
        roster, rows = instance.roster, instance.customer_row
        for known, route in enumerate(roster.routes if roster else ()):
            assert roster is not None
            planned = [rows[str(stop)] for stop in route.planned if str(stop) in rows]
            locked = (each for each in route.listed if str(each.stop) in rows)
            locks = {rows[str(each.stop)]: each.lock for each in locked if each.lock}
            if days := roster.days:  # Of a customer's rows, the one for this route's day.
                planned = days.planned[known]
                locks = {days.row_on(row, known) or row: lock for row, lock in locks.items()}
            self.usual |= dict.fromkeys(planned, route)
            self.locks |= locks
            for leg in route.driven.legs if route.driven else ():
                if row := rows.get(str(leg.stop)):
                    status = DONE if leg.leave <= (roster.now or 0) else UNDER_WAY
                    self.status[row] = OUT_OF_SERVICE if roster.stranded[row] else status
        self.keys = [
            *["status"] * (instance.now is not None),
            *["change", "was_on", "tell"] * bool(roster and roster.has_reference),
            *["lock"] * bool(self.locks),
        ]
        """The columns that a table gains."""

    def record(self, row: int | None, change: str | None) -> Record:
        if row is None or not self.keys:
            return {}
        return {
            "status": self.status.get(row),
            "change": change,
            "was_on": self.usual[row].number if change in (MOVED, DROPPED) else None,
            "lock": self.locks.get(row),
        }

    def state(self, row: int | None) -> str:
        """A breakdown's own task says that it is one."""
        status = self.status.get(row or 0, "")
        return "" if status == OUT_OF_SERVICE else status.capitalize()

    def lock(self, row: int | None) -> str:
        return _LOCKS.get(self.locks.get(row or 0, ""), "")

    def change(self, row: int, change: str | None) -> str:
        if change in (MOVED, DROPPED):
            how = "Moved here from" if change == MOVED else "Was on"
            return f"{how} {self.usual[row].title}"
        return "New stop" if change else ""


class Remarks:
    """Of one plan, whose routes list only customers and reloads."""

    def __init__(self, instance: Instance, plan: Plan, standing: Standing | None = None) -> None:
        self.instance, self.plan, self.standing = instance, plan, standing or Standing(instance)
        driven = [k for k, route in enumerate(plan.routes) if route]
        numbers = [plan.numbers[k] if plan.numbers else at for at, k in enumerate(driven, 1)]
        routes = [plan.routes[k] for k in driven]
        self._routes = dict(zip(numbers, routes, strict=True))
        self._names = {
            number: plan.vehicles[k] if instance.fleet and plan.vehicles else None
            for number, k in zip(numbers, driven, strict=True)
        }
        days = plan.days and [plan.days[k] for k in driven]
        self._places, self._days = driven, dict(zip(numbers, days or (), strict=False))
        self.changes: Changes | None = changes_of(instance, routes, numbers, days)
        known = instance.roster.routes if instance.roster else ()
        self._gone = {route.number: route for route in known if route.out_of_service}
        self._planned = {route.number for route in known if route.planned}

    @cached_property
    def reasons(self) -> dict[int, Reason]:
        return explained(self.instance, self.plan)

    @cached_property
    def missing(self) -> dict[int, Missing]:
        return missing_visits(self.instance, self.plan)

    @cached_property
    def changed(self) -> dict[int, str]:
        """By row. The place where a vehicle stands is no stop that anyone need learn of."""
        if not (changes := self.changes):
            return {}
        new = (row for row in changes.added if self.standing.status.get(row) != OUT_OF_SERVICE)
        moved, dropped = (
            dict.fromkeys(changes.came_from, MOVED),
            dict.fromkeys(changes.dropped, DROPPED),
        )
        return moved | dict.fromkeys(new, NEW) | dropped

    @cached_property
    def routes(self) -> dict[int, str]:
        """By number: a key of `NOTICES`. Empty without an earlier plan."""
        if not self.changes:
            return {}
        fates = dict.fromkeys(self._routes, "unchanged")
        fates |= {n: "changed" if n in self._planned else NEW for n in self.changes.to_tell}
        fates |= {route.number: STOOD_DOWN for route in self.changes.stood_down}
        return fates | {n: OUT_OF_SERVICE for n in self._gone if n in fates}

    @property
    def to_tell(self) -> list[int]:
        return [number for number, fate in self.routes.items() if fate in ("changed", NEW)]

    @property
    def driven(self) -> list[KnownRoute]:
        return [KnownRoute(n, name, day=self._days.get(n)) for n, name in self._names.items()]

    @property
    def emptied(self) -> list[KnownRoute]:
        """The routes that had stops and now have none. Their drivers get a sheet that says so."""
        return self.changes.stood_down if self.changes else []

    def record(self, row: int | None, number: int | None = None) -> Record:
        """By the columns of a table."""
        record = self.standing.record(row, self.changed.get(row or 0))
        if number is None:
            return record | dict(zip(REASON_KEYS, self.reasons[row or 0], strict=True))
        return record | ({"tell": "yes"} if self.routes.get(number) in ("changed", NEW) else {})

    def change(self, row: int | None) -> str:
        return self.standing.change(row or 0, self.changed.get(row or 0))

    def notice(self, number: int) -> str:
        """With the stops that the driver had, and has no longer."""
        if number not in self.routes:
            return ""
        label, lost = self.instance.label, self._lost.get(number, [])
        return NOTICES[
            self.routes[number]
        ] + f". Taken off this route: {_some(map(label, lost))}" * bool(lost)

    def fields(self) -> Record:
        """For a plan's JSON."""
        instance, ids = self.instance, self.instance.ids
        fields = visits_fields(instance, self.missing) | reason_fields(instance, self.reasons)
        if self.instance.now is not None:
            fields["out_of_service"] = [*self._gone]
        if changes := self.changes:
            fields["changes"] = {
                MOVED: self._by_id(
                    (row, {"from": route.number, "to": self._now_on[row]})
                    for row, route in changes.came_from.items()
                ),
                NEW: list(dict.fromkeys(ids[row] for row in self._own(NEW))),
                DROPPED: self._by_id((row, own.number) for row, own in changes.dropped.items()),
                "tell": self.to_tell,
                "stood_down": [r.number for r in changes.stood_down if not r.out_of_service],
            }
        return fields

    def summary(self) -> list[str]:
        """A few sentences, for the terminal and the report."""
        if not (changes := self.changes):
            return []
        counts = {"moved to another route": MOVED, "new": NEW, "dropped": DROPPED}
        sizes = {words: len(self._own(change)) for words, change in counts.items()}
        said = [f"{size:,} {words}" for words, size in sizes.items() if size]
        idle = [route.title for route in changes.stood_down if not route.out_of_service]
        groups = {
            "Out of service": [self._stopped(route) for route in self._gone.values()],
            "Drivers to tell": [*map(self._title, self.to_tell)],
            "Drivers to stand down": idle,
        }
        lines = [f"{words}: {_some(names)}." for words, names in groups.items() if names]
        nobody = ["No driver needs to be told."] * (not self.to_tell and not idle)
        return [f"Stops: {', '.join(said) or 'none moved to another route'}.", *lines, *nobody]

    def moves(self) -> list[str]:
        """A line for each of the user's stops that is not where it was."""
        label, usual = self.instance.label, self.standing.usual
        on = {row: self._title(self._now_on[row]) for row in self.changed if row in self._now_on}
        return [
            *(f"{label(row)}: from {usual[row].title} to {on[row]}" for row in self._own(MOVED)),
            *(f"{label(row)}: new, on {on[row]}" for row in self._own(NEW)),
            *(f"{label(row)}: dropped from {usual[row].title}" for row in self._own(DROPPED)),
        ]

    def _by_id(self, facts: Iterable[tuple[int, Any]]) -> Record:
        """Over several days each has a list, with an entry for each visit."""
        listed: dict[str, list[Any]] = {}
        for row, fact in facts:
            listed.setdefault(str(self.instance.ids[row]), []).append(fact)
        return listed if self.instance.week else {stop: own[0] for stop, own in listed.items()}

    def _own(self, change: str) -> list[int]:
        rows = (row for row, own in self.changed.items() if own == change)
        return [row for row in rows if row not in self.standing.breakdowns]

    def _title(self, number: int) -> str:
        return KnownRoute(number, self._names[number], day=self._days.get(number)).title

    def _stopped(self, route: KnownRoute) -> str:
        rows = (row for row, own in self.standing.breakdowns.items() if own is route)
        orders = sum(self.instance.picks_up[row] for row in rows)
        return route.title + f" with {orders:,} order{'s' * int(orders > 1)} on board" * bool(
            orders
        )

    @cached_property
    def _now_on(self) -> dict[int, int]:
        rows = visit_rows(self.instance, self.plan)
        pairs = zip(self._routes, self._places, strict=True)
        return {row: number for number, k in pairs for row in rows[k]}

    @cached_property
    def _lost(self) -> dict[int, list[int]]:
        lost: dict[int, list[int]] = {}
        for row in self._own(MOVED) + self._own(DROPPED):
            lost.setdefault(self.standing.usual[row].number, []).append(row)
        return lost


def reason_fields(instance: Instance, reasons: dict[int, Reason]) -> Record:
    by_id = {str(instance.ids[row]): reason._asdict() for row, reason in reasons.items()}
    return {"reasons": by_id} if by_id else {}


def visits_fields(instance: Instance, missing: dict[int, Missing]) -> Record:
    by_id = {str(instance.ids[row]): missing_fields(own) for row, own in missing.items()}
    return {MISSING_VISITS: by_id} if by_id else {}


def missing_fields(missing: Missing) -> Record:
    return {"visits": missing.visits, "of": missing.of, "days": missing.days}


def _some(names: Iterable[str]) -> str:
    first, rest = (listed := list(names))[:_MOST_LISTED], listed[_MOST_LISTED:]
    return ", ".join(first) + f" and {len(rest):,} more" * bool(rest)
