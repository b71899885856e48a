"""Several days planned at once. A customer has a row for each visit, side by side, all alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.calendar import Calendar
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.patterns import Patterns, evenly_spread, listed
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.validation import StopError
from jaxvrp.problem.vehicle_types import VehicleTypes

ByStop = Int[np.ndarray, " stop"]
ByVisit = Int[np.ndarray, " visit"]
NO_DAY = -1
_MOST_NAMED = 5


class Week:
    def __init__(
        self, rows: Numbering, stops: Stops, kinds: VehicleTypes, wishes: dict[str, Any]
    ) -> None:
        """`wishes` has the arguments `allowed_days`, `visits` and `patterns`."""
        assert kinds.workdays is not None
        self.calendar: Calendar = kinds.workdays.calendar
        self.starts = kinds.workdays.starts
        """Of each day, on the instance's clock."""
        self._rows, self._stops, self._kinds = rows, stops, kinds
        given = {name: rows.entries(name, each) for name, each in wishes.items()}
        self._wishes = [{name: each[at] for name, each in given.items()} for at in rows.order]
        self._read: dict[str, Patterns] = {}
        size = len(stops.ids)
        self.leader: ByStop = np.array([stops.row_of[str(stop)] for stop in stops.ids])
        """The row of its customer's first visit."""
        own = [self._patterns(row) if self.leader[row] == row else () for row in range(size)]
        self.listed = tuple(own[row] for row in self.leader)
        self.patterns: Int[np.ndarray, "stop pattern"] = _tabled(self.listed)
        """Masks of days, padded with 0."""
        self.visits: ByStop = np.maximum(np.bitwise_count(self.patterns[:, 0]), 1).astype(int)
        self.allowed: ByStop = np.bitwise_or.reduce(self.patterns, axis=1)
        self.allowed[stops.depots] = self.calendar.every_day
        self.rows_lacking: ByStop = self.visits - np.bincount(self.leader)[self.leader]
        """For the visits that have no row yet."""
        self._check_rows()

    @cached_property
    def leads(self) -> Bool[np.ndarray, " stop"]:
        return self.leader == np.arange(len(self.leader))

    def given(self) -> dict[str, Any]:
        """As arguments. Visits that were to be spread have their patterns by now."""
        calendar, free = self.calendar, evenly_spread(self.calendar, self.calendar.every_day, 1)
        names = {own: list(map(calendar.named, own)) for own in set(self.listed) - {(), free}}
        return {
            "days": list(calendar.names),
            "patterns": [names.get(own) for own in self.listed],
            "hours_by_day": bool(self.starts.any()),
        }

    def wish(self, row: int) -> str:
        """As in "on Tue or Thu", or "on Mon+Thu or Tue+Fri"."""
        words = [self.calendar.words(pattern, "+") for pattern in self.listed[row]]
        if len(words) > _MOST_NAMED:
            words[_MOST_NAMED - 1 :] = [f"{len(words) - _MOST_NAMED + 1} other patterns"]
        return "on " + " or ".join(words)

    def open_days(self, rows: Any, taken: Any) -> Any:
        """Where further visits may go, beside those on the days `taken`."""
        patterns, taken = self.patterns[rows], np.asarray(taken)[..., None]
        return np.bitwise_or.reduce((patterns ^ taken) * (patterns & taken == taken), axis=-1)

    def fits(self, rows: Any, taken: Any) -> Any:
        """Whether those days are all or a part of a pattern."""
        taken = np.asarray(taken)[..., None]
        return (self.patterns[rows] & taken == taken).any(-1)

    def numbered(
        self, plan: ByVisit, row: ByVisit, day: ByVisit, usual_day: ByStop | None = None
    ) -> ByVisit:
        """The row for each visit, from any of its customer's. They go in the order of the days.

        A row with a `usual_day` goes to the visit on that day. Visits too many get the first row.
        """
        size, first = len(self.leader), self.leader[row]
        found, free = np.zeros(len(row), int), np.ones((plan.max(initial=0) + 1, size), bool)
        if usual_day is not None:
            table, held = np.zeros((size, len(self.calendar)), int), np.flatnonzero(usual_day >= 0)
            table[self.leader[held], usual_day[held]] = held
            once = np.unique(plan * size + table[first, day], return_index=True)[1]
            found[once] = table[first, day][once]
            free[plan, found] = False
        spare, cell = np.append(np.flatnonzero(free), -1), plan * size + first
        rest = np.flatnonzero(found == 0)
        rest = rest[np.lexsort([day[rest], cell[rest]])]
        turn = np.arange(len(rest)) - np.searchsorted(cell[rest], cell[rest])
        taken = spare[np.minimum(np.searchsorted(spare[:-1], cell[rest]) + turn, len(spare) - 1)]
        step = taken - cell[rest]
        found[rest] = first[rest] + step * ((step >= 0) & (step < self.visits[first[rest]]))
        return found

    def _patterns(self, row: int) -> Patterns:
        """A shipment's two ends may each say something of its days."""
        if not 0 < row <= self._stops.customers:
            return ()
        calendar, ends = self.calendar, dict.fromkeys([row, int(self._partner[row]) or row])
        allowed, counts, sets = calendar.every_day, set[int](), list[set[int]]()
        for end in ends:
            wish = self._wishes[end]
            if _is_given(wish["patterns"]):
                with self._blaming("patterns", end):
                    sets.append(set(self._listed(wish["patterns"])))
                continue
            with self._blaming("allowed_days", end):
                if not (own := calendar.mask(wish["allowed_days"])):
                    raise InputError(f"none of its days is among those to plan, {calendar}")
            allowed &= own
            if _is_given(wish["visits"]):
                with self._blaming("visits", end):
                    counts.add(validation.whole("visits", wish["visits"], 1))
        with self._blaming("patterns" if sets else "allowed_days", row):
            kept = {p for p in set.intersection(*sets) if p & allowed == p} if sets else set()
            counts |= {pattern.bit_count() for pattern in kept}
            if not allowed or len(counts) > 1 or (sets and not kept):
                raise InputError("the two ends of its shipment do not agree on their days")
        return self._staffed(row, tuple(sorted(kept)), allowed, max(counts, default=1))

    def _staffed(self, row: int, patterns: Patterns, allowed: int, visits: int) -> Patterns:
        """As far as vehicles work then. A stop that may be left out keeps its days regardless."""
        calendar, stops, working = self.calendar, self._stops, int(self._working[row])
        insists = stops.choices.expected[row] and not stops.choices.has_rivals[row]
        insists &= stops.orders.priorities is None and bool(self._kinds.count.any())
        if patterns:
            possible = any(pattern & working == pattern for pattern in patterns)
            field, wanted = "patterns", "every day of any of its patterns"
        else:
            if visits > (days := allowed.bit_count()):
                with self._blaming("visits", row):
                    have = f"{days} day{'s' * (days > 1)}, {calendar.words(allowed)}"
                    raise InputError(f"it is to get {visits:,} visits, but has only {have}")
            possible, field = (allowed & working).bit_count() >= visits, "allowed_days"
            wanted = f"{visits} of " * (visits > 1) + f"its days, {calendar.words(allowed)}"
            patterns = evenly_spread(calendar, allowed & working if possible else allowed, visits)
        if insists and not possible:
            with self._blaming(field, row):
                raise InputError(f"no vehicle that can serve it works on {wanted}")
        return patterns

    def _listed(self, given: Any) -> Patterns:
        if (key := repr(given)) not in self._read:
            self._read[key] = listed(self.calendar, given)
        return self._read[key]

    @cached_property
    def _partner(self) -> ByStop:
        return self.leader[self._stops.orders.partner]

    @cached_property
    def _working(self) -> ByStop:
        """The days with a vehicle for each stop. Where none would do, the search says why."""
        kinds, orders = self._kinds, self._stops.orders
        able = kinds.qualified & kinds.qualified[orders.partner] & (kinds.count > 0)
        loads = orders.loads + orders.collections * (orders.loads == 0) + abs(orders.shipped)
        for measure, limits in zip(loads.T, kinds.capacity.T, strict=True):
            able &= measure[:, None] <= limits * (1 + validation.TOLERANCE)
        able[~able.any(1)] = kinds.count > 0
        return able.reshape(len(able), -1, kinds.each_day).any(2) @ (1 << np.unique(kinds.day))

    def _check_rows(self) -> None:
        choices = self._stops.choices
        for row in np.flatnonzero(~self.leads & (self.rows_lacking != 0))[:1]:
            with self._blaming("ids", row):
                raise InputError(f"the id {self._stops.ids[row]} is used twice")
        for row in np.flatnonzero((self.visits > 1) & choices.has_rivals)[:1]:
            with self._blaming("one_of", row):
                cause = "one visit is all that alternatives get"
                raise InputError(f"several visits cannot be combined with one_of: {cause}")

    @contextmanager
    def _blaming(self, field: str, row: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            given = self._rows.order[row]
            raise StopError(field, given, self._rows.ids[given], str(error)) from None


def week_of(
    rows: Numbering, stops: Stops, kinds: VehicleTypes, wishes: dict[str, Any]
) -> Week | None:
    """It tells the kinds of vehicle whom their days shut out."""
    if kinds.workdays is None:
        said = [name for name, given in wishes.items() if given is not None]
        said += ["a vehicle's days"] * any(v.days for v in kinds.fleet.vehicles or ())
        if said:
            raise InputError(f'{said[0]} needs the days to plan, as in days="Mon-Fri"')
        return None
    week = Week(rows, stops, kinds, wishes)
    kinds.due = week.allowed[:, None] >> kinds.day & 1 == 1
    return week


def require_room_for_visits(visits: int, matrices: bool) -> None:
    most = validation.MAX_MATRIX_CUSTOMERS if matrices else validation.MAX_CUSTOMERS
    if visits > most:
        limit = f"{most:,}" + " with a matrix or roads" * matrices
        raise InputError(f"{visits:,} visits over all days is past the limit of {limit}")


def _is_given(entry: Any) -> bool:
    return entry is not None and not (hasattr(entry, "__len__") and len(entry) == 0)


def _tabled(listed: tuple[Patterns, ...]) -> Int[np.ndarray, "stop pattern"]:
    table = np.zeros((len(listed), max(1, *map(len, listed))), int)
    for row, own in enumerate(listed):
        table[row, : len(own)] = own
    return table
