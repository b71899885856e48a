"""Why a plan leaves each stop out: it fails even alone, there is no room, or it would fit."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from itertools import count
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.constraints import Relaxations, tallies_of
from jaxvrp.plans.diagnosis import shut_out
from jaxvrp.plans.heuristics.routes import Route, routes_of, tour_of
from jaxvrp.plans.locked import skeleton
from jaxvrp.plans.numbering import as_stated
from jaxvrp.plans.past import remainder
from jaxvrp.plans.reasons_trials import Outcome, Trial, cost_of, outcomes, shortfalls
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.settling_days import open_days
from jaxvrp.plans.timetable import left_out
from jaxvrp.plans.tours import Amounts, Days, Routes, Vehicles, kinds_of, to_tours
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute, route_title
from jaxvrp.problem.marks import rows_of
from jaxvrp.problem.rest_of_day import rest_of, to_search
from jaxvrp.problem.roster import NOBODY

NO_ROOM, TRADED, MISSED, PRIZE = "no_room", "traded", "missed", "prize"
"""Any other code is the name of a rule."""
MOST_WORK = 4_000_000
"""Visits driven for one plan, which takes about a second. Beyond it, far routes are not tried."""
_OVERHEAD = 15
"""Making a trial costs as much as driving so many visits."""
_MOST_ALTERNATIVES = 3
_LONG_NUMBER = re.compile(r"(?<= )(?:\d+\.\d{3,}|\d\d+:\d\d:\d\d)(?=[,; )]|$)")


class Reason(NamedTuple):
    code: str
    reason: str


class _Tour(NamedTuple):
    """A route of the plan, or a vehicle with nothing to do but what it must."""

    route: Route
    known: int
    title: str

    def trial(self, row: int) -> Trial:
        return Trial(row, self.route, self.known)


def reasons_of(
    day: Instance,
    routes: Routes,
    relaxations: Relaxations,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    numbers: Sequence[int] | None = None,
    days: Days = None,
) -> dict[int, Reason]:
    """By row. Under the relaxations of the plan's objectives."""
    if not (sets := _sets_left_out(day, routes)):
        return {}
    missing = [row for rows in sets.values() for row in rows]
    plan = routes, vehicles, amounts, numbers, days
    found = _of_the_past(day, missing)
    given_up = _given_up(day, [row for row in missing if row not in found])
    ahead = [row for row in missing if row not in found and row not in given_up]
    found |= _inquiry(day, relaxations).reasons(ahead, *plan)
    if given_up:
        for row, own in (
            _inquiry(_nothing_given_up(day), relaxations).reasons(given_up, *plan).items()
        ):
            words = f"Its goods are on {given_up[row].title}, which gave it up for its other stops."
            found[row] = Reason(MISSED, words) if own.code in (TRADED, MISSED) else own
    return {first: _of_a_set(day, {r: found[r] for r in rows}) for first, rows in sets.items()}


def _sets_left_out(day: Instance, routes: Routes) -> dict[int, list[int]]:
    """Each stop that is left out, with itself and its alternatives."""
    sets, leader = {row: list[int]() for row in left_out(day, routes)}, day.stops.choices.leader
    for row in np.flatnonzero(np.isin(leader, list(sets))).tolist():
        sets[leader[row]].append(row)
    return sets


def _first_not_in(rows: set[int], first: int) -> int:
    return next(row for row in count(first) if row not in rows)


def _of_a_set(day: Instance, reasons: dict[int, Reason]) -> Reason:
    """The alternative that comes nearest to being served is first, and gives the code."""
    nearness = {MISSED: 0, TRADED: 1, PRIZE: 2, NO_ROOM: 3}
    rows = sorted(reasons, key=lambda row: nearness.get(reasons[row].code, len(nearness)))
    if len(rows) == 1:
        return reasons[rows[0]]
    each = " ".join(f"{day.label(r)}: {reasons[r].reason}" for r in rows[:_MOST_ALTERNATIVES])
    return Reason(reasons[rows[0]].code, f"None of its {len(rows)} alternatives is served. {each}")


def work_for(instance: Instance, routes: Routes) -> int:
    """At most what `reasons_of` takes, in the units of `MOST_WORK`."""
    missing = sum(map(len, _sets_left_out(instance, routes).values()))
    trials = missing * sum(_work(len(route)) for route in [*routes, ()])
    return min(trials + 30_000 * bool(missing), MOST_WORK)


