"""Three days of a laundry, as if a search had found their plans."""

from changed_results import RUN

from jaxvrp import Break, Instance, Plan, Vehicle, check
from jaxvrp.front.result import Result

DATES = "2026-03-02", "2026-03-03", "2026-03-04"
WEEKDAYS = "Mon", "Tue", "Wed"
HOTEL = "=<b>Hotel"
SHORT = [(0, "Van", ["inn", "spa"]), (0, "Lorry", ["gym"]), (2, "Van", ["inn", "pub", "lab"])]
"""The place of each route's day, its vehicle and its stops."""
LEAN = [
    (0, "Van", ["inn", "spa"]),
    (1, "Van", ["gym"]),
    (2, "Van", ["inn", "pub", "lab"]),
]
LACKING = [(0, "Van", ["inn", "spa"]), (1, "Van", ["gym"]), (2, "Van", ["pub"])]
OBJECTIVES = "distance", "fleet", "longest_route"


def laundry(days=WEEKDAYS, **changes):
    """Identical vans. The inn is visited on the first day and the last, and the lab on the last."""
    given = {
        "name": "laundry",
        "ids": ["yard", "inn", "spa", "gym", "pub", "lab"],
        "names": ["Yard", HOTEL, "Spa", "Gym", "Pub", "Lab"],
        "coordinates": [(10, 60), (10.1, 60), (10.2, 60.05), (9.9, 60), (10, 60.1), (9.9, 60.1)],
        "geographic": True,
        "speed": 0.5,
        "demands": [0, 3, 4, 5, 2, 1],
        "capacity": 10,
        "opens": [420, 480, None, None, None, None],
        "closes": [1020, 600, None, None, None, None],
        "service": 10,
        "clock": "time",
        "days": days,
        "patterns": [None, [[days[0], days[2]]], None, None, None, [[days[2]]]],
    }
    return Instance(**given | changes)


def with_fleet(days=WEEKDAYS, **changes):
    fleet = [
        Vehicle(name="Van", count=2, fixed_cost=20),
        Vehicle(name="Lorry", capacity=30, fixed_cost=50, days=days[:2]),
    ]
    return laundry(days, fleet=fleet, **changes)


def by_day():
    """On the last day the inn opens in the afternoon, twice, and its goods are ready at noon."""
    inn = [(480, 600), (2880 + 780, 2880 + 810), (2880 + 900, 2880 + 960)]
    lunch = Break(length=30, windows=[(500, 520), (930, 940)], always=True)
    return laundry(
        DATES,
        hours_by_day=True,
        opens=[420, *[None] * 5],
        closes=[2880 + 1020, *[None] * 5],
        windows=[None, inn, None, None, None, None],
        releases=[None, None, None, None, None, 2880 + 720],
        traffic=[(420, 1), (2880 + 780, 0.5), (2880 + 840, 1)],
        fleet=[
            Vehicle(name="Van", count=2, opens=420, closes=1020, breaks=[lunch]),
            Vehicle(name="Lorry", opens=420, closes=1020),
        ],
    )


def plan_of(instance, routes, objectives=OBJECTIVES, numbers=None):
    places, vehicles, stops = map(list, zip(*routes, strict=True))
    if len(instance.fleet) == 1:
        vehicles = [instance.fleet[0].name] * len(routes)
    days = [instance.days[place] for place in places]
    verdict = check(instance, Plan(stops, {}, vehicles, numbers=numbers, days=days), objectives)
    assert verdict.violations == []
    return Plan(stops, verdict.objectives, vehicles, numbers=numbers, days=days)


def week_result(instance, plans=(SHORT,), objectives=OBJECTIVES, numbers=None):
    priced = [plan_of(instance, routes, objectives, numbers) for routes in plans]
    return Result(instance=instance, objectives=objectives, plans=priced, run=RUN)


def lacking_result(instance):
    return week_result(instance, [LACKING], ("distance", "unserved"))
