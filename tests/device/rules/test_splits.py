"""Shared orders on the device: what fits, and that no lot is ever lost on the way there."""

from functools import partial

import jax
import numpy as np
from fleets import random_fleet
from support import UNOPTIMISED

from jaxvrp.device.building import device_problem, rows_of_nodes
from jaxvrp.device.editing import feasible
from jaxvrp.device.forms import Form
from jaxvrp.device.refresh import filled
from jaxvrp.device.routes import unpack
from jaxvrp.device.rules.splits import Splits
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import resized
from jaxvrp.problem.marks import LOT, rows_of
from jaxvrp.search.copies import on_nodes, on_rows
from jaxvrp.search.moves.inputs import search_data
from jaxvrp.search.moves.trials import on_one_edge, variant

NODES = 64


def shared(seed):
    instance = random_fleet(seed, 6, ["measures"])
    random = np.random.default_rng(seed)
    demands = {"weight": random.uniform(3, 50, 7).round(1), "volume": random.uniform(0, 3, 7)}
    return instance.replace(demands=demands, split_deliveries=True)


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def fitting(form, data, tour, waiting, customer, edge):
    problem = data.problem
    links = filled(form, problem, unpack(problem, tour, waiting))
    trial = variant(on_one_edge(form, data, links, customer, edge))
    return feasible(trial), trial.problem.rule(Splits).fitting(trial)


def test_a_route_takes_as_many_lots_as_the_host_allows():
    outcomes = set()
    for seed in range(3):
        instance = shared(seed)
        lots, tour = instance.lots, greedy_tour(instance)
        data = search_data(device_problem(instance, NODES, ["distance"]))
        for route in np.split(tour, np.flatnonzero(tour <= 0))[1:-2]:
            nodes, waiting = on_nodes(instance, lots, resized(np.append(route, 0)[None], NODES))
            for row in np.setdiff1d(np.arange(1, 7), rows_of(route)).astype(np.int32):
                arguments = data, nodes[0], waiting[0], row, nodes[0, 1] % LOT
                serial, parallel = (np.array(fitting(form, *arguments)) for form in Form)
                assert serial.tolist() == parallel.tolist()
                most, whole = max(serial[1], 0), lots.count[row]
                assert serial[0] == (most > 0)
                # Each lot of a measure that is no round number is rounded up by a hair.
                for count in {most, min(most + 1 + whole // 200, whole)} - {0}:
                    longer = np.array([[*route, row + LOT * count, 0]])
                    assert faultless(drive(instance, longer))[0] == (count == most)
                outcomes.add(np.sign(most) + (most == whole))
    assert outcomes == {0, 1, 2}


def test_no_lot_is_lost_between_rows_and_nodes():
    instance = shared(1)
    lots, tours = instance.lots, resized(np.tile(greedy_tour(instance), (3, 1)), NODES)
    tours[1, np.flatnonzero(tours[1] > 0)[::2]] = 0
    tours[2] = np.pad([0, 1 + LOT] * 20, (0, NODES - 40))
    nodes, waiting = on_nodes(instance, lots, tours := resized(tours, NODES))
    rows = rows_of_nodes(instance, NODES)
    for tour, absent in zip(nodes, waiting, strict=True):
        present = tour[tour > 0] % LOT
        assert len(set(present)) == len(present)
        assert not absent[present].any()
        absent[present] = tour[tour > 0] // LOT
        assert np.bincount(rows, absent)[1:].tolist() == lots.count[1:].tolist()
    np.testing.assert_array_equal(on_rows(instance, lots, nodes)[:2], tours[:2])
