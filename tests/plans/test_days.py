"""The float64 checker against a naive definition, on days that combine the rules at random."""

import days
import fleets
import numpy as np
import pytest
from days import as_ids, naive_day, random_day

import jaxvrp
from jaxvrp import Break, InputError, Instance, Vehicle
from jaxvrp.plans.constraints import drivable, faultless
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.timetable import timetable
from jaxvrp.plans.tours import to_routes, to_tours

FLEET_FEATURES = [name for name in fleets.FEATURES if name != "named"]


def mixed_day(seed, customers=6):
    random = np.random.default_rng(seed)
    chosen = (
        [name for name in names if random.random() < 0.5]
        for names in (days.FEATURES, FLEET_FEATURES)
    )
    return random_day(seed, customers, *chosen)


def random_routes(instance, random, count):
    for _ in range(count):
        rows = set(random.choice(instance.customers, random.integers(1, 4)) + 1)
        rows = np.array(sorted(rows | set(instance.partner[list(rows)]) - {0}))
        rows = rows[np.argsort(instance.opens[rows] + random.uniform(0, 150, len(rows)))].tolist()
        ways = list(days.with_reloads(rows))
        yield ways[random.integers(len(ways)) * instance.kinds.reloads.any()], random.choice(3)


def assert_drivable_as_shown(instance, trip, vehicle):
    for place in range(1, len(trip.row)):
        pauses = [pause for pause in trip.breaks if pause.after == place - 1]
        needed = (
            trip.driving[place] - trip.driving[place - 1] + sum(p.end - p.start for p in pauses)
        )
        assert trip.arrival[place] - trip.departure[place - 1] >= needed - 1e-7
        moments = [trip.departure[place - 1], *(t for p in pauses for t in (p.start, p.end))]
        assert (np.diff([*moments, trip.arrival[place], trip.start[place]]) > -1e-7).all()
        windows = instance.windows_of(trip.row[place])
        assert trip.reloads[place] or any(
            a - 1e-7 <= trip.start[place] <= b + 1e-7 for a, b in windows
        )
    taken = {pause.index: pause.start for pause in trip.breaks}
    for index, pause in enumerate(vehicle.breaks):
        if index in taken:
            assert any(a - 1e-7 <= taken[index] <= b + 1e-7 for a, b in pause.windows)
        else:
            after = trip.departure[0] >= pause.windows[0][0] - 1e-7
            assert not pause.always
            assert after or trip.departure[-1] <= pause.windows[-1][1] + 1e-7


@pytest.mark.parametrize("seeds", np.split(np.arange(60), 4))
def test_the_checker_and_the_timetable_agree_with_a_naive_definition(seeds):
    verdicts = []
    for seed in seeds:
        instance = mixed_day(seed)
        for route, kind in random_routes(instance, np.random.default_rng(seed), 12):
            vehicle = instance.fleet[kind]
            naive, plan = naive_day(instance, route, vehicle), [as_ids(instance, route, vehicle)]
            tours = to_tours(instance, [plan], vehicles=[[vehicle.name]])
            schedule = drive(instance, tours)
            assert to_routes(instance, tours[0]) == plan
            assert faultless(schedule)[0] == (naive is not None), (seed, route, kind)
            words = jaxvrp.check(instance, plan, "unserved", [vehicle.name]).violations
            assert any(line.startswith("route 1") for line in words) == (naive is None)
            verdicts.append(naive is not None)
            if naive:
                figures = schedule.length[0], schedule.time[0], schedule.cost[0]
                assert figures == pytest.approx(naive, abs=1e-6), (seed, route, kind)
                (trip,) = timetable(instance, plan, [vehicle.name])
                assert_drivable_as_shown(instance, trip, vehicle)
                assert not trip.returns or trip.start[-1] - trip.start[0] == pytest.approx(naive[1])
    assert 0.1 < np.mean(verdicts) < 0.9


def test_a_day_is_rebuilt_from_its_arguments_and_its_first_plan_is_sound():
    for seed in range(30):
        instance = mixed_day(seed, 9)
        assert instance.replace().fingerprint == instance.fingerprint
        assert faultless(drive(instance, greedy_tour(instance)[None]))[0]


def test_each_feature_changes_the_fingerprint():
    needed = ["collections", "breaks"]
    chosen = [needed, *([*needed, name] for name in days.FEATURES if name not in needed)]
    assert len({random_day(1, 8, names).fingerprint for names in chosen}) == len(chosen)


