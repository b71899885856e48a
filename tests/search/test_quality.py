"""The search comes within 1.5% of known values, in a fixed number of generations.

Another processor, or any change to the search, takes another random path. So each case runs for
long enough that five seeds all end within about half of the margin.

Solomon's values are those of instances/best_known.csv. The others are the least that seeds 1 to 5
of release 8d5a3c1 found in these generations, and are not known to be optimal.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pytest
from support import ROOT

import jaxvrp
from jaxvrp import Break, Instance, Vehicle

pytestmark = pytest.mark.thorough

MARGIN = 0.015


def town(seed, customers, **changes):
    """Stops in a square around the depot, with windows of two to five hours."""
    random = np.random.default_rng(seed)
    opens = np.append(0, random.uniform(0, 300, customers))
    fields = {
        "coordinates": np.vstack([(50, 50), random.uniform(0, 100, (customers, 2))]),
        "demands": np.append(0, random.integers(5, 30, customers)),
        "opens": opens,
        "closes": np.append(700, opens[1:] + random.uniform(120, 300, customers)),
        "service": 5,
    }
    return Instance(**fields | changes)


def solomon():
    return jaxvrp.load("RC202")


def in_groups():
    return town(1, 300, capacity=200)


def fleet():
    return jaxvrp.load(ROOT / "instances" / "wholesale.xlsx")


def reloads_releases_and_setup():
    random = np.random.default_rng(2)
    van = Vehicle(count=8, capacity=100, fixed_cost=20, reloads="any", reload_time=10)
    releases, sites = random.uniform(0, 60, 41), random.integers(20, size=41)
    return town(2, 40, fleet=[van], releases=releases, setup=4, sites=sites)


def breaks_windows_and_collections():
    random, lunch = np.random.default_rng(3), Break(length=30, windows=[(200, 260)])
    windows = [[(at, at + 60), (at + 200, at + 260)] for at in random.uniform(40, 200, 32)]
    return town(
        3,
        32,
        fleet=[Vehicle(count=10, capacity=150, cost_per_hour=20, breaks=[lunch])],
        windows=[None, *windows],
        opens=None,
        closes=None,
        collections=np.append(0, random.integers(0, 25, 32)),
    )


def traffic():
    rush_hours = [(60, 0.6), (180, 1), (330, 0.5), (450, 1)]
    return town(5, 60, capacity=150, departure="latest", traffic=rush_hours)


def splits():
    orders = np.append(0, np.random.default_rng(4).integers(10, 70, 40))
    return town(4, 40, capacity=100, demands=orders, opens=None, closes=None, split_deliveries=True)


class Case(NamedTuple):
    build: Callable[[], Instance]
    objective: str
    generations: int
    known: float

    def excess(self, **options):
        """Over the known value, as a share of it."""
        instance = self.build()
        options |= {"objectives": self.objective, "generations": self.generations}
        (plan,) = jaxvrp.solve(instance, **options).plans
        verdict = jaxvrp.check(instance, plan.routes, self.objective, plan.vehicles, plan.amounts)
        assert verdict.feasible
        return verdict.objectives[self.objective] / self.known - 1


LARGE = Case(in_groups, "distance", generations=60, known=2985.87)
CASES = [
    Case(solomon, "distance", generations=30, known=1095.64),
    LARGE,
    Case(fleet, "cost", generations=20, known=1157.22),
    Case(reloads_releases_and_setup, "cost", generations=20, known=1063.05),
    Case(breaks_windows_and_collections, "cost", generations=24, known=978.76),
    Case(traffic, "total_time", generations=24, known=1541.97),
    Case(splits, "distance", generations=20, known=1648.69),
]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.build.__name__)
def test_the_search_comes_near_the_known_value(case):
    # Far below it, a rule has been lost, or else the value needs renewing.
    assert abs(case.excess(seed=1)) < MARGIN


def front_excesses(**options):
    """Of the shortest plan, and of the shortest with the fewest routes known."""
    result = jaxvrp.solve(jaxvrp.load("RC201"), generations=40, **options)
    distance, routes = result.figure("distance"), result.figure("routes")
    return distance.min() / 1265.56 - 1, distance[routes <= 4].min(initial=np.inf) / 1406.94 - 1


def test_a_front_comes_near_the_known_values_at_both_ends():
    assert max(front_excesses(seed=1)) < MARGIN


def test_a_search_that_never_cools_fails():
    assert LARGE.excess(seed=1, temperature=lambda _: 1.5) > 2 * MARGIN
