"""Which stops are a fleet's depots, and which of them each vehicle starts and ends at."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.headings import ADVICE, is_address
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import NO, YES, is_blank
from jaxvrp.formats.depot import Added, add_stops, place_depot, position_in
from jaxvrp.formats.draft import Draft, some_of
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.options import Depot
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.problem.fleet import MOST
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import OPEN_END

_OPEN = re.compile(
    "|".join([OPEN_END, *NO, "open|anywhere|no return|last (stop|customer)|keine?s?|offen|aucun"])
    + "|ninguno|nessuno|geen|brak"
)
_NO_START = re.compile(f"{OPEN_END}|anywhere|no start|first (stop|customer)|keiner?|aucun")


class Ends(NamedTuple):
    start: StopId | None
    end: StopId | None
    reload_at: list[StopId]
    away: bool
    """Whether it starts at a position that is none of the depots which the stops have."""


def place_fleet(
    draft: Draft, fleet: GivenFleet, listed: Sequence[Added], depot: Depot
) -> list[Ends]:
    """Depots without a row come first: vehicles' positions, then those `listed` in a sheet."""
    places = fleet.places
    marked = _marked(draft, depot, bool(listed) or not any(is_blank(s.text) for s, _ in places))
    usual = [draft.ids[draft.depot]] if depot is not None and draft.depot is not None else []
    homes = [*(stop.id for stop in listed), *(draft.ids[row] for row in marked)]
    if len(homes) > MOST["depots"]:
        raise _too_many(draft.source)
    add_stops(draft, listed)
    known, added = _labels(draft, set(homes)), _by_position(draft, set(homes))
    taken = set(map(str, draft.ids))

    def find(cell: Cell, field: str) -> StopId | None:
        text = cell.text.lower()
        if stops := known.get(cell.text) or known.get(label_key(cell.text)):
            if stops[1:]:
                raise cell.error(f"{len(stops)} stops are called {cell.text}; give the depot's id")
            return stops[0]
        if _is_open(cell) if field == "end" else _NO_START.fullmatch(text):
            return OPEN_END
        if is_blank(text) or (field != "start" and _is_start(cell)):
            return None
        if (position := position_in(cell.text)) is None or draft.axes[0] not in draft.values:
            there = f"; the depots are {some_of(list(map(str, homes)))}" if homes else ""
            there += ADVICE * (draft.geographic and is_address(cell.text))
            raise cell.error(f"no depot or stop has the id or name {cell.text[:40]!r}{there}")
        if draft.distances is not None:
            raise cell.error(f"{draft.source} has its own matrix, so name one of its stops")
        if position not in added:
            if len(added) >= MOST["depots"]:
                raise _too_many(cell.place)
            names = (f"depot {number}" for number in range(1, len(taken) + 2))
            taken.add(name := next(name for name in names if name not in taken))
            values = dict(zip(draft.axes, position, strict=True))
            added[position] = Added(name, name, values, dict.fromkeys(draft.axes, cell))
        return added[position].id

    ends = [(find(start, "start"), find(end, "end")) for start, end in places]
    reloads = [
        [find(part, "reload_at") for cell in cells for part in _parts(cell, known)]
        for cells in fleet.reload_places
    ]
    add_stops(draft, [stop for stop in added.values() if stop.values])
    if any(place in homes for pair in ends for place in pair):
        draft.depot_doubt = None
    # A driver's home does not make the only depot one of several.
    starts, finishes = (set(each) - {None, OPEN_END} for each in zip(*ends, strict=True))
    unrooted = all(start == OPEN_END for start, _ in ends)
    usual = usual or homes or list(finishes if unrooted else starts)
    if len(usual) == 1:
        ends = [(usual[0] if start is None else start, end) for start, end in ends]
    used = {*homes, *(place for pair in ends for place in pair)}
    used.update(*reloads)
    rows = [row for row, stop in enumerate(draft.ids) if stop in used]
    if len(rows) > MOST["depots"]:
        raise _too_many(draft.source)
    first = next((row for row in rows if draft.ids[row] in homes), rows[0] if rows else None)
    draft.depot, draft.other_depots = first if usual else None, [r for r in rows if r != first]
    away = {stop.id for stop in added.values() if stop.values and homes}
    return [
        Ends(start, end, _own_depots(stops, start), start in away)
        for (start, end), stops in zip(ends, reloads, strict=True)
    ]