@pytest.mark.parametrize("traffic", [False, True])
def test_no_customer_who_can_be_served_is_called_unservable(traffic):
    refusals = 0
    for seed in range(40):
        instance = mixed_day(seed, 4)
        instance = instance.replace(fleet=instance.fleet[:1], depots=(), priorities=None)
        if traffic:
            instance = instance.replace(**days.random_traffic(seed, len(instance.ids)))
        try:
            require_servable(instance)
        except (InputError, jaxvrp.NoPlanError):
            refusals += 1
            assert not len(days.true_day_front(instance, ["cost"])), seed
    assert refusals > 5


def line(**changes):
    """Stops 10 apart on a line, with the depot at one end."""
    fields = {"capacity": 10, "demands": [0, 6, 6], "coordinates": [(0, 0), (10, 0), (20, 0)]}
    return Instance(**fields | changes)


def lunch(opens, **changes):
    vehicle = Vehicle(capacity=20, opens=opens, breaks=[Break(length=30, windows=[(105, 125)])])
    return line(fleet=[vehicle], departure="opening", **changes)


@pytest.mark.parametrize(("opens", "time"), [(85, 40), (86, 70), (104, 70), (105, 40)])
def test_a_break_is_owed_only_by_a_route_that_spans_its_window(opens, time):
    assert jaxvrp.check(lunch(opens), [[1, 2]], "total_time").objectives == {"total_time": time}


def test_a_break_interrupts_a_drive():
    (trip,) = timetable(lunch(100), [[1, 2]])
    assert [(pause.after, pause.start, pause.end) for pause in trip.breaks] == [(0, 105, 135)]
    assert trip.arrival.tolist() == [100, 140, 150, 170]


def test_a_reload_waits_for_its_goods():
    instance = line(
        fleet=[Vehicle(reloads=1, reload_time=5)], releases=[None, 0, 60], departure="opening"
    )
    (trip,) = timetable(instance, [[1, 0, 2]])
    assert (trip.row.tolist(), trip.customers.tolist()) == ([0, 1, 0, 2, 0], [1, 2])
    assert trip.departure.tolist() == [0, 10, 60, 80, 100]
    assert (trip.arrival[2], trip.start[2]) == (20, 55)
    assert trip.loads[:, 0].tolist() == [6, 0, 6, 0, 0]


@pytest.mark.parametrize(
    ("instance", "routes", "words"),
    [
        (line(demands=[0, 0, 6], collections=[0, 6, 0]), [[1, 2]], "on leaving 1, its load of 12"),
        (
            line(demands=[0, 0, 1], collections=[0, 1, 0], deliver_first=True),
            [[1, 2]],
            "after a collection",
        ),
        (
            line(demands=[0, 0, 1], collections=[0, 1, 0], must_deliver=True),
            [[1], [2]],
            "before any delivery",
        ),
        (
            line(demands=[0, 0, 6], picked_up_at=[None, None, 1]),
            [[2, 1]],
            "before its load is picked up at 1",
        ),
        (line(demands=[0, 0, 6], picked_up_at=[None, None, 1]), [[1], [2]], "by another vehicle"),
        (line(demands=[0, 0, 6], picked_up_at=[None, None, 1]), [[1]], "never delivered to 2"),
        (
            lunch(100, closes=[160, None, None]),
            [[1, 2]],
            "no room for its break of 30, starting from 105 to 125",
        ),
        (
            line(fleet=[Vehicle(), Vehicle(reloads=1)]),
            [[1, 0, 2]],
            "reloads once, and the limit is 0",
        ),
        (line(fleet=[Vehicle(capacity=20, max_driving=39)]), [[1, 2]], "driving time of 40"),
        (line(), [[1, 0, 2]], "0 is not a customer"),
    ],
)
def test_a_violation_has_words(instance, routes, words):
    violations = jaxvrp.check(instance, routes, vehicles=[1] * len(routes)).violations
    assert any(words in line for line in violations), violations


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"picked_up_at": [None, None, 7]}, r"\[2\].* picked up at 7, and no stop has that id"),
        ({"picked_up_at": [None, None, 1]}, "has a load of its own"),
        ({"picked_up_at": [None, 2, 1], "demands": [0, 0, 0]}, "belongs to another shipment"),
        ({"picked_up_at": [None, None, 0]}, "which is a depot"),
        ({"windows": [None, [(5, 3)], None]}, r"windows\[1\].* closes before it opens"),
        ({"windows": [[(0, 1), (2, 3)], None, None]}, "a depot can have only one window"),
        ({"collections": {"pallets": [0, 1, 1]}}, "collections in pallets, but no demand"),
        ({"priorities": [0, 101, 0]}, "from 0 to 100, not 101"),
        ({"fleet": [Vehicle(profile="bike")]}, "no matrices for its profile, bike"),
    ],
)
def test_bad_input_is_named(changes, words):
    with pytest.raises(InputError, match=words):
        line(**changes)


