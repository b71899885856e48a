"""Try waiting customers on all legs at once, and find the cheapest place for each.

A rough test of all pairs rules most out. The transition then times the cheapest that remain.
"""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.heuristics.edges import Edges
from jaxvrp.plans.hours import NEVER, UNREACHED, hours_of
from jaxvrp.plans.legs import stays
from jaxvrp.plans.walk import ByRun
from jaxvrp.timing.transition import Label, Leg

Trials = Int[np.ndarray, " trial"]
Table = Float[np.ndarray, "customer leg"]
_TIMED, _FEWEST_TIMED = 600, 6
"""Places timed in a round, and for one customer. So many take little longer than one."""


class Places(NamedTuple):
    """For each customer. A shipment goes by its pickup."""

    cost: Float[np.ndarray, "customer route"]
    """Infinite where it does not fit."""
    leg: Int[np.ndarray, "customer route"]
    """-1 where the cost is only a bound, since no place there was timed."""
    second_leg: Int[np.ndarray, "customer route"]
    """Of a shipment's delivery."""


class Detour(NamedTuple):
    """Legs, each by way of a customer. The shapes are those that the rows broadcast to."""

    cost: np.ndarray
    length: np.ndarray
    work: np.ndarray
    """What it adds to these three."""
    there: np.ndarray
    stay: np.ndarray
    onward: np.ndarray
    """Includes the setup that the next stop could skip before."""


@np.errstate(invalid="ignore")  # A missing road at no price is NaN, which passes no test.
def cheapest_places(
    edges: Edges, rows: Int[np.ndarray, " customer"], refused: Bool[np.ndarray, "customer leg"]
) -> Places:
    instance, legs = edges.instance, edges.legs
    pickups = np.flatnonzero(instance.picks_up[rows])
    both = np.append(rows, instance.partner[rows[pickups]])
    detour = _detour(edges, both[:, None], slice(None))
    cost, delivery = np.split(_rough_costs(edges, both, detour), [len(rows)])
    cost[refused] = np.inf
    cost += edges.opening_costs[legs.route]
    bound = cost.copy()
    if len(pickups):  # A guess: the delivery goes to the route's best leg for it.
        bound[pickups] += np.minimum.reduceat(delivery, legs.first, 1)[:, legs.route]
    who, leg = _shortlist(edges, bound)
    price, second = cost[who, leg], leg.copy()
    bound[who, leg] = np.inf
    free = arrival = np.zeros((1, len(who)))
    if edges.terms.timed:
        own = _detour(edges, rows[who], leg)
        leaves = _released(edges, rows[who], leg)
        free, arrival = _timed(edges, rows[who], leg, legs.origin[leg], own, leaves)
        price[arrival.min(0) >= UNREACHED] = np.inf
    if len(pair := np.flatnonzero(instance.picks_up[rows[who]] & (price < np.inf))):
        shipment = np.searchsorted(pickups, who[pair])
        tried = _Pickups(shipment, leg[pair], free[:, pair], arrival[:, pair])
        more, second[pair] = _deliveries(edges, rows[pickups], tried, delivery, detour, who[pair])
        price[pair] += more
    shape = len(rows), len(legs.first)
    places = Places(
        np.minimum.reduceat(bound, legs.first, 1), np.full(shape, -1), np.full(shape, -1)
    )
    order = np.argsort(-price, stable=True)[
        np.isinf(price).sum() :
    ]  # The last to be written stays.
    cell = who[order], legs.route[leg[order]]
    places.cost[cell], places.leg[cell] = price[order], leg[order]
    places.second_leg[cell] = second[order]
    return places


def strains(edges: Edges, rows: Trials, leg: Trials) -> Float[np.ndarray, " trial"]:
    """The share that each takes of what its route has to spare, where that is tightest.

    Customers mostly fit together while their shares add up to no more than one.
    """
    instance, terms, route = edges.instance, edges.terms, edges.legs.route[leg]
    stops = 1 + instance.picks_up[rows]
    pairs = [(stops, edges.spare_stops[route])]
    if "capacity" in terms.rules:
        pairs += zip(instance.loads[rows].T, edges.room_before[leg].T, strict=True)
        pairs += zip(instance.shipped[rows].T, edges.room[leg].T, strict=True)
        if instance.collections.any():
            pairs += zip(instance.collections[rows].T, edges.room_after[leg].T, strict=True)
    if terms.timed or terms.rules & {"driving", "route_distance"}:
        detour = _detour(edges, rows, leg)
        pairs.append((stops * detour.length, edges.spare_length[route]))
        pairs.append((stops * detour.work, edges.spare_driving[route]))
        if terms.timed:
            slack = edges.latest[leg] - edges.soonest[leg] - edges.work[leg]
            pairs.append((stops * (detour.work + detour.stay), slack))
    taken, spare = np.array(pairs).transpose(1, 0, 2)
    return np.divide(taken, spare, out=np.zeros(taken.shape), where=spare > 0).max(0)


