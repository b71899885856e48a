"""Random days that change while they are driven, and a naive replay of what is planned for them.

The replay takes the times that a plan shows its drivers, and asks whether they could be kept.
"""

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import days
import fleets
import numpy as np
import pytest
from changed_results import RUN
from day_times import moved
from replan_rules import EXACT, assert_cost, assert_rules_hold, is_depot, ruled_day
from support import scattered

from jaxvrp import Instance, Result, Vehicle, check
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.setting_out import as_driven
from jaxvrp.front.result import plan_of
from jaxvrp.plans.construction import closest_tour
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.past import whole_day
from jaxvrp.problem.rest_of_day import to_search
from jaxvrp.problem.selection import selected

RULED = 1000
"""Days from this seed on have drivers' hours and the further rules."""


def any_day(seed, customers=10):
    """One in four has identical vans, and every other one a real clock."""
    random = np.random.default_rng([seed, 26])

    def some(names, share):
        return [name for name in names if random.random() < share]

    if seed >= RULED:
        day = ruled_day(seed, customers)
    elif seed % 4 == 3:
        day = scattered(seed, customers, roads=random.random() < 0.3).replace(
            departure=random.choice(["opening", "latest"]),
            max_route_time=random.choice([None, 420]),
            vehicles=random.choice([None, 4]),
            **(days.random_traffic(seed, customers + 1) if random.random() < 0.3 else {}),
        )
    else:
        features = some([*days.FEATURES, "traffic"], random.choice([0.15, 0.5]))
        fleet = some(fleets.FEATURES, random.choice([0.2, 0.5]))
        fleet = [name for name in fleet if name != "roads" or "profiles" not in features]
        day = days.random_day(seed, customers, features, fleet)
    return with_ids(day).replace(clock=random.choice(["number", "time"]))


def with_ids(day):
    """They tell customers from depots."""
    ids = [f"{'C' if 0 < row <= day.customers else 'D'}{row}" for row in range(len(day.ids))]
    new = dict(zip(day.ids, ids, strict=True)).get
    pickups = [ids[row] if day.picks_up[row] else None for row in day.partner]
    named = {"ids": ids, "picked_up_at": pickups}
    if day.fleet:
        named["fleet"] = [
            replace(
                v,
                start=new(v.start, v.start),
                end=new(v.end, v.end),
                reload_at=list(map(new, v.reload_at)),
            )
            for v in day.fleet
        ]
        named["from_depot"] = list(map(new, day.arguments().get("from_depot", [None] * len(ids))))
        named["depots"] = [ids[row] for row in day.depots]
    return day.replace(**named)


def without(day, stops):
    """Nor the other ends of their shipments."""
    gone = [day.row_of[stop] for stop in stops if stop in day.row_of]
    rows = np.setdiff1d(np.arange(len(day.ids)), [*gone, *filter(None, day.partner[gone])])
    return Instance(**selected(day, rows, rows))


def as_result(instance, tour, objectives=None):
    plan = plan_of(instance, tour, objectives or {})
    return Result(instance=instance, objectives=tuple(plan.objectives), plans=[plan], run=RUN)


def first_plan(instance, **options):
    """The one from which a search would set out. The options are those of a roster."""
    day = with_roster(instance, **options)
    require_servable(rest := to_search(day))
    tour = closest_tour(rest)
    (plan,) = as_result(day, tour if day is rest else whole_day(day, tour[None])[0]).plans
    assert check(day, plan).violations == []
    return plan


class Shown(NamedTuple):
    """A route as its driver is told it. The lists begin with its start."""

    vehicle: Vehicle
    stops: list
    arrival: list
    start: list
    departure: list
    breaks: list
    driving: float
    returns: bool


def shown(plan):
    """By route number."""
    day, routes = plan.made_for, {}
    usual = Vehicle(name="", count=None, start=day.ids[0], end=day.ids[0])
    for priced in trips_of(day, plan):
        trip = priced if priced.departure[0] < (day.now or 0) else as_driven(day, priced)
        vehicle = next((v for v in day.fleet or () if v.name == trip.vehicle), usual)
        times = (each.tolist() for each in (trip.arrival, trip.start, trip.departure))
        stops = [day.ids[row] for row in trip.row]
        routes[trip.number] = Shown(
            vehicle, stops, *times, trip.breaks, trip.driving[-1], trip.returns
        )
    return routes


