"""Shared orders and a rush hour that can be worked out by hand, as if a search had found them."""

from dataclasses import replace

import numpy as np
from support import result_of

import jaxvrp
from jaxvrp import Break, Instance, Plan, Vehicle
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


def stated_result(instance, *plans, folder=None, objectives=None):
    """Each plan is its routes, and then its vehicles and amounts if it has them."""
    names, priced = objectives or ("cost" if instance.fleet else "distance", "total_time"), []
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


def slow_day(folder=None, objectives=("cost", "total_time"), **changes):
    """Traffic with a break, a reload, two windows, a release and a setup.

    From 8:00 the van covers 10 of the 30 to `a` at full speed and 5 at half, rests from 8:20 to
    8:40, covers 10 more by 9:00 and arrives at 9:05. It serves `a` from 9:20 to 9:35, is back at
    10:05, and loads from 10:50, as the goods for `b` are ready at 11:00.
    """
    lunch = Break(length=20, windows=[(500, 500)])
    instance = Instance(
        name="slow",
        ids=["yard", "a", "b"],
        coordinates=[(0, 0), (30, 0), (0, 40)],
        demands=[0, 10, 5],
        opens=[480, None, None],
        windows=[None, [(480, 490), (560, 600)], None],
        releases=[None, None, 660],
        service=10,
        setup=[0, 5, 0],
        fleet=[Vehicle(name="van", capacity=10, breaks=[lunch], reloads=1, reload_time=10)],
        traffic=[(490, 0.5), (540, 1)],
        departure="opening",
        clock="time",
    ).replace(**changes)
    plan = [["a", "yard", "b"]], ["van"]
    return stated_result(instance, plan, folder=folder, objectives=objectives)


def shuttle(folder=None, **changes):
    """`big` gets 30 and hands over 12, on two trips of one van and one of another.

    `pile` only hands over 16, and `far` is left out.
    """
    instance = Instance(
        name="shuttle",
        ids=["yard", "big", "pile", "far"],
        coordinates=[(0, 0), (30, 0), (30, 40), (-50, 0)],
        demands=[0, 30, 0, 25],
        collections=[0, 12, 16, 0],
        opens=[480, None, None, None],
        releases=[None, 490, None, None],
        prizes=[0, 9, 9, 2],
        service=10,
        fleet=[Vehicle(name="van", count=3, capacity=10, reloads=1, reload_time=10)],
        split_deliveries=True,
        clock="time",
    ).replace(**changes)
    routes = [["big", "yard", "big"], ["big", "pile"], ["pile"]]
    plan = routes, ["van"] * 3, [[1 / 3, 1.0, 1 / 3], [1 / 3, 0.375], [0.625]]
    return stated_result(instance, plan, folder=folder, objectives=("cost", "unserved"))
