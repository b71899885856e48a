"""Shared orders and a rush hour that can be worked out by hand, as if a search had found them."""

from dataclasses import replace

import numpy as np
from support import result_of

import jaxvrp
from jaxvrp import Instance, Plan, Vehicle
from jaxvrp.formats.results.folder import OutputFolder

ROUTES = [["a", "big"], ["big", "b"]]
AMOUNTS = [[1.0, 0.07], [0.93, 1.0]]
"""In floats, 0.07 of 100 is not 7."""
RUSH = [(490, 0.5), (520, 0.8), (540, 1)]
"""Leaving at 8:00, the 30 minutes to `a` take 10 + 15 / 0.5 + 5 / 0.8, and end at 8:46:15."""


def shops(**changes):
    return Instance(
        name="shops",
        ids=["yard", "a", "big", "b"],
        coordinates=[(0, 0), (30, 0), (30, 40), (0, 40)],
        demands=[0, 90, 100, 5],
        capacity=100,
        opens=[480, None, None, None],
        service=10,
        clock="time",
    ).replace(**changes)


def everything():
    """With all that format 4 adds, and a fleet. `big` fits no vehicle."""
    classes = np.zeros((4, 4), int)
    classes[0, 1] = classes[1, 2] = 1
    fleet = [
        Vehicle(name="van", count=None, capacity={"kg": 95, "m3": 2}, cost_per_hour=30),
        Vehicle(name="lorry", capacity={"kg": 98, "m3": 3}, fixed_cost=20, cost_per_hour=30),
    ]
    return shops(
        demands={"kg": [0, 80, 100, 2], "m3": [0, 0.5, 1.5, 0.25]},
        capacity=None,
        fleet=fleet,
        traffic=[(490, 0.9, 0.5), (520, 0.8, 1.2), (540, 1, 1)],
        road_classes=classes,
        split_deliveries=True,
    )


def stated_result(instance, *plans, folder=None):
    """Each plan is its routes, and then its vehicles and amounts if it has them."""
    names, priced = ("cost" if instance.fleet else "distance", "total_time"), []
    for routes, *further in plans:
        verdict = jaxvrp.check(instance, routes, names, *further)
        assert verdict.feasible, verdict.violations
        priced.append(Plan(routes, verdict.objectives, *further))
    blank = result_of(shops(), [[["a"], ["big"], ["b"]]])
    result = replace(blank, instance=instance, objectives=names, plans=priced)
    if folder:
        OutputFolder(folder, instance, continuing=True).save_result(result)
    return result


def split_result(folder=None, **changes):
    instance = shops(split_deliveries=True, **changes)
    return stated_result(instance, (ROUTES, None, AMOUNTS), folder=folder)


def rush_result(folder=None, **changes):
    instance = shops(**{"traffic": RUSH} | changes)
    return stated_result(instance, ([["a", "b"], ["big"]],), folder=folder)


def full_result(folder=None):
    return stated_result(everything(), (ROUTES, ["van", "lorry"], AMOUNTS), folder=folder)
