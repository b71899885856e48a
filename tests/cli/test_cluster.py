"""Two real processes on loopback."""

import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from support import wait_for_a_generation

import jaxvrp
from jaxvrp.cli.launch import Place, find_place
from jaxvrp.storing.checkpoint import read_checkpoint

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="needs JAX's Gloo transport")


@pytest.fixture
def pair(tmp_path):
    """Each has one device, and is told to write to a folder named after its id."""
    processes = []

    def pair(*options, second=()):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            meeting = f"--coordinator 127.0.0.1:{probe.getsockname()[1]} --processes 2".split()
        for rank, own in enumerate(((), second)):
            place = ["--process-id", rank, "--out", tmp_path / str(rank)]
            words = [sys.executable, "-m", "jaxvrp", "solve", *options, *own, *meeting, *place]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
            environment = os.environ | {"JAX_NUM_CPU_DEVICES": "1"}
            processes.append(subprocess.Popen(map(str, words), env=environment, **pipes))
        return processes

    yield pair
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("method", ["tuned", "paper"])
def test_two_processes_find_what_two_devices_do_and_the_first_reports(pair, tmp_path, method):
    first, second = pair("RC105", "--generations", 3, "--method", method)
    assert first.communicate(timeout=300)[0].startswith("RC105: 100 customers")
    assert second.communicate(timeout=300) == ("", "")
    assert (first.returncode, second.returncode) == (0, 0)
    assert not (tmp_path / "1").exists()
    alone = jaxvrp.solve(jaxvrp.load("RC105"), generations=3, method=method, device="cpu")
    np.testing.assert_array_equal(jaxvrp.load_result(tmp_path / "0").values, alone.values)


@pytest.mark.parametrize("victim", [0, 1])
def test_if_one_is_killed_the_other_says_so_and_the_run_resumes(pair, command, tmp_path, victim):
    processes, out = pair("RC105", "--time-limit", 600, "--quiet"), tmp_path / "0"
    wait_for_a_generation(out, processes[0])
    processes[victim].kill()
    survivor = processes[1 - victim]
    assert "error: another process of this run has ended" in survivor.communicate(timeout=120)[1]
    assert survivor.returncode == 3
    done = read_checkpoint(out / "checkpoint.npz").generations
    assert command("solve", "--resume", out, "--generations", done + 1)[0] == 0
    assert jaxvrp.load_result(out).run.generations == done + 1


def test_a_signal_to_one_stops_both(pair, tmp_path):
    processes = pair("RC105", "--time-limit", 600, "--quiet")
    wait_for_a_generation(tmp_path / "0", processes[0])
    processes[1].send_signal(signal.SIGTERM)
    assert [process.wait(120) for process in processes] == [130, 130]
    assert jaxvrp.load_result(tmp_path / "0").run.stopped_by == "interrupted"


def test_processes_with_different_options_are_refused(pair):
    for process in pair("RC105", second=["--seed", 2]):
        assert "were given different" in process.communicate(timeout=120)[1]
        assert process.returncode == 3


SLURM = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "3", "SLURM_STEP_NODELIST": "node[1-2]"}
MPI = {"OMPI_COMM_WORLD_SIZE": "2", "OMPI_COMM_WORLD_RANK": "0", "OMPI_MCA_orte_hnp_uri": "x"}


@pytest.mark.parametrize(
    ("processes", "environment", "place"),
    [
        (None, {}, None),
        (None, SLURM, Place(4, 3, None, "slurm")),
        (None, SLURM | MPI, Place(2, 0, None, "ompi")),
        (None, SLURM | {"SLURM_STEP_NUM_TASKS": "1"}, None),
        (1, SLURM, None),
    ],
)
def test_a_launcher_is_recognised(processes, environment, place):
    assert find_place(None, processes, None, environment) == place


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (("localhost:7000", 2, None), "go together"),
        (("localhost:7000", 2, 2), "counts from 0"),
        (("localhost", 2, 0), "is HOST:PORT"),
        ((None, 2, 0), "needs the first one's address"),
    ],
)
def test_an_incomplete_place_is_refused(given, words):
    with pytest.raises(jaxvrp.InputError, match=words):
        find_place(*given, {})
