"""A GPU's generation, with its kernels emulated or on a card, against the CPU's own form."""

import jax
import numpy as np
import pytest
import warps
from days import random_day
from rule_cases import DAY_CASES
from support import scattered
from weeks import shops

import jaxvrp
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.kernels import launch
from jaxvrp.errors import JaxvrpWarning
from jaxvrp.search import whole
from jaxvrp.search.batch import Program
from jaxvrp.search.step.climb import climb

LANES, STEPS = 3, 4


class CaughtError(Exception):
    pass


def first_call(instance, objectives, monkeypatch):
    """The program and the arguments of a real run, for a few of its lanes."""

    def catch(program, arguments, steps, meanwhile):
        places = np.arange(program.lanes * program.devices.count)
        shared, own = jax.device_get(arguments(places % len(steps)))
        raise CaughtError(program, shared | jax.tree.map(lambda field: field[:LANES], own))

    monkeypatch.setattr(Program, "run", catch)
    monkeypatch.setattr("jaxvrp.search.tuned.TunedSearch.fetch", lambda _: None)
    with pytest.raises(CaughtError) as caught:
        jaxvrp.solve(instance, objectives=objectives, generations=1, device="cpu")
    return caught.value.args


def assert_as_on_a_cpu(instance, objectives, monkeypatch, gpu=None):
    program, arguments = first_call(instance, objectives, monkeypatch)
    if gpu is None:
        monkeypatch.setattr(launch, "launched", warps.launched)

    def climbed(shape, device):
        given = jax.device_put(arguments | {"steps": np.int32(STEPS)}, device)
        return jax.device_get(jax.jit(climb, static_argnums=0)(shape, **given))

    serial, cpu = program.shape._replace(tries=2), jax.devices("cpu")[0]
    on_cpu = climbed(serial, cpu)
    in_kernels = climbed(serial._replace(form=Form.PARALLEL, kernels=True), gpu or cpu)
    assert (on_cpu.tours != arguments["lanes"].tours).any()
    for field in ("tours", "absences", "found"):
        np.testing.assert_array_equal(getattr(in_kernels, field), getattr(on_cpu, field))
    np.testing.assert_allclose(in_kernels.costs, on_cpu.costs, rtol=1e-5)


@pytest.mark.quick
def test_kernels_take_the_steps_that_a_cpu_does(monkeypatch):
    assert_as_on_a_cpu(scattered(0, 40), None, monkeypatch)


@pytest.mark.gpu
def test_so_they_do_on_a_gpu(gpu, monkeypatch):
    case = DAY_CASES["reloads in the fast form"]
    assert_as_on_a_cpu(random_day(1, 40, case.day, case.fleet), "cost", monkeypatch, gpu)


@pytest.mark.thorough
def test_so_they_do_in_groups(monkeypatch):
    assert_as_on_a_cpu(scattered(1, 210), "distance", monkeypatch)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "name",
    ["reloads in the fast form", "shipments and all that VROOM has", "traffic"],
)
def test_so_they_do_on_a_drivers_day(name, monkeypatch):
    case = DAY_CASES[name]
    assert_as_on_a_cpu(random_day(1, 12, case.day, case.fleet), "cost", monkeypatch)


@pytest.mark.thorough
def test_so_they_do_with_split_and_optional_orders(monkeypatch):
    assert_as_on_a_cpu(random_day(1, 12, ["splits"]), "cost,unserved", monkeypatch)


@pytest.mark.thorough
def test_so_they_do_over_several_days(monkeypatch):
    assert_as_on_a_cpu(shops(20), "distance,fleet", monkeypatch)


@pytest.mark.thorough
def test_a_device_that_cannot_launch_them_warns_and_searches_without(monkeypatch):
    """A CPU has no such custom call, like a GPU of another make."""
    monkeypatch.setattr(Devices, "form", Form.PARALLEL)
    monkeypatch.setattr(Program, "kernels", property(lambda program: not program.xla_only))
    monkeypatch.setitem(whole.LANES_EACH, Form.PARALLEL, 8)
    monkeypatch.setitem(whole.STEPS, Form.PARALLEL, 20)
    instance = scattered(1, 8)
    with pytest.warns(JaxvrpWarning, match="cannot run the search as one kernel"):
        result = jaxvrp.solve(instance, objectives="distance", generations=2, population=4)
    assert result.run.generations == 2
    assert jaxvrp.check(instance, result.plans[0].routes).feasible
