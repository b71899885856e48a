"""A driver's day that can be timed by hand, as if a search had found it."""

from dataclasses import replace

import numpy as np
from support import result_of

from jaxvrp import Break, Instance, Vehicle

ROUTE = ["a", "b", "p", "d", "yard", "c"]
"""The van leaves at 8:00 with 6. It waits at b for the second window, is full from p to d, pauses
half-way between them, and waits at the yard for c's goods. Nobody can reach `far` in time."""


def errands(**changes):
    van = Vehicle(
        name="van",
        capacity=10,
        breaks=[Break(length=30, windows=[(545, 545)])],
        reloads=1,
        reload_time=15,
    )
    return Instance(
        name="errands",
        ids=["yard", "a", "b", "p", "d", "c", "far"],
        coordinates=[(0, 0), (10, 0), (20, 0), (20, 10), (12, 16), (0, 10), (-9, 12)],
        demands=[0, 6, 0, 0, 3, 8, 1],
        collections=[0, 0, 7, 0, 0, 0, 0],
        picked_up_at=[None, None, None, None, "p", None, None],
        opens=[480, *[None] * 6],
        closes=[*[None] * 6, 485],
        windows=[None, None, [(480, 485), (520, 540)], *[None] * 4],
        releases=[*[None] * 5, 660, None],
        service=5,
        setup=[0, 2, 0, 0, 0, 0, 0],
        priorities=[0] * 7,
        fleet=[van],
        clock="time",
        departure="opening",
    ).replace(**changes)


def everything():
    """With every keyword that format 3 adds, to an instance and to a vehicle."""
    plain = errands()
    lengths = plain.distances.round()
    van = replace(plain.fleet[0], capacity={"kg": 10, "m3": 2}, max_driving=300, profile="car")
    bike = Vehicle(
        name="bike",
        capacity={"kg": 8},
        end="none",
        breaks=[
            Break(length=5, windows=[(500, 510), (600, None)], max_load={"kg": 7}, always=True)
        ],
        reloads="any",
        cost_per_driving_hour=6,
        cost_per_task_hour=3,
        profile="cycle",
        type="light",
        speed_factor=0.8,
    )
    return plain.replace(
        demands={"kg": [0, 6, 0, 0, 3, 8, 1], "m3": [0, 0.5, 0, 0, 1, 0.25, 0]},
        collections={"kg": [0, 0, 7, 0, 0, 0, 0]},
        capacity=None,
        fleet=[van, bike],
        sites=np.arange(7),
        service_by_type={"light": [0, 3, 3, 3, 3, 3, 3]},
        setup_by_type={"light": [0, 1, 1, 0, 0, 0, 0]},
        profiles={
            "car": {"durations": lengths, "distances": lengths * 2},
            "cycle": {"durations": lengths * 1.5, "costs": lengths / 4},
        },
        priorities=[0, 5, 0, 1, 1, 0, 9],
        deliver_first=True,
        must_deliver=True,
        source={"sheet": {"rows": [2, 3], "note": None}},
    )


def day_result(instance, folder=None, route=ROUTE):
    return result_of(instance, [[route]], ("cost", "routes"), folder)
