"""Against OSRM itself, as a server and on a file."""

import itertools
import json
import shutil
from urllib.request import urlopen

import numpy as np
import pytest
import town
from town import ISLAND, STOPS, metres_along, place

import jaxvrp
from jaxvrp import InputError, JaxvrpWarning
from jaxvrp.front.result import legs_of
from jaxvrp.roads import lines, preparing
from jaxvrp.roads.network import Network
from jaxvrp.roads.profiles import Profile
from jaxvrp.roads.shapes import shapes_of
from jaxvrp.roads.sources import source_of

pytestmark = [pytest.mark.osrm, pytest.mark.filterwarnings("error::jaxvrp.JaxvrpWarning")]
POINTS = np.array(list(STOPS.values()))


@pytest.fixture(params=["server", "extract"])
def roads(request):
    return request.getfixturevalue(request.param)


def own_table(server, points=POINTS):
    places = ";".join(f"{lon},{lat}" for lon, lat in points)
    with urlopen(f"{server}/table/v1/car/{places}?annotations=duration,distance") as response:
        reply = json.load(response)
    return np.array(reply["distances"]), np.array(reply["durations"])


def test_the_matrices_are_the_servers_own_and_keep_to_the_one_way_street(stops, roads, server):
    instance, (metres, seconds) = jaxvrp.load(stops, capacity=3, roads=roads), own_table(server)
    assert instance.distances == pytest.approx(metres / 1000)
    assert instance.durations == pytest.approx(seconds / 60)
    assert instance.distances[[1, 2], [2, 1]] == pytest.approx([0.1, 0.7], rel=0.01)


@pytest.mark.parametrize("limit", [3, 5])
def test_a_servers_limit_is_found(stops, graph, server, limit, asked):
    with town.routed(graph, f"--max-table-size={limit}") as strict:
        instance = jaxvrp.load(stops, capacity=3, roads=strict)
    assert instance.distances == pytest.approx(own_table(server)[0] / 1000)
    assert len(asked) <= {3: 18, 5: 5}[limit]


def test_more_stops_than_a_default_server_takes(write, server, extract, asked):
    streets = np.random.default_rng(1).integers(1, [400, 5], (130, 2))
    many = write(town.table({f"s{k}": place(x / 100, y) for k, (x, y) in enumerate(streets)}))
    served, filed = (jaxvrp.load(many, capacity=9, roads=each) for each in (server, extract))
    assert served.durations == pytest.approx(filed.durations)
    assert len(asked) == 1 + 4


def test_a_second_run_asks_nothing_in_any_order_unless_told_to(write, stops, server, asked):
    first = jaxvrp.load(stops, capacity=3, roads=server)
    turned = write(town.table({"Yard": STOPS["Yard"]} | dict(reversed(STOPS.items()))))
    assert jaxvrp.load(turned, capacity=3, roads=server).distances[6, 5] == first.distances[1, 2]
    assert len(asked) == 1
    jaxvrp.load(stops, capacity=3, roads=server, refresh_roads=True)
    assert len(asked) == 2


@pytest.mark.parametrize(
    ("stop", "message"),
    [
        (ISLAND, "no road from the depot, Yard, to Odd, or none back"),
        (place(2, 40), r"outside the map .* Odd \(7.2 km away\)"),
    ],
)
def test_a_stop_that_cannot_be_driven_to_is_named(write, roads, stop, message):
    with pytest.raises(InputError, match=message):
        jaxvrp.load(write(town.table(STOPS | {"Odd": stop})), capacity=3, roads=roads)


def test_swapped_coordinates_are_suspected(write, server):
    swapped = write(town.table({name: point[::-1] for name, point in STOPS.items()}))
    with pytest.raises(InputError, match=r"all stops lie outside .* swapped"):
        jaxvrp.load(swapped, capacity=3, roads=server)


def test_a_stop_far_from_a_road_is_named_also_by_a_server_with_a_radius(write, graph, server):
    stops = write(town.table(STOPS | {"Hut": place(2, 6)}))
    with pytest.warns(JaxvrpWarning, match=r"no road near Hut \(400 m away\)"):
        jaxvrp.load(stops, capacity=3, roads=server)
    with town.routed(graph, "--default-radius=100") as strict, pytest.raises(InputError) as error:
        jaxvrp.load(stops, capacity=3, roads=strict)
    assert "far from all its roads: Hut." in str(error.value)


