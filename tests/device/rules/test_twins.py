"""Every rule three times over: on the device, on the host, and by a naive definition."""

import itertools
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from rule_cases import CASES, DAY_CASES, OBJECTIVES
from support import ROOT, UNOPTIMISED, thorough

import jaxvrp
from jaxvrp.device.building import device_problem
from jaxvrp.device.editing import estimating, failing, feasible, inserted
from jaxvrp.device.forms import Form
from jaxvrp.device.refresh import filled, refresh
from jaxvrp.device.routes import PlanView, nodes_of, unpack
from jaxvrp.device.rules.times.record import times
from jaxvrp.plans.constraints import Relaxations, drivable, faultless
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_tours
from jaxvrp.problem.rules import RULES
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import on_every_edge, on_one_edge, variant

NODES, ROUTES = 32, 3


def without_estimates(links):
    """After an insertion, `punctual` only steers; where it decides, the rule says `inexact`."""
    return links._replace(kept=links.kept | {"times": times(links)._replace(punctual=None)})


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def insertions(form, data, tour, customer):
    """For each edge: whether it is allowed, the updated links, and those links refreshed."""
    problem = data.problem
    starts = nodes_of(problem) > problem.customers
    links = filled(form, problem, unpack(problem, tour))

    def insert(edge):
        trial = variant(on_one_edge(form, data, links, customer, edge))
        updated = inserted(trial, jnp.bool_(True))
        fresh, inexact = refresh(form, problem, updated, starts), False
        for state in estimating(problem):
            inexact |= state.inexact(trial)
        unfit = jnp.any(failing(PlanView(problem, fresh), lambda rule: rule.unfit_to_show))
        return without_estimates(updated), without_estimates(fresh), jnp.asarray(inexact), unfit

    edges = jnp.where(links.route > 0, nodes_of(problem), NODES - 1)
    return feasible(variant(on_every_edge(data, links, customer))), *jax.lax.map(insert, edges)


def giant_tour(instance, plan):
    """In a fleet, route k has kind k."""
    return [row for k, route in enumerate(plan) for row in (-k * bool(instance.fleet), *route)] + [
        0
    ]


def keeps(case, instance, route, kind):
    return case.keeps(instance, route, *(instance.fleet or ())[kind : kind + 1])


def test_every_rule_has_a_case():
    of_a_day = RULES.keys() & " ".join(DAY_CASES).split()
    files = [*Path(__file__).parent.iterdir(), *(ROOT / "tests" / "changes").iterdir()]
    with_own_file = {path.stem.removeprefix("test_") for path in files}
    tested = {name.partition(" ")[0] for name in CASES} | of_a_day | (with_own_file & RULES.keys())
    assert RULES.keys() == tested


@pytest.mark.parametrize(
    "name", [n if n in ("capacity", "windows") else thorough(n) for n in CASES]
)
def test_the_device_the_host_and_a_naive_definition_agree(name):
    case, verdicts = CASES[name], set()
    relaxations = Relaxations.of(case.objectives)
    for seed in range(4):
        instance, random = case.instance(seed), np.random.default_rng(seed)
        data = search_data(device_problem(instance, NODES, [*OBJECTIVES, *case.objectives]))
        plan = [[] for _ in range(ROUTES)]
        for customer in random.permutation(np.arange(1, instance.customers + 1)).tolist():
            tour = np.zeros(NODES, np.int32)
            rows = giant_tour(instance, plan)
            tour[: len(rows)] = rows
            serial, parallel = (
                jax.device_get(insertions(form, data, tour, np.int32(customer))) for form in Form
            )
            allowed, updated, fresh, inexact, unfit = serial
            np.testing.assert_array_equal(allowed, parallel[0])

            options = []
            for k, route in enumerate(plan):
                for place, edge in enumerate([instance.customers + 1 + k, *route]):
                    trial = [*plan[:k], [*route[:place], customer, *route[place:]], *plan[k + 1 :]]
                    naive = keeps(case, instance, trial[k], k)
                    schedule = drive(instance, np.array([giant_tour(instance, trial)]))
                    assert faultless(schedule, relaxations)[0] == naive
                    assert (allowed[edge] and not unfit[edge]) == naive
                    verdicts.add(naive)
                    if naive:
                        options.append(trial)
                        present = fresh.route[edge] > 0
                        versions = [fresh, parallel[2], *[updated] * (not inexact[edge])]
                        for one, *others in zip(*map(jax.tree.leaves, versions), strict=True):
                            for other in others:
                                assert (one[edge] == other[edge])[present].all()
            plan = options[random.integers(len(options))] if options else plan
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", CASES)
def test_a_violation_has_words(name):
    case = CASES[name]
    instance, names = case.instance(0), ["distance", *case.objectives]
    routes = map(list, itertools.permutations(range(1, instance.customers + 1), 4))
    broken = (route for route in routes if not keeps(case, instance, route, 0))
    said = (
        jaxvrp.check(instance, [[instance.ids[r] for r in route]], names, ["a"]).violations
        for route in broken
    )
    assert any(case.words in words for words in itertools.chain.from_iterable(said))


def test_visits_are_optional_only_with_their_objective():
    instance = CASES["visits"].instance(0)
    schedule = drive(instance, to_tours(instance, [[[1]], [[1], [1]]]))
    assert drivable(schedule, Relaxations(optional_visits=True)).tolist() == [True, False]
    assert drivable(schedule).tolist() == [False, False]
    for names, excused in ((["unserved"], True), (["distance"], False)):
        assert device_problem(instance, NODES, names).all_required != excused


def test_a_rule_that_a_run_does_not_use_is_not_compiled():
    bare = jaxvrp.Instance(capacity=np.inf, demands=[0, 0], coordinates=[(0, 0), (1, 1)])
    assert list(device_problem(bare, NODES, ["distance", "routes"]).rules) == ["roads"]
    assert list(device_problem(bare, NODES, ["mean_time"]).rules) == ["roads", "times"]
