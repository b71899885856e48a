"""Drivers' hours in the search and the evaluator, against the host and brute force."""

from collections import Counter
from functools import partial

import days
import further_rules
import jax
import jax.numpy as jnp
import numpy as np
import pytest
from days import RELOAD
from evaluated import random_tours
from lorry_days import FLEET, RULES, least_cost, lorry_day, replay
from support import UNOPTIMISED, thorough

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.editing import failing, feasible
from jaxvrp.device.forms import Form
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import PlanView, unpack
from jaxvrp.device.rules.times.retiming import has_late_fees, late_fees, route_times
from jaxvrp.plans.constraints import constraints_of, faultless
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.timetable import timetable
from jaxvrp.plans.tours import to_tours
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import on_every_edge, variant

NODES, NAMES = 32, ("cost", "total_time")
MIXES = {
    "pauses": (RULES, [], FLEET),
    "segments": (RULES[3:], [], FLEET),
    "reloads": (RULES, ["reloads", "releases", "openings"], FLEET),
    "breaks": (RULES, ["breaks"], FLEET),
    "traffic": (RULES, ["traffic"], FLEET),
}
EXACT = "pauses", "segments", "reloads"
"""In the others, host and device may settle on different departures."""


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def judged(form, data, tour, customer):
    """Whether the route breaks a rule, its time and fees, and where the customer may go."""
    problem = data.problem
    view = PlanView(problem, links := filled(form, problem, unpack(problem, tour)))
    broken = failing(view, lambda rule: rule.broken_by_removal)
    broken &= links.route == problem.customers + 1
    fees = late_fees(view).sum() if has_late_fees(problem) else 0.0
    allowed = feasible(variant(on_every_edge(data, links, customer), jnp.int32(0)))
    return broken.any(), view.summed(route_times(view)), fees, allowed


def tour_of(instance, route, vehicle):
    tour = to_tours(instance, [[days.as_ids(instance, route, vehicle)]], NODES, [[vehicle.name]])[0]
    tour[0] = -instance.kinds.of[vehicle.name]
    return tour


def edges(mix, forms):
    """Grows routes at random. Gives the host's and the device's word on each way to do so."""
    for seed in (1, 3, 5, 7):
        instance, random = lorry_day(seed, *mix, customers=8), np.random.default_rng(seed)
        data = jax.device_put(search_data(device_problem(instance, NODES, NAMES)))
        for vehicle in instance.fleet:
            route = []
            for customer in (random.permutation(instance.customers) + 1).astype(np.int32):
                allowed = judged(forms[0], data, tour_of(instance, route, vehicle), customer)[-1]
                options = []
                for place, origin in enumerate([instance.customers + 1, *route]):
                    if origin is RELOAD or RELOAD in route[place : place + 1]:
                        continue
                    longer = [*route[:place], int(customer), *route[place:]]
                    ways = [(longer, bool(allowed[origin]))]
                    if place and vehicle.reloads != 0 and RELOAD not in route:
                        ways.append(([*route[:place], RELOAD, *longer[place:]], None))
                    for way, screened in ways:
                        schedule = drive(
                            instance,
                            (tour := tour_of(instance, way, vehicle))[None],
                            soft_windows=False,
                        )
                        options += [way] * (sound := bool(faultless(schedule)[0]))
                        for form in forms:
                            yield schedule, sound, screened, *judged(form, data, tour, customer)[:3]
                route = options[random.integers(len(options))] if options else route


@pytest.mark.parametrize("mix", [mix if mix == "pauses" else thorough(mix) for mix in MIXES])
def test_the_device_agrees_with_the_host_on_every_edge(mix):
    forms = list(Form) if mix in EXACT else [Form.SERIAL]
    seen, gaps = Counter(), []
    for schedule, sound, allowed, broken, time, fees in edges(MIXES[mix], forms):
        seen[sound, allowed] += 1
        if not (sound or schedule.load.max() <= schedule.instance.kinds.capacity.min()):
            continue  # An insertion keeps the load, so no rule need find that it does not.
        assert broken != sound, schedule.tours
        if sound:
            owed = schedule.lateness @ schedule.instance.late_cost[schedule.stop] / 60
            assert fees == pytest.approx(owed, abs=0.01)
            gaps.append(abs(time - schedule.time[0]))
    assert min(seen[True, True], seen[False, False]) > 30
    slips = seen[True, False] + seen[False, True]
    assert slips <= (0 if mix == "segments" else 0.05 * seen.total())
    if mix in EXACT:
        assert np.max(gaps) < 0.01
    assert np.mean(np.array(gaps) > 0.5) < 0.1


@pytest.mark.thorough
@pytest.mark.parametrize("rules", [RULES[:3], *([rule] for rule in RULES[3:])], ids="+".join)
def test_tiny_days_match_brute_force(rules):
    for seed in (0, 2, 4):
        day = lorry_day(seed, rules, customers=5)
        (plan,) = jaxvrp.solve(day, objectives="cost", generations=4).plans
        assert plan.objectives["cost"] == pytest.approx(least_cost(day), abs=1e-3)
        vehicles = {vehicle.name: vehicle for vehicle in day.fleet}
        for trip in timetable(day, plan.routes, plan.vehicles):
            replay(day, trip, trip.customers.tolist(), vehicles[trip.vehicle])


def evaluated_as_checked(day, tours):
    """Returns how often each rule was broken, and kept."""
    names, seen = ["cost", "total_time", "distance"], Counter()
    values, amounts = jaxvrp.evaluate(day.to_device(names), tours)
    schedule = drive(day, tours, soft_windows=False)
    found = np.column_stack([values[name] for name in names])
    np.testing.assert_allclose(found, price(schedule, names), rtol=1e-5, atol=5e-3)
    for rule, constraint in zip(day.rules, constraints_of(day), strict=True):
        faults = np.zeros(len(tours))
        for faulty, summed in (
            (constraint.faulty_visits(schedule), schedule.over_visits),
            (constraint.faulty_routes(schedule), schedule.over_routes),
            (constraint.faulty_stops(schedule), lambda stops: stops.sum(1)),
        ):
            faults += 0 if faulty is None else summed(1.0 * faulty)
        np.testing.assert_array_equal(amounts[rule.name] > 0, faults > 0, rule.name)
        seen.update((rule.name, broken) for broken in (faults > 0).tolist())
    return seen


@pytest.mark.thorough
@pytest.mark.parametrize("mix", ["reloads", "breaks"])
def test_the_evaluator_agrees_with_check(mix):
    seen = Counter()
    for seed in (1, 3, 5, 7):
        day = lorry_day(seed, *MIXES[mix])
        seen += evaluated_as_checked(day, random_tours(day, seed, 30))
    assert min(seen["windows", True], seen["windows", False]) >= 3


def test_the_evaluator_knows_the_further_rules():
    seen = Counter()
    for seed in range(3):
        day = further_rules.further_day(seed, further_rules.RULES)
        seen += evaluated_as_checked(day, random_tours(day, seed, 60))
    for rule in ("capacity", "goods", "origins", "visits"):
        assert min(seen[rule, True], seen[rule, False]) >= 3, rule


def test_where_its_guess_at_a_departure_fails_the_device_follows_the_policy():
    day = lorry_day(0, RULES[:3], customers=5)
    data = jax.device_put(search_data(device_problem(day, NODES, NAMES)))
    tour = tour_of(day, [2, 4], day.fleet[0])
    time = judged(Form.SERIAL, data, tour, np.int32(1))[1]
    assert time == pytest.approx(drive(day, tour[None]).time[0], abs=0.01)
