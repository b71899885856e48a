"""A day that only just fits its fleet."""

import threading
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import DATA

import jaxvrp
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import FLEET_OBJECTIVES
from jaxvrp.search.control.aims import SEEKING, annealings
from jaxvrp.search.control.population import Population, regrouped
from jaxvrp.search.groups.cutting import NODES
from jaxvrp.search.groups.grouped import cutter_for, pays

FOLDER = DATA / "tight-day"


@cache
def tight_day():
    return jaxvrp.load(FOLDER / "stops.csv", fleet=FOLDER / "fleet.csv")


def test_the_known_plan_is_feasible(command):
    files = FOLDER / "stops.csv", FOLDER / "known.sol", "--fleet", FOLDER / "fleet.csv"
    assert command("check", *files)[0] == 0


def test_groups_are_wider_where_the_first_plan_runs_out_of_vehicles():
    front = Front(tight_day(), FLEET_OBJECTIVES)
    assert pays(front)
    assert cutter_for(front).nodes == 2 * NODES
    roomy = tight_day().replace(fleet=[replace(van, count=9) for van in tight_day().fleet])
    assert cutter_for(Front(roomy, FLEET_OBJECTIVES)).nodes < 2 * NODES


@pytest.mark.parametrize(("progress", "stuck"), [(0, False), (0.5, True), (0.9, False)])
def test_a_stuck_search_is_hot_and_remembers_but_not_at_either_end_of_the_run(progress, stuck):
    front = Front(tight_day(), FLEET_OBJECTIVES)
    population = regrouped(Population.idle(1, 640), front, 20, progress, few=True)
    population = population._replace(absences=population.absences + 1000)
    population = regrouped(population, front, 20, progress, few=True)
    annealing = annealings(front, population, lambda _: 0.1, True, np.random.default_rng(0))
    assert annealing.temperature.tolist() == [SEEKING.temperature if stuck else 0.1]
    assert (annealing.guide > 0).tolist() == [stuck]
    assert (population.absences > 900).all() == stuck


@pytest.mark.thorough
def test_it_gets_a_plan():
    stop = threading.Event()
    result = jaxvrp.solve(
        tight_day(), generations=1500, stop=stop, progress=lambda at: at.plans and stop.set()
    )
    (plan, *_) = result.plans
    assert jaxvrp.check(tight_day(), plan.routes, vehicles=plan.vehicles).feasible
