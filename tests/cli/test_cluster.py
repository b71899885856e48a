"""Two real processes on loopback."""

import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest
from support import ROOT, thorough, wait_for_a_generation

import jaxvrp
from jaxvrp.formats.results.checkpoint import read_checkpoint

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


@pytest.mark.parametrize("method", ["tuned", thorough("paper")])
def test_two_processes_find_what_two_devices_do_and_the_first_reports(pair, tmp_path, method):
    first, second = pair("RC105", "--generations", 3, "--method", method)
    assert first.communicate(timeout=300)[0].startswith("RC105: 100 customers")
    assert second.communicate(timeout=300) == ("", "")
    assert (first.returncode, second.returncode) == (0, 0)
    assert not (tmp_path / "1").exists()
    alone = jaxvrp.solve(jaxvrp.load("RC105"), generations=3, method=method, device="cpu")
    np.testing.assert_array_equal(jaxvrp.load_result(tmp_path / "0").values, alone.values)


@pytest.mark.quick
def test_slurms_tasks_meet_and_jax_is_given_each_ones_gpus():
    code = (
        "import sys, jax; from jaxvrp.cli import launch;"
        "launch.join(launch.find_place(sys.argv[1], None, None), 'cpu');"
        "print(jax.process_count(), jax.config.values['jax_cuda_visible_devices'])"
    )
    step = {
        "JAX_PLATFORMS": "cpu",
        "CUDA_VISIBLE_DEVICES": "0,1,2,3",
        "SLURM_JOB_ID": "1",
        "SLURM_STEP_NODELIST": "localhost",
        **dict.fromkeys(["SLURM_NTASKS", "SLURM_STEP_NUM_TASKS", "SLURM_STEP_TASKS_PER_NODE"], "2"),
    }
    with socket.create_server(("127.0.0.1", 0)) as probe:
        words = [sys.executable, "-c", code, f"127.0.0.1:{probe.getsockname()[1]}"]
    places = [os.environ | step | {"SLURM_PROCID": id_, "SLURM_LOCALID": id_} for id_ in "01"]
    tasks = [subprocess.Popen(words, env=env, stdout=subprocess.PIPE, text=True) for env in places]
    assert [task.communicate(timeout=180)[0] for task in tasks] == ["2 0,1\n", "2 2,3\n"]


@pytest.mark.thorough
def test_two_processes_search_a_fleet_as_two_devices_do(pair, tmp_path):
    workbook = ROOT / "instances" / "wholesale.xlsx"
    assert [process.wait(300) for process in pair(workbook, "--generations", 2, "--quiet")] == [
        0,
        0,
    ]
    alone = jaxvrp.solve(jaxvrp.load(workbook), generations=2, device="cpu")
    assert jaxvrp.load_result(tmp_path / "0").plans == alone.plans


@pytest.mark.thorough
@pytest.mark.parametrize("victim", [0, 1])
def test_if_one_is_killed_the_other_says_so_and_the_run_resumes(pair, command, tmp_path, victim):
    processes, out = pair("RC105", "--time-limit", 600, "--quiet"), tmp_path / "0"
    wait_for_a_generation(out, processes[0])
    processes[victim].kill()
    survivor = processes[1 - victim]
    said = survivor.communicate(timeout=120)[1]
    if victim == 0 and "JAX distributed service detected fatal errors" in said:
        assert survivor.returncode != 0  # JAX noticed before the generation had ended.
    else:
        assert "error: another process of this run has ended" in said
        assert survivor.returncode == 3
    done = read_checkpoint(out / "checkpoint.npz").generations
    assert command("solve", "--resume", out, "--generations", done + 1)[0] == 0
    assert jaxvrp.load_result(out).run.generations == done + 1


@pytest.mark.thorough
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