def test_a_shipment_that_cannot_be_made_in_time_is_named_by_its_rows():
    instance = line(
        demands=[0, 0, 6],
        picked_up_at=[None, None, 1],
        windows=[None, [(50, 60)], [(0, 30), (40, 55)]],
        lines=["line 2", "line 3", "line 4"],
    )
    words = "1, line 3: .* is 2\n  2, line 4: after the pickup at 1, it is reached at 60 at the"
    with pytest.raises(InputError, match=words):
        jaxvrp.solve(instance)


def test_the_papers_method_refuses_reloads_by_name():
    with pytest.raises(InputError, match=r"'paper' does not have .*reloads"):
        jaxvrp.solve(line(fleet=[Vehicle(reloads=1)]), method="paper")


def test_objectives_see_both_legs_of_a_reload():
    def starts(plan):
        return plan.start.sum()

    def loads(plan):
        return plan.load.sum() + 100 * plan.route_load.sum()

    instance = line(
        fleet=[Vehicle(reloads=1, reload_time=5)], opens=[0, 30, None], closes=[None, None, 60]
    )
    verdict = jaxvrp.check(instance, [[1, 0, 2]], ["emissions", "lateness", starts, loads])
    emissions = 10 * 1.6 + 10 + 20 * 1.6 + 20
    assert list(verdict.objectives.values()) == pytest.approx([emissions, 5, 30 + 65, 1200])


def test_with_soft_windows_a_break_makes_a_stop_late_only_if_it_must():
    verdict = jaxvrp.check(lunch(100, closes=[None, None, 120]), [[1, 2]], "lateness,total_time")
    assert verdict.objectives == {"lateness": 0, "total_time": 70}
    instance = lunch(100, closes=[None, None, 135], service=10)
    verdict = jaxvrp.check(instance, [[1, 2]], "lateness,total_time")
    assert (verdict.objectives, verdict.feasible) == ({"lateness": 25, "total_time": 90}, True)
    assert timetable(instance, [[1, 2]])[0].start.tolist() == [100, 140, 160, 190]
    assert "no room for its break" in jaxvrp.check(instance, [[1, 2]]).violations[0]


def test_a_later_departure_leaves_room_for_two_breaks_on_one_leg():
    pauses = [
        Break(length=30, windows=[(100, 110)], always=True),
        Break(length=5, windows=[(105, 200)], always=True),
    ]
    instance = line(fleet=[Vehicle(breaks=pauses)], opens=[0, 135, None])
    (trip,) = timetable(instance, [[1]])
    assert trip.start == pytest.approx([90, 135, 145])
    assert [(pause.after, pause.start) for pause in trip.breaks] == [(0, 100), (0, 130)]


@pytest.mark.parametrize(
    "changes",
    [
        {"setup": 10, "closes": [None, 10, 25]},
        {"releases": [None, 0, 50], "closes": [None, 10, None]},
        {"fleet": [Vehicle(count=2, max_driving=45)], "coordinates": [(0, 0), (10, 0), (-20, 0)]},
        {
            "fleet": [Vehicle(count=2, breaks=[Break(length=30, windows=[(15, 20)])])],
            "closes": [None, 10, 25],
            "service": [0, 1, 0],
            "departure": "opening",
        },
    ],
)
def test_the_first_plan_opens_a_route_for_whom_a_rule_of_the_day_keeps_off_another(changes):
    instance = line(capacity=20, **changes)
    assert to_routes(instance, greedy_tour(instance)) == [[1], [2]]


def test_repair_adds_a_whole_shipment_and_a_reload():
    instance = Instance(
        demands=[0, 6, 6, 0, 3],
        coordinates=[(x, 0) for x in range(5)],
        picked_up_at=[None, None, None, None, 3],
        fleet=[Vehicle(capacity=10, reloads=1)],
    )
    tours = repaired(instance, [[[1, 4]]])
    assert drivable(drive(instance, tours))[0]
    assert to_routes(instance, tours[0])[0].count(0) == 1
