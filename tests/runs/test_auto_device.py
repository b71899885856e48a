"""`device="auto"` beside a GPU, for which one of the CPU's devices stands in."""

import warnings
from dataclasses import replace
from types import SimpleNamespace

import jax
import numpy as np
import pytest
from support import scattered

import jaxvrp
from jaxvrp.device.hardware import discovery
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.errors import JaxvrpWarning
from jaxvrp.runs import auto_device
from jaxvrp.runs.auto_device import Option, why_the_cpu
from jaxvrp.search.batch import Program
from jaxvrp.search.general import PLAIN
from jaxvrp.search.settings import Allowance, Wait


def reason(cores=8, seconds=20, waits=(6, 6), size=132, cards=1, counts_steps=False, **needs):
    """`waits` are for the GPU's program and for the CPU's."""
    mesh = SimpleNamespace(devices=[SimpleNamespace(core_count=size)] * cards)
    devices = SimpleNamespace(platform="gpu", mesh=mesh), SimpleNamespace(count=cores)
    programs = (Program(replace(PLAIN, **needs), each, lanes=1) for each in devices)
    options = map(Option, programs, map(Wait, waits))
    return why_the_cpu(*options, Allowance(seconds=seconds), counts_steps)


@pytest.mark.parametrize(
    "run",
    [
        {},
        {"waits": (6, 0)},
        {"cores": 48},
        {"seconds": 1, "waits": (0, 0)},
        {"cores": 64, "size": 24, "cards": 8},
        {"seconds": None, "waits": (600, 0)},
    ],
    ids=str,
)
def test_a_gpu_that_is_quicker_is_taken(run):
    assert reason(**run) is None


@pytest.mark.parametrize(
    ("run", "words"),
    [
        ({"seconds": 2, "waits": (6, 0)}, "compiling for the GPU would take about 6 s"),
        ({"cores": 32, "size": 24}, "32 cores are expected"),
        ({"cores": 32, "size": 24, "seconds": None, "waits": (0, 600)}, "32 cores are expected"),
        ({"cores": 48, "grouped": True}, "48 cores are expected"),
        ({"nodes": 2048}, "8 cores are expected"),
        ({"counts_steps": True, "waits": (0, 600)}, "too few steps"),
    ],
    ids=str,
)
def test_a_cpu_that_is_quicker_is_taken_for_a_reason(run, words):
    assert words in reason(**run)


@pytest.fixture
def _a_gpu(monkeypatch):
    """It runs the CPU's own programs."""
    monkeypatch.setattr(discovery, "gpus", lambda: jax.devices("cpu")[:1])
    monkeypatch.setattr(discovery, "_said", set())
    monkeypatch.setattr(Devices, "platform", property(lambda d: "gpu" if d.count == 1 else "cpu"))
    monkeypatch.setattr(Devices, "form", discovery.Form.SERIAL)
    monkeypatch.setattr(Program, "kernels", False)


@pytest.mark.usefixtures("_a_gpu", "short_generations")
def test_a_run_says_why_it_takes_the_cpu_and_resumes_there(monkeypatch, tmp_path):
    monkeypatch.setattr(auto_device, "cores_matched", lambda _: 1)
    instance = scattered(0, 8)

    def resumed(device):
        jaxvrp.solve(instance, generations=2, out=tmp_path / device, device=device)
        return jaxvrp.solve(instance, generations=4, resume=tmp_path / device, device=device)

    with pytest.warns(JaxvrpWarning, match="2 cores are expected .* so this runs on the CPU"):
        result = resumed("auto")
    assert result.run.device == "cpu"
    np.testing.assert_array_equal(result.values, resumed("cpu").values)


@pytest.mark.usefixtures("_a_gpu", "short_generations")
@pytest.mark.parametrize(("device", "cores"), [("auto", 50), ("gpu", 1)])
def test_a_gpu_that_is_quicker_or_asked_for_is_used_in_silence(device, cores, monkeypatch):
    monkeypatch.setattr(auto_device, "cores_matched", lambda _: cores)
    with warnings.catch_warnings(action="error", category=JaxvrpWarning):
        assert jaxvrp.solve(scattered(0, 8), generations=1, device=device).run.device == "gpu"
