"""What only a GPU's schedule does, run on the CPU: tries, sifting, and verifying meanwhile."""

import jax.numpy as jnp
import moocore
import numpy as np
import pytest
from support import scattered

import jaxvrp
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.search import whole
from jaxvrp.search.groups import grouped
from jaxvrp.search.step.finds import sifted
from jaxvrp.search.tuned import TunedSearch


def test_sifting_keeps_one_of_each_find_that_nothing_dominates():
    values = np.random.default_rng(0).integers(6, size=(40, 3, 2)).astype(np.float32)
    values[:, 2] = 12 - values[:, 0] - values[:, 1] + values[:, 2] // 3
    points = values.swapaxes(1, 2).reshape(-1, 3)
    kept = points[np.ravel(sifted(jnp.asarray(values)))]
    assert sorted(kept.tolist()) == sorted(moocore.filter_dominated(points).tolist())


@pytest.mark.thorough
@pytest.mark.parametrize("customers", [20, 210])
def test_a_run_verifies_every_find_before_it_ends(customers, monkeypatch):
    monkeypatch.setattr(Devices, "form", Form.PARALLEL)
    monkeypatch.setitem(whole.LANES_EACH, Form.PARALLEL, 32)
    monkeypatch.setitem(whole.STEPS, Form.PARALLEL, 20)
    monkeypatch.setitem(grouped.LANES_EACH, Form.PARALLEL, 32)
    monkeypatch.setattr(grouped, "PARALLEL_STEPS", 20)
    waiting, settle = [], TunedSearch.settle

    def counting(search):
        waiting.append(len(search._unverified))
        settle(search)

    monkeypatch.setattr(TunedSearch, "settle", counting)
    instance = scattered(1, customers)
    result = jaxvrp.solve(instance, generations=3)
    assert waiting == [0, 1, 1, 1]
    assert len(result.plans) > 1
    assert all(jaxvrp.check(instance, plan.routes).feasible for plan in result.plans)
