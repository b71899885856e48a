"""A day's rules on the device, in both forms, against the naive definition."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from days import RELOAD, as_ids, naive_day, random_day
from rule_cases import DAY_CASES
from support import UNOPTIMISED, thorough

from jaxvrp.device.building import device_problem
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import objective_values
from jaxvrp.device.refresh import refresh
from jaxvrp.device.routes import ABSENT, PlanView, nodes_of, unpack
from jaxvrp.plans.tours import to_tours
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import on_every_edge, variants

NODES, NAMES = 32, ("distance", "total_time", "cost")


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def judged(form, data, tour, customer):
    """Whether the plan breaks a rule, its values, and where the customer may go."""
    problem = data.problem
    links = refresh(form, problem, unpack(problem, tour), nodes_of(problem) > problem.customers)
    view, broken = PlanView(problem, links), False
    for rule in problem.rules.values():
        broken |= rule.broken_by_removal(view) | rule.broken(view)
    allowed = [each.feasible for each in variants(on_every_edge(data, links, customer))]
    present = (links.route != ABSENT) & (links.route == problem.customers + 1)
    return jnp.any(broken & present), objective_values(view, NAMES), jnp.stack(allowed)


def insertions(instance, route, customer):
    """Each longer route, with the edge and the variant that give it."""
    stops = [place for place, row in enumerate(route) if row is not RELOAD]
    for place in [-1, *stops]:
        head, tail = route[: place + 1], route[place + 1 :]
        tail = tail[1:] if tail and tail[0] is RELOAD else tail
        for variant in range(4 if instance.kinds.reloads.any() else 1):
            before, after = [RELOAD] * (variant % 2), [RELOAD] * (variant // 2)
            if (head or not before) and (tail or not after):
                edge = route[place] if head else instance.customers + 1
                yield [*head, *before, customer, *after, *tail], edge, variant


@pytest.mark.parametrize("name", [n if n == "collections" else thorough(n) for n in DAY_CASES])
def test_the_device_agrees_with_a_naive_definition(name):
    verdicts, missed, wasted = [], [], []
    for seed in range(4):
        instance, random = random_day(seed, 9, *DAY_CASES[name]), np.random.default_rng(seed)
        data = jax.device_put(search_data(device_problem(instance, NODES, NAMES)))

        def verdict(route, vehicle, customer=1, instance=instance, data=data):
            plan = [as_ids(instance, route, vehicle)]
            tour = to_tours(instance, [plan], NODES, [[vehicle.name]])[0]
            tour[0] = -instance.kinds.of[vehicle.name]
            serial, parallel = (judged(form, data, tour, np.int32(customer)) for form in Form)
            for one, other in zip(serial, parallel, strict=True):
                np.testing.assert_allclose(one, other, 1e-6)
            return jax.device_get(serial)

        for vehicle in instance.fleet:
            pickups = np.flatnonzero(instance.picks_up)[:1]
            route = [int(row) for p in pickups for row in (p, instance.partner[p])]
            route = route if route and naive_day(instance, route, vehicle) else []
            for customer in (random.permutation(instance.customers) + 1).tolist():
                if instance.partner[customer]:
                    continue
                allowed, options = verdict(route, vehicle, customer)[2], []
                for longer, edge, variant in insertions(instance, route, customer):
                    naive = naive_day(instance, longer, vehicle)
                    broken, values, _ = verdict(longer, vehicle)
                    assert broken == (naive is None), (seed, longer)
                    verdicts.append(broken)
                    (wasted if broken else missed).append(allowed[variant, edge] == broken)
                    if naive:
                        np.testing.assert_allclose(values, naive, 1e-4, 0.01)
                        options.append(longer)
                route = options[random.integers(len(options))] if options else route
    assert 0.05 < np.mean(verdicts) < 0.95
    # A screen may overlook what splitting a trip gains, and lets through what only a walk can tell.
    exact = "reloads" not in DAY_CASES[name][0]
    assert np.mean(missed) <= (0 if exact else 0.1)
    assert np.mean(wasted) <= (0 if name.startswith(("collections", "deliver")) else 0.2)
