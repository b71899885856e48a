"""Depots that have no row in the table, and that only a matrix knows."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.depot import Added, add_stops, depot_text, free_id, position_in, row_called
from jaxvrp.formats.draft import Draft, ids_from, note, some_of
from jaxvrp.formats.matrices.files import open_matrix
from jaxvrp.formats.matrices.matching import Match, matches_of
from jaxvrp.formats.matrices.readings import readings_of, stops_of
from jaxvrp.formats.matrices.roads import Kind, MismatchError, Reader, label_key, plain
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.depot_names import Likeness, likeness
from jaxvrp.problem.fleet import MOST
from jaxvrp.problem.validation import StopId

_SUMMARY = re.compile("(grand )?totals?|sum|summe|gesamt|average|mean|min|max", re.I)


def add_matrix_depots(
    draft: Draft, options: Options, named: Sequence[Cell], homeless: bool
) -> None:
    """Give them rows, so that `--depot` and the fleet find them like any other stop.

    `named` are the vehicles' starts and ends. `homeless` is whether some vehicle has no start.
    """
    path = options.distances or options.durations
    if not path or options.roads or not draft.from_table:
        return
    placed = options.depot is None and draft.depot_position is not None
    if options.depot is not None:
        text = depot_text(options.depot)
        placed = row_called(draft, text) is None and position_in(text) is not None
        named = named if placed else [Cell(text, "--depot"), *named]
    named = _not_in_table(draft, named)
    unsure = draft.depot_doubt or (draft.depot is None and not draft.marked_depots)
    lacking = homeless and unsure and options.depot is None and not named
    if not (named or placed or lacking):
        return
    kind: Kind = "distances" if options.distances else "durations"
    source, reader = str(Path(path)), open_matrix(Path(path), kind, len(draft.ids))
    match = _match(reader, draft, options)
    if named:
        _add_named(draft, named, match, source)
    elif placed:
        _label_position(draft, match, source)
    elif match and match.spare is not None:
        _guess_label(draft, match, source)
    elif not (match and _is_complete(match, draft)):
        _guess_first_row(draft, _match(reader, draft, options, free_id(draft)), source)


def _match(
    reader: Reader, draft: Draft, options: Options, depot: StopId | None = None
) -> Match | None:
    """Only to see what the matrix has to spare. Its faults are told when it is read."""
    readings = readings_of(draft, options.matrix_by, None if depot is None else str(depot))
    try:
        matches = matches_of(reader, readings)
    except MismatchError:
        return None
    # A reading that leaves no label for a depot will not do, unless the table has one.
    needed = draft.depot is None and depot is None
    return min(
        matches, key=lambda m: (needed and not m.spare, m.doubt, len(m.strangers), not _has_idle(m))
    )


def _not_in_table(draft: Draft, named: Sequence[Cell]) -> list[Cell]:
    """Where sites have ids of their own, an order's is no reason to take it for the depot."""
    by_site = any(index.by == "sites" for index in draft.indexes)
    rows = [row for row in range(len(draft.ids)) if not (by_site and draft.loads_at(row))]
    known = {label_key(str(draft.ids[row]).removeprefix("site ")) for row in rows}
    known |= {label_key(name) for name in draft.names or () if name}
    unknown = {label_key(c.text): c for c in reversed(named) if label_key(c.text) not in known}
    return [cell for cell in dict.fromkeys(named) if unknown.get(label_key(cell.text)) == cell]


def _is_complete(match: Match, draft: Draft) -> bool:
    """Whether a matrix without labels is of the user's tables, with no row left for a depot."""
    return _has_idle(match) or (draft.depot is not None and match.roads.points is None)


def _has_idle(match: Match) -> bool:
    return match.reading.places.size > len(set(match.reading.rows.tolist()))


