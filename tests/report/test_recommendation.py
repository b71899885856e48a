"""The plan that `pick`, the printed table and the report put first."""

import dataclasses

import numpy as np
import pytest
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.cli import summary
from jaxvrp.front.recommendation import reason, recommended, shorter_day
from jaxvrp.front.result import Plan, plans_of
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import FLEET_OBJECTIVES
from jaxvrp.plans.tours import to_tours
from jaxvrp.report.answers import answers

FAR = list(range(1, 25))
NEAR = [25, 26, 27]


def village(near=1.0):
    """Twenty-four stops along a far street, and three beside the depot."""
    points = [(0, 0), *((50, k) for k in FAR), (0, near), (0, -near), (-near, 0)]
    return jaxvrp.Instance(capacity=99, demands=[0] + [1] * 27, coordinates=points)


def with_figures(plans, names, values, **changes):
    """A front whose objectives are as given, so that each rule can be tried alone."""
    result = result_of(village(), plans[:1])
    listed = [
        Plan(routes, dict(zip(names, row, strict=True)))
        for routes, row in zip(plans, values, strict=True)
    ]
    instance = village().replace(**changes)
    return dataclasses.replace(result, instance=instance, objectives=names, plans=listed)


def priced(*values, names=FLEET_OBJECTIVES):
    """A fleet's front, from rows whose second figure is the number of vehicles."""
    plans = [split(row[1]) for row in values]
    result = with_figures(plans, names, values, fleet=[jaxvrp.Vehicle(name="van", count="any")])
    listed = [dataclasses.replace(p, vehicles=["van"] * len(p.routes)) for p in result.plans]
    return dataclasses.replace(result, plans=listed)


def split(count):
    return [part.tolist() for part in np.array_split(FAR + NEAR, count)]


def test_sending_vans_to_one_near_stop_earns_nothing():
    plans = [[FAR + NEAR[count:], *([stop] for stop in NEAR[:count])] for count in range(4)]
    result = result_of(village(), plans)
    assert len(result.plans) > 2
    assert jaxvrp.pick(result).routes == plans[0]
    assert jaxvrp.pick(result, at_most={"mean_time": 70}).routes == plans[1]


def test_a_vehicle_is_worth_some_distance_but_not_more_than_15_percent():
    names, plans = ("distance", "routes"), [split(4), split(2)]
    near = with_figures(plans, names, [(100, 4), (114, 2)])
    assert jaxvrp.pick(near).routes == plans[1]
    assert "14.0% farther than the shortest plan, with 2 vehicles fewer" in reason(near)
    assert jaxvrp.pick(with_figures(plans, names, [(100, 4), (116, 2)])).routes == plans[0]


def test_a_plan_with_several_token_routes_comes_last():
    plans = [[[*FAR, 25], [26], [27]], split(3)]
    result = with_figures(plans, ("distance", "routes"), [(100, 3), (112, 3)])
    assert jaxvrp.pick(result).routes == plans[1]


def test_a_much_quicker_longest_route_is_worth_a_little_distance():
    plans = [split(3), split(3)[::-1]]
    result = with_figures(plans, ("distance", "longest_route"), [(100, 200), (103, 150)])
    assert jaxvrp.pick(result).routes == plans[1]
    assert "a longest route 25% quicker" in reason(result)


def test_a_users_own_objective_counts_even_below_zero():
    plans = [split(3), split(3)[::-1], split(3)[1:] + split(3)[:1]]
    result = with_figures(plans, ("distance", "risk"), [(100, 0), (103, -9), (140, -10)])
    assert jaxvrp.pick(result).routes == plans[1]
    assert "with less risk" in reason(result)


def test_customers_are_served_and_on_time_before_anything_is_saved():
    plans = [[], [[1]], [[1, 2, 3]], [[1], [2, 3]]]
    result = result_of(
        corner(closes=[None, 50, 6, None]), plans, ("distance", "unserved", "lateness")
    )
    assert jaxvrp.pick(result).routes == plans[3]
    assert "among the plans that leave out the least and are least late" in reason(result)
    assert jaxvrp.pick(result, at_most={"routes": 1}).routes == plans[2]
    assert jaxvrp.pick(result, at_most={"distance": 1}).routes == []


def test_one_objective_leaves_one_plan():
    result = result_of(corner(), corner_plans()[2:], ("mean_time",))
    assert jaxvrp.pick(result) == result.plans[0]
    assert "no other plan" in reason(result)