class News(NamedTuple):
    now: float
    seen: dict
    """By route number: the place in the route of the last stop, and when it was left."""
    out: list
    """Route numbers."""
    seen_before: tuple = ()
    """Those that an earlier replan found away from their plans, or without a stop of them."""


def assert_can_be_driven(before, plan, news, cargo, rounding=EXACT):
    """`before` are the `shown` routes that were followed.

    `cargo` is what this returned for those, if they were a replan's: by route number, where the
    vehicle was and the orders that it had on board and did not deliver.
    """
    day, after, left_over = plan.made_for, shown(plan), {}
    served = [stop for route in after.values() for stop in route.stops if not is_depot(stop)]
    assert len(served) == len(set(served))
    for vehicle in day.fleet or ():
        assert sum(route.vehicle == vehicle for route in after.values()) <= (vehicle.count or 99)
    assert len(after) <= (day.vehicles or 99)
    settled = {n: _settled(day, old, after.get(n), n, news, rounding) for n, old in before.items()}
    aboard = {
        number: _aboard(day, before[number], after[number], count, cargo.get(number))
        for number, count in settled.items()
        if count
    }
    for number, route in after.items():
        count, own = settled.get(number, 0), aboard.get(number, [])
        others = {stop for n, stops in aboard.items() if n != number for stop in stops}
        left_over[number] = route.stops[count], [stop for stop in own if stop not in route.stops]
        if not _broke_down(route):
            _assert_goods(day, route, count, own, others, news.now)
            _assert_times(day, route, count, news.now)
            _assert_limits(day, route, count)
            _assert_loads(day, route, count, left_over[number][1])
    assert_rules_hold(day, after, settled, [*news.seen, *news.seen_before], rounding)
    _assert_figures(day, plan, after, before)
    return left_over


def _broke_down(route):
    return " stopped" in route.stops[-1]


def _settled(day, old, new, number, news, rounding):
    """How many legs of the new route were begun before now. They are those of the old one."""
    now, known = news.now, [at for at, stop in enumerate(old.stops) if stop in day.row_of]
    if _broke_down(old):
        assert new.stops == [old.stops[at] for at in known] or new.stops[-1] == old.stops[-1]
        return len(new.stops) - 1
    if number in news.seen:
        done = [at for at in known[1:] if at <= news.seen[number][0]]
    elif number in news.out:
        done = [at for at in known[1:] if old.start[at] < now - rounding]
    else:
        done = [at for at in known[1:] if old.departure[at - 1] < now - rounding]
    visits = [at for at in done if not is_depot(old.stops[at])]
    if new is None:
        assert not visits
        return 0
    assert new.vehicle.name == old.vehicle.name or not visits
    past = [at for at, stop in enumerate(new.stops) if not is_depot(stop)][: len(visits)]
    assert [new.stops[at] for at in past] == [old.stops[at] for at in visits]
    if visits:
        driven = [old.stops[at] for at in known if at < visits[-1]]
        kept = [a for a, b in pairwise(["D", *driven[1:]]) if is_depot(b) and not is_depot(a)]
        assert all(new.stops[new.stops.index(s) + 1] == driven[driven.index(s) + 1] for s in kept)
    if number in news.seen:
        place, left = news.seen[number]
        if visits and visits[-1] == place:
            stays = new.departure[past[-1]] == pytest.approx(now)
            assert stays or new.departure[past[-1]] == pytest.approx(left, abs=1 + rounding)
    elif visits:
        assert new.departure[0] == pytest.approx(old.departure[0], abs=rounding)
        for here, there in zip(past, visits, strict=True):
            assert new.arrival[here] == pytest.approx(old.arrival[there], abs=rounding)
            assert new.start[here] == pytest.approx(old.start[there], abs=rounding)
            stays = here == past[-1] and new.departure[here] == pytest.approx(now)
            assert stays or new.departure[here] == pytest.approx(old.departure[there], abs=rounding)
        taken = [time for b in old.breaks if b.after < visits[-1] for time in b[-2:]]
        still = [time for b in new.breaks if b.after < past[-1] for time in b[-2:]]
        assert still == pytest.approx(taken, abs=rounding)
    if number in news.out:
        later = new.stops[1 + max(past, default=0) :]
        assert all(is_depot(s) or " stopped" in s for s in later[rounding > EXACT :])
        return len(new.stops) - 1
    (driven,) = (route.driven for route in day.roster.routes if route.number == number)
    count = len(driven.legs) if driven else 0
    assert count >= max([*past, 0])
    assert (
        count in (1, max([*past, 0]))
        or new.departure[count - 1] <= now + rounding
        or _late(day, new)
    )
    return count


