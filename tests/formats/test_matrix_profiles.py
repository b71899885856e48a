"""Matrices for the vehicles of one profile, and matrices of costs."""

import numpy as np
import pytest
from fleet_tables import Pair

from jaxvrp import check

STOPS = "id,x,y,demand\nA,3,4,1\nDepot,0,0,0\nB,6,8,1\n"
FLEET = "vehicle,capacity,profile,speed\nVan,9,,30\nBike,9,Bicycle,\n"


@pytest.fixture
def pair(write):
    return Pair(write)


@pytest.fixture
def matrix(write):
    def written(name, scale):
        rows = np.array([[0, 1, 1], [1, 0, 2], [1, 3, 0]]) * scale
        labels = ("A", "Depot", "B")
        lines = [",".join([label, *map(str, row)]) for label, row in zip(labels, rows, strict=True)]
        return write("\n".join([",A,Depot,B", *lines]), name)

    return written


def priced(instance, vehicle):
    plan = check(instance, [["A", "B"]], vehicles=[vehicle], objectives="cost,longest_route")
    return tuple(plan.objectives.values())


def test_a_profile_has_its_own_times_and_the_others_keep_their_speed(pair, matrix):
    given = f"bicycle:durations={matrix('bike.csv', 20)}"
    instance, _ = pair.heard(FLEET, STOPS, speed=60, matrix=given)
    assert priced(instance, "Van") == pytest.approx((20, 40))
    assert priced(instance, "Bike") == pytest.approx((20, 100))


def test_own_distances_are_driven_at_the_usual_speed(pair, matrix):
    given = f"bicycle:distances={matrix('bike.csv', 6)}"
    instance, _ = pair.heard(FLEET, STOPS, speed=60, matrix=given)
    assert priced(instance, "Bike") == pytest.approx((30, 30))


def test_costs_are_added_for_all_or_for_one_profile(pair, matrix):
    given = [f"costs={matrix('tolls.csv', 2)}", f"bicycle:costs={matrix('ferry.csv', 1)}"]
    instance, _ = pair.heard(FLEET, STOPS, speed=60, matrix=given)
    assert [priced(instance, name)[0] for name in ("Van", "Bike")] == pytest.approx([30, 25])


def test_no_usual_matrix_is_needed_where_all_have_their_own(pair, matrix):
    fleet = "vehicle,capacity,profile\nVan,9,car\nBike,9,bicycle\n"
    given = [
        f"{name}:{kind}={matrix(f'{name}-{kind}.csv', scale)}"
        for name, scale in (("car", 2), ("bicycle", 3))
        for kind in ("distances", "durations")
    ]
    instance, _ = pair.heard(fleet, "id,demand\nA,1\nDepot,0\nB,1\n", speed=None, matrix=given)
    assert [priced(instance, name) for name in ("Van", "Bike")] == [(10, 10), (15, 15)]


def test_what_is_amiss_is_said(pair, matrix):
    path = matrix("m.csv", 5)
    assert "is like bicycle:durations=FILE" in pair.refusal(FLEET, STOPS, matrix=f"bike={path}")
    assert "needs a fleet" in pair.refusal(None, STOPS, matrix=f"costs={path}")
    _, said = pair.heard(FLEET, STOPS, matrix=f"bike:durations={path}")
    assert "no vehicle has the profile bike" in said
    assert "does not name bicycle" in said