def _detour(
    edges: Edges, rows: np.ndarray, leg: Trials | slice, origin: Trials | None = None
) -> Detour:
    """With an `origin`, that takes the place of the leg's own, and the leg is not taken off."""
    instance, legs, kinds = edges.instance, edges.legs, edges.instance.kinds
    kind, target = legs.kind[leg], legs.target[leg]
    start = legs.origin[leg] if origin is None else origin
    there, back = edges.terms.ways(kind, start, rows), edges.terms.ways(kind, rows, target)
    cost, onward = there.cost + back.cost - edges.cost[leg], back.work
    length, work = (
        there.length + back.length - edges.length[leg],
        there.work + onward - edges.work[leg],
    )
    stay, setup = stays(instance, kind, start, rows), 0.0
    if instance.has_setup:
        stop, sites = legs.stop[leg], instance.sites
        skipped = kinds.setup[kinds.type[kind], stop] * (sites[start] == sites[stop])
        onward = onward + (setup := skipped * (sites[rows] != sites[stop]))
    if kinds.cost_per_task.any():
        cost += (stay + setup) * kinds.cost_per_task[kind]
    return Detour(cost=cost, length=length, work=work, there=there.work, stay=stay, onward=onward)


def _rough_costs(edges: Edges, rows: Int[np.ndarray, " customer"], detour: Detour) -> Table:
    instance, legs, rules, cost = edges.instance, edges.legs, edges.terms.rules, detour.cost
    fits = (cost < np.inf) & (edges.spare_stops[legs.route] > (instance.partner[rows, None] > 0))
    if "skills" in rules:
        fits &= instance.kinds.permitted[rows][:, legs.kind]
    if "capacity" in rules:
        for loads, room in (
            (instance.loads[rows], lambda: edges.room_before),
            (instance.collections[rows], lambda: edges.room_after),
            (abs(instance.shipped[rows]), lambda: edges.room),
        ):
            for measure in np.flatnonzero(loads.any(0)):
                fits &= loads[:, measure, None] <= room()[:, measure]
    fits &= _within_limits(edges, slice(None), detour.length, detour.work)
    if "deliver_first" in rules:
        delivers, collects = instance.loads.sum(1) > 0, instance.collections.sum(1) > 0
        if instance.limits["deliver_first"]:
            fits &= ~(delivers[rows, None] & edges.on_trip(collects, before=True))
            fits &= ~(collects[rows, None] & edges.on_trip(delivers, before=False))
        if instance.limits["must_deliver"]:
            fits &= (delivers | ~collects)[rows, None] | edges.on_trip(delivers, before=True)
    if edges.terms.timed:
        windows = hours_of(instance).windows(rows[:, None])
        opens, closes = windows[0][0], hours_of(instance).due[rows, None]
        quickest = edges.terms.quickest
        start = np.maximum(edges.soonest + quickest * detour.there, opens)
        arrival = start + detour.stay + quickest * detour.onward
        fits &= (start <= closes) & (arrival <= edges.latest)
        if edges.terms.counts_time:
            before, after = edges.time[legs.route], _route_time(edges, detour, arrival, closes)
            fits &= after <= edges.terms.time[legs.kind]
            cost = cost + np.maximum(after - before, 0) * instance.kinds.cost_per_time[legs.kind]
    return np.where(fits, cost, np.inf)


def _within_limits(
    edges: Edges, leg: Trials | slice, length: np.ndarray, work: np.ndarray
) -> np.ndarray | bool:
    route, fits = edges.legs.route[leg], True
    if "route_distance" in edges.terms.rules:
        fits &= length <= edges.spare_length[route]
    if "driving" in edges.terms.rules:
        fits &= work <= edges.spare_driving[route]
    return fits


def _route_time(
    edges: Edges, detour: Detour, arrival: Table, closes: Float[np.ndarray, "customer 1"]
) -> Table:
    """At least so long is the route with the customer."""
    legs, quickest = edges.legs, edges.terms.quickest
    busy = edges.summed(quickest * edges.work + edges.stay)[legs.route]
    behind = edges.busy - edges.busy[legs.first][legs.route]
    finish = np.where(edges.unused, -NEVER, edges.finish)[legs.route]
    leave = edges.sets_out_by[legs.route]
    if edges.instance.departure == "latest":
        leave = np.minimum(leave, closes - quickest * detour.there - behind)
    span = np.maximum(finish, arrival + (busy - behind - quickest * edges.work)) - leave
    added = quickest * detour.work + detour.stay
    return np.maximum(busy + edges.terms.resting[legs.kind] + added, span)


