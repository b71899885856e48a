"""`jaxvrp serve` as a process, over loopback."""

import gzip
import json
import os
import re
import signal
import socket
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import openrouteservice
import ors
import pytest
import town
from openrouteservice.optimization import Job, Vehicle
from vroom_days import day, small

from jaxvrp import solve_vroom

TEXT = json.dumps(small()).encode()
MEGABYTE = 2**20
HELD = small() | {"test": "hold"}
ON_ROADS = {
    "vehicles": [{"id": 1, "start": [2, 48]}],
    "jobs": [{"id": 1, "location": [2.01, 48]}],
}


def with_options(**options):
    return small() | {"options": options, "test": "echo"}


def with_many(key, count):
    return small() | {key: [small()[key][0] | {"id": k} for k in range(count)]}


@pytest.mark.parametrize("path", ["/", "/?key=1", "/vroom/v0", "/vroom/v0/", "/optimization"])
def test_the_answer_is_that_of_the_command(server, path):
    problem = day(3, 5)
    problem["jobs"][0]["description"] = "Café \ud83d"
    status, result = server.ask(problem, path)
    expected = solve_vroom(problem)
    assert (status, result["routes"]) == (200, expected["routes"])
    assert result["unassigned"] == expected["unassigned"]


def test_openrouteservices_client_needs_only_the_address(server):
    client = openrouteservice.Client(base_url=server.url)
    vehicles = [Vehicle(id=1, start=[2, 48], end=[2, 48], capacity=[1])]
    jobs = [Job(id=k, location=[2 + k / 100, 48], amount=[1]) for k in (1, 2)]
    summary = client.optimization(jobs=jobs, vehicles=vehicles, geometry=False)["summary"]
    assert (summary["cost"], summary["distance"], summary["unassigned"]) == (200, 2000, 1)
    with pytest.raises(openrouteservice.exceptions.ApiError, match="Duplicate job id"):
        client.optimization(jobs=jobs * 2, vehicles=vehicles)


@pytest.mark.parametrize(
    ("options", "limit", "level"),
    [
        ({}, None, 5),
        ({"l": 2.5, "x": 1, "t": 4, "g": False, "c": False}, 2.5, 1),
        ({"l": "0", "x": "0", "t": None, "g": "false"}, 0, 0),
    ],
)
def test_options_reach_the_solver(server, options, limit, level):
    given = server.ask(with_options(**options))[1]["given"]
    assert (given["time_limit"], given["exploration"]) == (limit, level)
    assert 0 < given["deadline"] < 300


def test_plan_mode_times_the_given_steps(server):
    problem = with_options(c=True)
    problem["vehicles"][0] |= {"max_tasks": 0, "steps": [{"type": "job", "id": 2}]}
    summary = server.ask(problem)[1]["summary"]
    assert (summary["unassigned"], summary["violations"]) == (3, [{"cause": "max_tasks"}])


