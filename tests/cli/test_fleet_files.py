"""Fleets, measures and limits on stops in our own files."""

import json
import threading
from unittest.mock import patch

import numpy as np
import pytest
from fleet_results import fleet_result, two_yards
from support import corner, corner_plans, result_of

import jaxvrp
from jaxvrp.formats.results.plans import read_plans, read_vehicles
from jaxvrp.runs.loop import Loop

MEASURED = {"demands": {"kg": [0, 1, 2, 3], "m3": [0, 1, 1, 1]}, "capacity": {"kg": 9}}


def unsearched(instance, **options):
    """The first plans, stored without compiling or drawing anything."""
    stop = threading.Event()
    stop.set()
    with patch.object(Loop, "_search", return_value="interrupted"):
        return jaxvrp.solve(instance, stop=stop, **options)


def formats(folder):
    facts = [json.loads(np.load(path)["facts"].tobytes()) for path in folder.glob("*.npz")]
    return [each["format"] for each in (*facts, json.loads((folder / "front.json").read_text()))]


@pytest.mark.parametrize(
    ("instance", "version"),
    [
        (corner(departure="latest", max_route_time=99), 1),
        (corner(max_stops=2), 2),
        (corner(**MEASURED), 2),
        (two_yards(allowed=[None, ["van"], None, None, None], departure="opening"), 2),
    ],
    ids=["plain", "stops", "measures", "fleet"],
)
def test_a_folder_has_the_earliest_format_that_holds_it_and_opens_again(
    instance, version, tmp_path
):
    result = unsearched(instance, out=tmp_path)
    assert formats(tmp_path) == [version] * 3
    stored = jaxvrp.load_result(tmp_path)
    assert stored.instance.fingerprint == instance.fingerprint
    assert stored.plans == result.plans != []
    assert unsearched(stored.instance, resume=tmp_path).plans == result.plans


def test_the_front_names_each_routes_vehicle(tmp_path):
    fleet_result(two_yards(van="=van"), tmp_path)
    plans = json.loads((tmp_path / "front.json").read_text())["plans"]
    assert [plan["vehicles"] for plan in plans] == [["lorry"], ["=van", "bike"]]
    lines = (tmp_path / "front.csv").read_text().splitlines()
    assert lines[0] == "plan,cost,routes,longest_route,stops,vehicles"
    assert lines[2] == "2,50.0,2,12.0,a > c | b,'=van | bike"


@pytest.mark.parametrize(
    ("vehicles", "message"),
    [
        (["lorry", "lorry"], "lorry drives 2 routes"),
        (["van", "tram"], "no vehicle tram"),
        (["van"], "one for each route"),
        (None, "must say which drives each route"),
    ],
)
def test_a_stored_plan_with_the_wrong_vehicles_is_refused(tmp_path, vehicles, message):
    fleet_result(two_yards(), tmp_path)
    content = json.loads((tmp_path / "front.json").read_text())
    content["plans"][1]["vehicles"] = vehicles
    (tmp_path / "front.json").write_text(json.dumps(content))
    with pytest.raises(jaxvrp.InputError, match=message):
        jaxvrp.load_result(tmp_path)


def test_in_a_solution_file_route_k_is_vehicle_k(tmp_path):
    instance, path = two_yards(), tmp_path / "plan.sol"
    jaxvrp.export(instance, fleet_result(instance).plans[1], path)
    routes = ["Route #1: 2 4", "Route #2:", "Route #3:", "Route #4: 3", "Route #5:", "Route #6:"]
    assert path.read_text().splitlines()[:-1] == [*routes, "Cost 50"]
    assert read_plans(path, instance) == [[["a", "c"], [], [], ["b"], [], []]]
    assert read_vehicles(path, instance) == [["van", "van", "lorry", "bike", "bike", "bike"]]


@pytest.mark.parametrize("name", ["plan.sol", "plan.json", "plan.csv", "plan.xlsx", None])
def test_a_start_keeps_its_vehicles(tmp_path, name):
    instance = two_yards()
    plan = fleet_result(instance).plans[1]
    if name:
        jaxvrp.export(instance, plan, tmp_path / name)
    start, objectives = tmp_path / name if name else [plan], "cost,longest-route,imbalance"
    plans = unsearched(instance, start_from=start, objectives=objectives).plans
    assert (plan.routes, plan.vehicles) in [(each.routes, each.vehicles) for each in plans]


def test_an_own_objective_called_cost_stays_the_users(command, write, tmp_path):
    result_of(corner(), corner_plans(), ("distance", "mean_time"), tmp_path)
    text = (tmp_path / "front.json").read_text().replace("mean_time", "cost")
    write(text.replace('"run"', '"own_objectives": ["cost"], "run"'), "front.json")
    assert jaxvrp.load_result(tmp_path).plans[0].objectives == {"distance": 14, "cost": 17}
    stops = write("id,x,y,demand\n0,0,0,0\n1,3,0,1\n2,3,4,2\n3,0,4,3\n", "stops.csv")
    status, out, _ = command("check", stops, tmp_path / "front.json", "--capacity", 10)
    assert (status, out.splitlines()[1]) == (0, "plan 1: distance 14.00: feasible")
    assert command("pick", tmp_path, "--minimise", "cost")[1].startswith("plan 3 of 3")
