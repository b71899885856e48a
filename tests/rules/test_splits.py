"""Shared orders on the device: what fits, and that no lot is ever lost on the way there."""

from functools import partial

import jax
import numpy as np
from fleets import random_fleet
from support import UNOPTIMISED

from jaxvrp.kernels.forms import Form
from jaxvrp.kernels.gridding import make_grid, rows_of_nodes
from jaxvrp.kernels.links import nodes_of, unpack
from jaxvrp.kernels.refresh import refresh
from jaxvrp.kernels.rules.splits import Splits
from jaxvrp.model.greedy import greedy_tour
from jaxvrp.model.marks import LOT, rows_of
from jaxvrp.model.rules import faultless
from jaxvrp.model.schedule import drive
from jaxvrp.model.tours import resized
from jaxvrp.search.tuned.copies import on_nodes, on_rows
from jaxvrp.search.tuned.step.aim import make_terrain
from jaxvrp.search.tuned.step.trials import on_one_edge

NODES = 64


def shared(seed):
    instance = random_fleet(seed, 6, ["measures"])
    random = np.random.default_rng(seed)
    demands = {"weight": random.uniform(3, 50, 7).round(1), "volume": random.uniform(0, 3, 7)}
    return instance.replace(demands=demands, split_deliveries=True)


@partial(jax.jit, static_argnums=0, compiler_options=UNOPTIMISED)
def fitting(form, terrain, tour, waiting, customer, edge):
    grid = terrain.grid
    links = refresh(form, grid, unpack(grid, tour, waiting), nodes_of(grid) > grid.customers)
    trial = on_one_edge(form, terrain, links, customer, edge)
    return trial.feasible, trial.grid.rule(Splits).fitting(trial)


def test_a_route_takes_as_many_lots_as_the_host_allows():
    outcomes = set()
    for seed in range(3):
        instance = shared(seed)
        lots, tour = instance.lots, greedy_tour(instance)
        terrain = make_terrain(make_grid(instance, NODES, ["distance"]))
        for route in np.split(tour, np.flatnonzero(tour <= 0))[1:-2]:
            nodes, waiting = on_nodes(instance, lots, resized(np.append(route, 0)[None], NODES))
            for row in np.setdiff1d(np.arange(1, 7), rows_of(route)).astype(np.int32):
                arguments = terrain, nodes[0], waiting[0], row, nodes[0, 1] % LOT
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
