"""The first plan, and the steps that improve a plan on the host."""

from itertools import compress

import days
import fleets
import numpy as np
import pytest
from support import DATA, scattered
from vroom_days import day, some_features

from jaxvrp import Instance, Vehicle
from jaxvrp.formats.vroom.problem import read_vroom
from jaxvrp.front.store import Front
from jaxvrp.front.ties import settle_ties
from jaxvrp.plans.constraints import drivable, faultless
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.heuristics.edges import Edges
from jaxvrp.plans.heuristics.routes import Route, heads, routes_of, sound_routes, tour_of
from jaxvrp.plans.hours import NEVER, UNREACHED
from jaxvrp.plans.rebuilding import rebuilt
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import to_routes
from jaxvrp.plans.walk import Walk
from jaxvrp.problem.marks import LOT, RELOAD, rows_of
from jaxvrp.timing.transition import Label

PYVROOM_COSTS = {
    (1, 30): 19179,
    (2, 50): 28224,
    (3, 100): 80780,
    (4, 200): 70289,
    (5, 15): 11664,
    (6, 30): 16499,
    (7, 50): 37566,
    (8, 100): 68778,
}
"""At -x 5, by seed and tasks. It serves all of them."""


def mixed(seed, customers=7):
    random = np.random.default_rng([seed, 2])
    own = [f for f in days.FEATURES + days.FURTHER_FEATURES if random.random() < 0.35]
    fleet = [f for f in fleets.FEATURES if random.random() < 0.5]
    if "profiles" in own:
        fleet = [f for f in fleet if f != "roads"]
    return days.random_day(seed, customers, own, fleet)


def rank(instance, tour):
    rows = np.unique(rows_of(tour))[1:]
    priority = 0 if instance.priorities is None else instance.priorities[rows].sum()
    return -priority, -len(rows), drive(instance, tour[None]).cost.sum()


def assert_sound(instance, tour):
    schedule = drive(instance, tour[None])
    assert faultless(schedule)[0]
    assert (schedule.in_use <= instance.kinds.count).all()
    received = schedule.over_stops(schedule.share)[0, 1 : instance.customers + 1]
    assert np.isin(received.round(9), (0, 1)).all()


def for_unused_vehicles(instance, tour):
    """The routes that would serve somebody who is left out."""
    absent = heads(instance, np.setdiff1d(np.arange(1, instance.customers + 1), rows_of(tour)))
    free = np.flatnonzero(instance.kinds.count > drive(instance, tour[None]).in_use[0])
    orders = [tuple(filter(None, (row, instance.partner[row]))) for row in absent]
    routes = [Route(kind, order) for kind in free for order in orders]
    return routes and list(compress(routes, sound_routes(instance, routes)))


def test_it_is_near_pyvrooms_plan():
    gaps = []
    for (seed, tasks), cost in PYVROOM_COSTS.items():
        instance = read_vroom(day(seed, tasks, some_features(seed)))
        tour = first_tour(instance)
        assert drivable(drive(instance, tour[None]))[0]
        assert (tour > 0).sum() == tasks
        gaps.append(rank(instance, tour)[2] / cost - 1)
    assert np.mean(gaps) < 0.2


def test_no_job_is_left_beside_an_unused_van():
    instance = read_vroom((DATA / "vroom_cases" / "sixty.json").read_text())
    _, served, cost = rank(instance, first_tour(instance))
    assert served == -60
    assert first_tour(instance).tolist() == first_tour.__wrapped__(instance).tolist()
    assert cost < 1.2 * 26_223


@pytest.mark.parametrize("seed", [*range(4, 20), 136])
def test_plans_are_sound_under_any_rules_and_never_get_worse(seed):
    instance, random = mixed(seed), np.random.default_rng(seed)
    assert_sound(instance, first := first_tour(instance))
    assert not for_unused_vehicles(instance, first)
    front = Front(instance, ("cost", "unserved"))
    front.offer(first[None])
    settle_ties(front)
    assert front.column("cost").min() <= rank(instance, first)[2] + 1e-9
    tour = greedy_tour(instance)
    assert rank(instance, first)[:2] <= rank(instance, tour)[:2]
    for _ in range(2):
        before, tour = rank(instance, tour), rebuilt(instance, tour, random)
        assert_sound(instance, tour)
        assert rank(instance, tour) <= before