def test_a_second_van_is_not_sent_out_for_a_quarter_of_an_hour(write, capsys):
    stops = "id,lat,lon,weight,service\nDepot,52,0,,\nNear,51.99,0,5,12\n"
    stops += "Far1,52.9,0,5,10\nFar2,52.9,0.2,5,10\n"
    fleet = write("Vehicle,Count,Weight,Speed,Shift\nVan,2,100,45,8:00-17:00\n", "fleet.csv")
    instance = jaxvrp.load(write(stops, "stops.csv"), fleet=fleet)
    plans = [[["Near", "Far2", "Far1"]], [["Near"], ["Far2", "Far1"]]]
    front = Front(instance, FLEET_OBJECTIVES)
    front.offer(to_tours(instance, plans, vehicles=[["Van"], ["Van", "Van"]]))
    result = dataclasses.replace(result_of(instance, [[]], FLEET_OBJECTIVES), plans=plans_of(front))
    chosen = jaxvrp.pick(result).objectives
    assert (chosen["routes"], round(chosen["longest_route"])) == (1, 5 * 60 + 21)
    assert [answer.plan for answer in answers(result)] == [0, 1]
    assert answers(result)[1].title.startswith("Shorter day")
    summary.show_front(result)
    said = capsys.readouterr().out
    assert "Plan 1 is recommended. For a shorter day, see plan 2: with one vehicle more" in said


def test_a_fleet_gets_the_fewest_vehicles_within_1_percent_and_is_offered_a_shorter_day():
    result = priced(
        (1000, 10, 350),
        (1008, 8, 380),
        (1009, 9, 360),
        (1010, 8, 370),
        (1011, 7, 400),
        (1050, 12, 152),
        (1400, 15, 125),
    )
    assert reason(result) == (
        "Chosen for the fewest vehicles within 1% of the lowest cost: it costs 0.8% more than the"
        " cheapest plan, with 2 vehicles fewer. For a shorter day, see plan 6: with 4 vehicles"
        " more it costs 4.2% more, and its longest route is 60% quicker."
    )
    assert [answer.plan for answer in answers(result)] == [1, 5, 0, 4]
    assert jaxvrp.pick(result, at_most={"longest_route": 375}) == result.plans[3]
    assert jaxvrp.pick(result, at_most={"longest_route": 200}) == result.plans[5]


@pytest.mark.parametrize(
    ("values", "ending"),
    [
        ([(100, 3, 50), (100.5, 2, 90)], "one vehicle more it costs 0.5% less, and its longest"),
        ([(100, 2, 90), (100, 3, 45)], "one vehicle more it costs no more, and its longest"),
        ([(0, 2, 90), (7, 2, 45)], "as many vehicles it costs 7.00 more, and its longest"),
        ([(100, 3, 50), (150, 2, 90)], "of the lowest cost: it is the cheapest plan."),
    ],
)
def test_the_reason_is_true_whichever_plan_is_cheaper(values, ending):
    assert ending in reason(priced(*values))


def test_leaving_stops_out_is_neither_the_cheapest_plan_nor_a_shorter_day():
    names = "cost", "routes", "longest_route", "unserved"
    result = priced((10, 1, 20, 5), (100, 3, 90, 0), (100.5, 2, 95, 0), names=names)
    assert (recommended(result), shorter_day(result)) == (2, 1)


@pytest.mark.parametrize(
    ("changes", "limited"),
    [
        ({}, False),
        ({"closes": [900] + [None] * 27}, False),
        ({"closes": [900] + [None] * 27, "clock": "time"}, True),
        ({"max_route_time": 900}, True),
    ],
)
def test_identical_vans_get_the_same_rule_once_their_day_has_a_limit(changes, limited):
    names, values = ("distance", "routes", "longest_route"), [(100, 8, 400), (104, 9, 150)]
    result = with_figures([split(8), split(9)], names, values, **changes)
    assert (recommended(result), shorter_day(result)) == ((0, 1) if limited else (1, None))
    assert ("within 1% of the shortest distance" in reason(result)) == limited


@pytest.mark.parametrize("fleet", [None, [jaxvrp.Vehicle(capacity=1)]])
def test_an_interrupt_is_not_blamed_on_the_fleet(fleet):
    result = result_of(corner(fleet=fleet), [[]])
    run = dataclasses.replace(result.run, stopped_by="interrupted")
    said = summary.why_no_plan(dataclasses.replace(result, run=run))
    assert said == "The run was interrupted before any plan was found."