def _late(day, route):
    """Whether it breaks a limit although it is on its way home."""
    return any(limit is not None and amount > limit for amount, limit in _limits(day, route))


def _trip(route, place):
    """The places of the customers between the two depots around that place."""
    depots = [at for at, stop in enumerate(route.stops) if is_depot(stop)] + [len(route.stops)]
    return range(max(d for d in depots if d <= place) + 1, min(d for d in depots if d > place))


def _aboard(day, old, new, count, cargo):
    """The orders that are on the vehicle after so many legs."""
    done, here = new.stops[: count + 1], new.stops[count - _broke_down(new)]
    trip = _trip(old, old.stops.index(here)) if here in old.stops and not is_depot(here) else ()
    loaded = [old.stops[at] for at in trip]
    loaded += cargo[1] if cargo and cargo[0] in loaded else []
    return [
        stop
        for stop, row in day.customer_row.items()
        if stop not in done
        and (day.ids[day.partner[row]] in done if day.partner[row] else stop in loaded)
        and (day.loads + day.shipped)[row].any()
    ]


def _assert_goods(day, route, count, own, others, now):
    for at, stop in list(enumerate(route.stops))[count + 1 :]:
        row, depot = day.row_of[stop], _trip(route, at).start - 1
        if day.partner[row] and not day.picks_up[row]:
            assert day.ids[day.partner[row]] in route.stops[:at]
        elif day.picks_up[row]:
            assert day.ids[day.partner[row]] in route.stops[at:]
        elif stop in own:
            assert depot < count, f"{stop} is on board, and comes after a reload"
        elif day.loads[row].any():
            assert stop not in others, f"{stop} is on another vehicle"
            assert route.departure[depot] >= now - EXACT, f"{stop} was not loaded"
            assert depot >= count


def _rows(day, route):
    return [day.customer_row.get(s, days.RELOAD) for s in route.stops[1 : -route.returns or None]]


def _way(day, route):
    """Its rows, with the depots that it reloads at; and a vehicle that has a start."""
    rows = [day.row_of[stop] for stop in route.stops[1 : -route.returns or None]]
    end = route.vehicle.end if route.returns else "none"
    return rows, replace(route.vehicle, start=route.stops[0], end=end)


def _legs(day, route):
    rows, vehicle = _way(day, route)
    loads = np.zeros((len(rows) + 1, len(day.measures)))
    trips, ways = (days.naive_legs(day, r, vehicle, loads).legs for r in (_rows(day, route), rows))
    for at, (leg, way) in enumerate(zip(trips, ways, strict=True)):
        drive = way.drive * bool(at or route.vehicle.start != "none")
        stay = way.stay if leg.customer else leg.stay + vehicle.loading_time
        late = day.max_late[rows[at]] if leg.customer else 0
        windows = [*leg.windows[:-1], (leg.windows[-1][0], leg.windows[-1][1] + late)]
        yield leg._replace(drive=drive, speeds=way.speeds, stay=stay, windows=windows)


def _assert_times(day, route, count, now):
    vehicle, legs = route.vehicle, list(_legs(day, route))
    for at in range(count, len(route.stops) - 1):
        leg, clock, left = legs[at], route.departure[at], legs[at].drive
        assert clock >= now - EXACT
        assert leg.gate[0] - EXACT <= clock or at < count + bool(count)
        for pause in (pause for pause in route.breaks if pause.after == at):
            if at == count and pause.start < now and pause.end <= clock + EXACT:
                continue  # Taken while it had no further stop.
            clock, left = moved(clock, left, leg.speeds, pause.arrival)
            assert pause.start >= clock - EXACT
            clock = pause.end
        assert route.arrival[at + 1] == pytest.approx(moved(clock, left, leg.speeds)[0], abs=1e-4)
        start = route.start[at + 1]
        assert start >= route.arrival[at + 1] - EXACT
        if leg.customer:
            assert any(a - EXACT <= start <= b + EXACT for a, b in leg.windows)
        if at + 2 < len(route.stops):
            assert route.departure[at + 1] >= start + leg.stay - EXACT
    in_windows = [pause for pause in route.breaks if pause.index >= 0]
    taken = [pause.index for pause in in_windows]
    assert taken == sorted(set(taken))
    for pause in in_windows:
        rule = vehicle.breaks[pause.index]
        if pause.after >= count:
            assert pause.end - pause.start == pytest.approx(rule.length)
            assert any(a - EXACT <= pause.start <= b + EXACT for a, b in rule.windows)
    if _goes_on(route, count):
        free = max(now, route.departure[count]) if count else -np.inf
        for index, rule in enumerate(vehicle.breaks):
            opens, closes = rule.windows[0][0], rule.windows[-1][1]
            spans = (
                route.departure[0] - vehicle.loading_time < opens - EXACT
                and route.start[-1] > closes + EXACT
            )
            skipped = index < max(taken, default=0) and count
            if (rule.always or spans) and closes >= free + EXACT and not skipped:
                assert index in taken


