"""`check` and the timetable against the naive definitions, with all rules mixed at random."""

from collections import Counter
from typing import NamedTuple

import days
import fleets
import numpy as np
import pytest
from day_times import moved
from days import RELOAD, as_ids, naive_drive, naive_legs, random_day, too_long

import jaxvrp
from jaxvrp import Vehicle
from jaxvrp.plans.timetable import timetable

CUSTOMERS, ROUTES_EACH, ROUNDING = 6, 10, 1e-6
NAMES = ["distance", "total_time", "cost"]


def near(value, tolerance=1e-4):
    return pytest.approx(value, abs=tolerance)


def mixed_day(seed, always=(), never=(), narrow=0.6):
    random = np.random.default_rng([seed, 3])
    day, fleet = (
        [name for name in names if random.random() < 0.4 and name not in never]
        for names in ((*days.FEATURES, *days.FURTHER_FEATURES), fleets.FEATURES)
    )
    instance = random_day(seed, CUSTOMERS, [*day, *always], fleet)
    return days.narrowed(instance, seed) if random.random() < narrow else instance


def random_route(instance, vehicle, random, disorder=250):
    """With a share for each entry. A split order may get a visit on a further trip."""
    rows = set(random.choice(CUSTOMERS, random.integers(1, 5)) + 1)
    rows = np.array(sorted(rows | set(instance.partner[list(rows)]) - {0}))
    ready = instance.opens if instance.releases is None else instance.releases
    rows = rows[np.argsort(ready[rows] + random.uniform(0, disorder, len(rows)))].tolist()
    ways = list(days.with_reloads(rows))
    reloads = any(other.reloads != 0 for other in instance.fleet)
    route = ways[random.integers(len(ways)) * reloads]
    if not instance.limits["split_deliveries"]:
        return route, None
    route += (RELOAD, rows[0]) if vehicle.reloads != 0 and random.random() < 0.3 else ()
    return route, [1 if row is RELOAD else random.choice([0.25, 0.5]) for row in route]


class Replayed(NamedTuple):
    time: float
    driving: float
    lateness: float


def first_moment(clock, windows):
    """Infinite once they have all closed."""
    open_still = (max(clock, opens) for opens, closes in windows if clock <= closes + ROUNDING)
    return min(open_still, default=np.inf)


def replayed(day, trip, soft):
    """Drive as the timetable says. It must keep every rule, and wait only where it has to."""
    clock = leaves = trip.start[0]
    assert leaves >= day.opens - ROUNDING if day.latest else leaves == near(day.opens)
    driving = lateness = 0.0
    for at, leg in enumerate(day.legs):
        clock, left = max(clock, leg.gate[0]), leg.drive
        assert trip.departure[at] == near(clock)
        assert clock <= leg.gate[1] + ROUNDING
        for pause in (pause for pause in trip.breaks if pause.after == at):
            rule = day.breaks[pause.index]
            assert leg.allows[pause.index]
            assert pause.start == near(first_moment(clock, rule.windows))
            halts, left = moved(clock, left, leg.speeds, pause.start)
            assert (pause.arrival, pause.end) == near((halts, pause.start + rule.length))
            driving, clock = driving + halts - clock, pause.end
        start = arrival = moved(clock, left, leg.speeds)[0]
        driving += arrival - clock
        if soft and leg.customer and arrival > leg.windows[-1][1]:
            lateness += arrival - leg.windows[-1][1]
        else:
            start = first_moment(arrival, leg.windows)
        if at + 1 < len(trip.row):
            if trip.reloads[at + 1]:  # The wait for goods comes before the loading.
                start = max(start, day.legs[at + 1].gate[0] - leg.stay)
            shown = trip.arrival[at + 1], trip.start[at + 1], trip.driving[at + 1]
            assert shown == near((arrival, start, driving))
        clock = start + leg.stay
    assert clock <= day.closes + ROUNDING
    taken = [pause.index for pause in sorted(trip.breaks, key=lambda pause: pause.start)]
    assert taken == sorted(set(taken))
    for rule in (rule for index, rule in enumerate(day.breaks) if index not in taken):
        assert not rule.always
        begins_after = trip.departure[0] >= rule.windows[0][0] - ROUNDING
        assert begins_after or clock <= rule.windows[-1][1] + ROUNDING
    return Replayed(time=clock - leaves, driving=driving, lateness=lateness)


