"""A GPU plugin that is installed, and fails. JAX starts once, so each case is a new process."""

import os
import subprocess
import sys

import pytest
from samples import SOLOMON

import jaxvrp

PLUGIN = """
from pathlib import Path

from jax._src import hardware_utils
from jax.extend.backend import register_backend_factory


def fail():
    Path("started").touch()
    raise RuntimeError("the card is busy")


def initialize():
    hardware_utils.has_visible_nvidia_gpu = lambda: True
    {}
"""
LOUDLY = 'register_backend_factory("cuda", fail, priority=500, fail_quietly=False)'
QUIETLY = 'register_backend_factory("cuda", fail, priority=500)'
IN_ITS_OWN_CHECKS = "fail()"
SOLVE = "-m", "jaxvrp", "solve", "stops.txt", "--generations", "0", "--method", "paper", "--quiet"
FIND = (
    "from jaxvrp.device.hardware.discovery import find_devices; print(find_devices('gpu').platform)"
)


@pytest.fixture
def python(tmp_path, write):
    write(SOLOMON)
    (tmp_path / "jax_plugins").mkdir()

    def python(failing, *arguments, platforms=""):
        write(PLUGIN.format(failing), "jax_plugins/failing.py")
        path = os.pathsep.join([str(tmp_path), os.path.dirname(jaxvrp.__path__[0])])
        environment = os.environ | {"PYTHONPATH": path, "JAX_PLATFORMS": platforms}
        words = [sys.executable, *arguments]
        done = subprocess.run(
            words, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stderr
        return done.stdout, done.stderr

    return python


def test_device_cpu_starts_no_gpu(python, tmp_path):
    out, err = python(LOUDLY, *SOLVE, "--device", "cpu")
    assert ("(paper, cpu" in out, err) == (True, "")
    assert not (tmp_path / "started").exists()


@pytest.mark.parametrize("device", ["auto", "gpu"])
def test_the_other_devices_fall_back_with_the_cause(python, device):
    out, err = python(LOUDLY, *SOLVE, "--device", device)
    assert "(paper, cpu" in out
    (warning,) = err.splitlines()
    assert warning.endswith("the card is busy), so this runs on the CPU")


@pytest.mark.quick
@pytest.mark.parametrize(
    ("failing", "platforms"),
    [(LOUDLY, ""), (LOUDLY, "cuda"), (QUIETLY, ""), (IN_ITS_OWN_CHECKS, "")],
    ids=["loudly", "as the only platform", "quietly", "in its own checks"],
)
def test_the_cause_is_found_however_the_plugin_fails(python, failing, platforms):
    out, err = python(failing, "-c", FIND, platforms=platforms)
    assert out == "cpu\n"
    assert "the card is busy), so this runs on the CPU" in err
    assert ("Traceback" in err, "not installed" in err) == (False, False)


def test_the_cause_outlasts_an_own_objective_that_starts_jax_first(python):
    code = (
        "import jaxvrp\n"
        "def used(plan): return plan.used.sum()\n"
        "verdict = jaxvrp.check(jaxvrp.load('stops.txt'), [[1, 2], [3, 4]], [used])\n"
        "print(verdict.objectives['used'])\n"
    )
    out, err = python(LOUDLY, "-c", code + FIND)
    assert (out.split(), "the card is busy" in err) == (["2.0", "cpu"], True)


def test_throughput_measures_the_cpu(python):
    options = "--customers", "5", "--batches", "1", "--seconds", "0"
    out, err = python(LOUDLY, "-m", "jaxvrp", "throughput", *options)
    assert (" cpu " in out, "the card is busy), so only the CPU" in err) == (True, True)
