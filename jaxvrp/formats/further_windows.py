"""Hand the further windows to their stops, once all are on one clock."""

from jaxvrp.formats.cells.times import NOON
from jaxvrp.formats.draft import Draft, note, some_of
from jaxvrp.problem.spans import Window


def refuse_at_depots(draft: Draft, depots: set[int]) -> None:
    for row in sorted(depots.intersection(draft.further)):
        cell = draft.cells["closes"][len(draft.ids) + draft.further.index(row)]
        raise cell.error(f"a depot can have only one window (stop {draft.label(row)})")


def gather_windows(draft: Draft) -> list[list[Window] | None] | None:
    """For each stop that has several. Its `opens` and `closes` then span them all."""
    if not draft.further:
        return None
    refuse_at_depots(draft, set(draft.depots))
    size, opens, closes = len(draft.ids), draft.values["opens"], draft.values["closes"]
    listed = {row: [(opens[row], closes[row])] for row in draft.further}
    early = []
    for index, row in enumerate(draft.further, size):
        bare = not draft.cells["opens"][index].text.lower().startswith("0")
        bare = bare and draft.cells["closes"][index].text[-1:].isdigit()
        if bare and closes[index] < listed[row][-1][1] <= opens[index] + NOON < 1.5 * NOON:
            early.append(draft.label(row))
        listed[row].append((opens[index], closes[index]))
    if early and draft.clock == "time":
        note(
            f"{draft.source}: a later window of {some_of(early)} is read as the early morning;"
            " for the afternoon, write 14:00 or 2 PM"
        )
    for row, windows in listed.items():
        opens[row], closes[row] = min(windows)[0], max(last for _, last in windows)
    for column in (opens, closes, draft.cells["opens"], draft.cells["closes"]):
        del column[size:]
    draft.further = []
    return [listed.get(row) for row in range(size)]
