"""Tiny days whose rules are mixed, against brute force. The seeds of a case share a program."""

import itertools

import numpy as np
import pytest
from days import (
    RELOAD,
    naive_drive,
    narrowed,
    random_day,
    random_traffic,
    true_day_front,
    undominated,
)

import jaxvrp
from jaxvrp import Break, Instance, Vehicle

pytestmark = [pytest.mark.thorough, pytest.mark.usefixtures("short_generations")]

CUSTOMERS = 4


def in_traffic(seed, features):
    """One vehicle of each of the two kinds that take breaks and reload, so that both must work.

    A break has one window, since in traffic the choice among several is a policy.
    """
    instance = random_day(seed, CUSTOMERS, features, ["costs", "hourly", "windows"])
    fleet = []
    for vehicle in instance.fleet[:2]:
        breaks = [Break(length=b.length, windows=b.windows[-1:]) for b in vehicle.breaks]
        driving = vehicle.max_driving and 1.8 * vehicle.max_driving
        changes = {"count": 1, "breaks": breaks, "max_driving": driving}
        fleet.append(Vehicle(**vehicle.given() | changes))
    return instance.replace(fleet=fleet, **random_traffic(1, CUSTOMERS + 1))


def assert_found(instance, objectives, true):
    assert len(true)
    result = jaxvrp.solve(instance, objectives=objectives, generations=16 * len(objectives) ** 2)
    np.testing.assert_allclose(result.values, true, atol=1e-3)


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_breaks_in_traffic(seed):
    instance = in_traffic(seed, ["breaks"])
    assert_found(instance, ["cost"], true_day_front(instance, ["cost"]))


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_reloads_releases_setup_windows_and_driving_in_traffic(seed):
    instance = in_traffic(seed, ["reloads", "releases", "setup", "openings", "driving"])
    assert_found(instance, ["cost"], true_day_front(instance, ["cost"]))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_lateness_and_emissions_with_breaks_and_reloads_in_traffic(seed):
    """On these days, the policy that places breaks on a late route loses nothing."""
    instance, names = (
        narrowed(in_traffic(seed, ["breaks", "reloads"]), seed),
        ["lateness", "emissions"],
    )
    assert_found(instance, names, true_day_front(instance, names))


def fatigue(plan):
    return (plan.route_time**2 / 100 + plan.route_distance).sum()


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_an_own_objective_with_breaks_and_reloads_in_traffic(seed):
    instance = in_traffic(seed, ["breaks", "reloads"])
    naive = {"fatigue": lambda drive: drive.time**2 / 100 + drive.distance}
    assert_found(instance, [fatigue], true_day_front(instance, ["fatigue"], naive))


def shared_orders(seed, reloads):
    """Two vans for ten crates. With reloads, some crates are swapped for empties or come late."""
    random = np.random.default_rng(seed)
    orders = np.append(0, random.permutation([5, 3, 2]))
    further = {
        "collections": orders * np.append(0, random.permutation([1, 1, 0])),
        "releases": random.uniform(0, 120, 4),
    }
    van = Vehicle(count=2, capacity=4, fixed_cost=20, cost_per_hour=30, reloads=reloads)
    return Instance(
        demands=orders,
        coordinates=random.uniform(0, 60, (4, 2)),
        service=3,
        prizes=[0, 1, 2, 4],
        fleet=[van],
        departure="opening",
        split_deliveries=True,
        **(further if reloads else {}),
    )


def split_routes(instance):
    """Each route that a van might drive, as pairs of a row and the crates brought there."""
    (van,), rows = instance.fleet, range(1, instance.customers + 1)
    trips = [
        list(zip(order, crates, strict=True))
        for size in rows
        for order in itertools.permutations(rows, size)
        for crates in itertools.product(*(range(1, int(instance.demands[r]) + 1) for r in order))
        if sum(crates) <= van.capacity
    ]
    for count in range(1, van.reloads + 2):
        for chosen in itertools.product(trips, repeat=count):
            yield [visit for trip in chosen for visit in [(RELOAD, 0), *trip]][1:]


def true_split_front(instance, names):
    (van,), orders = instance.fleet, instance.demands[1:]
    cheapest = {(0,) * len(orders): 0.0}
    for visits in split_routes(instance):
        brought = tuple(sum(n for r, n in visits if r == row + 1) for row in range(len(orders)))
        shares = [1 if row is RELOAD else crates / orders[row - 1] for row, crates in visits]
        route = [row for row, _ in visits]
        if (brought <= orders).all() and (
            drive := naive_drive(instance, route, van, shares=shares)
        ):
            cheapest[brought] = min(cheapest.get(brought, np.inf), drive.cost)
    points = set()
    for plan in itertools.combinations_with_replacement(cheapest, van.count):
        brought = np.sum(plan, 0)
        if ((brought == orders) | (brought == 0) & ("unserved" in names)).all():
            cost, unserved = sum(map(cheapest.get, plan)), instance.prizes[1:] @ (brought == 0)
            points.add(tuple(round({"cost": cost, "unserved": unserved}[n], 5) for n in names))
    return undominated(points, len(names))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_splits_with_reloads_releases_and_collections(seed):
    instance = shared_orders(seed, reloads=1)
    assert_found(instance, ["cost"], true_split_front(instance, ["cost"]))


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_split_order_is_served_whole_or_left_out(seed):
    instance, names = shared_orders(seed, reloads=0), ["cost", "unserved"]
    assert_found(instance, names, true_split_front(instance, names))
