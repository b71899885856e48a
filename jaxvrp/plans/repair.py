"""Fit plans made for another day's stops to this instance."""

import itertools
from collections import Counter
from collections.abc import Sequence

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.constraints import (
    STRICT,
    Relaxations,
    all_required,
    drivable,
    faultless,
    faulty_visits,
)
from jaxvrp.plans.constraints.visits import lacking
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.settling_days import open_days
from jaxvrp.plans.tours import (
    Amounts,
    Days,
    Routes,
    Vehicles,
    days_of,
    kinds_by_slot,
    resized,
    to_tours,
    visits_in,
    without,
)
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD, Tour, Tours, rows_of
from jaxvrp.problem.validation import StopId

# Repair runs on the host, one customer at a time, so a whole front gets only this many.
_MOST_INSERTIONS = 1500
_BATCH_SLOTS = 2**14


def repaired(
    instance: Instance,
    plans: Sequence[Routes],
    relaxations: Relaxations = STRICT,
    vehicles: Sequence[Vehicles] | None = None,
    amounts: Sequence[Amounts] | None = None,
    days: Sequence[Days] | None = None,
) -> Tours:
    """Drop stops that are gone or no longer fit, and insert missing ones where they cost least."""
    stated = amounts if amounts and instance.lots else [None] * len(plans)
    known = [_known_stops(instance, *plan) for plan in zip(plans, stated, strict=True)]
    if instance.week:
        dated = zip(known, days or [None] * len(known), strict=True)
        days = [_known_days(instance, *each) for each in dated]
    else:
        days = [None] * len(known)
    if instance.fleet:
        triples = zip(known, vehicles or [None] * len(known), days, strict=True)
        vehicles = [_assigned(instance, *each, relaxations) for each in triples]
    listed = max((sum(map(len, plan)) for plan in known if instance.lots), default=0)
    orders = range(1, instance.customers + 1) if instance.lots else ()
    parts = sum(len(_in_parts(instance, np.array([row]))) for row in orders)
    slots = 2 * (max(instance.most_visits, parts) + listed) + 2
    shares = [_kept(instance, *plan) for plan in zip(plans, stated, known, strict=True)]
    tours = to_tours(instance, known, slots, vehicles, shares, days)
    broken = np.flatnonzero(~drivable(drive(instance, tours), relaxations))
    allowance = _MOST_INSERTIONS
    for index in broken[_ends_first(len(broken))]:
        if allowance <= 0:
            break
        tour = _one_of_each(instance, whole_orders(instance, tours[index]))
        tour = without_faults(instance, tour, relaxations)
        wanted = ~lacking(instance, tours[index, None])[0]
        wanted |= instance.stops.choices.expected & all_required(instance, relaxations)
        missing = np.flatnonzero(wanted & lacking(instance, tour[None])[0])
        tours[index] = with_customers(instance, tour, missing, relaxations)
        allowance -= len(missing) + 1
    return tours


def with_customers(
    instance: Instance, tour: Tour, missing: Int[np.ndarray, " row"], relaxations: Relaxations
) -> Tour:
    """Each where it adds the least distance, if it fits anywhere. The tour has the slots."""
    for customer in missing[instance.picks_up[missing] | (instance.partner[missing] == 0)]:
        stops = np.trim_zeros(np.array([customer, instance.partner[customer]]))
        before = tour
        for part in _in_parts(instance, stops):
            if (longer := _with_stops(instance, tour, part, relaxations)) is None:
                tour = before  # An order is served whole or not at all.
                break
            tour = longer
    return tour


def _ends_first(count: int) -> Int[np.ndarray, " plan"]:
    """An order whose every beginning is spread over the front."""
    place = np.arange(count)
    coarseness = np.where(np.isin(place, (0, count - 1)), count, place & -place)
    return np.argsort(-coarseness, stable=True)


