"""Small instances, and slow but obvious answers for them."""

import itertools
import time
from functools import cache
from pathlib import Path

import numpy as np
import pytest

from jaxvrp import Instance, Result
from jaxvrp.formats.results.checkpoint import read_checkpoint
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.front.hypervolume import Moment
from jaxvrp.front.result import Run, plans_of
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.plans.tours import to_tours

DATA = Path(__file__).parent / "data"
ROOT = Path(__file__).parent.parent
UNOPTIMISED = {"xla_backend_optimization_level": 0}
"""Compiler options for code that takes far longer to compile than to run."""


def thorough(*values):
    """A case that only `pytest -m thorough` runs."""
    return pytest.param(*values, marks=pytest.mark.thorough)


def four(**changes):
    """The instance in samples.SOLOMON."""
    return Instance(
        capacity=10,
        vehicles=3,
        coordinates=[(0, 0), (3, 4), (6, 8), (0, 7), (-5, 0)],
        demands=[0, 4, 5, 6, 2],
        opens=[0, 10, 0, 0, 40],
        closes=[100, 20, 30, 50, 60],
        service=[0, 1, 2, 3, 4],
    ).replace(**changes)


def scattered(seed, customers=12, roads=False):
    """With `roads`, both matrices are asymmetric, unrelated and far from metric."""
    random = np.random.default_rng(seed)
    size = customers + 1
    opens = np.append(70, random.uniform(70, 300, customers))
    closes = np.append(900, opens[1:] + random.uniform(100, 100 + 300 * random.random(), customers))
    matrices = {name: random.uniform(1, 90, (size, size)) for name in ("distances", "durations")}
    return Instance(
        capacity=int(random.integers(20, 70)),
        demands=random.integers(0, 15, size),
        coordinates=random.uniform(0, 60, (size, 2)),
        opens=opens,
        closes=closes,
        service=random.uniform(0, 8, size),
        **(matrices if roads else {}),
    )


def naive_scores(instance, routes):
    """Distance, routes, mean time, excess load and lateness of routes of rows."""
    distance = time = excess = lateness = 0.0
    routes = [route for route in routes if route]
    for route in routes:
        clock = instance.opens[0]
        for a, b in itertools.pairwise([0, *route, 0]):
            distance += instance.distances[a, b]
            clock = max(clock + instance.service[a] + instance.durations[a, b], instance.opens[b])
            lateness += max(clock - instance.closes[b], 0)
        time += clock - instance.opens[0]
        excess += max(instance.demands[route].sum() - instance.capacity, 0)
    return distance, len(routes), time / max(len(routes), 1), excess, lateness


def naive_route(instance, route):
    """Distance, time, emissions and lateness of one route of rows; None if it is never feasible."""

    def driven(clock):
        lateness = 0.0
        for a, b in itertools.pairwise([0, *route, 0]):
            clock = max(clock + instance.service[a] + instance.durations[a, b], instance.opens[b])
            lateness += max(clock - instance.closes[b], 0) * (b > 0)
        return clock, lateness

    early, (back, lateness) = instance.opens[0], driven(instance.opens[0])
    late = back if instance.departure == "latest" else early
    while late - early > 1e-11:
        middle = (early + late) / 2
        harmless = (np.array(driven(middle)) <= np.array([back, lateness]) + 1e-11).all()
        early, late = (middle, late) if harmless else (early, middle)
    legs = instance.distances[[0, *route], [*route, 0]]
    loads = np.array([instance.demands[route[k:]].sum() for k in range(len(legs))])
    empty, full = instance.emission_rates
    emissions = legs @ (empty + (full - empty) * loads / instance.capacity)
    fits = loads[0] <= instance.capacity and back <= instance.closes[0]
    if fits and back - early <= (instance.max_route_time or np.inf):
        return legs.sum(), back - early, emissions, lateness
    return None


def naive_figures(instance, routes, priced=naive_route):
    """Every objective; None if a route is never feasible."""
    rows = [priced(instance, route) for route in routes]
    if None in rows:
        return None
    distance, times, emissions, lateness = np.reshape(rows, (-1, 4)).T
    return {
        "distance": distance.sum(),
        "routes": len(routes),
        "mean_time": times.sum() / max(len(routes), 1),
        "total_time": times.sum(),
        "longest_route": times.max(initial=0),
        "imbalance": np.ptp(times) if routes else 0,
        "emissions": emissions.sum(),
        "lateness": lateness.sum(),
        "unserved": np.delete(instance.prizes, [row for route in routes for row in route]).sum(),
    }


def every_plan(customers, optional):
    plans = [[]]
    for row in range(1, customers + 1):
        plans = [
            *(plans if optional else []),
            *([*plan, [row]] for plan in plans),
            *(
                [*plan[:k], [*route[:cut], row, *route[cut:]], *plan[k + 1 :]]
                for plan in plans
                for k, route in enumerate(plan)
                for cut in range(len(route) + 1)
            ),
        ]
    return plans


def true_front(instance, names=DEFAULT_OBJECTIVES):
    """By trying every plan."""
    known = cache(lambda route: naive_route(instance, list(route)))
    points = set()
    for routes in every_plan(instance.customers, "unserved" in names):
        figures = naive_figures(instance, routes, lambda _, route: known(tuple(route)))
        allowed = figures and ("lateness" in names or not figures["lateness"])
        if allowed and len(routes) <= instance.max_routes:
            points.add(tuple(round(figures[name], 7) for name in names))
    values = np.array(sorted(points))
    return values[[(values <= point).all(1).sum() == 1 for point in values]]


def result_of(instance, plans, objectives=DEFAULT_OBJECTIVES, folder=None):
    """As if a search had found these plans."""
    front = Front(instance, objectives)
    front.offer(to_tours(instance, plans))
    facts = {"method": "tuned", "device": "cpu", "seed": 1, "generations": 2}
    times = {"compile_seconds": 0.0, "search_seconds": 2.0, "stopped_by": "generations"}
    result = Result(
        instance=instance,
        objectives=objectives,
        plans=plans_of(front),
        run=Run(**facts, **times, fewest_routes_found=front.fewest_routes),
        history=[Moment(1, 0.2), Moment(2, 0.5)],
    )
    if folder:
        OutputFolder(folder, instance, continuing=True).save_result(result)
    return result


def wait_for_a_generation(folder, process):
    path = folder / "checkpoint.npz"
    while not (path.exists() and read_checkpoint(path).generations):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.1)


def corner(**changes):
    """Three customers whose `corner_plans` are 14, 18 and 24 long, with 1 to 3 routes."""
    return Instance(
        name="corner",
        capacity=10,
        coordinates=[(0, 0), (3, 0), (3, 4), (0, 4)],
        demands=[0, 1, 2, 3],
        closes=[None, 50, 50, None],
        service=[0, 1, 1, 1],
    ).replace(**changes)


def corner_plans(ids=(0, 1, 2, 3)):
    _, a, b, c = ids
    return [[[a, b, c]], [[a], [b, c]], [[a], [b], [c]]]
