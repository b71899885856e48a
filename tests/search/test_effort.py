import numpy as np
import pytest

import jaxvrp
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.search.control.effort import LEADING_EFFORT, lane_efforts, shared_out
from jaxvrp.search.control.population import Population, Role


def test_every_device_takes_as_many_steps():
    steps = shared_out(np.array([10.0, 10, 10, 1, 1, 1]), 420, devices=2)
    assert steps.tolist() == pytest.approx([200, 350, 200, 35, 20, 35])


@pytest.mark.parametrize(("opens", "effort"), [(0, LEADING_EFFORT), (100, 1)])
def test_the_shortest_plan_leads_only_while_it_is_also_the_quickest(opens, effort):
    """With the window, one route is shorter, and two leave nobody waiting."""
    instance = jaxvrp.Instance(
        capacity=9,
        demands=[0, 1, 1],
        coordinates=[(0, 0), (10, 0), (11, 0)],
        opens=[0, 0, opens],
        closes=[999, 20, 999],
        departure="latest",
    )
    (front := Front(instance, DEFAULT_OBJECTIVES)).offer(
        np.array([[0, 1, 2, 0, 0], [0, 1, 0, 2, 0]])
    )
    population = Population.idle(2, 5)._replace(roles=np.array([Role.SHORTEST, Role.EXPLORER]))
    assert lane_efforts(population, front).tolist() == [effort, 1]
