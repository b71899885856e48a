"""VROOM's input on a real OSRM. The figures are those that pyvroom gives on the same server."""

import json
import subprocess

import pytest
import town
from town import errand

import jaxvrp
from jaxvrp import JaxvrpWarning

pytestmark = [pytest.mark.osrm, pytest.mark.filterwarnings("error::jaxvrp.JaxvrpWarning")]


def serving(folder, speeds=None, port=None):
    """With the algorithm that takes speeds from a file."""
    (folder / "toll.osm").write_text(town.two_ways(toll="yes"))
    (folder / "speeds.csv").write_text(speeds or "")
    graph = town.prepare(folder / "toll.osm", last="partition")
    customise = [town.program("customize"), "--segment-speed-file", folder / "speeds.csv", graph]
    subprocess.run(customise, check=True, capture_output=True)
    return town.routed(graph, "-a", "MLD", port=port)


@pytest.fixture(scope="module")
def toll(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("toll")) as url:
        yield url


def with_a_bike(car=(), bike=()):
    """Whose times are given, and which has no server."""
    problem = errand(start_index=0)
    (van,), (job,) = problem["vehicles"], problem["jobs"]
    return {
        "vehicles": [van | dict(car), van | {"id": 2, "profile": "bike"} | dict(bike)],
        "jobs": [job | {"location_index": 1}],
        "matrices": {"bike": {"durations": [[0, 900], [900, 0]]}},
    }


def test_max_distance_holds_for_the_profile_that_has_distances(toll):
    answer = jaxvrp.solve_vroom(with_a_bike({"max_distance": 500}), roads={"car": toll})
    assert (answer["routes"][0]["vehicle"], answer["summary"]["cost"]) == (2, 900)
    limit = {"max_distance": 500}
    with pytest.warns(JaxvrpWarning, match="max_distance is not used for vehicle 2, as in VROOM"):
        answer = jaxvrp.solve_vroom(with_a_bike(limit, limit), roads={"car": toll})
    assert answer["summary"]["cost"] == 900


def test_plan_mode_sees_that_limit_too(toll):
    problem = with_a_bike({"max_distance": 500, "steps": [{"type": "job", "id": 1}]})
    answer = jaxvrp.solve_vroom(problem, roads={"car": toll}, choose_eta=True)
    assert answer["summary"]["violations"] == [{"cause": "max_distance"}]


def test_only_the_profile_that_pays_by_distance_needs_it(toll):
    with pytest.warns(JaxvrpWarning, match="distances count as 0 for bike"):
        answer = jaxvrp.solve_vroom(with_a_bike({"costs": {"per_km": 10}}), roads={"car": toll})
    assert (answer["code"], answer["summary"]["cost"]) == (0, 131)


def test_the_cache_tells_queries_apart(toll, asked):
    for query, metres in [("", 2009), ("?exclude=toll", 8681)] * 2:
        instance = jaxvrp.load(errand(), roads=toll + query)
        (shape,) = jaxvrp.solve(instance, generations=0).streets.shapes.values()
        assert instance.profiles.distances[0, 0, 1] == metres
        assert town.metres_along(shape) == pytest.approx(metres, abs=15)
    assert len(asked) == 4


def test_streets_are_not_fetched_without_the_runs_query(command, toll, tmp_path):
    run, named = tmp_path / "run", f"{toll}?exclude=toll"
    jaxvrp.solve(jaxvrp.load(errand(), roads=named), generations=0, out=run)
    (run / "streets.npz").unlink()
    assert "had a query, which is not stored" in command("solve", "--resume", run)[2]
    assert "warning" not in command("solve", "--resume", run, "--roads", named)[2]


def test_a_job_may_be_as_far_from_a_road_as_vroom_allows(toll):
    problem = errand()
    problem["jobs"].append({"id": 2, "location": [10.029, 49.95]})
    with pytest.warns(JaxvrpWarning, match=r"no road near job 2 \(5.6 km away\)"):
        assert jaxvrp.solve_vroom(problem, roads=toll)["summary"]["unassigned"] == 0
    problem["jobs"][1]["location"] = [10.029, 49.6]
    assert jaxvrp.solve_vroom(problem, roads=toll)["code"] == 3


def test_a_server_is_asked_every_time_and_nothing_is_kept(command, tmp_path, cache):
    routes, port = [], town.free_port()
    for speeds in (None, "2,3,10\n3,2,10\n"):
        with serving(tmp_path, speeds, port):
            out = command("vroom", "-a", "127.0.0.1", "-p", port, "-g", json.dumps(errand()))[1]
        routes += json.loads(out)["routes"]
    assert [route["duration"] for route in routes] == [111, 496]
    assert routes[0]["geometry"] != routes[1]["geometry"]
    assert not cache.exists()