def _goes_on(route, count):
    """One that goes straight home need keep no rule."""
    return not all(map(is_depot, route.stops[count + 1 :]))


def _length(day, route):
    return sum(days.along(day, *_way(day, route), "distances")[route.vehicle.start == "none" :])


def _limits(day, route):
    vehicle, rows = route.vehicle, _rows(day, route)
    end = route.start[-1] if route.returns else route.departure[-1]
    begins = route.arrival[0] if day.fleet else route.departure[0]
    return [
        (end, vehicle.closes),
        (end, day.closes[day.row_of[route.stops[-1]]] if route.returns else None),
        (end - begins, vehicle.max_time),
        (end - begins, day.max_route_time),
        (_length(day, route), vehicle.max_distance),
        (sum(row is not days.RELOAD for row in rows), vehicle.max_stops),
        (rows.count(days.RELOAD), vehicle.reloads),
        (route.driving, vehicle.max_driving),
    ]


def _assert_limits(day, route, count):
    vehicle, rows = route.vehicle, _rows(day, route)
    for amount, limit in _limits(day, route) if _goes_on(route, count) else ():
        assert limit is None or amount <= limit + 1e-4
    for row in filter(None, rows[count:]):
        assert set(day.needs[row] if day.needs else ()) <= set(vehicle.skills)
        assert vehicle.name in ((day.allowed and day.allowed[row]) or [vehicle.name])


def _assert_loads(day, route, count, left_over):
    """What is not delivered stays on board until the next depot."""
    rows, room = [day.row_of[stop] for stop in route.stops], route.vehicle.capacity
    room = days.by_measure(day, room, day.capacities)
    dead = sum((day.loads - day.shipped)[day.row_of[stop]] for stop in left_over)
    first, none = None, np.zeros(len(day.measures))
    initial = np.array(days.by_measure(day, route.vehicle.initial_load, none))
    for at in range(count, len(rows) - 1):
        trip = _trip(route, at)
        load = sum(day.loads[rows[k]] if k > at else day.collections[rows[k]] for k in trip)
        fetched = [row for row in rows[: at + 1] if day.picks_up[row]]
        load = load + sum(day.shipped[row] for row in fetched if day.partner[row] in rows[at + 1 :])
        load = load + dead * (0 < trip.start <= count)
        load = load + initial * (trip.start == 1)
        first = load if first is None and count else first
        # An order may have grown since it was loaded.
        limit = np.maximum(room, first) if trip.start <= count else room
        assert np.all(load <= np.add(limit, EXACT)), f"too much on board after {route.stops[at]}"


def _assert_figures(day, plan, after, before):
    usual = {stop: n for n, route in before.items() for stop in route.stops if not is_depot(stop)}
    moved_ = sum(usual.get(stop, n) != n for n, route in after.items() for stop in route.stops)
    lengths = {number: _length(day, route) for number, route in after.items()}
    if "cost" in plan.objectives:
        assert_cost(day, plan, after, lengths)
    figures = {"distance": sum(lengths.values()), "routes": len(after), "changes": moved_}
    if day.departure == "latest":
        ends = (
            r.start[-1] if r.returns else max([r.departure[-1], *(b.end for b in r.breaks)])
            for r in after.values()
        )
        figures["total_time"] = sum(ends) - sum(route.start[0] for route in after.values())
    assert {name: plan.objectives[name] for name in figures} == pytest.approx(figures)
