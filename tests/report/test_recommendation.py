"""The plan that `pick`, the printed table and the report put first."""

import dataclasses

import numpy as np
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.front.recommendation import reason
from jaxvrp.front.result import Plan

FAR = list(range(1, 25))
NEAR = [25, 26, 27]


def village(near=1.0):
    """Twenty-four stops along a far street, and three beside the depot."""
    points = [(0, 0), *((50, k) for k in FAR), (0, near), (0, -near), (-near, 0)]
    return jaxvrp.Instance(capacity=99, demands=[0] + [1] * 27, coordinates=points)


def with_figures(plans, names, values):
    """A front whose objectives are as given, so that each rule can be tried alone."""
    result = result_of(village(), plans[:1])
    listed = [
        Plan(routes, dict(zip(names, row, strict=True)))
        for routes, row in zip(plans, values, strict=True)
    ]
    return dataclasses.replace(result, objectives=names, plans=listed)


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