def _work(stops: int) -> int:
    return (stops + 1) * (stops + _OVERHEAD)


def _of_the_past(day: Instance, rows: list[int]) -> dict[int, Reason]:
    """Those that nothing in the rest of the day can change."""
    found, roster = {}, day.roster
    for row in rows if roster and day.now is not None else ():
        assert roster is not None
        known = roster.locked_to[row]
        if known == NOBODY and rest_of(day).row[row] == NOBODY:
            found[row] = Reason("locks", "The goods were loaded for one of its alternatives.")
        if known == NOBODY or not (driven := (route := roster.routes[known]).driven):
            continue
        if row in roster.done(known):
            words = f"It belongs to what {route.title} has driven, and the plan omits it."
            found[row] = Reason("locks", words)
        elif driven.onward == "end" and day.ids[row] in driven.aboard:
            words = "which can no longer keep to its hours or limits, and so serves nobody else"
            found[row] = Reason("locks", f"Its goods are on {route.title}, {words}.")
    return found


def _given_up(day: Instance, rows: list[int]) -> dict[int, KnownRoute]:
    routes = day.roster.routes if day.roster else ()
    by_id = {str(stop): r for r in routes if r.driven for stop in r.driven.given_up}
    return {row: by_id[str(day.ids[row])] for row in rows if str(day.ids[row]) in by_id}


@lru_cache(1)
def _nothing_given_up(day: Instance) -> Instance:
    """The rest of the day itself lacks those stops, so they cannot be tried there."""
    assert day.roster is not None
    routes = [
        r._replace(driven=r.driven._replace(given_up=()))
        if r.driven and r.driven.onward != "end"
        else r
        for r in day.roster.routes
    ]
    return day.replace(roster={"routes": routes, "now": day.now})