def test_an_island_with_its_own_depot_is_planned_and_drawn(write, server):
    stops = write(town.table(STOPS | {"Odd": ISLAND}))
    fleet = write('vehicle,start\nVan,Yard\nCart,"{1},{0}"'.format(*place(9.1, 0)), "fleet.csv")
    with pytest.warns(JaxvrpWarning) as caught:
        instance = jaxvrp.load(stops, fleet=fleet, roads=server)
    assert any("going on without those legs" in str(each.message) for each in caught)
    result = jaxvrp.solve(instance, generations=0)
    assert result.plans
    assert result.streets.shapes.keys() == legs_of(result)


def test_each_vehicle_goes_by_its_profile(write, stops, extract):
    fleet = write("vehicle,capacity,profile\nVan,3,\nPorter,3,Foot", "fleet.csv")
    instance = jaxvrp.load(stops, fleet=fleet, roads=extract)
    assert instance.profiles.names == ("car", "foot")
    assert instance.profiles.distances[:, 2, 1] == pytest.approx([0.7, 0.1], rel=0.01)
    result = jaxvrp.solve(instance, generations=0)
    assert {leg.profile for leg in result.streets.shapes} == {0, 1}
    for leg, shape in result.streets.shapes.items():
        assert metres_along(shape) == pytest.approx(1000 * instance.profiles.distances[leg], abs=9)


def test_a_profile_may_have_its_own_source(write, stops, server, extract):
    fleet = write("vehicle,capacity,profile\nVan,3,car\nPorter,3,foot", "fleet.csv")
    instance = jaxvrp.load(stops, fleet=fleet, roads=[server, f"foot={extract}"])
    assert instance.source["roads"] == {"car": server, "foot": str(extract)}
    with pytest.warns(JaxvrpWarning, match="asked for both car and foot"):
        jaxvrp.load(stops, fleet=fleet, roads=server)
    with pytest.raises(InputError, match="no roads are named for the profile foot"):
        jaxvrp.load(stops, fleet=fleet, roads={"car": server})
    walked = write(town.table(STOPS | {"Odd": ISLAND}))
    assert jaxvrp.load(walked, capacity=9, roads={"foot": extract}).profiles is None


def test_every_leg_follows_the_streets_in_one_request_and_is_cached(roads, server, asked):
    legs, metres = list(itertools.product(range(len(POINTS)), repeat=2)), own_table(server)[0]
    for _ in range(2):
        found = shapes_of(Network(source_of(roads), Profile("car")), POINTS, legs)
        shapes = {leg: shape for some in found for leg, shape in some.items()}
        for leg in legs:
            assert metres_along(shapes[leg]) == pytest.approx(metres[leg], abs=9)
            assert shapes[leg][[0, -1]] == pytest.approx(POINTS[list(leg)], abs=2e-5)
        assert len(shapes[2, 1]) == 6  # Round the block.
    assert len(asked) == (roads == server)


def test_a_servers_limit_on_routes_is_found(graph):
    legs = list(itertools.permutations(range(len(POINTS)), 2))
    with town.routed(graph, "--max-viaroute-size=8") as strict:
        found = list(shapes_of(Network(source_of(strict), Profile("car")), POINTS, legs))
    assert set().union(*found) == set(legs)


def test_a_folder_holds_all_that_it_needs_and_no_password(command, stops, graph, tmp_path, cache):
    run = tmp_path / "run"
    with town.routed(graph) as url:
        named = url.replace("//", "//me:sesame@")
        status, *printed = command(
            "solve", stops, "--capacity=3", "--roads", named, "--generations=0", "--out", run
        )
        metres = own_table(url)[0]
    assert (status, "warning" in printed[1], "between 7 places" in printed[1]) == (0, False, True)
    files = [*run.iterdir(), *cache.iterdir()]
    assert "sesame" not in repr([printed, files, [file.read_bytes() for file in files]])
    assert command("check", stops, run / "front.json", "--capacity=3", "--roads", url)[0] == 0
    shutil.rmtree(cache)
    for arguments in (["report", run], ["pick", run], ["solve", "--resume", run]):
        status, _, err = command(*arguments)
        assert (status, "warning" in err) == (0, False)
    result = jaxvrp.load_result(run)
    assert result.streets.shapes.keys() == legs_of(result)
    driven = sum(metres[leg.origin, leg.target] for leg in legs_of(result))
    assert [plan.objectives["distance"] for plan in result.plans] == pytest.approx([driven / 1000])


