import re

import pytest

from jaxvrp import InputError, JaxvrpWarning, check, load

MIXED = """TYPE: HFVRP
DIMENSION: 3
VEHICLES: 3
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 1.5 2
3 0 6
DEMAND_SECTION
1 0
2 4
3 5
CAPACITY_SECTION
1 5
3 9
2 5
VEHICLES_FIXED_COST_SECTION
1 10
2 10
3 30
VEHICLES_UNIT_DISTANCE_COST: 2
EOF
"""
SITES = MIXED.replace("EOF", "VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3\n3 2\nEOF")
MEASURES = MIXED.replace("1 0\n2 4\n3 5", "1 0 0\n2 4 1\n3 5 3").replace(
    "1 5\n3 9\n2 5", "1 9 3\n2 9 4\n3 8 4"
)
DEPOTS = """TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 2
CAPACITY: 9
VEHICLES_MAX_DURATION: 12
EDGE_WEIGHT_TYPE: EUC_2D
SERVICE_TIME: 2
NODE_COORD_SECTION
1 0 0
2 20 0
3 3 4
4 20 2.5
DEMAND_SECTION
1 0
2 0
3 4
4 5
TIME_WINDOW_SECTION
1 0 100
2 0 100
3 50 60
4 0 100
VEHICLES_DEPOT_SECTION
1 1
2 2
DEPOT_SECTION
1
2
EOF
"""
CORDEAU_DEPOTS = """2 2 2 2
12 9
0 6
1 3 4 2 4 1 2 1 2
2 20 2.5 2 5 1 2 1 2
3 0 0 0 0 0 0
4 20 0 0 0 0 0
"""
CORDEAU_WINDOWS = """6 1 2 2
12 9
12 9
3 3 4 2 4 1 2 1 2 50 60
4 20 2.5 2 5 1 2 1 2 0 100
1 0 0 0 0 0 0 0 100
2 20 0 0 0 0 0 0 100
"""
CORDEAU_SITES = """3 2 3 2
0 5
0 9
0 0 0 0 0 0 0
1 3 4 0 4 1 1 2
2 6 8 0 5 1 1 1
3 0 7 0 1 1 2 1 2
"""


def test_a_mixed_fleet_is_numbered_as_in_its_file_and_priced_unrounded(write):
    instance = load(write(MIXED))
    assert [(v.name, v.capacity, v.fixed_cost) for v in instance.fleet] == [
        (1, 5, 10),
        (2, 5, 10),
        (3, 9, 30),
    ]
    verdict = check(instance, [[2], [3]], vehicles=[1, 3])
    assert (verdict.feasible, verdict.objectives["cost"]) == (True, 10 + 2 * 5 + 30 + 2 * 12)
    assert [check(instance, [[2, 3]], vehicles=[v]).feasible for v in (2, 3)] == [False, True]


@pytest.mark.parametrize(
    ("text", "options", "length"),
    [
        (MIXED.replace("TYPE: HFVRP\n", ""), {}, 2.5),
        (MIXED.replace("VEHICLES: 3\n", ""), {}, 2.5),
        (MIXED, {"rounding": "nearest"}, 3),
        (MIXED.replace("EUC_2D", "EUC_2D\nSCALE: 1"), {}, 3),
    ],
)
def test_a_fleets_distances_are_rounded_only_on_request(write, text, options, length):
    assert load(write(text), **options).distances[0, 1] == length


def test_each_column_of_the_capacities_is_a_measure(write):
    instance = load(write(MEASURES))
    assert instance.measures == ("load 1", "load 2")
    feasible = [check(instance, [[2, 3]], vehicles=[vehicle]).feasible for vehicle in (1, 2, 3)]
    assert feasible == [False, True, False]


def test_vehicles_visit_only_their_allowed_clients(write):
    instance = load(write(SITES))
    assert instance.allowed == ((), (), ("2",))
    feasible = [check(instance, [[2], [3]], vehicles=pair).feasible for pair in ([1, 2], [2, 1])]
    assert feasible == [True, False]


@pytest.mark.parametrize(
    ("limit", "feasible"),
    [
        ("VEHICLES_MAX_DURATION: 12", True),
        ("VEHICLES_MAX_DURATION: 11", False),
        ("VEHICLES_MAX_DURATION_SECTION\n1 12\n2 7", True),
        ("VEHICLES_MAX_DURATION_SECTION\n1 12\n2 6", False),
        ("VEHICLES_MAX_DISTANCE: 10", True),
        ("VEHICLES_MAX_DISTANCE: 9", False),
        ("VEHICLES_MAX_DISTANCE_SECTION\n1 10\n2 4", False),
    ],
)
def test_limits_count_from_each_depot_and_the_latest_departure(write, limit, feasible):
    instance = load(write(DEPOTS.replace("VEHICLES_MAX_DURATION: 12", limit)))
    verdict = check(instance, [[3], [4]], vehicles=[1, 2])
    assert (verdict.feasible, verdict.objectives["cost"]) == (feasible, 15)


