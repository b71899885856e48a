"""Which row of a table is the depot, and whether that is only a guess."""

import re

from jaxvrp.formats.cells.numbers import YES
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.tables.depot_names import Likeness, is_depot_type, likeness
from jaxvrp.formats.tables.headings import words_of
from jaxvrp.formats.tables.table import Table


def find_depot(draft: Draft, table: Table) -> None:
    """A stop that is typed so, or called so and has no demand; else the first, if it has none."""
    demands = draft.values.get("demands")
    typed = enumerate(table.cells("type"))
    idle = [row for row, cell in typed if not (draft.loads_at(row) or cell.text == "pickup")]
    idle = _without_pickups(draft, idle) if draft.picked_up_at else idle
    marked = _by_type(draft, table, idle) or _by_name(draft, idle)
    if len(marked) > 1:
        draft.marked_depots = marked
    elif marked:
        draft.depot = marked[0]
    elif idle and idle[0] == 0:
        draft.depot = 0
        if not demands:
            draft.depot_doubt = "it comes first, and there are no demands to tell by"
        elif not (_stands_out(draft) or (len(idle) == 1 and _is_anonymous(draft))):
            draft.depot_doubt = "it comes first and has no demand"


def _without_pickups(draft: Draft, idle: list[int]) -> list[int]:
    """They have no load either, and may be called a warehouse. But a row may name the depot too."""
    pickups = draft.pickups
    others = [row for row in idle if row not in pickups]
    if 0 in others or any(_likeness(draft, row) for row in others):
        return others
    homely = {row for row in idle if _likeness(draft, row) or (not row and _stands_out(draft))}
    return sorted(homely.union(others))


def _by_type(draft: Draft, table: Table, idle: list[int]) -> list[int]:
    """Plant or Warehouse may be a kind of customer, so a demand speaks against it."""
    typed, cells, free = typed_depots(table), table.cells("type"), set(idle)
    if not typed:
        return []
    faint = all(Likeness.NONE < likeness(cells[row].text) <= Likeness.SURE for row in typed)
    unsure = faint or table.fields["type"].loose
    if 0 in free and typed[0] and unsure and _likeness(draft, 0) == Likeness.PLAIN:
        return []
    if unsure and not free.issuperset(typed) and (0 in free or len(typed) > 1):
        return []
    return [row for row in typed if row in free] or typed


def _by_name(draft: Draft, idle: list[int]) -> list[int]:
    levels = {row: _likeness(draft, row) for row in idle}
    best = max(levels.values(), default=Likeness.NONE)
    named = [row for row in idle if best and levels[row] == best]
    if not named or len(idle) == 1:
        return named
    if best < Likeness.SURE and idle[0] == 0:
        service = draft.values["service"]
        served = not service[0] and all(service[row] for row in named)
        crowd = len(named) > 1 and (best == Likeness.POSSIBLE or "demands" not in draft.values)
        if served or crowd or (_stands_out(draft) and best == Likeness.POSSIBLE):
            return []
        if named[0] and _stands_out(draft):
            draft.depot_doubt = f"it comes first, though {draft.label(named[0])} might be it"
            return [0]
    rivals = sum(level >= Likeness.LIKELY for level in levels.values()) > 1
    if len(named) == 1 and (best == Likeness.POSSIBLE or (rivals and named[0])):
        draft.depot_doubt = "its name suggests it"
    return named


def typed_depots(table: Table) -> list[int]:
    for column in table.claiming("type"):
        flag = any(map(is_depot_type, words_of(column.heading)))
        kinds = {
            text
            for text in set(column.filled)
            if is_depot_type(text) or (flag and text.lower() in YES)
        }
        rows = [row for row, cell in enumerate(column.cells if kinds else []) if cell.text in kinds]
        # A column that names a depot for every order says where it comes from.
        if rows and not (flag and len(rows) > max(1, len(table.rows) / 2)):
            table.fields["type"] = column
            return rows
    return []


def _likeness(draft: Draft, row: int) -> Likeness:
    return max(likeness(str(draft.ids[row])), likeness(draft.names[row] if draft.names else ""))


def _stands_out(draft: Draft) -> bool:
    """Whether the first row is numbered 0, or alone is open all day and takes no time."""
    if "ids" in draft.cells and re.fullmatch("[A-Za-z]?0+|D1?", str(draft.ids[0])):
        return True
    opens, closes, service = (draft.values[name] for name in ("opens", "closes", "service"))
    spans = opens[0] <= min(opens) and max(closes) <= closes[0] < float("inf")
    return spans and not service[0] and len(service) > 1 and all(service[1:])


def _is_anonymous(draft: Draft) -> bool:
    """Without names, and counted from 1 or by letters, a table follows the textbooks' habit."""
    return not draft.names and bool(re.fullmatch("[01]|[A-Za-z]", str(draft.ids[0])))
