"""What is settled of a route at some time of day: all that is done, begun, or being driven to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxvrp.plans.hours import NEVER, hours_of
from jaxvrp.plans.legs import stays
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import HALT, Driven, DrivenLeg, Onward, TakenBreak
from jaxvrp.problem.rest_of_day import owed_breaks
from jaxvrp.problem.stints import at_the_wheel, halts_on
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE
from jaxvrp.timing.transition import Leg
from jaxvrp.timing.windows import earliest


class Timeline(NamedTuple):
    """A whole route by its plan's clock. The instance need not have all its stops."""

    kind: int
    leaves: float
    legs: list[DrivenLeg]
    """The last leads to its end. That of an open route goes nowhere."""
    breaks: list[TakenBreak]
    called_out: bool = False
    left_over: tuple[StopId, ...] = ()
    """Of a replan's route: the stops whose goods it had on board, and was not to deliver."""
    since: int = 0
    """How many legs it had driven by then."""

    def departure(self, leg: int) -> float:
        return self.legs[leg - 1].leave if leg else self.leaves


class Sighting(NamedTuple):
    """The vehicle has driven so many legs, and left the end of the last at that time."""

    legs: int
    left: float


def settled(day: Instance, line: Timeline, now: float, seen: Sighting | None) -> Driven | None:
    """None for a vehicle that is still at its start."""
    begun = sum(line.departure(leg) < now for leg in range(len(line.legs)))
    if seen is None and begun and not _is_known(day, line, begun - 1):
        reached = begun - (line.legs[begun - 1].start >= now)
        seen = Sighting(reached, line.departure(reached))
    if seen is not None:
        line, begun = _resumed(day, as_seen(line, seen), seen.legs, now)
    return driven_until(day, line, begun, now)


def as_seen(line: Timeline, seen: Sighting) -> Timeline:
    """A vehicle that is ahead of its plan is taken to have gained evenly."""
    if not seen.legs:
        return line._replace(leaves=seen.left, breaks=[])
    leaves, planned = min(line.leaves, seen.left), line.departure(seen.legs)
    pace = min((seen.left - leaves) / ((planned - line.leaves) or 1), 1)

    def real(times: Sequence[float]) -> list[float]:
        return [leaves + (time - line.leaves) * pace for time in times]

    legs = [DrivenLeg._make([leg.stop, *real(leg[1:4]), leg.driving * pace]) for leg in line.legs]
    legs[seen.legs - 1] = legs[seen.legs - 1]._replace(leave=seen.left)
    breaks = [TakenBreak._make([*b[:2], *real(b[2:])]) for b in line.breaks if b.leg < seen.legs]
    legs[seen.legs :] = line.legs[seen.legs :]
    return line._replace(leaves=leaves, legs=legs, breaks=breaks)


def driven_until(day: Instance, line: Timeline, count: int, now: float) -> Driven | None:
    """With its first so many legs, but for those to stops that are gone."""
    kinds, last = day.kinds, len(line.legs) - 1
    if count > last and kinds.end[line.kind] == NOWHERE:
        count, free = last, line.legs[last].leave
        breaks = [pause for pause in line.breaks if pause.leg < last or pause.start < now]
    else:
        free, breaks = -np.inf, [pause for pause in line.breaks if pause.leg < count]
    kept = _kept(day, line, count)
    if not any(_is_customer(day, line.legs[at].stop) for at in kept):
        return None
    legs, onward = tuple(line.legs[at] for at in kept), _onward(day, line, kept)
    behind, at_depot = line.legs[:count], legs[-1].start
    if onward == "reload":  # It may have made a further trip since, to stops that are gone.
        at_depot = max(legs[-1].arrival, behind[-1].arrival)
        behind[-1] = behind[-1]._replace(start=at_depot)  # The rest of the day has any wait there.
    taken = [b for b in breaks if b.which != HALT or b.leg <= kept[-1]]  # Or its leg is gone.
    places = np.minimum(np.searchsorted(kept, [b.leg for b in taken]), len(kept) - (onward != "on"))
    state = at_the_wheel(kinds.vehicles[line.kind][0], line.leaves, behind, breaks)
    return Driven(
        leaves=line.leaves,
        legs=legs,
        onward=onward,
        free=max(line.legs[count - 1].leave, now, free) if onward == "on" else at_depot,
        breaks=tuple(b._replace(leg=int(at)) for b, at in zip(taken, places, strict=True)),
        aboard=aboard(day, line, count),
        called_out=line.called_out,
        driving_so_far=state.driving_so_far,
        break_begun=state.break_begun,
    )


def aboard(day: Instance, line: Timeline, count: int) -> tuple[StopId, ...]:
    """The stops whose goods the vehicle has with it after so many legs."""
    done = {day.customer_row.get(str(leg.stop), 0) for leg in line.legs[:-1][:count]}
    loaded = [line.legs[at].stop for at in this_trip(day, line, count) if at >= count]
    rows = [day.customer_row.get(str(stop), 0) for stop in (*loaded, *left_over(day, line, count))]
    fetched = (int(day.partner[row]) for row in sorted(done) if day.picks_up[row])
    carried = [*(row for row in rows if day.loads[row].any()), *fetched]
    return tuple(day.ids[row] for row in carried if row not in done)


def this_trip(day: Instance, line: Timeline, count: int) -> range:
    """The legs to its stops, after so many legs. None if the vehicle is still at a depot."""
    last = len(line.legs) - 1
    depots = [-1, *(at for at in range(last) if _is_depot(day, line.legs[at].stop)), last]
    if count - 1 in depots[1:]:
        return range(0)
    return range(
        max(at for at in depots if at < count) + 1, min(at for at in depots if at >= count)
    )