REFUSED = {
    "bad JSON": (b'{"jobs": [', 400, 2, "Invalid JSON"),
    "no body": (b"", 400, 2, "Invalid JSON"),
    "not text": (b"\xff\xfe\xfd", 400, 2, "Invalid JSON"),
    "deep nesting": (b"[" * 500_000, 400, 2, "nested too deeply"),
    "a file's name": (b'"problem.json"', 400, 2, "must be an object"),
    "no tasks": ({"vehicles": small()["vehicles"]}, 400, 2, "jobs or shipments"),
    "bad jobs": (small() | {"jobs": 3}, 400, 2, "Invalid jobs"),
    "bad job": (small() | {"jobs": [{"id": 4}]}, 400, 2, "Missing location for job 4"),
    "bad options": (small() | {"options": "-g"}, 400, 2, "Invalid options"),
    "bad limit": (with_options(l="soon"), 400, 2, "Invalid l for options"),
    "bad level": (with_options(x=1.5), 400, 2, "Invalid x for options"),
    "bad threads": (with_options(t=-1), 400, 2, "Invalid t for options"),
    "bad switch": (with_options(g=[]), 400, 2, "Invalid g for options"),
    "geometry": (with_options(g=True), 400, 2, "(--geometry) needs"),
    "locations": (with_many("shipments", 500), 413, 4, "1,002 is past the limit of 1,000"),
    "vehicles": (with_many("vehicles", 201), 413, 4, "201 is past the limit of 200"),
    "a byte too many": (TEXT.ljust(MEGABYTE + 1), 413, 4, "--max-body"),
    "far too many": (TEXT.ljust(20 * MEGABYTE), 413, 4, "--max-body"),
    "no roads": (
        ON_ROADS | {"vehicles": [{"id": 1, "start": [2, 48], "profile": "boat"}]},
        *(500, 3, "needs roads"),
    ),
    "our own fault": (small() | {"test": "fail"}, 500, 1, "MemoryError"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_refusal_has_its_status_its_code_and_one_line(server, case):
    body, status, code, named = REFUSED[case]
    before = len(server.lines())
    found, result = server.ask(body)
    assert (found, result["code"]) == (status, code)
    assert named in result["error"]
    (line,) = server.lines()[before:]
    assert f'"POST /" {status} ' in line


def test_the_limit_holds_however_the_body_is_sent(server):
    full, packed = TEXT.ljust(MEGABYTE), {"Content-Encoding": "gzip"}
    assert server.ask(iter([full[:9], full[9:]]))[0] == 200
    assert server.ask(iter([full] + [b" " * MEGABYTE] * 9))[0] == 413
    assert server.ask(gzip.compress(full), headers=packed)[0] == 200
    assert server.ask(gzip.compress(full + b" "), headers=packed)[0] == 413
    assert server.ask(TEXT, headers=packed)[0] == 400
    assert server.ask(headers={"Content-Length": str(10**12)})[0] == 413


def test_a_wrong_path_or_method_is_told_what_is_right(server):
    status, result = server.ask(small(), "/solve")
    assert (status, result["code"]) == (404, 2)
    assert (server.ask(method="GET")[0], server.headers["Allow"]) == (405, "POST")
    assert (server.ask(small(), "/health")[0], server.headers["Allow"]) == (405, "GET, HEAD")


def test_a_request_names_no_file_and_no_server(server, osrm, tmp_path):
    url, requests = osrm
    output, elsewhere = tmp_path / "out.json", f"{url}/elsewhere"
    named = {"o": str(output), "a": elsewhere, "roads": elsewhere}
    assert server.ask(ON_ROADS | named | {"options": named})[0] == 200
    assert not output.exists()
    assert {request.path.split("/")[1] for request in requests} == {"table"}
    assert "Access-Control-Allow-Origin" not in server.headers


def test_another_router_is_asked_for_every_request(start):
    with town.mock(ors.service()) as (url, requests):
        server = start("-r", "ors", "--roads", f"{url}/ors", "--request-rate", "100")
        answers = [server.ask(town.errand())[1] for _ in range(2)]
    assert ([each["summary"]["distance"] for each in answers], len(requests)) == ([2800] * 2, 2)


def test_a_clients_text_and_warnings_stay_within_the_requests_line(server):
    forged, before = 'x"\n2030-01-01 \r\x1b[2J\x7f\u2028', len(server.lines())
    server.ask(path="/a%0Ab%1B", headers={"X-Forwarded-For": "forged"})
    server.ask(small() | {"vehicles": [small()["vehicles"][0] | {"profile": forged}]})
    server.ask(small(), headers={"Connection": "Upgrade", "Upgrade": "h2c"})
    for _ in range(2):
        server.ask(small() | {"vehicles": [small()["vehicles"][0] | {"max_distance": 5}]})
    lines = server.lines()[before:]
    assert len(lines) == 5
    assert all(re.fullmatch(r'\S+Z 127\.0\.0\.1 "POST [ -~]+', line) for line in lines)
    assert "2030-01-01" in lines[1]
    assert all('warning="max_distance is not used' in line for line in lines[3:])


def test_requests_queue_and_a_client_that_leaves_makes_room(server):
    searching = server.send(HELD)
    server.has(1)
    waiting = server.send(HELD)
    server.has(2)
    status, result = server.ask(small())
    assert (status, server.headers["Retry-After"]) == (503, "1")
    assert "queue is full" in result["error"]
    assert server.ask(b"{")[0] == 400
    waiting.close()
    server.has(1)
    patient = server.send(small())
    server.has(2)
    searching.close()
    assert server.answer(patient)[0] == 200
    assert sum(" 499 " in line for line in server.lines()) == 2


def test_sigterm_lets_the_running_and_the_waiting_answer(start, tmp_path):
    server = start()
    assert "jaxvrp prepare" in server.lines()[0]
    assert not any("no login" in line for line in server.lines())
    brief = server.send(HELD | {"until": str(tmp_path / "done")})
    server.has(1)
    endless = server.send(HELD)
    server.has(2)
    server.process.send_signal(signal.SIGTERM)
    time.sleep(0.3)  # For the signal to be heeded while both are there.
    (tmp_path / "done").touch()
    assert server.answer(brief)[1]["given"]["stopped"] is False
    assert server.answer(endless)[1]["given"]["stopped"] is True
    assert server.process.wait(60) == 0


def test_flags_set_the_path_the_limits_and_the_pages_that_may_call(start):
    flags = "--base-path routing/ --max-body 2kB --max-locations 4 --max-vehicles 1 --timeout 0.5"
    server = start(*flags.split(), "--allow-origin", "http://localhost:8000/")
    assert server.base == "/routing/"
    assert server.ask(small(), "/")[0] == 404
    assert server.ask(small(), "/routing", headers={"Origin": "http://localhost:8000"})[0] == 200
    assert server.headers["Access-Control-Allow-Origin"] == "http://localhost:8000"
    for body in TEXT.ljust(2049), with_many("jobs", 3), with_many("vehicles", 2):
        assert server.ask(body)[0] == 413
    assert server.ask(HELD)[1]["given"]["deadline"] < 0.5
    assert server.ask(b"{", headers={"Content-Length": "9"})[0] == 408
    server.has(0)


def test_any_address_but_loopback_is_warned_of(command, monkeypatch):
    """Nothing listens here."""
    monkeypatch.setattr("jaxvrp.web.port.Port.open", lambda port: port.socket.close())
    monkeypatch.setattr("jaxvrp.web.server.serve", lambda *_: None)
    monkeypatch.setattr("jaxvrp.runs.preparing.load_programs", lambda _: True)
    monkeypatch.setattr("gc.freeze", lambda: None)
    assert "has no login" in command("serve", "--host", "0.0.0.0", "--port", 0)[2]
    assert command("serve", "--host", "localhost", "--port", 0) == (0, "", "")


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("", "it is taken"),
        ("--port 70000", "--port"),
        ("-p 3000", "ours is --port"),
        ("-r libosrm", "must be osrm, valhalla or ors"),
        ("--roads nowhere.pbf", "nowhere.pbf"),
        ("--max-body big", "--max-body"),
        ("--timeout 0", "--timeout"),
        ("--queue -1", "--queue"),
        ("--base-path /a?b", "--base-path"),
    ],
)
def test_a_server_that_cannot_start_says_why(command, flags, named):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, said = command("serve", "--port", taken.getsockname()[1], *flags.split())
    assert (status, said.count("\n")) == (2, 1)
    assert named in said


