"""With split deliveries: between tours of rows, and tours in which each visit has its own node."""

import numpy as np
from jaxtyping import Int

from jaxvrp.device.building import rows_of_nodes
from jaxvrp.plans.tours import without
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.lots import Lots
from jaxvrp.problem.marks import LOT, RELOAD, Tours, reloads_after, rows_of


def on_nodes(instance: Instance, lots: Lots, tours: Tours) -> tuple[Tours, Tours]:
    """Also gives the lots that wait at each absent node."""
    tours, further = within_limits(lots, tours), np.maximum(lots.visits - 1, 0)
    second = instance.customers + further.cumsum() - further

    def node(row: np.ndarray, turn: np.ndarray) -> np.ndarray:
        return np.where(turn > 0, second[row] + turn, row)

    rows, owed, waiting = rows_of(tours), lots.owed(tours), np.zeros_like(tours)
    plan, row = np.nonzero(owed > 0)
    waiting[plan, node(row, visits_to(lots, tours)[plan, row])] = owed[plan, row]
    entries = node(rows, _turns(rows)) + LOT * lots.brought(tours) + (tours & RELOAD)
    return np.where(tours > 0, entries, tours).astype(np.int32), waiting


def on_rows(instance: Instance, lots: Lots, tours: Tours) -> Tours:
    node = rows_of(tours)
    return merged(lots, tours + rows_of_nodes(instance, tours.shape[1])[node] - node)


def merged(lots: Lots, tours: Tours) -> Tours:
    """A trip that comes to a customer twice brings it all the first time."""
    rows, served = rows_of(tours), tours > 0
    trip = np.cumsum(~served | np.roll(reloads_after(tours), 1, 1)).reshape(tours.shape)
    cell = (trip * len(lots.count) + rows)[served]
    _, first, visit = np.unique(cell, return_index=True, return_inverse=True)
    brought, place = np.zeros(tours.shape, int), tuple(axis[first] for axis in np.nonzero(served))
    brought[place] = np.bincount(visit, lots.brought(tours)[served])
    entries = np.where(served, lots.marked(rows, brought) + (tours & RELOAD), tours)
    return without(entries, served & (brought == 0))


def within_limits(lots: Lots, tours: Tours) -> Tours:
    """Without the visits for which an order has no node. What it lacks needs one too."""
    short = (lots.owed(tours) > 0) | (visits_to(lots, tours) > lots.visits)
    most = np.take_along_axis(lots.visits - short, rows := rows_of(tours), 1)
    return without(tours, (tours > 0) & (_turns(rows) >= most))


def visits_to(lots: Lots, tours: Tours) -> Int[np.ndarray, "plan stop"]:
    cell = np.arange(len(tours))[:, None] * len(lots.count) + rows_of(tours)
    counts = np.bincount(cell[tours > 0], minlength=len(tours) * len(lots.count))
    return counts.reshape(len(tours), len(lots.count))


def _turns(rows: Tours) -> Tours:
    """How often each entry has come before in its tour."""
    order = np.argsort(rows, axis=1, stable=True)
    ranked, place = np.take_along_axis(rows, order, 1), np.arange(rows.shape[1])
    first = np.maximum.accumulate(np.where(np.diff(ranked, prepend=-1) > 0, place, 0), axis=1)
    np.put_along_axis(turn := np.empty_like(rows), order, place - first, 1)
    return turn