def test_cordeaus_depots_pose_the_same_problem_as_vrplibs(write):
    assert load(write(CORDEAU_WINDOWS)).fingerprint == load(write(DEPOTS)).fingerprint


def test_each_of_cordeaus_depots_has_its_own_vehicles(write):
    instance = load(write(CORDEAU_DEPOTS))
    assert [(v.name, v.start, v.capacity, v.max_time) for v in instance.fleet] == [
        (1, 3, 9, 12),
        (2, 3, 9, 12),
        (3, 4, 6, None),
        (4, 4, 6, None),
    ]
    verdict = check(instance, [[1], [2]], vehicles=[2, 3])
    assert (verdict.feasible, verdict.objectives["cost"]) == (True, 15)


@pytest.mark.parametrize("windows", [False, True])
def test_cordeaus_highest_bit_is_the_first_type_of_vehicle(write, windows):
    timed = re.sub(r"(?m)^(.{12,})$", r"\1 0 99", "7" + CORDEAU_SITES[1:])
    instance = load(write(timed if windows else CORDEAU_SITES))
    assert instance.allowed == ((), ("1", "2"), ("3", "4"), ())
    assert [vehicle.capacity for vehicle in instance.fleet] == [5, 5, 9, 9]
    assert (instance.closes == 99).all() == windows


def many_kinds(count):
    rows = "".join(f"{vehicle} {vehicle}\n" for vehicle in range(1, count + 1))
    return MIXED.partition("CAPACITY")[0].replace("VEHICLES: 3\n", "") + "CAPACITY_SECTION\n" + rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            MIXED.replace("3 30", "3 -30"),
            "line 20, column 2 (VEHICLES_FIXED_COST): -30 is negative",
        ),
        (MIXED.replace("3 30", "2 30"), "line 20, column 1 (vehicle): vehicle 2 appears twice"),
        (MIXED.replace("3 30", "4 30"), "numbered from 1 to 3, not 4"),
        (MIXED.replace("3 30", "3 30 1"), "3 values, where VEHICLES_FIXED_COST_SECTION has 2"),
        (MIXED.replace("VEHICLES: 3", "VEHICLES: 4"), "CAPACITY_SECTION has 3 rows, for 4"),
        (MIXED.replace("VEHICLES: 3", "VEHICLES: 999999999"), "line 3 (VEHICLES): 999,999,999"),
        ("CAPACITY: 5\n" + MIXED, "line 1 (CAPACITY): there is a CAPACITY_SECTION too"),
        (MEASURES.replace("3 5 3", "3 5 -3"), "line 12, column 3 (load 2): -3 is negative"),
        (MEASURES.replace("3 5 3", "3 5"), "2 values, where DEMAND_SECTION has 3"),
        (MEASURES.replace("1 9 3", "1" + " 9" * 201), "line 14: 201 measures of load is past"),
        (many_kinds(501), "501 kinds of vehicle is past the limit"),
        (MIXED.replace("EOF", "GROUP_SECTION\n1 2 3"), "(groups of customers)"),
        (MIXED.replace("HFVRP", "SDVRPTW"), "split deliveries"),
        (SITES.replace("2 2 3", "2 2 7"), "line 24, column 3 (VEHICLES_ALLOWED_CLIENTS): there is"),
        (SITES.replace("2 2 3", "2 2"), "may visit node 3"),
        (DEPOTS.replace("2 2\n", "2 3\n"), "line 25, column 2 (VEHICLES_DEPOT): node 3 is not a"),
        (DEPOTS.replace("EOF", "1\n" * 500), "502 depots is past the limit"),
        (CORDEAU_DEPOTS.replace("2 2 2 2", "2 2 2 3"), "3 depots are announced"),
        (CORDEAU_DEPOTS.replace("2 2 2 2", "2 2 2 900"), "900 depots is past the limit"),
        (CORDEAU_DEPOTS.replace("2 2 2 2", "2 99999999 2 2"), "column 2 (vehicles): 199,999,998"),
        (CORDEAU_DEPOTS.replace("2 2 2 2", "2 2 5 2"), "5 customers are announced, but 2 follow"),
        (CORDEAU_DEPOTS.replace("4 20 0 0 0 0 0\n", ""), "line 5, column 5 (demands): the last 2"),
        (CORDEAU_SITES.replace("4 1 1 2", "4 1 1 3"), "line 5, column 8 (vehicle types): 3 is not"),
        (CORDEAU_SITES.replace("4 1 1 2", "4 1 0"), "no type of vehicle may visit stop 1"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_refusals_name_the_place_and_the_cause(write, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load(write(text))


def test_options_that_a_files_own_fleet_overrules_are_not_passed_over(write):
    with pytest.raises(InputError, match="says where its vehicles start"):
        load(write(MIXED), depot=2)
    with pytest.warns(JaxvrpWarning, match="each vehicle has its own"):
        assert load(write(MIXED), capacity=99).capacity == 9
