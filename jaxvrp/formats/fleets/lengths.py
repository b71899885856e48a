"""How long a break or a reload takes."""

from collections.abc import Sequence

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_given
from jaxvrp.formats.cells.times import duration
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.given import Units
from jaxvrp.formats.tables.headings import heading_unit
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.validation import LARGEST_VALUE

_LIKELY_MINUTES = 3, 240
"""On a real clock, a length outside these more likely counts another unit."""


def lengths_of_time(
    cells: Sequence[Cell], heading: str, draft: Draft, units: Units, mark: str | None
) -> list[float]:
    """In the instance's unit. Plain numbers count what the stops' service does."""
    stated, lengths, doubts = heading_unit(heading) or units.stated, [], []
    real = draft.clock != "number" or "latitude" in draft.values
    for cell in cells:
        time, own = duration(cell, mark) if is_given(cell) else (0.0, None)
        if not 0 <= time < LARGEST_VALUE:
            raise cell.error(f"{cell.text} is not a length of time")
        unit = own or stated or units.time
        lengths.append(time * MINUTES[unit] / MINUTES[units.time])
        likely = _LIKELY_MINUTES[0] <= time * MINUTES[unit] <= _LIKELY_MINUTES[1]
        if real and time and not (own or stated or likely):
            doubts.append(f"{cell.place}: {cell.text} is read as {unit}")
    if doubts:
        note(f"{doubts[0]}; if that is wrong, write it with its unit, as in 30 min")
    return lengths
