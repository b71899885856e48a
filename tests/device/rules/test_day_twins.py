"""A day's rules on the device, in both forms, against the naive definition."""

from functools import partial

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from days import RELOAD, as_ids, naive_drive, random_day
from rule_cases import DAY_CASES
from support import UNOPTIMISED, thorough

from jaxvrp.device.building import device_problem
from jaxvrp.device.editing import estimating, failing, feasible, inserted, refreshes
from jaxvrp.device.forms import Form
from jaxvrp.device.objectives import objective_values
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import PlanView, nodes_of, unpack
from jaxvrp.device.rules.times.record import times
from jaxvrp.device.rules.times.retiming import next_starts
from jaxvrp.plans.tours import to_tours
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import VARIANTS, on_every_edge, on_one_edge, variant

NODES, NAMES = 32, ("distance", "total_time", "cost", "emissions")


@partial(jax.jit, static_argnums=(0, 1), compiler_options=UNOPTIMISED)
def judged(form, names, data, tour, customer):
    """Whether the plan breaks a rule, its values and starts, and where the customer may go."""
    problem = data.problem
    view = PlanView(problem, links := filled(form, problem, unpack(problem, tour)))
    broken = failing(view, lambda rule: rule.broken_by_removal) | failing(view, lambda r: r.broken)
    direct, mine = on_every_edge(data, links, customer), links.route == problem.customers + 1
    allowed = jax.vmap(lambda number: feasible(variant(direct, number)))(jnp.arange(VARIANTS))
    starts = jnp.where(mine, problem.as_time(next_starts(view)) + problem.rules["times"].idle, 0)
    return jnp.any(broken & mine), objective_values(view, names), starts, allowed


