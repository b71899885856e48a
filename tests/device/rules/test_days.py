"""The rule of days on the host and in the evaluator, on plans that keep it and that do not."""

import itertools

import numpy as np
import pytest
from weeks import shops

import jaxvrp
from jaxvrp import InputError, Instance, Plan, Vehicle
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.timetable import left_out, timetable

WEEK = Instance(
    ids=["Depot", "A", "B"],
    demands=[0, 1, 1],
    coordinates=[(0, 0), (3, 0), (0, 4)],
    days="Mon-Fri",
    visits=[None, 2, 1],
    allowed_days=[None, None, "Tue;Thu"],
    fleet=[Vehicle(name="van", count=2), Vehicle(name="hired", days="Mon", fixed_cost=9)],
)


def plan(**routes):
    return Plan(
        [list(stops) for stops in routes.values()], {}, ["van"] * len(routes), days=[*routes]
    )


def test_a_week_is_priced_over_all_its_days():
    verdict = jaxvrp.check(WEEK, plan(Mon="A", Thu="AB"), "distance,routes,fleet")
    assert verdict.objectives == {"distance": 18, "routes": 2, "fleet": 1}
    assert verdict.feasible


@pytest.mark.parametrize(
    ("routes", "violations"),
    [
        (
            {"Mon": "A", "Tue": "AB"},
            [
                "route 2 (van, Tue): customer A is visited on Mon+Tue, and is to be visited on"
                " Mon+Thu or Tue+Fri"
            ],
        ),
        (
            {"Mon": "AB", "Thu": "A"},
            [
                "route 1 (van, Mon): customer B is visited on Mon, and is to be visited on"
                " Tue or Thu"
            ],
        ),
        (
            {"Wed": "A", "Thu": "AB"},
            [
                "route 1 (van, Wed): customer A is visited on Wed, and is to be visited on"
                " Mon+Thu or Tue+Fri"
            ],
        ),
        ({"Thu": "ABA"}, ["route 1 (van, Thu): customer A is visited twice on Thu"]),
        ({"Thu": "AB"}, ["customer A gets 1 visit, and is to get 2"]),
        ({"Thu": "B"}, ["customer A gets no visits, and is to get 2"]),
        ({"Mon": "A", "Thu": "AB", "Fri": "A"}, ["customer A gets 3 visits, and is to get 2"]),
        ({"Mon": "A", "Tue": "B", "Thu": "AB"}, ["customer B is visited 2 times"]),
    ],
)
def test_each_fault_is_named_once(routes, violations):
    assert jaxvrp.check(WEEK, plan(**routes)).violations == violations


def test_vehicles_are_counted_day_by_day():
    routes, days = [["A"], ["A"], ["B"]], ["Mon", "Thu", "Thu"]

    def faults(vehicles, instance=WEEK):
        return jaxvrp.check(instance, routes, vehicles=vehicles, days=days).violations

    assert faults(["hired", "van", "van"]) == []
    assert faults(["hired", "van", "hired"]) == ["vehicle hired does not work on Thu"]
    assert faults(["van"] * 3, WEEK.replace(vehicles=1)) == [
        "2 routes on Thu is more than the fleet of 1"
    ]


@pytest.mark.parametrize(
    ("days", "words"),
    [(None, "a plan must say on which"), (["Sat"], "Sat is not one of the days that are planned")],
)
def test_a_plan_needs_its_days(days, words):
    with pytest.raises(InputError, match=words):
        jaxvrp.check(WEEK, [["A"]], vehicles=["van"], days=days)


def test_a_customer_is_left_out_once_for_each_visit_that_it_lacks():
    assert [WEEK.ids[row] for row in left_out(WEEK, [["B"]])] == ["A", "A"]
    assert [WEEK.ids[row] for row in left_out(WEEK, [["A"]])] == ["A", "B"]


def test_a_timetable_has_times_of_day_where_the_days_differ():
    windows = [None, [(600, 660), (3 * 1440 + 840, 3 * 1440 + 900)], None]
    week = WEEK.replace(
        ids=WEEK.ids, windows=[windows[row] for row in (0, 1, 1, 2)], hours_by_day=True
    )
    trips = timetable(week, [["A"], ["A"]], ["van", "van"], days=["Mon", "Thu"])
    assert [(trip.day, trip.start[1]) for trip in trips] == [(0, 600), (3, 840)]


def test_the_evaluator_agrees_on_every_choice_of_days():
    plans = [
        Plan([["A"], ["A"], ["B"]], {}, ["van"] * 3, days=list(days))
        for days in itertools.product(WEEK.days, repeat=3)
    ]
    scores = jaxvrp.evaluate(WEEK.to_device("fleet"), jaxvrp.encode(WEEK, plans))
    verdicts = [jaxvrp.check(WEEK, each, "fleet") for each in plans]
    assert sum(verdict.feasible for verdict in verdicts) == 8
    assert np.asarray(scores.feasible).tolist() == [verdict.feasible for verdict in verdicts]
    assert scores.objectives["fleet"].tolist() == [v.objectives["fleet"] for v in verdicts]


@pytest.mark.parametrize("build", [greedy_tour, first_tour])
def test_the_first_plan_serves_all_and_shares_the_work_among_the_days(build):
    week = shops(90)
    (first,) = jaxvrp.decode(week, build(week)[None], as_plans=True)
    assert jaxvrp.check(week, first).feasible
    loads = dict.fromkeys(week.days, 0)
    for day, route in zip(first.days, first.routes, strict=True):
        loads[day] += sum(week.demands[week.row_of[str(stop)]] for stop in route)
    assert max(loads.values()) < 1.2 * min(loads.values())
