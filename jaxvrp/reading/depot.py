"""Which stop is the depot, and when it opens if the file does not say."""

import math
import re

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.clock import format_time
from jaxvrp.model.instance import Instance
from jaxvrp.model.validation import StopId
from jaxvrp.reading.cells.numbers import to_float
from jaxvrp.reading.cells.rows import Cell
from jaxvrp.reading.cells.times import DAY
from jaxvrp.reading.draft import Draft, note
from jaxvrp.reading.options import Depot
from jaxvrp.reading.units import is_unix_time


def place_depot(draft: Draft, depot: Depot) -> None:
    """By id, by name, or as a new first stop at a position."""
    if depot is None:
        if draft.rival_depots:
            lines = " and ".join(map(str, draft.rival_depots[:2]))
            raise InputError(
                f"{draft.source}: lines {lines} are both depots, and jaxvrp cannot solve several"
                " depots. If one is a customer, name the other with --depot"
            )
        return
    text = ",".join(map(str, depot)) if isinstance(depot, tuple | list) else str(depot).strip()
    for labels in (list(map(str, draft.ids)), draft.names or []):
        for fold in (str, str.casefold):
            rows = [row for row, label in enumerate(labels) if fold(label) == fold(text)]
            if len(rows) == 1:
                draft.depot = rows[0]
                return
    position = [to_float(part, ".") for part in re.split(r"\s*[,; ]\s*", text.strip("() "))]
    axes = ("latitude", "longitude") if "latitude" in draft.values else ("x", "y")
    if len(position) != 2 or None in position:
        raise InputError(f"{draft.source} has no stop {text}; give an id, or {','.join(axes)}")
    if draft.distances is not None:
        raise InputError(f"{draft.source} has its own matrix, so the depot must be among its stops")
    _add_first_stop(draft, dict(zip(axes, position, strict=True)))


def with_opening_time(instance: Instance, opens: Float[np.ndarray, " stop"]) -> Instance:
    """On a real clock, a depot without hours opens as late as it can without delaying anyone.

    A customer without an opening time can be served from midnight. `opens` is as the file gave it.
    """
    limits = np.concatenate([opens, instance.closes])
    limits = limits[np.isfinite(limits)]
    unix = instance.clock == "number" and is_unix_time(opens.tolist(), instance.closes.tolist())
    if np.isfinite(opens[0]) or not instance.customers or (instance.clock == "number" and not unix):
        return instance
    day = DAY * (60 if unix else 1)
    midnight = 0 if instance.clock == "time" else limits.min() // day * day
    in_time = opens - np.nan_to_num(instance.outward, posinf=day)
    useful = np.where(np.isfinite(opens), in_time, midnight)[1:].min()
    opening = min(max(math.floor(useful), 0), instance.closes.min())
    note(f"the depot has no opening time: vehicles leave at {format_time(opening, instance.clock)}")
    return instance.replace(opens=[opening, *opens[1:]])


def _add_first_stop(draft: Draft, position: dict[str, float | None]) -> None:
    known = {"opens": -math.inf, "closes": math.inf} | position
    for name, column in draft.values.items():
        column.insert(0, known.get(name) or 0.0)
    for cells in draft.cells.values():
        cells.insert(0, Cell("", "--depot"))
    taken = set(map(str, draft.ids))
    stop: StopId = 0 if isinstance(draft.ids[0], int) and "0" not in taken else "depot"
    while str(stop) in taken:
        stop = f"new {stop}"
    draft.ids.insert(0, stop)
    draft.names = draft.names and ["depot", *draft.names]
    draft.service_units = draft.service_units and [None, *draft.service_units]
    draft.depot = 0