def insertions(instance, route, customer):
    """Each longer route, with the edge and the variant that give it."""
    stops = [place for place, row in enumerate(route) if row is not RELOAD]
    for place in [-1, *stops]:
        head, tail = route[: place + 1], route[place + 1 :]
        tail = tail[1:] if tail and tail[0] is RELOAD else tail
        for number in range(4 if instance.kinds.reloads.any() else 1):
            before, after = [RELOAD] * (number % 2), [RELOAD] * (number // 2)
            if (head or not before) and (tail or not after):
                edge = route[place] if head else instance.customers + 1
                yield [*head, *before, customer, *after, *tail], edge, number


def tour_of(instance, route, vehicle):
    tour = to_tours(instance, [[as_ids(instance, route, vehicle)]], NODES, [[vehicle.name]])[0]
    tour[0] = -instance.kinds.of[vehicle.name]
    return tour


def trials(name):
    """Grows routes at random. Gives the naive and the device's word on each way to do so."""
    case = DAY_CASES[name]
    names = NAMES + ("lateness",) * case.soft
    for seed in case.seeds:
        instance, random = random_day(seed, 9, case.day, case.fleet), np.random.default_rng(seed)
        data = jax.device_put(search_data(device_problem(instance, NODES, names, also=["starts"])))

        def verdict(route, vehicle, customer=1, instance=instance, data=data):
            arguments = names, data, tour_of(instance, route, vehicle), np.int32(customer)
            serial, parallel = (judged(form, *arguments) for form in Form)
            for one, other in zip(serial, parallel, strict=True):
                np.testing.assert_allclose(one, other, 1e-5)
            return jax.device_get(serial)

        for vehicle in instance.fleet:
            pickups = np.flatnonzero(instance.picks_up)[:1]
            route = [int(row) for p in pickups for row in (p, instance.partner[p])]
            route = route if route and naive_drive(instance, route, vehicle, case.soft) else []
            for customer in (random.permutation(instance.customers) + 1).tolist():
                if instance.partner[customer]:
                    continue
                allowed, options = verdict(route, vehicle, customer)[-1], []
                for longer, edge, number in insertions(instance, route, customer):
                    naive = naive_drive(instance, longer, vehicle, case.soft)
                    broken, values, starts, _ = verdict(longer, vehicle)
                    rows = [instance.customers + 1, *(row for row in longer if row is not RELOAD)]
                    starts = instance.opens[0] + starts[rows[:-1]]
                    yield longer, naive, broken, allowed[number, edge], values, starts
                    options += [longer] * (naive is not None and not broken)
                route = options[random.integers(len(options))] if options else route


@pytest.mark.parametrize("name", [n if n == "collections" else thorough(n) for n in DAY_CASES])
def test_the_device_agrees_with_a_naive_definition(name):
    case, verdicts, missed, wasted, excess = DAY_CASES[name], [], [], [], []
    for route, naive, broken, allowed, values, starts in trials(name):
        assert broken == (naive is None), route
        verdicts.append(broken)
        (wasted if broken else missed).append(allowed == broken)
        if not naive:
            continue
        true = np.array([*naive[:3], naive.emissions, *[naive.lateness] * case.soft])
        excess.append((values - true) / np.maximum(true, 100))
        if not {"breaks", "traffic"} & {*case.day}:  # Else equally good timetables differ.
            visits = [t for t, row in zip(naive.starts, route, strict=False) if row is not RELOAD]
            np.testing.assert_allclose(starts, visits, atol=0.01)
    assert 0.05 < np.mean(verdicts) < 0.95
    assert np.mean(missed) <= case.missed
    assert np.mean(wasted) <= case.wasted
    if case.loose:
        assert np.abs(excess).mean(0).max() < case.loose
    elif "traffic" in case.day:  # Departures are sampled, so a time may come out a little long.
        assert np.min(excess) > -1e-4
        assert np.mean(excess, 0).max() < 2e-3
    else:
        assert np.abs(excess).max() < 1e-4


@partial(jax.jit, compiler_options=UNOPTIMISED)
def updated_and_refreshed(data, tour, customer, edge):
    problem, form = data.problem, Form.SERIAL
    links = filled(form, problem, unpack(problem, tour))
    trial = variant(on_one_edge(form, data, links, customer, edge))
    updated, inexact = inserted(trial, jnp.bool_(True)), False
    for state in estimating(problem):
        inexact |= state.inexact(trial)

    def record(links):
        """A refresh does not count the goods ahead in `leave`; an update may count some."""
        kept = times(links)
        held = kept.ready + kept.shift.busy - kept.tail - kept.drive
        own = links.kept | {"times": kept._replace(leave=jnp.maximum(kept.leave[0], held))}
        mine = links.route == problem.customers + 1 + 0 * nodes_of(problem)
        return jax.tree.map(lambda field: jnp.where(mine, field, 0), own)

    return record(updated), record(filled(form, problem, updated)), inexact


@pytest.mark.thorough
def test_the_fast_form_follows_setup_and_releases_without_a_refresh():
    exact = []
    for seed in range(6):
        instance = random_day(seed, 9, ["setup", "types", "releases"], ["windows", "depots"])
        problem, random = device_problem(instance, NODES, NAMES), np.random.default_rng(seed)
        assert not refreshes(problem)
        data, vehicle, route = jax.device_put(search_data(problem)), instance.fleet[2], []
        for customer in (random.permutation(instance.customers) + 1).tolist():
            options = [
                o
                for o in insertions(instance, route, customer)
                if naive_drive(instance, o[0], vehicle)
            ]
            for _, edge, _ in options:
                arguments = (
                    data,
                    tour_of(instance, route, vehicle),
                    np.int32(customer),
                    np.int32(edge),
                )
                updated, fresh, inexact = updated_and_refreshed(*arguments)
                exact.append(not inexact)
                if not inexact:
                    jax.tree.map(np.testing.assert_array_equal, updated, fresh)
            route = options[random.integers(len(options))][0] if options else route
    assert np.mean(exact) > 0.7
