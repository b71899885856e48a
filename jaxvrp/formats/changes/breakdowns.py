"""A vehicle that is out of service becomes a stop where it stands, and one for each order on board.

Their ids say all that it takes to make them again, so a plan that has them can be followed in turn.
"""

import re
from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.formats.results.listed import ListedRoute
from jaxvrp.plans.under_way import Timeline, aboard, driven_until, is_lost, leg_from
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Driven, DrivenLeg
from jaxvrp.problem.selection import cleared, each, selected
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE

_STOPPED = re.compile(r"(.+) stopped(?: (?:([0-9]{1,2})% of the way to|at) (.+))?", re.DOTALL)


class Breakdown(NamedTuple):
    who: str
    kind: int
    after: int
    towards: int
    """The rows between which it stands."""
    percent: int
    orders: list[int]

    def stop(self, day: Instance) -> str:
        way = "at" if self.percent == 100 else f"{self.percent}% of the way to"
        return f"{self.who} stopped" + f" {way} {day.ids[self.towards]}" * bool(self.percent)

    def fetch(self, order: StopId) -> str:
        return f"{order} from {self.who}"


def broken_down(
    day: Instance, who: str, line: Timeline, now: float
) -> tuple[Breakdown | None, Driven | None]:
    """A visit that is begun is finished. Before or after its route, it needs no breakdown."""
    if line.leaves >= now:
        return None, None
    count = sum(leg.start < now for leg in line.legs[:-1])
    rows = [day.row_of.get(str(leg.stop)) for leg in line.legs]
    orders = [day.row_of[str(stop)] for stop in aboard(day, line, count)]
    here = next((r for r in rows[:count][::-1] if r is not None), day.kinds.start[line.kind])
    at_end = count == len(line.legs) - 1
    if at_end and (line.legs[-1].arrival <= now or day.kinds.end[line.kind] == NOWHERE):
        ended = driven_until(day, line, len(line.legs), -np.inf)
        return None, ended and ended._replace(onward="end")
    reloading = count and rows[count - 1] in day.depots
    if reloading and line.departure(count) < now:
        trip = line._replace(legs=line.legs[count:], left_over=())
        orders += [day.row_of[str(stop)] for stop in aboard(day, trip, 0)]
    left, ahead = line.departure(count), next((r for r in rows[count:] if r is not None), here)
    way = leg_from(day, line.kind, here, ahead, left).driving
    planned = line.legs[count].driving if is_lost(day, line, count) else way
    breaks = [pause for pause in line.breaks if pause.start < now and pause.leg <= count]
    rested = sum(min(pause.end, now) - pause.halts for pause in breaks if pause.leg == count)
    driving = float(np.clip(now - left - rested, 0, planned))
    percent = max(round(100 - 100 * (planned - driving) / way), 0) if 0 < way < np.inf else 0
    if day.kinds.unrooted[line.kind] and not count:  # It waits at its first stop.
        driving, percent = 0.0, 100
    breakdown = Breakdown(who, line.kind, here, ahead, percent, sorted(orders))
    stops = max([now, left, *(pause.end for pause in breaks)])
    arrival = min(max([left + driving + rested, *(pause.end for pause in breaks)]), stops)
    last = DrivenLeg(breakdown.stop(day), arrival, stops, stops, driving)
    return breakdown, Driven(line.leaves, (*line.legs[:count], last), "end", stops, tuple(breaks))


def earlier_breakdown(
    day: Instance, route: ListedRoute, kind: int, listed: Collection[str]
) -> Breakdown | None:
    """Of a route that ends in one. `listed` has the ids of its whole plan, served or not."""
    *before, last = (str(visit.stop) for visit in route.visits)
    if last in day.row_of or not (match := _STOPPED.fullmatch(last)):
        return None
    rows = [day.row_of[stop] for stop in before if stop in day.row_of]
    here = rows[-1] if rows else day.kinds.start[kind]
    towards = day.row_of.get(match[3] or "", here)
    found = Breakdown(match[1], kind, here, towards, int(match[2] or 100 * bool(match[3])), [])
    return found._replace(
        orders=[r for s, r in day.customer_row.items() if found.fetch(s) in listed]
    )


def with_breakdown(day: Instance, breakdown: Breakdown, stop: str) -> Instance:
    """Each order becomes a shipment from there. Handing over takes the vehicle's reload time."""
    size, orders, who = len(day.ids), breakdown.orders, breakdown.who
    added = list(range(size, size + 1 + len(orders)))
    rows = np.array([*range(size), 1, *orders])
    arguments = selected(day, rows, np.append(rows[:size], [breakdown.after] * len(added)))
    cleared(arguments, added)
    arguments["ids"][size:] = [stop, *(breakdown.fetch(day.ids[row]) for row in orders)]
    if arguments["names"]:
        goods = (f"Goods for {day.names[row] or day.ids[row]}" for row in orders if day.names)
        arguments["names"][size:] = [f"Where {who} stands", *goods]
    for fetch, row in zip(added[1:], orders, strict=True):
        if pickup := day.partner[row]:  # It has been made, and the goods got no further.
            for measure, load in zip(day.measures, day.shipped[pickup], strict=True):
                arguments["collections"][measure][pickup] += load
            if day.stops.goods.named:
                arguments["goods"][row] = (*arguments["goods"][row], *arguments["goods"][pickup])
        if arguments["one_of"]:
            arguments["one_of"][row] = None
        arguments["picked_up_at"][row] = arguments["ids"][fetch]
        if arguments["releases"] is not None:
            arguments["releases"][row] = -np.inf
        arguments["setup"][fetch] = day.kinds.reload_time[breakdown.kind]
    arguments["sites"][size:] = day.sites.max() + 1
    _place(arguments, breakdown, size)
    arguments["source"] = day.provenance.without_vroom()
    return _without_rivals(day, orders, Instance(**arguments))


def _without_rivals(day: Instance, orders: list[int], changed: Instance) -> Instance:
    """A shipment has no alternatives, so those for which the goods were loaded are the choice."""
    leader = day.stops.choices.leader
    rivals = np.setdiff1d(np.flatnonzero(np.isin(leader, leader[orders])), orders)
    rows = np.setdiff1d(np.arange(len(changed.ids)), rivals)
    return Instance(**selected(changed, rows, rows)) if len(rivals) else changed


def _place(arguments: dict[str, Any], breakdown: Breakdown, first: int) -> None:
    """Where matrices give the roads, the way there leads through either end of its leg."""
    a, b, share = breakdown.after, breakdown.towards, breakdown.percent / 100
    if (points := arguments["coordinates"]) is not None:
        step = points[b] - points[a]
        step[0] = (step[0] + 180) % 360 - 180 if arguments["geographic"] else step[0]
        points[first:] = points[a] + share * step

    def between(ways: np.ndarray) -> None:
        behind, ahead = share * ways[a, b], (1 - share) * ways[a, b]
        for table in (ways, ways.T):
            table[first:, :first] = np.minimum(behind + table[a, :first], ahead + table[b, :first])

    for name in ("distances", "durations", "profiles") if share else ():
        each(between, arguments[name])
