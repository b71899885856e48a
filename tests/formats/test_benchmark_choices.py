"""Groups, prizes and reload depots in VRPLIB files."""

import pytest
from table_support import refusal

from jaxvrp import check, load

STOPS = """\
DIMENSION: 5
VEHICLES: 2
CAPACITY: 10
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 6 8
4 1 1
5 0 7
DEMAND_SECTION
1 0
2 6
3 6
4 1
5 0
"""
GROUPS = f"TYPE: GVRP\n{STOPS}MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3\n2 4\n3 5\nEOF\n"
PRIZES = f"TYPE: PCVRPTW\n{STOPS}PRIZE_SECTION\n1 0\n2 30\n3 7\n4 0\n5 2\nEOF\n"


@pytest.mark.parametrize(
    ("routes", "feasible"),
    [([[2, 4, 5]], True), ([[3, 4, 5]], True), ([[2, 4, 5], [3]], False), ([[4, 5]], False)],
)
def test_exactly_one_of_a_group_is_visited(write, routes, feasible):
    assert check(load(write(GROUPS)), routes).feasible == feasible


def test_the_cost_has_the_prizes_forgone_and_a_customer_without_one_is_required(write):
    instance = load(write(PRIZES))
    assert instance.optional.tolist() == [False, True, True, False, True]
    plan = check(instance, [[2], [4]], objectives="cost,distance")
    assert plan.feasible
    assert plan.objectives == pytest.approx({"cost": 12.8 + 9, "distance": 12.8})
    assert not check(instance, [[2]]).feasible
    plan = check(instance, [[2]], objectives="distance,unserved")
    assert (plan.feasible, plan.objectives) == (True, {"distance": 10, "unserved": 9})


def test_a_solution_states_its_cost_with_the_prizes_forgone(write, tmp_path, command):
    stops, out = write(PRIZES), tmp_path / "out.sol"
    plan = write("Route #1: 1\nRoute #2: 3\nCost 218\n", "plan.sol")
    status, said, _ = command("check", stops, plan, "--out", out)
    assert (status, "Cost" in said) == (0, False)
    assert "Cost 21.8\n" in out.read_text()


def test_a_vehicle_reloads_at_another_depot(write):
    fleet = (
        "VEHICLES_DEPOT: 1\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1 5\n2 5\nDEPOT_SECTION\n1\n5\nEOF\n"
    )
    instance = load(write(STOPS + fleet))
    assert [vehicle.reload_at for vehicle in instance.fleet] == [(1, 5), (5,)]
    assert check(instance, [[2, 5, 3, 4]], vehicles=[1]).feasible


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            GROUPS.replace("2 4\n3 5", "2 4 3"),
            "line 20, column 3 (MUTUALLY_EXCLUSIVE_GROUP): node 3 is",
        ),
        (GROUPS.replace("3 5\nEOF", "3 9"), "there is no customer 9"),
        (GROUPS.replace("3 5\nEOF", "3 1"), "there is no customer 1"),
        (f"TYPE: GVRP\n{STOPS}", "needs its groups"),
    ],
)
def test_faulty_groups(write, text, words):
    assert words in refusal(write(text), capacity=None, speed=None)
