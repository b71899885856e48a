"""Real processes, stopped as people and schedulers stop them."""

import json
import os
import signal
import subprocess
import sys

import pytest
from support import ROOT, wait_for_a_generation

from jaxvrp.formats.results.checkpoint import read_checkpoint

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture
def launch(tmp_path):
    processes = []

    def launch(until, **environment):
        options = ["--instance", "R101", "--time-limit", "600", "--out", tmp_path]
        process = subprocess.Popen(
            [sys.executable, ROOT / "scripts" / "run.py", *options],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            text=True,
            env=os.environ | environment,
        )
        processes.append(process)
        assert any(until in line for line in process.stderr)
        return process

    yield launch
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.parametrize(
    ("number", "moment"), [(signal.SIGINT, "s left"), (signal.SIGTERM, "Compiling")]
)
def test_a_signal_writes_the_front_so_far(launch, tmp_path, number, moment):
    no_cache = {"JAXVRP_CACHE": str(tmp_path / "empty")} if moment == "Compiling" else {}
    process = launch(moment, **no_cache)
    process.send_signal(number)
    assert process.wait(120) == 130
    assert "Traceback" not in process.stderr.read()
    front = json.loads((tmp_path / "front.json").read_text())
    assert (front["run"]["stopped_by"], bool(front["plans"])) == ("interrupted", True)


@pytest.mark.thorough
def test_a_killed_run_resumes_and_needs_no_cache(launch, command, tmp_path):
    process = launch("s left", JAXVRP_CACHE=os.path.join(os.devnull, "unwritable"))
    assert (tmp_path / "checkpoint.npz").exists()
    wait_for_a_generation(tmp_path, process)
    process.kill()
    process.wait()
    done = read_checkpoint(tmp_path / "checkpoint.npz").generations
    assert command("solve", "R102", "--resume", tmp_path)[0] == 2
    assert command("solve", "R101", "--resume", tmp_path, "--time-limit", 0.2)[0] == 0
    run = json.loads((tmp_path / "front.json").read_text())["run"]
    assert (run["generations"] > done, run["stopped_by"]) == (True, "time_limit")
