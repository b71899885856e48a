"""Which stop is the depot, and rows for depots that have none."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.headings import ADVICE, is_address
from jaxvrp.formats.cells.angles import angle, split_position
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import to_float
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.options import Depot
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.problem.validation import StopId


class Added(NamedTuple):
    id: StopId
    name: str
    values: dict[str, float]
    cells: dict[str, Cell]
    """Where the values stood."""


def place_depot(draft: Draft, depot: Depot) -> None:
    """By id, by name, or as a new first stop at a position."""
    if depot is None:
        if draft.marked_depots and not draft.depot_position:
            lines = " and ".join(str(draft.lines[row]) for row in draft.marked_depots[:2])
            raise InputError(
                f"{draft.source}: lines {lines} are both depots, and several depots need a fleet"
                " that says where each vehicle starts: --fleet FILE. If one is a customer, name"
                " the other with --depot"
            )
        if draft.depot_position:
            _add_depot(draft, draft.depot_position)
            draft.depot_doubt = None
        return
    draft.depot_doubt = None
    text = depot_text(depot)
    if (row := row_called(draft, text)) is not None:
        draft.depot = row
        return
    if (position := position_in(text)) is None:
        raise InputError(
            f"{draft.source} has no stop {text}; give an id, or {','.join(draft.axes)}"
            + ADVICE * (draft.geographic and is_address(text))
        )
    if draft.distances is not None:
        raise InputError(f"{draft.source} has its own matrix, so the depot must be among its stops")
    _add_depot(draft, position)


def depot_text(depot: Depot) -> str:
    return ",".join(map(str, depot)) if isinstance(depot, tuple | list) else str(depot).strip()


def row_called(draft: Draft, text: str) -> int | None:
    """A depot's site wins over an order of the same id, and an id over a name."""
    ids = list(map(str, draft.ids))
    for labels, wanted in ((ids, f"site {text}"), (ids, text), (draft.names or [], text)):
        for fold in (str, str.casefold, label_key):
            rows = [row for row, label in enumerate(labels) if fold(label) == fold(wanted)]
            if len(rows) == 1:
                return rows[0]
    return None


def position_in(text: str) -> tuple[float, ...] | None:
    parts = [to_float(part, ".") for part in re.split(r"\s*[,; ]\s*", text.strip("() "))]
    if len(parts) == 2 and None not in parts:
        return tuple(part or 0.0 for part in parts)
    pair = split_position(text)
    return pair and tuple(angle(Cell(part, text), ",") for part in pair)


def add_stops(draft: Draft, stops: Sequence[Added]) -> None:
    """Before all others, which is where a matrix without labels must have them."""
    blanks, count = {"opens": -math.inf, "closes": math.inf, "releases": -math.inf}, len(stops)
    blanks |= dict.fromkeys(draft.axes, math.nan)
    for name, column in draft.values.items():
        column[:0] = [stop.values.get(name, blanks.get(name, 0.0)) for stop in stops]
    for name, cells in draft.cells.items():
        cells[:0] = [stop.cells.get(name, Cell("", draft.source)) for stop in stops]
    if not draft.names and any(stop.name not in ("", "depot", stop.id) for stop in stops):
        draft.names = list(map(str, draft.ids))
    draft.ids[:0] = [stop.id for stop in stops]
    draft.lines[:0] = [0] * count
    draft.names = draft.names and [*(stop.name or str(stop.id) for stop in stops), *draft.names]
    draft.service_units = draft.service_units and [*[None] * count, *draft.service_units]
    draft.depot = None if draft.depot is None else draft.depot + count
    for rows in (draft.further, draft.marked_depots, draft.other_depots):
        rows[:] = [row + count for row in rows]
    draft.picked_up_at = draft.picked_up_at and [*[None] * count, *draft.picked_up_at]
    draft.needs = draft.needs and [*([] for _ in stops), *draft.needs]
    draft.allowed = draft.allowed and [*([] for _ in stops), *draft.allowed]


def free_id(draft: Draft) -> StopId:
    """For a depot that has none."""
    taken = set(map(str, draft.ids))
    stop: StopId = 0 if isinstance(draft.ids[0], int) and "0" not in taken else "depot"
    while str(stop) in taken:
        stop = f"new {stop}"
    return stop


def _add_depot(draft: Draft, position: Sequence[float]) -> None:
    stop = free_id(draft) if draft.depot_label is None else draft.depot_label
    values = dict(zip(draft.axes, position, strict=True))
    add_stops(draft, [Added(stop, "depot", values, dict.fromkeys(values, Cell("", "--depot")))])
    draft.depot = 0