@pytest.mark.parametrize("roads", [False, True])
def test_identical_vans_are_few_and_drive_less(roads):
    instance = scattered(3, 80, roads)
    first, greedy = (drive(instance, f(instance)[None]) for f in (first_tour, greedy_tour))
    assert drivable(first)[0]
    assert first.routes <= greedy.routes + 1
    assert first.length.sum() < 0.9 * greedy.length.sum()


def test_a_limit_on_vans_yields_to_required_customers_but_not_to_priorities():
    places = [(0, 0), (1, 0), (2, 0), (3, 0), (9, 9)]
    instance = Instance(capacity=2, demands=[0, 1, 1, 1, 2], coordinates=places, vehicles=1)
    assert (first_tour(instance) > 0).sum() == 4
    ranked = instance.replace(priorities=[0, 1, 1, 1, 5])
    assert to_routes(ranked, first_tour(ranked)) == [[4]]


def test_a_vehicle_reloads_to_serve_everyone():
    instance = Instance(
        demands=[0, 2, 2, 2, 2],
        coordinates=[(0, 0), (5, 0), (6, 0), (0, 5), (0, 6)],
        fleet=[Vehicle(capacity=4, reloads=1)],
    )
    tour = first_tour(instance)
    assert drivable(drive(instance, tour[None]))[0]
    assert tour_of(routes_of(tour)).tolist() == tour.tolist()
    assert np.count_nonzero(tour > RELOAD) == 1


def test_a_customer_is_reached_through_another():
    roads = np.array([[0, 1, np.inf], [np.inf, 0, 1], [1, np.inf, 0]])
    instance = Instance(capacity=9, demands=[0, 1, 1], distances=roads)
    tour = first_tour(instance)
    assert faultless(drive(instance, tour[None]))[0]
    assert (tour > 0).sum() >= (greedy_tour(instance) > 0).sum()


@pytest.mark.parametrize("capacity", [10, 10_000])
def test_rebuilding_improves_a_large_plan_and_keeps_its_lots(capacity):
    random = np.random.default_rng(0)
    demands = np.append([0, 25], np.ones(599))
    places = random.uniform(0, 100, (601, 2))
    instance = Instance(
        capacity=capacity, demands=demands, coordinates=places, split_deliveries=True
    )
    tour = start = greedy_tour(instance)
    for _ in range(8):
        tour = rebuilt(instance, tour, random)
    assert drivable(drive(instance, tour[None]))[0]
    assert rank(instance, tour)[2] < 0.99 * rank(instance, start)[2]
    assert sorted(tour[tour >= LOT] & ~RELOAD) == sorted(start[start >= LOT])


@pytest.mark.parametrize("seed", range(4))
def test_the_slack_in_floats_is_that_of_the_transition(seed):
    features = ["breaks", "openings", "releases", "reloads", "light", "always"][: 3 + seed]
    instance = days.random_day(seed, 12, features, ["windows", "shifts", "depots"])
    edges = Edges(instance, routes_of(first_tour(instance)), {})
    legs, walk = edges.legs, Walk(edges.legs)
    leg = walk.outward(walk.exact(walk.closes))
    latest = walk.deadlines(leg, np.full(len(legs.first), NEVER))
    free = walk.passages(leg, Label(list(edges.leaves[:, legs.first])))(lambda p: p.label.time)
    for own, expected in (
        (edges.finish, walk.rested(free[:, legs.last])),
        (edges.arrive_by, latest.arrival),
        (edges.leave_by, latest.departure),
    ):
        clipped = (np.clip(times, -UNREACHED, UNREACHED) for times in (own, expected))
        np.testing.assert_allclose(*clipped)
