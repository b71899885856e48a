"""What stops get and hand over: deliveries, collections, and shipments from one to another."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.numbering import ByStop, Numbering
from jaxvrp.problem.validation import StopError

Loads = Float[np.ndarray, "stop measure"]
HIGHEST_PRIORITY = 100
UNNAMED_MEASURE = "load"


class Orders:
    def __init__(
        self,
        rows: Numbering,
        demands: Any,
        collections: Any,
        picked_up_at: Any,
        prizes: Any,
        priorities: Any,
    ) -> None:
        ordered = rows.ordered
        self.prizes: ByStop = ordered(rows.amounts("prizes", prizes))
        self.measures = tuple(map(str, named(demands)))
        fields = self.measures if isinstance(demands, Mapping) else ["demands"]
        pairs = zip(fields, named(demands).values(), strict=True)
        loads = np.stack([rows.amounts(*pair) for pair in pairs], axis=1)
        partner, picks_up = _paired(rows, picked_up_at, loads)
        self.partner: Int[np.ndarray, " stop"] = ordered(np.argsort(rows.order)[partner])
        """The row at the other end of a stop's shipment, or 0."""
        self.picks_up: Bool[np.ndarray, " stop"] = ordered(picks_up)
        self.loads: Loads = validation.frozen(ordered(loads * (partner == 0)[:, None]))
        """Brought from the depot."""
        self.shipped: Loads = ordered((loads[partner] - loads) * (partner > 0)[:, None])
        """What a shipment adds to the load at its pickup, and takes from it at its delivery."""
        self.collections: Loads = ordered(_collected(rows, collections, self.measures))
        self.demands = validation.frozen(self.loads[:, 0].copy())
        self.priorities: ByStop | None = ordered(_priorities(rows, priorities))


def named(demands: Any) -> Mapping[str, Any]:
    """By measure."""
    return demands if isinstance(demands, Mapping) else {UNNAMED_MEASURE: demands}


def stop_count(demands: Any) -> int:
    check_count("measures of load", len(named(demands)))
    values = validation.floats("demands", next(iter(named(demands).values()), None))
    if values.ndim != 1 or not len(values):
        raise InputError("demands must be a list with one number for each stop, the depot first")
    validation.check_size(len(values))
    return len(values)


def _collected(rows: Numbering, given: Any, measures: Sequence[str]) -> Loads:
    table = np.zeros((len(rows.ids), len(measures)))
    if given is None:
        return table
    if not isinstance(given, Mapping):
        if len(measures) > 1:
            raise InputError(f"the loads are in {', '.join(measures)}, so name each collection")
        return rows.amounts("collections", given)[:, None]
    for name, amounts in given.items():
        if name not in measures:
            raise InputError(
                f"there are collections in {name}, but no demand; only in {', '.join(measures)}"
            )
        table[:, measures.index(name)] = rows.amounts(f"collect {name}", amounts)
    return table


def _paired(
    rows: Numbering, given: Any, loads: Loads
) -> tuple[Int[np.ndarray, " stop"], Bool[np.ndarray, " stop"]]:
    """The row at the other end of each stop's shipment, or 0; and which stops are the pickups."""
    ids, depots, given = rows.ids, rows.depots, rows.entries("picked_up_at", given)
    partner, picks_up = np.zeros(len(ids), int), np.zeros(len(ids), bool)
    row_of = {str(stop): row for row, stop in reversed(list(enumerate(ids)))}
    for row, name in enumerate(given):
        if name is None or name == "":
            continue
        pickup, said = row_of.get(str(name)), f"it is picked up at {name}"
        if pickup is not None:  # Each of several visits has a pickup of its own.
            further = pickup + row - row_of[str(ids[row])]
            pickup = further if further < len(ids) and ids[further] == ids[pickup] else pickup
        if row in depots:
            cause = "a depot cannot receive a shipment"
        elif pickup is None:
            cause = f"{said}, and no stop has that id"
        elif pickup in depots:
            cause = f"{said}, which is a depot; loads come from there without saying so"
        elif pickup == row:
            cause = f"{said}, which is the stop itself"
        elif partner[pickup] or given[pickup] not in (None, ""):
            cause = f"{said}, which belongs to another shipment; give each shipment two rows"
        elif loads[pickup].any():
            cause = f"{said}, which has a load of its own; a pickup's load is left empty"
        else:
            partner[[row, pickup]], picks_up[pickup] = (pickup, row), True
            continue
        raise StopError("picked_up_at", row, ids[row], cause)
    return partner, picks_up


def _priorities(rows: Numbering, given: Any) -> ByStop | None:
    if given is None:
        return None
    values = rows.amounts("priorities", given)
    for row in np.flatnonzero((values > HIGHEST_PRIORITY) | (values % 1 > 0)).tolist():
        cause = f"a priority is a whole number from 0 to {HIGHEST_PRIORITY}, not {values[row]:g}"
        raise StopError("priorities", row, rows.ids[row], cause)
    return values
