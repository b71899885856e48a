"""`jaxvrp vroom` as a service calls it."""

import json
import subprocess
import sys

import pytest
from vroom_days import small

from jaxvrp.cli.vroom_servers import servers_of

PROBLEM = json.dumps(small())


def test_standard_input_is_answered_without_jax():
    script = (
        "import sys; from jaxvrp.cli.app import run; run(['vroom']); sys.exit('jax' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=PROBLEM, capture_output=True, text=True, check=True
    )
    assert json.loads(done.stdout)["summary"]["cost"] == 600
    assert not done.stderr


@pytest.mark.parametrize(
    "options",
    [
        "-l 2.5 -t 4 -x 5",
        "-l0 -t1 -x9",
        "--limit=3 --threads 2 --explore 0",
        "-r osrm -a car:localhost -a bike:localhost -p car:5000",
        "-f --apply-tsp-fix=true -fx5 -t 0x4 --limit=",
        "--geometry=false --choose-eta=0 --version=F",
        "-g -c --geometry=False --choose-eta=f",
        "-a car:localhost,bike:localhost -p car:5871,bike:5872",
    ],
)
def test_vrooms_options_are_accepted(command, options):
    status, out, _ = command("vroom", *options.split(), PROBLEM)
    assert (status, json.loads(out)["summary"]["cost"]) == (0, 600)


def test_the_problem_may_be_named_and_further_words_are_ignored(command):
    assert command("vroom", "--stdin", PROBLEM)[0] == 0
    assert command("vroom", PROBLEM, "more")[0] == 0


def test_the_deadline_counts_from_the_launch(command, monkeypatch):
    monkeypatch.setattr("jaxvrp.cli.launched.age", lambda: 2)
    monkeypatch.setattr(
        "jaxvrp.cli.vroom.solve_vroom", lambda _, **k: {"code": 0, "in": k["deadline"]}
    )
    assert json.loads(command("vroom", "--deadline", 5, PROBLEM)[1])["in"] == 3


def test_commas_part_hosts_and_ports_but_not_a_login():
    assert servers_of(["car:a,bike:b", "foot:http://me:x,y@c"], ["5871,bike:5872"]) == {
        "car": "http://a:5871",
        "bike": "http://b:5872",
        "foot": "http://me:x,y@c",
    }


def test_files_leave_standard_output_empty(command, write):
    output = write("an earlier answer, which is longer than the next" * 99, "out.json")
    assert command("vroom", "-i", write(PROBLEM), "-o", output)[:2] == (0, "")
    assert json.loads(output.read_text())["code"] == 0


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["-g", PROBLEM], "--geometry"),
        (["--geometry=true", PROBLEM], "-g (--geometry) needs"),
        (["--geometry=false", "--geometry=1", PROBLEM], "-g (--geometry) needs"),
        (["--geometry=perhaps", PROBLEM], "--geometry"),
        (["-l", "soon", PROBLEM], "--limit"),
        (["-l", "nan", PROBLEM], "time limit"),
        (["-t", "-1", PROBLEM], "-t"),
        (["-i", "nowhere.json"], "nowhere.json"),
        (["{"], "Invalid JSON"),
        (["{}"], "No vehicle"),
        (["--fast", PROBLEM], "--fast"),
        ([PROBLEM, "-l"], "-l"),
    ],
)
def test_a_failure_is_an_error_object_wherever_the_answer_goes(command, tmp_path, arguments, named):
    status, out, err = command("vroom", *arguments)
    result = json.loads(out)
    assert (status, result["code"], set(result)) == (2, 2, {"code", "error"})
    assert named in result["error"]
    assert err.startswith("[Error] ")
    ends_the_reading = arguments[0] in ("--fast", "--geometry=perhaps") or arguments[-1] == "-l"
    if not ends_the_reading:
        output = tmp_path / "out.json"
        assert command("vroom", *arguments, "-o", output)[:2] == (2, "")
        assert json.loads(output.read_text()) == result


def test_an_output_that_cannot_be_written_is_reported_on_standard_output(command, tmp_path):
    status, out, _ = command("vroom", "-o", tmp_path / "no" / "out.json", PROBLEM)
    assert status == 2
    assert "Can't write" in json.loads(out)["error"]


def test_input_without_matrices_is_a_routing_error(command):
    problem = {"vehicles": [{"id": 1, "end": [2, 48]}], "jobs": [{"id": 1, "location": [3, 48]}]}
    status, out, _ = command("vroom", json.dumps(problem))
    assert status == json.loads(out)["code"] == 3


def test_a_fault_of_our_own_is_an_internal_error_and_stray_text_is_kept_out(command, monkeypatch):
    def fail(*_, **__):
        print("chatter")
        raise MemoryError("too much")

    monkeypatch.setattr("jaxvrp.cli.vroom.solve_vroom", fail)
    status, out, _ = command("vroom", PROBLEM)
    assert (status, json.loads(out)) == (1, {"code": 1, "error": "MemoryError: too much"})
