"""Which of a customer's rows stands for each visit that earlier plans of several days list."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.problem.known_routes import KnownRoute, Locked
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.week import NO_DAY, ByStop, Week

NOT_WITH_FOLLOW = (
    "several days cannot be combined with follow: a replan is of one day, so load that day alone"
)


class UsualDays:
    """Locked visits get their rows first, and others as long as they make a pattern with those."""

    def __init__(
        self, week: Week, stops: Stops, routes: Sequence[KnownRoute], now: float | None
    ) -> None:
        if now is not None:
            raise InputError(NOT_WITH_FOLLOW)
        self._week, self._stops = week, stops
        self.of_route: Int[np.ndarray, " known"] = np.array(list(map(self._index, routes)), int)
        """`NO_DAY` for one that is no longer planned."""
        self.of_row: ByStop = np.full(len(stops.ids), NO_DAY)
        self._taken: ByStop = np.zeros(len(stops.ids), int)
        dated = list(zip(routes, self.of_route.tolist(), strict=True))
        for route, day in dated:
            for before, entry in zip((None, *route.listed), route.listed, strict=False):
                if entry.lock == "direct" and before:
                    self._lock(before, route, day)
                if entry.lock:
                    self._lock(entry, route, day)
        for route, day in dated:
            for stop in (*route.planned, *(entry.stop for entry in route.listed)):
                self._keep(stops.customer_row.get(str(stop), 0), day)
        self.planned = self._planned(routes)
        """The rows of each route's `planned` stops. One that cannot keep its day has one too."""

    def row_on(self, first: int, known: int) -> int | None:
        days = self.of_row[first : first + self._week.visits[first]].tolist()
        day = self.of_route[known]
        return first + days.index(day) if day != NO_DAY and day in days else None

    def _index(self, route: KnownRoute) -> int:
        if route.day is None:
            raise InputError(f"several days are planned, so {route.title} needs its day")
        try:
            return self._week.calendar.index(route.day)
        except InputError:
            return NO_DAY

    def _keep(self, first: int, day: int) -> bool:
        if not first or day == NO_DAY:
            return not first
        taken = int(self._taken[first])
        if not taken >> day & 1 and self._week.fits(first, taken | 1 << day):
            self.of_row[first + taken.bit_count()] = day
            self._taken[first] |= 1 << day
        return bool(self._taken[first] >> day & 1)

    def _lock(self, entry: Locked, route: KnownRoute, day: int) -> None:
        if not self._keep(first := self._stops.customer_row.get(str(entry.stop), 0), day):
            cause = f"it is to be visited {self._week.wish(first)}"
            if taken := int(self._taken[first]):
                cause += f", and is locked on {self._week.calendar.words(taken)} already"
            place = entry.place or "the plan"
            raise InputError(f"{place}: {entry.stop} cannot be locked to {route.title}: {cause}")

    def _planned(self, routes: Sequence[KnownRoute]) -> list[list[int]]:
        rows = self._stops.customer_row
        firsts = [[rows[str(s)] for s in route.planned if str(s) in rows] for route in routes]
        own = [[self.row_on(row, known) for row in each] for known, each in enumerate(firsts)]
        used, planned = {row for each in own for row in each}, []
        for kept, listed in zip(own, firsts, strict=True):
            for at, first in enumerate(listed):
                if kept[at] is None:
                    others = range(first, first + self._week.visits[first])
                    kept[at] = next((row for row in others if row not in used), None)
                    used.add(kept[at])
            planned.append([row for row in kept if row])
        return planned
