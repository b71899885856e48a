import days
import fleets
import jax
import numpy as np
import pytest
import vroom_days
from support import ROOT, scattered

import jaxvrp
from jaxvrp import Vehicle
from jaxvrp.device.building import problem_for
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.device.signature import signature_of
from jaxvrp.formats.vroom.problem import read_vroom
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import OBJECTIVES, default_objectives
from jaxvrp.search import general
from jaxvrp.search.batch import specimen_for
from jaxvrp.search.settings import Settings
from jaxvrp.search.tuned import TunedSearch


def programs(instance, objectives=None):
    names = objectives or default_objectives(instance)
    search = TunedSearch(Front(instance, names), Settings(objectives=names), find_devices("cpu"))
    search.choose(None)
    return [recipe.what for recipe in search.climbs.recipes]


def shapes(problem):
    leaves, structure = jax.tree.flatten(problem)
    return structure, [(leaf.shape, leaf.dtype) for leaf in leaves]


def mixed_day(seed):
    random = np.random.default_rng(seed)
    day = [name for name in (*days.FEATURES, *days.FURTHER_FEATURES) if random.random() < 0.4]
    fleet = [name for name in fleets.FEATURES if random.random() < 0.4 and name != "roads"]
    names = random.choice(list(OBJECTIVES), random.integers(1, 4), replace=False).tolist()
    if seed % 4 == 0:
        return scattered(seed, roads=seed % 8 == 0), [n for n in names if n != "cost"] or ["routes"]
    return days.random_day(seed, 8, day, fleet), names


def with_vans(instance, **fields):
    vans = [Vehicle(**vehicle.given() | fields) for vehicle in instance.fleet]
    return instance.replace(fleet=vans)


def r105(**options):
    return jaxvrp.load("R105", **options)


def two_measures(tight):
    loads = {"kg": r105().demands, "pallets": r105().demands}
    return r105().replace(demands=loads, capacity={"kg": 200, "pallets": 200, tight: 150})


def windowed(count):
    instance = scattered(1, 30)
    windows = [[(opens, opens + 50), (500, 550)] for opens in instance.opens]
    windows[0], windows[1] = None, [(100, 200), (300, 400), (500, 600)][:count]
    return instance.replace(windows=windows)


def vans():
    return r105().replace(vehicles=None, fleet=[Vehicle(name="van", count=25, capacity=200)])


RUSH = [(40, 0.6), (80, 1), (150, 0.7), (190, 1)]
EDITS = {
    "a service time of zero": (r105, lambda: r105().replace(service=0 * r105().service)),
    "25 vehicles to 28": (r105, lambda: r105(vehicles=28)),
    "a first fixed cost": (vans, lambda: with_vans(vans(), fixed_cost=50)),
    "a first hourly cost": (vans, lambda: with_vans(vans(), cost_per_hour=20)),
    "another measure the tightest": (lambda: two_measures("kg"), lambda: two_measures("pallets")),
    "more traffic": (lambda: r105(traffic=RUSH), lambda: r105(traffic=[*RUSH, (210, 0.8)])),
    "a third window": (lambda: windowed(2), lambda: windowed(3)),
    "a stop more among many": (lambda: scattered(1, 400), lambda: scattered(2, 401)),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_days_edits_keep_the_program(edit):
    before, after = EDITS[edit]
    assert programs(before()) == programs(after())


def test_a_day_on_which_jobs_are_left_out_keeps_the_program():
    def with_capacity(capacity):
        problem = vroom_days.day(1, 60, ["loads", "windows"])
        for vehicle in problem["vehicles"]:
            vehicle["capacity"] = [capacity, capacity]
        return programs(read_vroom(problem), ("cost",))

    assert with_capacity(5000) == with_capacity(200) == with_capacity(25)


def test_a_new_rule_changes_the_program():
    assert programs(r105()) != programs(r105(max_stops=8))


def test_the_plain_program_is_solomons():
    assert signature_of(r105(), 128, default_objectives(r105())) == general.PLAIN


@pytest.mark.parametrize("seed", range(40))
def test_the_signature_alone_decides_the_shapes_of_the_data(seed):
    instance, names = mixed_day(seed)
    needs = signature_of(instance, 32, names)
    for signature in (needs, *(each for each in general.GENERAL.values() if each.covers(needs))):
        specimen = problem_for(specimen_for(signature), ["distance"], signature)
        assert shapes(problem_for(instance, names, signature)) == shapes(specimen)


def test_a_general_program_covers_the_planners_example_and_all_of_vrooms_input():
    wholesale = jaxvrp.load(ROOT / "instances" / "wholesale.xlsx")
    mixed = read_vroom(vroom_days.day(1, 99))
    for instance, names in ((wholesale, default_objectives(wholesale)), (mixed, ["cost"])):
        needs = signature_of(instance, 128, names)
        assert sum(each.covers(needs) for each in general.GENERAL.values()) >= 2


def test_no_program_covers_more_than_it_has_room_for():
    needs = signature_of(windowed(3).replace(max_stops=5), 32, ["distance"])
    assert min(each.windows for each in general.GENERAL.values() if each.covers(needs)) >= 3