def _add_named(draft: Draft, named: list[Cell], match: Match | None, source: str) -> None:
    if match and match.spare is not None:
        ends = [label for index in draft.indexes if index.shipped for label in index.labellings[0]]
        spare = {label_key(label): label for label in (*ends, *match.spare)}
        labels = [spare[key] for cell in named if (key := label_key(cell.text)) in spare]
        for cell in named:
            if spare and label_key(cell.text) not in spare and row_called(draft, cell.text) is None:
                raise cell.error(
                    f"neither {draft.source} nor {source} has a place {cell.text[:40]!r}; the"
                    f" matrix's other labels are {some_of(match.spare)}"
                )
        # As the user spelt them, unless only the case differs.
        typed = {label_key(cell.text): cell.text for cell in named}
        labels = [
            label if label.casefold() == (own := typed[label_key(label)]).casefold() else own
            for label in labels
        ]
    elif match and draft.depot is not None and _is_complete(match, draft):
        return
    else:
        labels = [cell.text for cell in named if row_called(draft, cell.text) is None]
        if labels[1:]:
            note(f"{source}: its first rows are taken for {some_of(labels)}, in that order")
    if len(labels) <= MOST["depots"]:
        _add(draft, labels)


def _label_position(draft: Draft, match: Match | None, source: str) -> None:
    """A depot that is given as a position is the place that the matrix has to spare."""
    spare = match.strangers if match else []
    if {label_key(str(free_id(draft))), "depot"} & set(map(label_key, spare)):
        return
    if label := _depot_among(spare):
        draft.depot_label = _id_of(label, draft)
        if likeness(label) < Likeness.LIKELY:
            note(f"{source}: {label} is taken for the depot's label, since it names no stop")


def _guess_label(draft: Draft, match: Match, source: str) -> None:
    # A site that has a position must come from its table, which --depot sees to.
    unplaced = match.reading.by == "sites" and stops_of(draft).points is None
    spare = (match.spare or []) if unplaced else match.strangers
    label = _depot_among(match.strangers) or _depot_among(spare)
    plainly = label is not None and likeness(label) >= Likeness.LIKELY
    if draft.depot is not None and "demands" in draft.values and not (plainly or label == "0"):
        return  # A stop without a demand is the better guess.
    if label is None:
        if draft.depot is None and match.strangers:
            raise InputError(
                f"{draft.source} has no depot. If it is among the other labels of {source}"
                f" ({some_of(match.strangers)}), name it with --depot LABEL"
            )
        return
    _add(draft, [label])
    draft.depot, draft.depot_doubt = 0, None
    if not plainly:
        note(
            f"{source}: {label} is taken for the depot, since {draft.source} has none and no such"
            f" stop. Confirm it with --depot {shlex.quote(label)}"
        )


def _guess_first_row(draft: Draft, match: Match | None, source: str) -> None:
    if match is None:
        return
    _add(draft, [str(free_id(draft))])
    draft.depot, draft.depot_doubt = 0, None
    row = "first row" if match.roads.points is None else "location at which there is no stop"
    note(
        f"{source} has one place more than {draft.source}, so its {row} is taken for the depot."
        f" Confirm it with --depot {shlex.quote(str(draft.ids[0]))}"
    )


def _depot_among(labels: Sequence[str]) -> str | None:
    """The only one, or the only one that is called like a depot."""
    places = [label for label in labels if not _SUMMARY.fullmatch(label)]
    called = [label for label in places if likeness(label) >= Likeness.LIKELY]
    return next((each[0] for each in (places, called) if len(each) == 1), None)


def _id_of(label: str, draft: Draft) -> StopId:
    if plain(label) in map(str, draft.ids):
        return f"site {plain(label)}"
    return ids_from([Cell(label, "")])[0] if isinstance(draft.ids[0], int) else str(label)


def _add(draft: Draft, labels: Sequence[str]) -> None:
    draft.matrix_depots = [_id_of(label, draft) for label in labels]
    pairs = zip(draft.matrix_depots, labels, strict=True)
    add_stops(draft, [Added(stop, label * bool(draft.names), {}, {}) for stop, label in pairs])
