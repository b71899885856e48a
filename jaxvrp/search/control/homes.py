"""Tell each lane which of its routes is the vehicle that a stop is locked to, or used to have."""

import numpy as np
from jaxtyping import Int

from jaxvrp.device.rules.locks import KIND_SHIFT
from jaxvrp.plans.schedule import drive
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tours, rows_of
from jaxvrp.problem.roster import NOBODY

ByNode = Int[np.ndarray, "lane node"]


def drivers(instance: Instance, tours: Tours) -> Int[np.ndarray, "plan stop"]:
    """For each stop: its present vehicle's place in the roster, or `NOBODY`."""
    known = np.full((len(tours), len(instance.ids)), NOBODY)
    if instance.roster:
        schedule = drive(instance, tours)
        known[schedule.plan[schedule.route], schedule.stop] = schedule.known[schedule.route]
    known[:, 0] = NOBODY
    return known


def homes(
    instance: Instance,
    tours: ByNode,
    customers: Int[np.ndarray, " lane"],
    wanted: ByNode,
    present: Int[np.ndarray, "lane stop"],
    row: ByNode,
) -> ByNode:
    """`present` has the `drivers` of each lane's whole plan, and `row` a stop of each node.

    A vehicle that has lost all its stops gets an empty route of its kind, if the lane has one.
    """
    if not (roster := instance.roster):
        return np.full(tours.shape, NOBODY, np.int32)
    lane, slot = np.nonzero(tours <= 0)
    kind, first = -tours[lane, slot], rows_of(np.roll(tours, -1, 1))[lane, slot]
    start = customers[lane] + (tours <= 0).cumsum(1)[lane, slot]
    home = start | kind << KIND_SHIFT
    table = np.full((len(tours), len(roster.routes) + 1), NOBODY, np.int32)
    table[lane, present[lane, row[lane, first]]] = home
    idle = np.zeros(table.shape, bool)
    np.put_along_axis(idle, wanted, True, 1)
    np.put_along_axis(idle, present, False, 1)
    empty = (first == 0) & (start < tours.shape[1])
    spare: dict[tuple[int, int], list[int]] = {}
    for own in np.flatnonzero(empty & idle[lane, :-1].any(1)).tolist():
        spare.setdefault((lane[own], kind[own]), []).append(home[own])
    for each, known in np.argwhere(idle[:, :-1]).tolist():
        if free := spare.get((each, roster.kind[known])):
            table[each, known] = free.pop(0)
    table[:, NOBODY] = NOBODY
    return np.take_along_axis(table, wanted, 1)
