"""Breaks after driving, stops that may be late, loading and a latest start, on the host."""

from collections import Counter

import days
import numpy as np
import pytest
from lorry_days import FLEET, RULES, lorry_day, naive_price, replay

import jaxvrp
from jaxvrp import Break, Instance, Vehicle
from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints import STRICT, constraints_of
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.timetable import AFTER_DRIVING, timetable
from jaxvrp.plans.tours import to_routes, to_vehicles

EU = {"break_after_driving": 270, "driving_break": 45, "break_split": (15, 30)}
STEADY = {
    "pauses": (["pauses"], [], FLEET),
    "all": (RULES, ["openings"], [*FLEET, "open"]),
    "all with reloads": (RULES, ["reloads", "releases"], FLEET),
    "all, leaving at once": (RULES, ["releases"], [*FLEET, "opening"]),
    "no pauses": (RULES[3:], ["reloads", "releases", "openings"], FLEET),
}
MIXED = STEADY | {
    "breaks": (RULES, ["breaks", "openings"], FLEET),
    "breaks, always, and reloads": (RULES[:3], ["breaks", "always", "reloads", "releases"], FLEET),
    "traffic": (RULES, ["traffic", "reloads", "releases"], FLEET),
    "breaks in traffic": (RULES, ["traffic", "breaks"], [*FLEET, "open"]),
}


def random_routes(mix, seeds=12, each=8):
    for seed in range(seeds):
        instance, random = lorry_day(seed, *mix), np.random.default_rng(seed)
        for vehicle in random.choice(instance.fleet, each):
            rows = random.permutation(instance.customers)[: random.integers(1, 4)] + 1
            rows = rows[np.argsort(instance.closes[rows] + random.uniform(0, 80, len(rows)))]
            ways = list(days.with_reloads(rows.tolist()))
            route = ways[random.integers(len(ways)) * (vehicle.reloads != 0)]
            yield instance, route, vehicle, [days.as_ids(instance, route, vehicle)]


def checked(instance, plan, vehicle, names):
    verdict = jaxvrp.check(instance, plan, names, [vehicle.name])
    return not any(line.startswith("route 1") for line in verdict.violations), verdict.objectives


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("mix", STEADY)
def test_routes_agree_with_the_naive_definition(mix, soft):
    seen = Counter()
    for instance, route, vehicle, plan in random_routes(STEADY[mix]):
        names = ["cost", "total_time", *["lateness"] * soft]
        feasible, values = checked(instance, plan, vehicle, names)
        naive = naive_price(instance, route, vehicle, soft)
        assert feasible == bool(naive), (route, vehicle)
        seen[feasible] += 1
        if naive:
            times, cost = naive
            expected = [cost, times.back - times.leaves, *[times.lateness] * soft]
            assert list(values.values()) == pytest.approx(expected, abs=1e-3), (route, vehicle)
    assert min(seen[True], seen[False]) >= 5


@pytest.mark.parametrize("mix", MIXED)
def test_timetables_keep_the_hours_minute_by_minute(mix):
    driven = cuts = 0
    for instance, route, vehicle, plan in random_routes(MIXED[mix]):
        feasible, values = checked(instance, plan, vehicle, ["total_time"])
        if feasible:
            (trip,) = timetable(instance, plan, [vehicle.name])
            cuts, driven = cuts + replay(instance, trip, route, vehicle), driven + 1
            if not vehicle.breaks:  # What is shown as a break is enough by itself.
                replay(instance, trip, route, vehicle, waits_count=False)
            if trip.returns:
                assert trip.start[-1] - trip.start[0] == pytest.approx(values["total_time"])
    assert driven >= 10
    assert cuts >= 10 or mix == "no pauses"


@pytest.mark.parametrize("mix", ["all with reloads", "traffic"])
def test_no_bound_shuts_out_a_stop_that_a_route_can_serve(mix):
    served = 0
    for instance, route, vehicle, plan in random_routes(MIXED[mix]):
        if checked(instance, plan, vehicle, ["cost"])[0]:
            bounds = Bounds(instance, STRICT, instance.kinds.of[vehicle.name], direct=False)
            shut_out = {row for rule in constraints_of(instance) for row in rule.obstacles(bounds)}
            assert shut_out.isdisjoint(route)
            served += 1
    assert served >= 10


def on_a_line(places, vehicle, **more):
    """A unit of distance takes a minute, and there is no way back."""
    points = [(place, 0) for place in (0, *places)]
    fleet = [Vehicle(**{"end": "none"} | vehicle)]
    return Instance(demands=[0] * len(points), coordinates=points, fleet=fleet, **more)