def _in_parts(instance: Instance, stops: Int[np.ndarray, " new"]) -> list[Int[np.ndarray, " new"]]:
    """An order that vehicles must share comes in full loads of the largest, and the rest."""
    if not (lots := instance.lots):
        return [stops]
    order, full = int(lots.count[stops[0]]), max(int(lots.fitting[stops[0]].max()), 1)
    return [lots.marked(stops, np.minimum(order - gone, full)) for gone in range(0, order, full)]


def _kept(instance: Instance, plan: Routes, amounts: Amounts, known: list[list[str]]) -> Amounts:
    """The amounts of the visits that remain."""
    if amounts is None:
        return None
    shares, rows = (share for _, share in visits_in(instance, plan, amounts)), instance.customer_row
    every = [iter([next(shares) for s in route if str(s) in rows]) for route in plan]
    pairs = zip(every, known, strict=True)
    return [[next(own) if stop in rows else 1 for stop in route] for own, route in pairs]


def _known_stops(instance: Instance, plan: Routes, amounts: Amounts) -> list[list[str]]:
    """With the depots between them, where vehicles reload. Only with amounts may one repeat."""
    reloads, rows = instance.kinds.reloads.any(), instance.customer_row
    owed = Counter(str(stop) for stop in instance.ids if str(stop) in rows)
    depots = {str(instance.ids[row]) for row in instance.depots if reloads}

    def is_owed(stop: str) -> bool:
        owed[stop] -= amounts is None
        return stop in rows and owed[stop] >= 0

    known = [[s for s in map(str, route) if is_owed(s) or s in depots] for route in plan]
    return [route * bool(set(route) - depots) for route in known]


def _known_days(instance: Instance, routes: list[list[str]], days: Days) -> Days:
    """A route on a day that is no longer planned is emptied. A plan of one day is the first's."""
    assert instance.week is not None
    calendar = instance.week.calendar
    known = [calendar.names[0]] * len(routes)
    for index, day in enumerate(calendar.counterparts((days or ())[: len(routes)])[0]):
        if day in calendar.names:
            known[index] = day
        else:
            routes[index].clear()
    return known


def _assigned(
    instance: Instance,
    routes: list[list[str]],
    names: Vehicles,
    days: Days,
    relaxations: Relaxations,
) -> list[StopId]:
    """A route keeps its vehicle, or gets the free one that suits it best, or else is emptied."""
    kinds, free = instance.kinds, instance.kinds.count.copy()
    given = [kinds.of.get(str(name)) for name in names or ()]
    chosen, day = dict[int, int](), days_of(instance, routes, days)
    for index, first in enumerate(given[: len(routes)]):
        kind = (first or 0) + day[index] * kinds.each_day
        if first is not None and free[kind] and routes[index]:
            chosen[index] = kind
            free[kind] -= 1
    for index, route in enumerate(routes):
        options = np.flatnonzero((free > 0) & (kinds.day == day[index]))
        if index in chosen or not route:
            continue
        if not len(options):
            route.clear()
            continue
        rows = np.array([0, *(instance.customer_row.get(stop, 0) for stop in route), 0])
        entries = (rows + RELOAD * (np.roll(rows, -1) == 0))[rows > 0]
        tours = np.tile([0, *entries, 0], (len(options), 1))
        tours[:, 0] = -options
        trials = drive(instance, tours)
        chosen[index] = options[np.lexsort([trials.cost, ~faultless(trials, relaxations)])[0]]
        free[chosen[index]] -= 1
    for index, kind in chosen.items():
        depot = str(instance.ids[kinds.reload_depots[kind, 0]])
        routes[index][:] = [s if s in instance.customer_row else depot for s in routes[index]]
    return [str(kinds.name(chosen.get(index, 0))) for index in range(len(routes))]


