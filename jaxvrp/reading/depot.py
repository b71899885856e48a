"""Which stop is the depot."""

import math
import re

from jaxvrp.errors import InputError
from jaxvrp.model.validation import StopId
from jaxvrp.reading.cells.angles import angle, split_position
from jaxvrp.reading.cells.numbers import to_float
from jaxvrp.reading.cells.rows import Cell
from jaxvrp.reading.draft import Draft
from jaxvrp.reading.options import Depot


def place_depot(draft: Draft, depot: Depot) -> None:
    """By id, by name, or as a new first stop at a position."""
    if depot is None:
        if draft.rival_depots and not draft.depot_position:
            lines = " and ".join(map(str, draft.rival_depots[:2]))
            raise InputError(
                f"{draft.source}: lines {lines} are both depots, and jaxvrp cannot solve several"
                " depots. If one is a customer, name the other with --depot"
            )
        if draft.depot_position:
            latitude, longitude = draft.depot_position
            _add_first_stop(draft, {"latitude": latitude, "longitude": longitude})
            draft.depot_doubt = None
        return
    draft.depot_doubt = None
    text = ",".join(map(str, depot)) if isinstance(depot, tuple | list) else str(depot).strip()
    for labels in (list(map(str, draft.ids)), draft.names or []):
        for fold in (str, str.casefold):
            rows = [row for row, label in enumerate(labels) if fold(label) == fold(text)]
            if len(rows) == 1:
                draft.depot = rows[0]
                return
    position = [to_float(part, ".") for part in re.split(r"\s*[,; ]\s*", text.strip("() "))]
    if (len(position) != 2 or None in position) and (pair := split_position(text)):
        position = [angle(Cell(part, "--depot"), ",") for part in pair]
    axes = ("latitude", "longitude") if "latitude" in draft.values else ("x", "y")
    if len(position) != 2 or None in position:
        raise InputError(f"{draft.source} has no stop {text}; give an id, or {','.join(axes)}")
    if draft.distances is not None:
        raise InputError(f"{draft.source} has its own matrix, so the depot must be among its stops")
    _add_first_stop(draft, dict(zip(axes, position, strict=True)))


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
    draft.lines.insert(0, 0)
    draft.names = draft.names and ["depot", *draft.names]
    draft.service_units = draft.service_units and [None, *draft.service_units]
    draft.depot = 0