def left_over(day: Instance, line: Timeline, count: int) -> tuple[StopId, ...]:
    """Those of an earlier replan stay on board until the next depot."""
    return line.left_over * (line.since - 1 in this_trip(day, line, count))


def leg_from(day: Instance, kind: int, origin: int, target: int, leaves: float) -> DrivenLeg:
    """Without a break, and however late it gets there."""
    dawn, hours, ends = day.opens[0], hours_of(day), (np.array([origin]), np.array([target]))
    leg = Leg(day.kinds.ways(kind, *ends)[1], day.traffic and day.traffic.class_of(*ends))
    arrival = float(dawn + hours.timetable.drive(np.array([leaves - dawn]), leg).arrival[0])
    return _visit(day, kind, origin, target, arrival)._replace(driving=arrival - leaves)


def _visit(day: Instance, kind: int, origin: int, target: int, arrival: float) -> DrivenLeg:
    if not 0 < target <= day.customers:
        return DrivenLeg(day.ids[target], arrival, arrival, arrival, 0)
    dawn, windows = day.opens[0], hours_of(day).soft_windows(target)
    start = float(dawn + earliest(np.array(arrival - dawn), windows, NEVER))
    return DrivenLeg(
        day.ids[target], arrival, start, start + float(stays(day, kind, origin, target)), 0
    )


def _resumed(day: Instance, line: Timeline, count: int, now: float) -> tuple[Timeline, int]:
    """The vehicle drives on to its next stop, if it has left and can still serve that.

    As it has not been seen there, it arrives no sooner than now.
    """
    kept, left, last = _kept(day, line, count), line.departure(count), len(line.legs) - 1
    here = day.row_of[str(line.legs[kept[-1]].stop)] if kept else day.kinds.start[line.kind]
    at_a_customer, lost = 0 < here <= day.customers, is_lost(day, line, count)
    if left >= now and kept and not lost:
        return line, count
    vehicle, unrooted = day.kinds.vehicles[line.kind][0], day.kinds.unrooted[line.kind] and not kept
    state = at_the_wheel(vehicle, line.leaves, line.legs[:count], line.breaks)
    for at in (at for at in range(count, last + 1) if _is_known(day, line, at)):
        legs, nowhere = list(line.legs), at == last and day.kinds.end[line.kind] == NOWHERE
        row = here if nowhere else day.row_of[str(line.legs[at].stop)]
        driving = leg_from(day, line.kind, here, row, left).driving
        driving = 0.0 if nowhere or unrooted else driving
        if lost and not nowhere:
            driving = sum(leg.driving for leg in legs[count : at + 1])
        is_visit = 0 < row <= day.customers and at < last
        halts = halts_on(vehicle, state, count if is_visit else at, left, driving)
        arrival = left + driving + sum(halt.end - halt.start for halt in halts)
        leg = DrivenLeg(day.ids[row], arrival, arrival, arrival, driving)
        if is_visit:
            leg = _visit(day, line.kind, here, row, max(arrival, now))._replace(driving=driving)
        # The goods of the stops that it passes by are still on board.
        legs[count : at + 1] = [leg, *legs[count:at]] if is_visit else [*legs[count:at], leg]
        later = line._replace(legs=legs, breaks=[b for b in line.breaks if b.leg < count] + halts)
        if not is_visit:
            passed = any(_is_customer(day, each.stop) for each in line.legs[count:at])
            return (later, at + 1) if at_a_customer and not passed else (line, count)
        if _may_serve(day, later, count, row, now):
            return later, count + 1
        if at_a_customer and not lost:
            break
    return line, count


def is_lost(day: Instance, line: Timeline, count: int) -> bool:
    """After so many legs it is at a stop that is gone, so only the plan knows the way on."""
    return bool(count) and not _is_known(day, line, count - 1)


def _may_serve(day: Instance, line: Timeline, at: int, row: int, now: float) -> bool:
    """In time, with its goods, and without losing a break by it."""
    leg, earlier = line.legs[at], [str(each.stop) for each in line.legs[:at]]
    fetched = day.picks_up[row] or not day.partner[row] or str(day.ids[day.partner[row]]) in earlier
    frees = max(line.departure(at), now), leg.leave
    before, after = (Driven(line.leaves, (), "on", free, tuple(line.breaks)) for free in frees)
    owed = [len(owed_breaks(day, line.kind, each)) for each in (before, after)]
    in_time = leg.start <= day.closes[row] + day.max_late[row]
    return bool(in_time and fetched and (owed[0] == owed[1] or not at))


def _kept(day: Instance, line: Timeline, count: int) -> list[int]:
    """Of the first legs: those to customers that the instance has, and to depots after them."""
    kept = list[int]()
    for at, leg in enumerate(line.legs[:count]):
        after_customer = bool(kept) and _is_customer(day, line.legs[kept[-1]].stop)
        if _is_customer(day, leg.stop) or (after_customer and _is_depot(day, leg.stop)):
            kept.append(at)
    return kept


def _onward(day: Instance, line: Timeline, kept: list[int]) -> Onward:
    row, kinds = day.row_of[str(line.legs[kept[-1]].stop)], day.kinds
    if 0 < row <= day.customers:
        return "on"
    reloads = sum(_is_depot(day, line.legs[at].stop) for at in kept)
    may_reload = row in kinds.reload_depots[line.kind] and reloads <= kinds.reloads[line.kind]
    return "reload" if may_reload else "end"


def _is_known(day: Instance, line: Timeline, at: int) -> bool:
    return str(line.legs[at].stop) in day.row_of or at == len(line.legs) - 1


def _is_customer(day: Instance, stop: StopId) -> bool:
    return str(stop) in day.customer_row


def _is_depot(day: Instance, stop: StopId) -> bool:
    return str(stop) in day.row_of and not _is_customer(day, stop)