class _Inquiry:
    """It keeps every trial, since the plans of a front share most routes.

    In a replan its `instance` is the rest of the day, whose rows all but `reasons` use.
    """

    def __init__(self, day: Instance, relaxations: Relaxations) -> None:
        self.day, self.instance, self.relaxations = day, to_search(day), relaxations
        self._tried: dict[Trial, Outcome] = {}
        self._open_days = np.full(len(self.instance.ids), -1)
        """As masks, beside the visits that the plan in hand makes."""
        self._cost = cache(partial(cost_of, self.instance, relaxations))

    def reasons(
        self,
        rows: Iterable[int],
        routes: Routes,
        vehicles: Vehicles,
        amounts: Amounts,
        numbers: Sequence[int] | None,
        days: Days,
    ) -> dict[int, Reason]:
        day, instance = self.day, self.instance
        own = {row: row if day.now is None else int(rest_of(day).row[row]) for row in rows}
        tours = self._tours(routes, vehicles, amounts, numbers, days)
        served, found = {visit for tour in tours for visit in tour.route.visits}, {}
        if week := instance.week:  # Any of a customer's rows may be the one that is left out.
            own = {row: _first_not_in(served, week.leader[row]) for row in own}
            self._open_days = open_days(instance, tour_of(tour.route for tour in tours))
        for row in own.values():
            if (other := instance.partner[row]) and other in served:
                words = f"The plan has only the other end of its shipment, {instance.label(other)}."
                found[row] = Reason("shipments", words)
            elif row in self._shut_out:
                code, words = self._shut_out[row]
                words = f"It fails even alone: {self._rounded(words, row)}."
                unreachable = code == "locks" and self._owner(row) == NOBODY
                found[row] = Reason(code, self._nobody_free(row) if unreachable else words)
        heads = {row: self._head(row) for row in own.values() if row not in found}
        by_trial = self._by_trial(sorted({*heads.values()}), tours)
        return {row: found.get(at) or by_trial[heads[at]] for row, at in own.items()}

    def _by_trial(self, rows: list[int], tours: list[_Tour]) -> dict[int, Reason]:
        bare = {row: [tour for tour in self._bare if self._may(tour, row)] for row in rows}
        self._try(self._alone(tour, row) for row in rows for tour in bare[row])
        near, complete = self._worth_trying(rows, tours)
        self._try(tour.trial(row) for row in rows for tour in near[row])
        found, failed = {}, dict[int, tuple[str, str, Trial]]()
        used = Counter(tour.route.kind for tour in tours)
        for row in rows:
            alone = {tour: self._tried[self._alone(tour, row)] for tour in bare[row]}
            among = {tour: self._tried[tour.trial(row)] for tour in near[row]}
            room = {
                tour.title: self._added(tour, outcome)
                for tour, outcome in among.items()
                if not outcome.broken
            }
            if room := room | self._idle(row, alone, tours, used):
                found[row] = self._would_fit(row, room)
            elif alone and self._fails_alone(row, alone, among):
                tour = min(alone, key=lambda tour: alone[tour][:2])
                failed[row] = (
                    alone[tour].rules[0],
                    self._even_alone(tour, row),
                    self._alone(tour, row),
                )
            elif among:
                able = {self._sort(tour) for tour, outcome in alone.items() if not outcome.broken}
                tour = next((tour for tour in among if self._sort(tour) in able), near[row][0])
                failed[row] = NO_ROOM, self._no_room(tour, row, complete[row]), tour.trial(row)
            else:
                found[row] = Reason(NO_ROOM, self._nobody_free(row))
        pairs = [(trial, self._tried[trial]) for _, _, trial in failed.values()]
        lacks = shortfalls(self.instance, self.relaxations, pairs)
        for (row, (code, opening, _)), lack in zip(failed.items(), lacks, strict=True):
            found[row] = Reason(code, f"{opening} {lack}.")
        return found

    def _try(self, trials: Iterable[Trial]) -> None:
        new = [trial for trial in dict.fromkeys(trials) if trial not in self._tried]
        self._tried |= outcomes(self.instance, self.relaxations, new)

    def _fails_alone(
        self, row: int, alone: dict[_Tour, Outcome], among: dict[_Tour, Outcome]
    ) -> bool:
        """Not where company mends the fault, as a delivery does before a collection."""
        if any(not outcome.broken or self._splits(row, outcome) for outcome in alone.values()):
            return False
        faults = {self._sort(tour): outcome.always for tour, outcome in alone.items()}
        return all(
            faults[self._sort(tour)] & outcome.always
            for tour, outcome in among.items()
            if faults.get(self._sort(tour))
        )

    def _splits(self, row: int, alone: Outcome) -> bool:
        """Whether the vehicle could bring a part."""
        lots = self.instance.lots
        if not (lots and alone.place and alone.rules == ("capacity",)):
            return False
        return bool(lots.fitting[row, alone.place.kind])

    def _idle(
        self, row: int, alone: dict[_Tour, Outcome], tours: list[_Tour], used: Counter[int]
    ) -> dict[str, float]:
        """Words for the vehicles without a route that could serve it, with what that costs."""
        instance, spare = self.instance, self.instance.max_routes - len(tours)
        if (owner := self._owner(row)) != NOBODY and any(tour.known == owner for tour in tours):
            return {}
        shares, able = list[float](), dict[str, float]()
        for tour, outcome in alone.items():
            if tour.route.visits:
                continue
            if instance.week:
                day = instance.kinds.day
                busy = sum(n for kind, n in used.items() if day[kind] == day[tour.route.kind])
                spare = instance.max_fleet - busy
            free = int(
                max(min(instance.kinds.count[tour.route.kind] - used[tour.route.kind], spare), 0)
            )
            if free and not outcome.broken:
                able[tour.title] = outcome.cost
            elif instance.lots and self._splits(row, outcome):
                shares += [
                    instance.lots.fitting[row, tour.route.kind] * instance.lots.share[row]
                ] * free
        together = not able and sum(sorted(shares)[::-1][:spare]) >= 1
        return {"several idle vehicles together": np.inf} if together else able

    def _added(self, tour: _Tour, outcome: Outcome) -> float:
        priced = self.instance.optional.any()
        return outcome.cost - self._cost(tour.route, tour.known) if priced else 0.0

    def _worth_trying(
        self, rows: list[int], tours: list[_Tour]
    ) -> tuple[dict[int, list[_Tour]], dict[int, bool]]:
        """The routes for each, the nearest first, and whether all others are known to be full."""
        near, complete = {row: list[_Tour]() for row in rows}, dict.fromkeys(rows, True)
        if not (rows and tours):
            return near, complete
        away, full = self._distances(rows, tours), self._full(rows, tours)
        trips = 1 + 3 * (self.instance.kinds.reloads > 0)
        work = [_work(len(tour.route.visits)) * trips[tour.route.kind] for tour in tours]
        for row, order, filled in zip(rows, away.argsort(1, stable=True), full, strict=True):
            left, kinds = MOST_WORK / len(rows), set[int]()
            for at in order.tolist():
                tour = tours[at]
                # The nearest of each kind is tried even so, to say what it lacks.
                if (filled[at] and tour.route.kind in kinds) or not self._may(tour, row):
                    continue
                if left <= 0 and not filled[at]:
                    complete[row] = False
                    break
                if left > 0:
                    near[row].append(tour)
                    kinds.add(tour.route.kind)
                    left -= work[at] * (
                        1 + len(tour.route.visits) / 2 * bool(self.instance.partner[row])
                    )
        return near, complete

    def _distances(self, rows: list[int], tours: list[_Tour]) -> Float[np.ndarray, "row route"]:
        """From each route's nearest stop."""
        found, kinds = [], self.instance.kinds
        for route in (tour.route for tour in tours):
            stops = rows_of(np.array([visit for visit in route.visits if visit]))
            found.append(kinds.legs(route.kind, stops[:, None], np.array(rows))[1].min(0))
        return np.array(found).T

    def _full(self, rows: list[int], tours: list[_Tour]) -> Bool[np.ndarray, "row route"]:
        """By sums alone. They do not know a split order's parts."""
        full = np.zeros((len(rows), len(tours)), bool)
        for tally in () if self.instance.lots else tallies_of(self.instance):
            room = [
                tally.limits[tour.route.kind] - tally.amounts[list(tour.route.visits)].sum()
                for tour in tours
            ]
            full |= tally.amounts[rows, None] > room
        return full

    def _tours(
        self,
        routes: Routes,
        vehicles: Vehicles,
        amounts: Amounts,
        numbers: Sequence[int] | None,
        days: Days,
    ) -> list[_Tour]:
        day = self.day
        tours = to_tours(
            day, [routes], vehicles=[vehicles], amounts=[amounts] if day.lots else None, days=[days]
        )
        driven = [
            k for k, route in enumerate(routes) if {*map(str, route)} & day.customer_row.keys()
        ]
        names = vehicles if day.fleet and vehicles else [None] * len(routes)
        called = numbers or range(1, len(driven) + 1)
        titles = [
            route_title(called[k if numbers else at], names[k], days[k] if days else None)
            for at, k in enumerate(driven)
        ]
        known = np.full(len(driven), NOBODY)
        if day.roster and driven:
            stated = as_stated(day, vehicles, numbers, kinds_of(day, routes, vehicles, days))[
                driven
            ]
            known = replace(drive(day, tours), stated=stated).known
        kept = np.arange(len(driven))
        if day.now is not None:
            tours, _, kept = remainder(day, tours)
        pairs = zip(routes_of(tours[0]), kept.tolist(), strict=True)
        return [_Tour(route, int(known[at]), titles[at]) for route, at in pairs]

    @cached_property
    def _shut_out(self) -> dict[int, tuple[str, str]]:
        return shut_out(self.instance, self.relaxations, anywhere=self.day.now is not None)

    @cached_property
    def _bare(self) -> list[_Tour]:
        """An idle vehicle of each kind, and each one that is under way."""
        instance, kinds, found = self.instance, self.instance.kinds, []
        for known, route in enumerate(instance.roster.routes if instance.roster else ()):
            if route.under_way:
                found.append(_Tour(skeleton(instance, known), known, route.title))
        gone = np.bincount([tour.route.kind for tour in found], minlength=len(kinds))
        for kind in np.flatnonzero((kinds.count > gone) & (instance.max_routes > 0)).tolist():
            name = next(v.name for v in kinds.vehicles[kind] if v.count != 0)
            title = f"an idle vehicle ({name})" if self.day.fleet else "an idle vehicle"
            title += f" on {instance.week.calendar.title(kinds.day[kind])}" if instance.week else ""
            found.append(_Tour(Route(kind), NOBODY, title))
        return found

    def _alone(self, tour: _Tour, row: int) -> Trial:
        route = tour.route.without({row, int(self.instance.partner[row]) or row})
        return Trial(row, route, max(tour.known, self._owner(row)))

    def _may(self, tour: _Tour, row: int) -> bool:
        instance, owner = self.instance, self._owner(row)
        if tour.route.visits and owner not in (NOBODY, tour.known):
            return False
        if instance.roster and tour.known != NOBODY:
            under_way = instance.roster.routes[tour.known].under_way
            if under_way and under_way.onward == "end":
                return False
        if not self._open_days[row] >> instance.kinds.day[tour.route.kind] & 1:
            return False
        permitted = instance.kinds.permitted[:, tour.route.kind]
        return bool(permitted[row] and permitted[instance.partner[row] or row])

    def _sort(self, tour: _Tour) -> tuple[int, int]:
        """Equal for vehicles that could do the same, if they had no other stops."""
        roster = self.instance.roster
        under_way = roster and tour.known != NOBODY and roster.routes[tour.known].under_way
        return tour.route.kind, tour.known if under_way else NOBODY

    def _owner(self, row: int) -> int:
        return int(self.instance.roster.locked_to[row]) if self.instance.roster else NOBODY

    def _head(self, row: int) -> int:
        other = int(self.instance.partner[row])
        return other if other and not self.instance.picks_up[row] else row

    def _bound(self, tour: _Tour, row: int) -> str:
        """Empty for a stop that any vehicle may have."""
        if (roster := self.instance.roster) is None or (owner := self._owner(row)) == NOBODY:
            return ""
        how = "Its goods are on" if roster.aboard[row] else "It is locked to"
        return f"{how} {tour.title if tour.known == owner else roster.routes[owner].title}, which"

    def _even_alone(self, tour: _Tour, row: int) -> str:
        if bound := self._bound(tour, row):
            return (
                f"{bound}, even with nothing else to do,"
                if tour.route.visits
                else f"{bound} even alone"
            )
        if self.day.now is None:
            return (
                f"It fails even alone: {tour.title.replace('an idle', 'a', 1)} with no other stop"
            )
        now = format_time(self.day.now, self.day.clock, decimals=2)
        return f"It fails even alone, from where the vehicles are at {now}: at best, {tour.title}"

    def _no_room(self, tour: _Tour, row: int, complete: bool) -> str:
        if bound := self._bound(tour, row):
            return f"{bound} has no room for it among its other stops: it"
        what = "the whole of its order" if self.instance.lots else "it"
        return (
            f"No route{' near by' * (not complete)} has room for {what}. The nearest, {tour.title},"
        )

    def _nobody_free(self, row: int) -> str:
        if self.day.now is not None and self.instance.loads[row].any():
            return "Its goods are at a depot, and no vehicle that may serve it can still load."
        return "No vehicle that may serve it is free."

    def _would_fit(self, row: int, room: dict[str, float]) -> Reason:
        """`room` has what it would add to the cost in each place, the nearest first."""
        if not self.instance.stops.choices.expected[row]:
            return self._weighed(row, *min(room.items(), key=lambda place: place[1]))
        where = next(iter(room))
        if self.relaxations.optional_visits:
            words = "but the plan trades it away, as the objective unserved allows"
            return Reason(TRADED, f"It would fit on {where}, {words}.")
        return Reason(MISSED, f"It would fit on {where}. A longer search, or an edit, can add it.")

    def _weighed(self, row: int, where: str, added: float) -> Reason:
        """An optional stop's prize against its cost."""
        instance = self.instance
        prize = instance.stops.choices.forfeits[[*{row, int(instance.partner[row]) or row}]].sum()
        currency = self.day.provenance.units.currency
        currency += " " * currency[-1:].isalpha()
        worth, price = (f"{currency}{amount:,.2f}" for amount in (prize, max(added, 0)))
        if added == np.inf:
            return Reason(TRADED, f"It is optional, with a prize of {worth}, and needs {where}.")
        if prize < added:
            words = f"its prize of {worth} is less than the {price} that it would add"
            return Reason(PRIZE, f"It is optional, and {words} to the cost, on {where}.")
        words = "The plan trades it for another objective, or a longer search can add it."
        facts = f"would add only {price} to the cost on {where}, against its prize of {worth}"
        return Reason(TRADED, f"It is optional, and {facts}. {words}")

    def _rounded(self, words: str, row: int) -> str:
        """The rules write exact figures. They stay so in names, and where two would become one."""
        instance = self.instance
        named = [
            instance.label(instance.partner[row]),
            *(str(v.name) for v in instance.fleet or ()),
        ]

        def short(match: re.Match[str]) -> str:
            if any(match[0] in name for name in named):
                return match[0]
            return match[0][:-3] if ":" in match[0] else format_number(float(match[0]), 2)

        brief, figures = _LONG_NUMBER.sub(short, words), re.compile(r"\d[\d.:]*")
        return brief if len({*figures.findall(brief)}) == len({*figures.findall(words)}) else words


_inquiry = lru_cache(2)(_Inquiry)
