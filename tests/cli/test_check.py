"""`check` on benchmark files, and what it says of their solution files."""

import pytest

import jaxvrp

VRP = """NAME: g
TYPE: CVRP
DIMENSION: 3
CAPACITY: 9
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 10
3 20 0
DEMAND_SECTION
1 0
2 1
3 1
"""
CORDEAU = """4 2 2 1
{limit} 50
0 0 0 0 0 0 0 0 1000
1 3 4 5 7 1 1 1 500 900
2 6 8 5 7 1 1 1 0 900
"""


@pytest.mark.parametrize("metric", ["GEO", "ATT", "EXPLICIT"])
def test_a_matrix_stands_in_for_a_metric(command, write, metric):
    files = write(VRP.replace("EUC_2D", metric)), write("Route #1: 1 2", "plan.sol")
    status, _, error = command("check", *files)
    assert (status, "--distances FILE" in error) == (2, True)
    status, out, error = command("check", *files, "--distances", write("0,1,2\n1,0,3\n2,3,0", "d"))
    assert (status, "distance 6.00" in out, error) == (0, True, "")


@pytest.mark.parametrize(
    ("limit", "options", "status"), [(30, [], 0), (29, [], 1), (29, ["--max-route-time", 30], 0)]
)
def test_cordeaus_limit_counts_from_the_latest_departure(command, write, limit, options, status):
    files = write(CORDEAU.format(limit=limit)), write("Route #1: 1 2", "plan.sol")
    assert command("check", *files, *options)[0] == status


def test_vrplibs_limit_on_a_routes_time(write):
    instance = jaxvrp.load(write("VEHICLES_MAX_DURATION: 45\n" + VRP))
    assert instance.terms == {"max_route_time": 45, "departure": "latest"}


@pytest.mark.parametrize(
    ("cost", "remark"),
    [
        ("Cost 48", ""),
        (
            "Cost 48.28",
            "Cost is 48.28, but the plan's distance is 48: --rounding exact reproduces it.",
        ),
        ("cost: 48.2843", "--rounding exact reproduces it."),
        ("Cost 48.2", "--rounding truncate1 reproduces it."),
        ("Cost 482", "--rounding truncate1 reproduces it, scaled by 10."),
        ("Cost 48284", "--rounding exact reproduces it, scaled by 1,000."),
        ("Cost 50", "no --rounding reproduces it."),
    ],
)
def test_a_cost_line_is_held_against_the_plan(command, write, cost, remark):
    status, out, _ = command("check", write(VRP), write(f"Route #1: 1 2\n{cost}\n", "plan.sol"))
    assert (status, "Cost" in out, remark in out) == (0, bool(remark), True)


def test_prizes_left_out_are_mentioned_once(command, write):
    stops = "id,x,y,demand,prize\ndepot,0,0,0,\na,14,0,1,5\nb,20,0,1,7\nc,5,5,1,2\n"
    files = write(stops, "stops.csv"), write("Route #1: a\nCost 37", "plan.sol"), "--capacity", 9
    status, out, _ = command("check", *files)
    assert (status, out.count("--objectives distance,unserved")) == (1, 1)
    assert ("2 customers with a prize left out" in out, "not visited" in out) == (True, False)
    status, out, _ = command("check", *files, "--objectives", "distance,unserved")
    assert (status, "Cost" in out) == (0, False)