def breaks_of(instance):
    (trip,) = timetable(instance, [list(instance.ids[1:])])
    spans = [(pause.index, round(pause.start, 6), round(pause.end, 6)) for pause in trip.breaks]
    return round(trip.departure[0], 6), spans


def test_a_long_leg_has_several_pauses():
    pauses = [(AFTER_DRIVING, 270, 315), (AFTER_DRIVING, 585, 630)]
    assert breaks_of(on_a_line([600], EU)) == (0, pauses)
    assert breaks_of(on_a_line([270], EU)) == (0, [])


def test_a_wait_holds_the_pause_or_its_first_part_and_a_service_does_not():
    def waiting(until, **more):
        hours = {"opens": [0, until, 0], "departure": "opening"}
        return breaks_of(on_a_line([200, 400], EU, **hours, **more))[1]

    assert waiting(260) == [(AFTER_DRIVING, 200, 245)]
    assert waiting(220) == [(AFTER_DRIVING, 200, 215), (AFTER_DRIVING, 290, 320)]
    assert waiting(0, service=[0, 60, 0]) == [(AFTER_DRIVING, 330, 375)]


def test_a_late_departure_keeps_only_the_wait_that_it_needs():
    assert breaks_of(on_a_line([100, 200], EU, opens=[0, 600, 0])) == (500, [])
    kept = 355, [(AFTER_DRIVING, 555, 600)]
    assert breaks_of(on_a_line([200, 400], EU, opens=[0, 600, 0])) == kept


def test_a_break_in_a_window_counts_and_is_made_longer_at_the_limit():
    def lunch(length, opens):
        pause = Break(length=length, windows=[(opens, opens + 5)], always=True)
        return breaks_of(on_a_line([400], EU | {"breaks": [pause]}, departure="opening"))[1]

    assert lunch(45, 200) == [(0, 200, 245)]
    assert lunch(20, 200) == [(0, 200, 220), (AFTER_DRIVING, 290, 320)]
    assert lunch(20, 280) == [(0, 280, 300), (AFTER_DRIVING, 300, 315)]


def test_a_reload_keeps_the_hours_of_its_own_depot_and_not_the_latest_start():
    van = Vehicle(start=0, reloads=1, reload_time=10, reload_at=[3], latest_start=5, capacity=1)
    places = [(0, 0), (10, 0), (30, 0), (20, 0)]
    day = Instance(demands=[0, 1, 1, 0], coordinates=places, opens=[0, 0, 0, 60], fleet=[van])
    (trip,) = timetable(day, [[1, 3, 2]])
    assert (trip.departure[0], trip.start[2], trip.departure[2]) == (5, 60, 70)
    assert jaxvrp.check(day, [[1, 3, 2]]).feasible
    closed = day.replace(closes=[None, None, None, 65])
    assert "cannot leave by 65" in jaxvrp.check(closed, [[1, 3, 2]]).violations[0]


def test_a_stop_that_the_pause_puts_out_of_reach_is_named():
    with pytest.raises(jaxvrp.InputError, match="closes at 320, and the earliest arrival is 345"):
        jaxvrp.solve(on_a_line([300], EU, closes=[None, 320]), generations=0)


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        (EU | {"break_split": (15, 50)}, "longer than the whole"),
        ({"loading_time": 30, "latest_start": 20}, "cannot leave before 30"),
    ],
)
def test_hours_that_cannot_be_kept_are_refused(fields, words):
    with pytest.raises(jaxvrp.InputError, match=words):
        on_a_line([10], fields)


def test_the_first_plan_serves_everyone_on_a_lorrys_day():
    random = np.random.default_rng(0)
    opens = np.append(0, random.uniform(100, 450, 40))
    lorry = Vehicle(count=12, capacity=99, loading_time=20, max_driving=540, **EU)
    day = Instance(
        demands=np.append(0, np.full(40, 9)),
        coordinates=np.vstack([(0, 0), random.uniform(-110, 110, (40, 2))]),
        opens=opens,
        closes=np.append(780, opens[1:] + 120),
        service=15,
        fleet=[lorry],
    )
    routes, names = to_routes(day, tour := first_tour(day)), to_vehicles(day, tour)
    assert jaxvrp.check(day, routes, "cost", names).feasible
    trips = zip(timetable(day, routes, names), routes, strict=True)
    assert sum(replay(day, trip, route, day.fleet[0]) for trip, route in trips) > 0