def test_a_server_that_fails_after_the_search_costs_only_the_streets(
    command, stops, graph, server, tmp_path, cache, asked
):
    with town.routed(graph) as url:
        instance, run = jaxvrp.load(stops, capacity=3, roads=url), tmp_path / "run"
    with pytest.warns(JaxvrpWarning, match="8 legs are drawn straight: .* cannot be reached"):
        assert jaxvrp.solve(instance, generations=0, out=run).plans
    assert "drawn straight" in command("report", run)[2]
    assert "cannot be reached" in command("solve", "--resume", run)[2]
    shutil.rmtree(cache)  # As on the machine of someone who was sent the folder.
    asked.clear()
    assert "only once you name it" in command("solve", "--resume", run)[2]
    assert not asked
    assert "warning" not in command("solve", "--resume", run, "--roads", server)[2]
    assert jaxvrp.load_result(run).streets.shapes


def test_a_map_is_prepared_once_for_its_content_and_never_used_half_made(
    stops, extract, write, cache, monkeypatch
):
    steps, run = [], preparing._run

    def counted(command, *others):
        steps.append(command)
        if len(steps) == 2:
            raise KeyboardInterrupt
        return run(command, *others)

    monkeypatch.setattr(preparing, "_run", counted)
    with pytest.raises(KeyboardInterrupt):
        jaxvrp.load(stops, capacity=3, roads=extract)
    assert not list(cache.iterdir())
    for same in (extract, write(extract.read_text(), "a copy")):
        jaxvrp.load(stops, capacity=3, roads=same, refresh_roads=True)
    assert len(steps) == 4
    next(cache.glob("map-*/*.hsgr")).write_bytes(b"")
    jaxvrp.load(stops, capacity=3, roads=extract, refresh_roads=True)
    assert len(steps) == 6


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (town.street_map()[:900], "damaged or cut short"),
        (town.street_map().replace("highway", "waterway"), "holds no road"),
    ],
    ids=["cut", "wet"],
)
def test_a_map_that_cannot_be_used(stops, write, content, message):
    with pytest.raises(InputError, match=message):
        jaxvrp.load(stops, capacity=3, roads=write(content, "bad.osm"))


def vroom_input(*names, **van):
    jobs = [{"id": k, "location": STOPS[name]} for k, name in enumerate(names)]
    return {"vehicles": [{"id": 1, "start": STOPS["Yard"], **van}], "jobs": jobs}


def test_vroom_asks_the_named_server_and_draws_the_route(command, server):
    problem = json.dumps(vroom_input("East", "West", end=STOPS["Yard"]))
    port = server.rpartition(":")[2]
    status, out, err = command("vroom", "-a", "car:127.0.0.1", "-p", f"car:{port}", "-g", problem)
    assert (status, err) == (0, "")
    (route,), (metres, seconds) = json.loads(out)["routes"], own_table(server)
    assert [step.get("id") for step in route["steps"]] == [None, 1, 0, None]
    assert "location_index" not in out
    legs = [0, 1, 2], [1, 2, 0]
    assert route["duration"] == np.floor(seconds[legs] + 0.5).sum()
    assert route["distance"] == np.floor(metres[legs] + 0.5).sum()
    assert metres_along(lines.decoded(route["geometry"])) == pytest.approx(route["distance"], abs=9)


def test_vrooms_plan_mode_takes_its_times_and_lines_from_the_roads(server):
    problem = vroom_input("East", "West", end=STOPS["Yard"])
    solved = jaxvrp.solve_vroom(problem, roads=server, geometry=True)["routes"]
    problem["vehicles"][0]["steps"] = solved[0]["steps"]
    problem["vehicles"].insert(0, {"id": 2, "start": STOPS["Yard"]})
    problem["vehicles"].append({"id": 3, "end": STOPS["Yard"], "steps": [{"type": "end"}]})
    used, idle = jaxvrp.solve_vroom(problem, roads=server, geometry=True, choose_eta=True)["routes"]
    assert [used] == solved
    assert (idle["distance"], "geometry" in idle) == (0, True)


def test_vroom_fetches_only_what_its_input_lacks(server):
    problem = vroom_input("Mill", start_index=0, costs={"per_hour": 0, "per_km": 1000})
    problem["jobs"][0]["location_index"] = 2
    problem["matrices"] = {"car": {"durations": [[77] * 3] * 3}}
    summary = jaxvrp.solve_vroom(problem, roads=server)["summary"]
    assert (summary["duration"], summary["cost"]) == (77, round(own_table(server)[0][0, 3]))


def test_vroom_names_a_job_without_a_road(extract):
    problem = vroom_input("Mill")
    problem["jobs"].append({"id": 9, "location": ISLAND})
    answer = jaxvrp.solve_vroom(problem, roads=extract)
    assert (answer["code"], "to job 9" in answer["error"]) == (3, True)


def test_vrooms_input_gets_streets_in_a_front_too(server):
    instance = jaxvrp.load(vroom_input("Mill", "Inn"), roads=server)
    assert len(jaxvrp.solve(instance, generations=0).streets.shapes) == 2
