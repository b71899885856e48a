"""Shipments as benchmark files write them: two rows that name each other, with opposite demands."""

from collections.abc import Sequence

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import count_from
from jaxvrp.formats.draft import Draft
from jaxvrp.problem.validation import StopId


def pair_up(draft: Draft, pickups: Sequence[Cell], deliveries: Sequence[Cell]) -> None:
    """Each cell holds the id of its row's other end, or 0."""
    row_of = {str(stop): row for row, stop in enumerate(draft.ids)}
    demands, cells = draft.values["demands"], draft.cells["demands"]
    sources: list[StopId | None] = [None] * len(demands)
    for row, stop in enumerate(draft.ids):
        before, after = count_from(pickups[row]), count_from(deliveries[row])
        if before and after:
            raise deliveries[row].error(f"stop {stop} names both a pickup and a delivery")
        if not (before or after):
            if demands[row] and row not in draft.depots:
                raise cells[row].error(f"stop {stop} has a demand, but names no partner")
            continue
        own, theirs, role = (
            (pickups, deliveries, "pickup") if before else (deliveries, pickups, "delivery")
        )
        said = f"the {role} of stop {stop} is {before or after}"
        if (partner := row_of.get(str(before or after))) is None:
            raise own[row].error(f"{said}, and no stop has that id")
        if str(count_from(theirs[partner])) != str(stop):
            raise own[row].error(f"{said}, which does not name {stop} in return")
        if after and demands[row] < 0:
            raise cells[row].error(f"stop {stop} is a pickup, so its demand cannot be negative")
        if after and demands[partner] != -demands[row]:
            raise cells[partner].error(
                f"stop {after} delivers the {cells[row].text} of stop {stop}, so its demand must"
                f" be {-demands[row] or 0:g}, not {cells[partner].text}"
            )
        sources[row] = draft.ids[partner] if before else None
    draft.picked_up_at, draft.cells["picked_up_at"] = sources, list(pickups)
    draft.values["demands"] = [max(0.0, -demand) for demand in demands]
