"""Random weeks, and their true fronts, from trying every pattern and every plan of each day."""

import itertools
from functools import cache

import numpy as np
from days import undominated
from fleets import naive_trip, random_fleet

from jaxvrp import Instance, Plan, Vehicle
from jaxvrp.formats.changes.roster import with_roster

DAYS = ("Mon", "Tue", "Wed")
CHOICES = (
    None,
    [["Mon"], ["Wed"]],
    [["Mon", "Wed"], ["Tue", "Wed"]],
    [["Mon", "Tue"], ["Mon", "Wed"], ["Tue", "Wed"]],
    [["Tue"]],
    [["Mon", "Tue", "Wed"]],
)


def choices_for(day, seed):
    """For each row. Of a shipment, only the pickup says."""
    picks = np.random.default_rng([seed, 7]).permutation(np.resize(range(6), len(day.ids)))
    silent = (day.partner > 0) & ~day.picks_up
    return [None if quiet else CHOICES[pick] for pick, quiet in zip(picks, silent, strict=True)]


def over_three_days(day, seed):
    """Its first vehicle has Tuesday off."""
    first, *others = day.fleet
    fleet = [Vehicle(**first.given() | {"days": "Mon;Wed"}), *others]
    return day.replace(days=DAYS, patterns=choices_for(day, seed), fleet=fleet)


def random_week(seed, customers=4, features=("costs", "windows", "depots")):
    """The day that it repeats, and the week."""
    day = random_fleet(seed, customers, features, count=1)
    return day, over_three_days(day, seed)


def shops(customers=30, seed=0, **changes):
    """Identical vans from Monday to Friday, and every third shop twice."""
    random = np.random.default_rng(seed)
    arguments = {
        "capacity": 60,
        "demands": [0, *random.integers(3, 16, customers)],
        "coordinates": [(50, 50), *random.uniform(0, 100, (customers, 2))],
        "service": 5,
        "days": "Mon-Fri",
        "visits": [None, *(2 if shop % 3 == 0 else 1 for shop in range(1, customers + 1))],
    }
    return Instance(**arguments | changes)


def bakery():
    """It has every keyword of a week, a lorry's size, a lock and an earlier plan."""
    tuesday = 24 * 60
    week = Instance(
        ids=["Bakery", "Café", "Deli", "Hotel", "School"],
        coordinates=[(0, 0), (10, 0), (10, 10), (0, 20), (-15, 5)],
        demands=[0, 3, 4, 5, 2],
        service=10,
        clock="time",
        days="2026-03-02..2026-03-04",
        visits=[None, 2, None, 3, None],
        allowed_days=[None, None, "Mon;Tue", None, None],
        patterns=[None, None, None, None, "Mon+Tue; Tue+Wed"],
        windows=[None, None, [(480, 600), (tuesday + 780, tuesday + 900)], None, None],
        hours_by_day=True,
        fleet=[
            Vehicle(name="van", capacity=9, opens=420, closes=960, height=2.4),
            Vehicle(name="hired", capacity=9, fixed_cost=30, days="Mon-Tue"),
        ],
    )
    earlier = Plan([["Café", "Hotel"], ["Deli"]], {}, ["van", "van"], days=["Mon", "Tue"])
    lock = Plan([["Hotel"]], {}, ["hired"], days=["Tue"])
    return with_roster(week, like=earlier, lock=lock)


def days_of(plan, stop):
    return [day for day, route in zip(plan.days, plan.routes, strict=True) if stop in route]


def true_week_front(day, seed, names):
    """Of `over_three_days`. It reads the day alone, and so nothing that a week works out."""
    trip = cache(lambda route, kind: naive_trip(day, route, day.fleet[kind]))

    @cache
    def plans_of(rows, name):
        counts = [v.count or 99 for v in day.fleet]
        counts[0] *= name != "Tue"
        points = set()
        for routes in _partitions(rows):
            for kinds in itertools.product(range(3), repeat=len(routes)):
                trips = list(map(trip, routes, kinds))
                if all(trips) and all(kinds.count(k) <= most for k, most in enumerate(counts)):
                    lengths, times, costs = np.reshape(trips, (-1, 3)).T
                    points.add((costs.sum(), lengths.sum(), len(trips), times.max(initial=0)))
        return undominated(points, 4)

    own = choices_for(day, seed)[1 : day.customers + 1]
    points = set()
    for patterns in itertools.product(*(each or [[name] for name in DAYS] for each in own)):
        rows = [tuple(r for r, p in enumerate(patterns, 1) if name in p) for name in DAYS]
        for chosen in itertools.product(*map(plans_of, rows, DAYS)):
            costs, lengths, routes, times = np.transpose(chosen)
            figures = {"cost": costs.sum(), "distance": lengths.sum(), "routes": routes.sum()}
            figures |= {"fleet": routes.max(), "longest_route": times.max()}
            points.add(tuple(round(figures[name], 6) for name in names))
    return undominated(points, len(names))


def _partitions(rows):
    """Into routes, in every order."""
    if not rows:
        yield ()
        return
    for routes in _partitions(rows[1:]):
        yield (rows[:1], *routes)
        for index, route in enumerate(routes):
            for at in range(len(route) + 1):
                yield (*routes[:index], route[:at] + rows[:1] + route[at:], *routes[index + 1 :])
