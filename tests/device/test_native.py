"""The request for one native function, as it is and as a later JAX might treat it."""

import sys
import warnings

import jax
import numpy as np
import pytest
from support import four, scattered, true_front

import jaxvrp
from jaxvrp.device import native
from jaxvrp.device.hardware import discovery
from jaxvrp.device.native import Answer, answer

pytestmark = pytest.mark.quick


def forget():
    answer.cache_clear()
    jax.clear_caches()


@pytest.fixture
def later_jax(monkeypatch):
    monkeypatch.setattr(discovery, "_said", set())
    forget()
    yield monkeypatch
    forget()


def test_this_jax_grants_it():
    assert answer() is Answer.GRANTED


@pytest.mark.parametrize("asked", [{}, {"inlineable": "false", "xla_cpu_small_call_v0": "true"}])
def test_a_request_without_effect_is_noticed(later_jax, asked):
    later_jax.setattr(native, "REQUEST", asked)
    assert answer() is Answer.IGNORED


@pytest.mark.parametrize("change", ["moved", "raises"])
def test_the_evaluator_outlives_the_requests_interface(later_jax, change):
    if change == "moved":
        later_jax.setitem(sys.modules, "jax.experimental.xla_metadata", None)
    else:
        later_jax.setattr("jax.experimental.xla_metadata.set_xla_metadata", lambda: None)
    scores = jaxvrp.evaluate(four().to_device(), np.array([0, 1, 2, 0, 3, 4]))
    assert (answer(), scores.distance) == (Answer.REFUSED, pytest.approx(32 + 74**0.5))


def test_without_it_the_search_is_right_and_says_once_that_it_is_slower(later_jax, tmp_path):
    later_jax.setenv("JAXVRP_CACHE", str(tmp_path))
    later_jax.setattr(native, "REQUEST", {})
    instance = scattered(0, 4)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", jaxvrp.JaxvrpWarning)
        results = [jaxvrp.solve(instance, generations=n, device="cpu") for n in (4, 0)]
    assert sum("slower on the CPU" in str(warning.message) for warning in caught) == 1
    np.testing.assert_allclose(results[0].values, true_front(instance), rtol=1e-8)
