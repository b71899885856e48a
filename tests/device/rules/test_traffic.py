"""Traffic on the device, in both forms, against the naive definition."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from rush_hours import in_traffic, naive_trip
from support import UNOPTIMISED, thorough

from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import objective_values
from jaxvrp.device.refresh import refresh
from jaxvrp.device.routes import PlanView, nodes_of, unpack
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import on_every_edge

NODES, NAMES = 32, ("distance", "total_time", "cost")


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def judged(form, data, tour, customer):
    """Whether the plan breaks a rule, its values, and where the customer may go."""
    problem = data.problem
    links = refresh(form, problem, unpack(problem, tour), nodes_of(problem) > problem.customers)
    view, broken = PlanView(problem, links), False
    for rule in problem.rules.values():
        broken |= rule.broken_by_removal(view) * (rule.name == "capacity") | rule.broken(view)
    allowed = on_every_edge(data, links, customer).feasible
    return (
        jnp.any(broken & (links.route == problem.customers + 1)),
        objective_values(view, NAMES),
        allowed,
    )


@pytest.mark.parametrize(
    ("features", "changes"),
    [
        (("depots", "open", "speeds", "shifts", "windows", "hourly"), 3),
        thorough(("roads", "opening", "windows"), 4),
        thorough((), 12),
    ],
)
def test_the_device_agrees_with_a_naive_definition(features, changes):
    verdicts, excess = [], []
    for seed in (1, 3):
        instance, random = in_traffic(seed, 9, features, changes), np.random.default_rng(seed)
        data = jax.device_put(search_data(device_problem(instance, NODES, NAMES)))

        def verdict(route, kind, customer=1, data=data):
            tour = np.pad(np.array([-kind, *route], np.int32), (0, NODES - 1 - len(route)))
            serial, parallel = (judged(form, data, tour, np.int32(customer)) for form in Form)
            for one, other in zip(serial, parallel, strict=True):
                np.testing.assert_allclose(one, other, 1e-6)
            return jax.device_get(serial)

        for kind, vehicle in enumerate(instance.fleet):
            route = []
            for customer in (random.permutation(instance.customers) + 1).tolist():
                allowed, options = verdict(route, kind, customer)[2], []
                for place, edge in enumerate([instance.customers + 1, *route]):
                    longer = [*route[:place], customer, *route[place:]]
                    naive, (broken, values, _) = (
                        naive_trip(instance, longer, vehicle),
                        verdict(longer, kind),
                    )
                    assert allowed[edge] == (not broken) == (naive is not None), (seed, longer)
                    verdicts.append(broken)
                    if naive:
                        excess.append(values / naive - 1)
                        options.append(longer)
                route = options[random.integers(len(options))] if options else route
    assert 0.05 < np.mean(verdicts) < 0.95
    # Departures are sampled, so a time may come out a little long, but never short.
    assert np.min(excess) > -1e-4
    assert np.mean(excess, 0).max() < 2e-3
