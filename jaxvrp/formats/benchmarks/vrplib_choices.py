"""The customers of a VRPLIB file that a plan may do without, as PyVRP reads them."""

from collections import Counter

from jaxvrp.formats.benchmarks.vrplib_parts import Parts
from jaxvrp.formats.cells.cell import Cell, cell_at
from jaxvrp.formats.draft import Draft, ids_from, note

GROUPS = "MUTUALLY_EXCLUSIVE_GROUP"


def read_choices(draft: Draft, parts: Parts) -> None:
    """Exactly one of each group is visited. Any other customer with a prize is optional."""
    labels = _groups(draft, parts)
    sizes = Counter(cell.text for cell in labels)
    grouped = [bool(cell.text) and sizes[cell.text] > 1 for cell in labels]
    if any(grouped):
        draft.cells["one_of"] = labels
    if "prizes" not in draft.values:
        return
    stops = list(zip(draft.cells["prizes"], draft.values["prizes"], grouped, strict=True))
    draft.cells["optional"] = [
        cell._replace(text="yes" if prize > 0 and not rivalled else "no")
        for cell, prize, rivalled in stops
    ]
    if any(prize and rivalled for _, prize, rivalled in stops):
        note(f"{draft.source}: the prizes of customers in groups are no part of the cost")


def _groups(draft: Draft, parts: Parts) -> list[Cell]:
    """Each row has a group's number, and then its nodes."""
    labels = [Cell("", draft.source)] * len(draft.ids)
    if GROUPS not in parts.sections:
        if parts.kind == "GVRP":
            raise parts.keys["TYPE"].error(f"a GVRP needs its groups in a {GROUPS}_SECTION")
        return labels
    row_of, depots = {str(stop): row for row, stop in enumerate(draft.ids)}, set(draft.depots)
    for group, listed in enumerate(parts.rows(GROUPS), 1):
        for column in range(1, len(listed.cells)):
            cell = cell_at(draft.source, listed, column, GROUPS)
            if cell.text == "-1":
                break
            if (row := row_of.get(str(ids_from([cell])[0]))) is None or row in depots:
                raise cell.error(f"there is no customer {cell.text}")
            if labels[row].text:
                raise cell.error(f"node {cell.text} is in group {labels[row].text} already")
            labels[row] = cell._replace(text=str(group))
    return labels