def test_a_missing_extra_is_named(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    status, _, said = command("serve", "--port", 0)
    assert (status, "jaxvrp[serve]" in said) == (2, True)


def test_the_manuals_recipe_takes_what_vroom_express_passes(tmp_path, write):
    manual = (Path(__file__).parents[2] / "docs" / "serve.md").read_text()
    (recipe,) = re.findall(r"(?s)```sh\n(mkdir .*?)```", manual)
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
    flags = "-r osrm -a car:127.0.0.1 -p car:5000 -a bike:127.0.0.1 -p bike:5001 -t 4 -x 5 -l 2"
    script = f"{recipe}PATH=/nowhere ~/jaxvrp-bin/vroom {flags} -i '{write(TEXT)}'"
    environment = os.environ | {"HOME": str(tmp_path), "PATH": path}
    done = subprocess.run(["sh", "-ec", script], env=environment, capture_output=True, check=True)
    assert (json.loads(done.stdout)["summary"]["cost"], done.stderr) == (600, b"")


@pytest.mark.thorough
def test_a_real_search_leaves_health_answering_and_ends_when_its_client_leaves(start):
    server, problem = start(cache=os.environ["JAXVRP_CACHE"]), day(1, 30, ())
    status, result = server.ask(problem | {"options": {"l": 0.2}})
    assert (status, result["summary"]["unassigned"]) == (200, 0)
    searching = server.send(problem | {"options": {"l": 250}})
    server.has(1)
    searching.close()
    assert server.ask(small())[0] == 200
