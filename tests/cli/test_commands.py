import csv
import json
import shutil
import subprocess
import sys

import pytest
from samples import SOLOMON
from support import DATA, ROOT

import jaxvrp


def test_solve_prints_a_short_table_and_writes_every_plan(command, tmp_path):
    status, out, _ = command("solve", "--instance", "r101", "--generations", 3, "--out", tmp_path)
    assert status == 0
    for expected in (
        "rounding exact",
        "fewest routes",
        "shortest",
        "recommended",
        "1642.88 with any",
    ):
        assert expected in out
    assert len(out.splitlines()) < 25
    front = json.loads((tmp_path / "front.json").read_text())
    assert (front["format"], front["run"]["method"], front["run"]["generations"]) == (1, "tuned", 3)
    distances = [plan["objectives"]["distance"] for plan in front["plans"]]
    assert distances == sorted(distances)
    assert distances[0] < 1.02 * 1642.88
    for plan in front["plans"]:
        verdict = jaxvrp.check(jaxvrp.load("R101"), plan["routes"])
        assert (verdict.violations, verdict.objectives) == ([], plan["objectives"])
    with (tmp_path / "front.csv").open(newline="") as file:
        assert [float(row["distance"]) for row in csv.DictReader(file)] == distances
    assert command("check", "R101", tmp_path / "front.json")[0] == 0


def test_a_changed_instance_is_not_compared_with_the_best_known(command):
    status, out, _ = command("solve", "R101", "--generations", 0, "--rounding", "truncate1")
    assert (status, "best known" in out, "rounding truncate1" in out) == (0, False, True)


def test_the_bundled_spreadsheet(command):
    path = ROOT / "instances" / "deliveries.csv"
    status, out, _ = command("solve", path, "--capacity", 600, "--speed", 30, "--generations", 1)
    assert (status, "times in minutes" in out) == (0, True)


def test_a_missing_gpu_is_one_warning(command, write):
    status, out, err = command(
        "solve", write(SOLOMON), "--generations", 1, "--device", "gpu", "--quiet"
    )
    assert status == 0
    assert ("(tuned, gpu" in out and not err) or (err.count("\n"), "on the CPU" in err) == (1, True)


def test_earlier_results_are_set_aside_and_can_seed_the_next_run(command, write, tmp_path):
    out = tmp_path / "out"
    arguments = "solve", write(SOLOMON), "--out", out, "--generations"
    command(*arguments, 3)
    first = (out / "front.json").read_text()
    _, _, err = command(*arguments, 0, "--start-from", out / "front.json")
    assert "earlier-1" in err
    assert (out / "earlier-1" / "front.json").read_text() == first
    assert json.loads((out / "front.json").read_text())["plans"] == json.loads(first)["plans"]


def test_a_folder_in_format_1_still_resumes(command, tmp_path):
    folder = shutil.copytree(DATA / "format1", tmp_path / "run")
    before = json.loads((folder / "front.json").read_text())
    assert command("solve", "--resume", folder, "--generations", 4)[0] == 0
    after = json.loads((folder / "front.json").read_text())
    assert (before["run"]["generations"], after["run"]["generations"]) == (2, 4)
    assert [p["objectives"] for p in after["plans"]] == [p["objectives"] for p in before["plans"]]


def test_users_text_stays_text(command, write, tmp_path):
    path = write("id,x,y,demand\n[red]hub,0,0,0\n=1+1,3,4,1\n")
    _, out, _ = command("solve", path, "--capacity", 1, "--generations", 1, "--out", tmp_path)
    assert "depot [red]hub" in out
    assert (tmp_path / "front.csv").read_text().endswith(",'=1+1\n")


def test_too_small_a_fleet(command, write):
    status, _, err = command("solve", write(SOLOMON), "--vehicles", 1, "--generations", 2)
    assert (status, "the fewest routes found is 2" in err) == (1, True)


def test_check_prices_a_plan_and_lists_violations(command):
    status, out, _ = command("check", "RC102", DATA / "RC102.sol")
    assert (status, "distance 1532.44, routes 15, mean time 196.52: feasible" in out) == (0, True)
    status, out, _ = command("check", "RC102", DATA / "RC102.sol", "--vehicles", 14)
    assert (status, "15 routes is more than the fleet of 14" in out) == (1, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve"], "name an instance"),
        (["solve", "R999"], "neither a file nor a bundled instance"),
        (["solve", "R101", "--capacity", 30], "its demand of 41 is more than the capacity of 30"),
        (["solve", "R101", "--out", DATA / "RC102.sol" / "out"], "cannot write to"),
        (["solve", "--resume", DATA], "cannot be read"),
        (["check", "R101", DATA / "README.md"], "no line like"),
        (["throughput", "--batches", "1,x"], "whole numbers"),
        (["audit", "--days", "plain,sunday"], "must be one of plain, fleet"),
        (["audit", "--seconds", "0"], "above 0"),
    ],
)
def test_bad_input_is_one_message_before_any_search(command, arguments, message):
    status, _, err = command(*arguments)
    assert (status, message in err, "Compiling" in err) == (2, True, False)


def test_throughput_keeps_its_numbers_whole_on_a_narrow_screen(command, write, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    row = {"machine": "workstation", "device": "NVIDIA H100 80GB HBM3 0", "customers": 100}
    row |= {"batch": 262144, "per_second": 156_179_448, "compile_seconds": 1.25}
    saved = write(json.dumps({"format": 1, "measurements": [row]}), "saved.json")
    _, out, _ = command("throughput", "--merge", saved, "--out", saved.parent)
    assert " 156,179,448 " in out


def test_throughput_results_merge(command, tmp_path):
    saved = tmp_path / "throughput.json"
    command(
        "throughput",
        "--customers",
        5,
        "--batches",
        "1,4",
        "--seconds",
        0,
        "--machine",
        "a",
        "--out",
        tmp_path,
    )
    status, out, _ = command(
        "throughput", "--merge", saved, "--merge", saved, "--out", tmp_path / "both"
    )
    rows = json.loads((tmp_path / "both" / "throughput.json").read_text())["measurements"]
    assert (status, "plain Python" in out) == (0, True)
    assert {(row["machine"], row["batch"]) for row in rows} == {
        ("a", 1),
        ("a", 4),
        ("a (2)", 1),
        ("a (2)", 4),
    }
    assert (tmp_path / "both" / "throughput.png").read_bytes().startswith(b"\x89PNG")


def test_reading_and_checking_never_load_jax():
    code = "import sys, jaxvrp.cli.app, jaxvrp as j; j.check(j.load('R101'), [[1]]); j.solve;"
    code += "print('jax' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