def named_places(fleet: GivenFleet, listed: Sequence[Added]) -> list[Cell]:
    """The cells that name a depot, unless it is `listed` in a sheet of them."""
    places = fleet.places
    labels = (label for stop in listed for label in (str(stop.id), stop.name))
    known = {label_key(form) for label in labels for form in (label, label.removeprefix("depot "))}
    ends = (end for _, end in places if not (_is_open(end) or _is_start(end)))
    cells = [*(start for start, _ in places if not _is_open(start)), *ends]
    cells += [cell for own in fleet.reload_places for cell in own if not _is_start(cell)]
    named = (cell for cell in cells if not is_blank(cell.text) and not position_in(cell.text))
    return [cell for cell in named if label_key(cell.text) not in known]


def _parts(cell: Cell, known: dict[str, list[StopId]]) -> list[Cell]:
    """Commas part depots too, unless a name or a position holds one."""
    parts = [cell._replace(text=text.strip()) for text in cell.text.split(",")]
    listed = cell.text not in known and any(label_key(part.text) in known for part in parts)
    placed = position_in(cell.text) and not all(part.text in known for part in parts)
    return parts if listed and not placed else [cell]


def _own_depots(stops: list[StopId | None], start: StopId | None) -> list[StopId]:
    """None among the `stops` stands for the start."""
    found = (start if stop is None else stop for stop in stops)
    return [stop for stop in found if stop is not None and stop != OPEN_END]


def _is_open(end: Cell) -> bool:
    return bool(_OPEN.fullmatch(end.text.lower()))


def _is_start(end: Cell) -> bool:
    return end.text.lower() in (*YES, "start")


def _marked(draft: Draft, depot: Depot, placed: bool) -> list[int]:
    """The rows that the stops' table or the option makes depots. Guesses yield to the fleet."""
    sure = not draft.from_table or "type" in draft.headings or "demands" in draft.values
    if placed and depot is None and (draft.depot_doubt or not sure):
        draft.depot, draft.depot_doubt, draft.marked_depots = None, None, []
    marked = {draft.ids[row] for row in (*draft.marked_depots, *draft.other_depots)}
    draft.marked_depots = []
    place_depot(draft, depot)
    return [row for row, stop in enumerate(draft.ids) if stop in marked or row == draft.depot]


def _by_position(draft: Draft, homes: set[StopId]) -> dict[tuple[float, ...], Added]:
    """A vehicle at a depot's position is at that depot, which needs no new row."""
    positions = zip(*(draft.values.get(axis, []) for axis in draft.axes), strict=True)
    stops = zip(draft.ids, positions, strict=False)
    return {position: Added(stop, "", {}, {}) for stop, position in stops if stop in homes}


def _labels(draft: Draft, homes: set[StopId]) -> dict[str, list[StopId]]:
    """Stops by what a vehicle may call them. A depot wins over a customer, an id over a name."""
    known: dict[str, list[StopId]] = {}
    ids = list(map(str, draft.ids))
    # A depot whose id a customer has too was given a prefix.
    bare = [re.sub("^(site|depot) ", "", stop) for stop in ids]
    renamed = {stop for stop, own in zip(draft.ids, ids, strict=True) if own.startswith("site ")}
    for only in (None, homes | renamed):
        for fold in (label_key, str):
            for labels in (bare if only else [], draft.names or [], ids):
                found: dict[str, list[StopId]] = {}
                for stop, label in zip(draft.ids, labels, strict=False):
                    if label and (only is None or stop in only):
                        found.setdefault(fold(label), []).append(stop)
                known |= found
    return known


def _too_many(place: str) -> InputError:
    return InputError(f"{place}: there are more depots than the limit of {MOST['depots']:,}")
