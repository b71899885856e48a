"""The stops' further rules, from the draft's cells to keywords of `Instance`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import YES, is_given, number
from jaxvrp.formats.depot import row_called
from jaxvrp.formats.draft import Draft, by_type, note, some_of
from jaxvrp.formats.fleets.given import Units
from jaxvrp.formats.fleets.quantities import (
    is_endless,
    is_waived,
    lengths_of_time,
    mark_of,
    quantity,
)
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.rule_columns import is_flag, is_priority
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.formats.tables.wanted import skills_in
from jaxvrp.problem.orders import HIGHEST_PRIORITY
from jaxvrp.problem.validation import StopId


def rule_arguments(
    draft: Draft, options: Options, units: Units, service: Sequence[float], order: Sequence[int]
) -> dict[str, Any]:
    """Only those that some stop uses, by the rows in `order`. `service` is in the draft's."""
    heading, mark = draft.headings.get("late_cost", ""), _mark(draft, "late_cost")
    given = {
        "late_cost": _read(
            draft, "late_cost", lambda cell: quantity("cost_per_hour", cell, heading, mark)[0]
        ),
        "max_late": _times(draft, "max_late", units, endless=True),
        "setup": [time or 0.0 for time in _times(draft, "setup", units)],
        "optional": [bool(flag) for flag in _read(draft, "optional", _flag)],
        "priorities": [rank or 0 for rank in _read(draft, "priority", _priority)],
        "one_of": _alternatives(draft),
        "goods": _read(draft, "goods", lambda cell: skills_in(cell.text)),
        "from_depot": _origins(draft),
    }
    _warn_of_classes(draft, options, given["goods"])
    if any(given["optional"]):
        given["prizes"] = _prizes(draft, given["optional"], given["priorities"])
    if not any(given["late_cost"]):
        del given["late_cost"]
    arguments: dict[str, Any] = {
        name: [values[row] for row in order]
        for name, values in given.items()
        if any(values) or (name in ("max_late", "from_depot") and set(values) != {None})
    }
    for task, usual in (("service", service), ("setup", given["setup"])):
        for label in draft.types_timed(task):
            own = _times(draft, by_type(task, label), units)
            times = [usual[row] if own[row] is None else own[row] for row in order]
            arguments.setdefault(f"{task}_by_type", {})[label] = times
    sites = next((index.rows for index in draft.indexes if index.by == "sites"), None)
    if sites and arguments.keys() & {"setup", "setup_by_type"}:
        padded = [*range(len(sites) - len(order), 0), *sites]  # Added depots come first.
        arguments["sites"] = [padded[row] for row in order]
    return arguments


def _read(draft: Draft, field: str, read: Callable[[Cell], Any]) -> list[Any]:
    """None for depots, and where a cell is empty or says no."""
    depots, cells = set(draft.depots), draft.cells.get(field)
    return [
        read(cell) if row not in depots and is_given(cell) and not is_waived(cell.text) else None
        for row, cell in enumerate(cells or ())
    ] or [None] * len(draft.ids)


def _mark(draft: Draft, field: str) -> str | None:
    return mark_of({cell.text for cell in draft.cells.get(field, ())})


def _times(draft: Draft, field: str, units: Units, endless: bool = False) -> list[Any]:
    cells = _read(draft, field, lambda cell: cell)
    timed = {row: c for row, c in enumerate(cells) if c and not (endless and is_endless(c.text))}
    heading, mark = draft.headings.get(field, ""), _mark(draft, field)
    lengths = lengths_of_time(list(timed.values()), heading, draft, units, mark, shortest=1)
    times = dict(zip(timed, lengths, strict=True))
    for row in range(len(cells)) if endless and field in draft.cells else ():
        if is_waived(draft.cells[field][row].text) and not cells[row]:
            times[row] = 0.0
    return [times.get(row, cell and math.inf) for row, cell in enumerate(cells)]


def _flag(cell: Cell) -> bool:
    if not is_flag(cell.text):
        raise cell.error(f"{cell.text[:40]!r} is neither yes nor no")
    return cell.text.lower() in YES


def _priority(cell: Cell) -> float:
    if not is_priority(cell.text):
        cause = f"a priority is a whole number from 0 to {HIGHEST_PRIORITY}"
        raise cell.error(f"{cause}, not {cell.text[:40]!r}")
    return number(cell, "," if "," in cell.text else ".")


def _alternatives(draft: Draft) -> list[str | None]:
    spelt: dict[str, str] = {}
    labels = _read(draft, "one_of", lambda c: spelt.setdefault(label_key(c.text), str(c.text)))
    if draft.from_table and (count := labels.count("0")) > 1:
        note(
            f"{draft.cells['one_of'][labels.index('0')].place}: 0 is a label like any other, so"
            f" only one of its {count} stops is visited. Leave it empty for a stop without"
            " alternatives"
        )
    return labels


def _origins(draft: Draft) -> list[StopId | None]:
    known: dict[str, StopId] = {}

    def depot(cell: Cell) -> StopId:
        if cell.text not in known:
            row = row_called(draft, cell.text)
            if row is None or row not in draft.depots:
                depots = some_of([draft.label(each) for each in draft.depots])
                raise cell.error(f"{cell.text[:40]!r} is not a depot; the depots are {depots}")
            known[cell.text] = draft.ids[row]
        return known[cell.text]

    return _read(draft, "from_depot", depot)


def _warn_of_classes(draft: Draft, options: Options, goods: list[list[str] | None]) -> None:
    present = {name.casefold() for names in goods for name in names or ()}
    if not (absent := sorted(options.classes - present)):
        return
    if "goods" in draft.cells:
        note(f"--incompatible: no stop's goods are {' or '.join(absent)}")
    else:
        note(
            f"--incompatible is not used, since {draft.source} has no column of goods; name it"
            " with --columns goods=HEADING"
        )


def _prizes(draft: Draft, optional: list[bool], priorities: list[float]) -> list[float]:
    """A shipment is worth what its rows say, and no more for a pickup that says nothing."""
    prizes = list(draft.values.get("prizes", [1.0] * len(draft.ids)))
    priced = [cell is not None for cell in _read(draft, "prizes", lambda cell: cell)]
    row_of = {stop: row for row, stop in enumerate(draft.ids)}
    for row, stop in enumerate(draft.picked_up_at or ()):
        if stop is not None:
            pickup = row_of[stop]
            unsaid = [end for end in (pickup, row) if not priced[end]][:1]
            prizes[pickup], prizes[row] = (prizes[e] * (e not in unsaid) for e in (pickup, row))
            priced[row] = priced[pickup] = priced[row] or priced[pickup]
    cheap = [row for row, flag in enumerate(optional) if flag and not priced[row] + priorities[row]]
    if cheap:
        note(
            f"{draft.cells['optional'][cheap[0]].place}: there is no prize for"
            f" {some_of(list(map(draft.label, cheap)))}, so leaving that out costs only 1, and it"
            " will hardly ever be served. Write what it is worth under prize"
        )
    return prizes