def compared(instance, route, vehicle, shares, soft):
    """Hold one route to its naive definition, and say what sort of case it was."""
    plan = [as_ids(instance, route, vehicle)], [vehicle.name], shares and [shares]
    verdict = jaxvrp.check(
        instance, plan[0], [*NAMES, "lateness" if soft else "emissions"], *plan[1:]
    )
    feasible = not any(line.startswith("route 1") for line in verdict.violations)
    naive = naive_drive(instance, route, vehicle, soft, shares, limited=False)
    if naive is None:
        assert not feasible
        return "infeasible"
    day, (trip,) = naive_legs(instance, route, vehicle, naive.loads), timetable(instance, *plan)
    by_policy = day.can_overtake or (bool(day.breaks) and naive.lateness > 0)
    if by_policy and not feasible:
        return "infeasible" if too_long(instance, vehicle, naive.time, naive.driving) else "missed"
    driven = replayed(day, trip, soft)
    assert feasible != too_long(
        instance, vehicle, driven.time - ROUNDING, driven.driving - ROUNDING
    )
    further = vehicle.cost_per_hour * (driven.time - naive.time)
    further += vehicle.cost_per_driving_hour * (driven.driving - naive.driving)
    last = driven.lateness if soft else naive.emissions
    figures = [naive.distance, driven.time, naive.cost + further / 60, last]
    assert list(verdict.objectives.values()) == near(figures)
    np.testing.assert_allclose(trip.loads[: len(naive.loads)], naive.loads, atol=1e-9)
    if by_policy:
        assert driven.lateness >= naive.lateness - 1e-4
        assert naive.lateness > 0 or driven.lateness == near(0)
        assert naive.lateness > 0 or driven.time >= naive.time - 1e-4
    else:
        assert (driven.time, driven.lateness) == near((naive.time, naive.lateness))
        assert trip.start[0] == near(naive.leaves, 1e-3)
        assert any(driven.driving == near(driving, 1e-3) for driving in naive.drivings)
    return "infeasible" if not feasible else "late" if naive.lateness else "feasible"


def outcomes(seeds, soft, **features):
    found = Counter()
    for seed in seeds:
        instance, random = mixed_day(seed, **features), np.random.default_rng(seed)
        for kind in random.choice(3, ROUTES_EACH):
            vehicle = instance.fleet[kind]
            route, shares = random_route(instance, vehicle, random, 2000 if soft else 250)
            try:
                found[compared(instance, route, vehicle, shares, soft)] += 1
            except AssertionError as error:
                error.add_note(f"seed {seed}, vehicle {vehicle.name}, route {route}, {shares}")
                raise
    return {outcome: count / found.total() for outcome, count in found.items()}


MIXES = {
    "any": {},
    "traffic": {"always": ["traffic"], "never": ["breaks"]},
    "breaks": {"always": ["breaks"], "never": ["traffic"]},
    "breaks in traffic": {"always": ["breaks", "traffic"]},
    "reloads and releases": {"always": ["reloads", "releases"], "never": ["shipments", "skills"]},
    "splits and reloads": {"always": ["splits", "reloads"]},
}


@pytest.mark.parametrize("soft", [False, True], ids=["hard", "soft"])
@pytest.mark.parametrize("mix", MIXES)
def test_routes_agree_with_the_naive_definition(mix, soft):
    first = 1000 * list(MIXES).index(mix)
    found = outcomes(range(first, first + 20), soft, narrow=1 if soft else 0.6, **MIXES[mix])
    assert min(found["feasible"], found["infeasible"]) > 0.15
    assert not soft or found["late"] > 0.03
    assert found.get("missed", 0) < 0.02


def test_traffic_of_factor_one_changes_no_timetable():
    """From a given departure: in traffic a vehicle chooses its own by another rule."""
    driven = 0
    for seed in range(20):
        instance = mixed_day(seed, never=["traffic"]).replace(departure="opening")
        same, random = instance.replace(traffic=[(100, 1), (200, 1)]), np.random.default_rng(seed)
        for vehicle in instance.fleet * 2:
            route, shares = random_route(instance, vehicle, random)
            if naive_drive(instance, route, vehicle, shares=shares):
                plan = [as_ids(instance, route, vehicle)], [vehicle.name], shares and [shares]
                (one,), (other,) = timetable(instance, *plan), timetable(same, *plan)
                for field in ("arrival", "start", "departure", "driving", "breaks"):
                    np.testing.assert_allclose(getattr(other, field), getattr(one, field))
                driven += 1
    assert driven > 20


@pytest.mark.parametrize("optional", [False, True])
def test_a_split_order_arrives_whole_or_not_at_all_and_once_on_a_trip(optional):
    van, random = Vehicle(name="van", count="any", capacity=9, reloads=2), np.random.default_rng(0)
    instance = jaxvrp.Instance(
        demands=[0, 8, 4],
        collections=[0, 2, 10],
        coordinates=[(0, 0), (3, 0), (3, 4)],
        fleet=[van],
        split_deliveries=True,
    )
    van, verdicts = instance.fleet[0], []
    for _ in range(300):
        visits = random.permutation([1, 1, 2, 2])[: random.choice([2, 3, 4, 4])].tolist()
        cut, routes = random.integers(1, len(visits) + 1), []
        for part in filter(None, (visits[:cut], visits[cut:])):
            ways = list(days.with_reloads(part))
            routes.append(ways[random.integers(len(ways))])
        halves = [[1 if row is RELOAD else 0.5 for row in route] for route in routes]
        whole = all(visits.count(row) in ((0, 2) if optional else (2,)) for row in (1, 2))
        pairs = zip(routes, halves, strict=True)
        sound = whole and all(naive_drive(instance, r, van, shares=shares) for r, shares in pairs)
        plan = [as_ids(instance, route, van) for route in routes]
        names = ["cost", "unserved"] if optional else ["cost"]
        verdict = jaxvrp.check(instance, plan, names, ["van"] * len(plan), halves)
        assert verdict.feasible == sound, (routes, verdict.violations)
        assert not (sound and optional) or verdict.objectives["unserved"] == 2 - len(set(visits))
        verdicts.append(sound)
    assert 0.1 < np.mean(verdicts) < 0.9