def _shortlist(edges: Edges, cost: Table) -> tuple[Trials, Trials]:
    """Each customer's cheapest legs, and those of all unused vehicles."""
    most, listed = max(_TIMED // len(cost), _FEWEST_TIMED), cost < np.inf
    if most < cost.shape[1] and np.count_nonzero(listed) > _TIMED:
        idle = edges.unused[edges.legs.route]
        used = np.where(idle, np.inf, cost)
        listed &= (used <= np.partition(used, most - 1, 1)[:, most - 1, None]) | idle
    who, leg = np.nonzero(listed)
    return who, leg


def _released(edges: Edges, rows: Trials, leg: Trials) -> ByRun:
    """The departures on legs whose trips wait for these customers' goods too."""
    instance, leaves = edges.instance, edges.leaves[:, leg]
    if instance.releases is None:
        return leaves
    ready, opens = instance.releases[rows] - instance.opens[0], edges.legs.opens_trip
    first = np.flatnonzero(opens)[opens.cumsum() - 1][leg]
    behind = edges.busy[leg] - edges.busy[first]
    possible = ready <= edges.leave_by.max(0)[first]
    return np.where(possible, np.maximum(leaves, ready + behind), NEVER)


def _timed(
    edges: Edges, rows: Trials, leg: Trials, origin: Trials, detour: Detour, leaves: ByRun
) -> tuple[ByRun, ByRun]:
    """When the customer is left, and when the leg's target is reached, or `NEVER` if too late."""
    hours, traffic = hours_of(edges.instance), edges.instance.traffic
    rests = edges.rests(leg)
    there = Leg(
        work=detour.there,
        road=traffic and traffic.class_of(origin, rows),
        stay=detour.stay,
        windows=hours.hard_windows(rows),
        rests=rests,
    )
    road = traffic and traffic.class_of(rows, edges.legs.reached[leg])
    free = hours.timetable.advance(Label(list(leaves)), there).label
    arrival = np.array(hours.timetable.advance(free, Leg(detour.onward, road, rests=rests)).arrival)
    return np.array(free.time), np.where(arrival <= edges.arrive_by[:, leg], arrival, NEVER)


class _Pickups(NamedTuple):
    """Places that pickups fit."""

    shipment: Trials
    leg: Trials
    free: ByRun
    arrival: ByRun


def _deliveries(
    edges: Edges,
    rows: Int[np.ndarray, " shipment"],
    tried: _Pickups,
    cost: Float[np.ndarray, "shipment leg"],
    detour: Detour,
    who: Trials,
) -> tuple[Float[np.ndarray, " trial"], Trials]:
    """What the cheapest delivery after each pickup adds, and its leg."""
    instance, legs = edges.instance, edges.legs
    ahead = np.arange(len(legs.stop)) + np.zeros((len(rows), 1), int)
    blocked = np.broadcast_to(legs.opens_route, ahead.shape)
    if "capacity" in edges.terms.rules:
        blocked = blocked | (instance.shipped[rows, None] > edges.room).any(2)
    # The load can stay on board up to the next leg that is full, or on another route.
    stop = np.minimum.accumulate(np.where(blocked, ahead, len(legs.stop))[:, ::-1], 1)[:, ::-1]
    stop = np.column_stack([stop[:, 1:], np.full(len(rows), len(legs.stop))])
    count = stop[tried.shipment, tried.leg] - tried.leg
    trial = np.repeat(np.arange(len(count)), count)
    first = tried.leg[trial]
    leg = first + np.arange(len(trial)) - (count.cumsum() - count)[trial]
    price = np.where(leg == first, -np.inf, cost[tried.shipment[trial], leg])
    order = np.lexsort([price, trial])
    most = max(_TIMED // len(count), _FEWEST_TIMED // 2)
    kept = order[(leg - first < most) & (price[order] < np.inf)]
    trial, first, leg = trial[kept], first[kept], leg[kept]

    pickup, at_once = rows[tried.shipment[trial]], leg == first
    origin, delivery = np.where(at_once, pickup, legs.origin[leg]), instance.partner[pickup]
    own, cell = _detour(edges, delivery, leg, origin), (who[trial], first)
    # Where it follows at once, the way from the pickup to the leg's target is not driven.
    skipped = _detour(edges, pickup, first, pickup)
    price, length, work = (
        new - at_once * old for new, old in zip(own[:3], skipped[:3], strict=True)
    )
    price += at_once * skipped.stay * instance.kinds.cost_per_task[legs.kind[leg]]
    fits = (price < np.inf) & _within_limits(
        edges, leg, length + detour.length[cell], work + detour.work[cell]
    )
    if "skills" in edges.terms.rules:
        fits &= instance.kinds.permitted[delivery, legs.kind[leg]]
    if edges.terms.timed:
        leaves = np.where(
            at_once, tried.free[:, trial], _pushed(edges, tried.arrival[:, trial], first, leg)
        )
        fits &= _timed(edges, delivery, leg, origin, own, leaves)[1].min(0) < UNREACHED
    order = np.flatnonzero(fits)[np.argsort(-price[fits], stable=True)]
    added, second = np.full(len(count), np.inf), tried.leg.copy()
    added[trial[order]], second[trial[order]] = price[order], leg[order]
    return added, second


def _pushed(edges: Edges, arrival: ByRun, first: Trials, leg: Trials) -> ByRun:
    """No sooner can `leg` begin, after such an arrival at the end of `first`."""
    lengths = [np.zeros(len(edges.instance.kinds)), *(rest.length for rest in edges.terms.rests)]
    paused = np.cumsum(lengths, 0)[:, edges.legs.kind[leg]]
    between = edges.busy[leg] - edges.busy[first] - edges.terms.quickest * edges.work[first]
    soonest = np.minimum.accumulate(arrival - paused) + paused + between
    return np.maximum(edges.leaves[:, leg], soonest)