def without_faults(instance: Instance, tour: Tour, relaxations: Relaxations = STRICT) -> Tour:
    while True:
        schedule = drive(instance, tour[None], soft_windows=relaxations.soft_windows)
        if not (faulty := faulty_visits(schedule, relaxations)).any():
            return tour
        _, first = np.unique(schedule.route[faulty], return_index=True)
        culprits = np.where(schedule.stop > 0, schedule.stop, np.roll(schedule.stop, 1))[faulty][
            first
        ]
        tour = _without(tour, np.append(culprits, instance.partner[culprits]))


def whole_orders(instance: Instance, tour: Tour) -> Tour:
    """Without the orders that arrive in part, or in two parts on one trip."""
    if not instance.lots:
        return tour
    schedule, amiss = drive(instance, tour[None]), np.flatnonzero(instance.lots.owed(tour[None])[0])
    return _without(tour, np.append(amiss, schedule.stop[schedule.repeated]))


def _one_of_each(instance: Instance, tour: Tour) -> Tour:
    """Of several alternatives, the first stays."""
    if not (choices := instance.stops.choices).one_of:
        return tour
    rows = rows_of(tour)
    return _without(tour, np.delete(rows, np.unique(choices.leader[rows], return_index=True)[1]))


def _without(tour: Tour, rows: np.ndarray) -> Tour:
    dropped = np.isin(rows_of(tour), rows) & (tour > 0)
    return without(tour[None], dropped[None])[0]


def _with_stops(
    instance: Instance,
    tour: Tour,
    stops: Int[np.ndarray, " new"],
    relaxations: Relaxations,
) -> Tour | None:
    """Try the edges, cheapest first and a batch at a time. A new route is the last resort."""
    in_use = drive(instance, tour[None]).in_use[0]
    free = np.flatnonzero(instance.kinds.count > in_use)
    if instance.roster and instance.priorities is not None and in_use.sum() >= instance.max_routes:
        free = free[:0]
    if instance.week:
        day = instance.kinds.day
        free = free[np.bincount(day, in_use)[day[free]] < instance.max_fleet]
    length = np.flatnonzero(tour > 0).max(initial=-1) + 1
    used = np.concatenate([tour[:length], -free, [0]])
    depots, rows = np.flatnonzero(used <= 0), rows_of(used)
    before, after = rows[:length], rows[1 : length + 1]
    entry, exit_ = rows_of(stops[[0, -1]])
    ways = instance.legs(before, entry)[0] + instance.legs(exit_, after)[0]
    detour = ways - instance.legs(before, after)[0]
    edges = np.append(np.argsort(detour, stable=True), length + np.arange(len(free)))
    if instance.roster or instance.week:  # Many routes are then shut to a stop.
        permitted = instance.kinds.permitted[entry]
        if instance.week:
            permitted = permitted & (open_days(instance, tour)[entry] >> instance.kinds.day & 1 > 0)
        if not len(edges := edges[permitted[kinds_by_slot(used)][edges]]):
            return None
    width = np.diff(depots).max() + 1 + len(stops)
    batches = np.array_split(edges, min(-(-len(edges) * width // _BATCH_SLOTS), len(edges)))
    for reload, edge in itertools.product((0, RELOAD)[: 1 + instance.kinds.reloads.any()], batches):
        route = np.searchsorted(depots, edge, side="right") - 1
        slot = depots[route, None] + np.arange(width)
        past = slot - edge[:, None]
        old = used[np.minimum(slot - np.clip(past, 0, len(stops)), depots[route + 1, None])]
        old |= reload * ((past == 0) & (old > 0))
        new = (past > 0) & (past <= len(stops))
        tried = np.where(new, stops[(past - 1) % len(stops)], old)
        trials = drive(instance, tried, soft_windows=relaxations.soft_windows)
        fits = faultless(trials, relaxations)
        if instance.lots:
            fits &= trials.over_visits(1.0 * trials.repeated) == 0
        if fits.any():
            used[edge[fits.argmax()]] |= reload * (used[edge[fits.argmax()]] > 0)
            longer = np.insert(used, edge[fits.argmax()] + 1, stops)
            return resized(longer[None], len(tour))[0]
    return None
