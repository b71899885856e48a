"""Windows, depots' hours and shifts that run past midnight."""

import math
from collections.abc import Sequence

from jaxvrp.formats.cells.times import AFTERNOON, DAY, NOON, half_of_day
from jaxvrp.formats.draft import Draft, Shift, note, some_of
from jaxvrp.problem.clock import format_time

_LONGEST_NIGHT = 16 * 60
_DAWN = 6 * 60


def unwrap_nights(draft: Draft) -> None:
    """20:00-6:00 ends on the next day, and so, in such a night, does 1:00-3:00."""
    if draft.clock != "time" or draft.depot is None:
        return
    owners, depots = [*range(len(draft.ids)), *draft.further], draft.depots
    size = len(owners)
    opens = draft.values.get("opens", [-math.inf] * size) + [each.opens for each in draft.shifts]
    closes = draft.values.get("closes", [math.inf] * size) + [each.closes for each in draft.shifts]
    wrapped = [row for row in range(len(opens)) if closes[row] < opens[row]]
    if not wrapped:
        return
    spans = {
        row: Shift(opens[row], closes[row], draft.cells["closes"][row], _stop(draft, owners[row]))
        if row < size
        else draft.shifts[row - size]
        for row in wrapped
    }
    require_nights(list(spans.values()))
    for row in wrapped:
        closes[row] += DAY
    shifts = list(range(size, len(opens)))
    nightly = {*depots, *shifts}.intersection(wrapped)
    frame = _framing(opens, closes, depots, shifts, nightly)
    start = min(opens[row] for row in frame) if frame else _end_of_longest_pause(opens, closes)
    unopened = [row for row in depots if not math.isfinite(opens[row])]
    for row in unopened:
        closes[row] += DAY * (closes[row] < start)
    end = min(max(closes[row] for row in frame or depots), start + DAY)
    for row in set(range(len(opens))) - {*frame, *unopened}:
        first, last = opens[row], closes[row]
        if math.isfinite(last - first) and last - first >= DAY - 1:
            closes[row] += DAY
        elif math.isfinite(last - first):
            shift = max((0, DAY, -DAY), key=lambda by: min(last + by, end) - max(first + by, start))
            opens[row], closes[row] = max(first + shift, 0), last + shift
        elif last < start or (first < start and first + DAY < end and nightly):
            opens[row], closes[row] = first + DAY, last + DAY
    draft.values["opens"], draft.values["closes"] = opens[:size], closes[:size]
    draft.shifts = [
        each._replace(opens=opens[row], closes=closes[row])
        for row, each in zip(shifts, draft.shifts, strict=True)
    ]
    unsaid = [row for row in wrapped if not _may_end_after_noon(spans[row])]
    if unsaid and not nightly:
        stops = some_of([draft.label(owners[row]) for row in unsaid])
        note(f"{draft.source}: the window of {stops} ends before it opens, so is read as overnight")


def require_nights(spans: Sequence[Shift]) -> None:
    """The one rule for a window, a shift or a break that closes before it opens.

    9:00-5:00 more likely ends in the afternoon, and 14:00-9:00 is likely the wrong way round.
    """
    wrapped = [span for span in spans if span.closes < span.opens]
    for span in wrapped:
        opens, closes, cell, label = span
        evening = opens >= AFTERNOON and closes + DAY - opens <= _LONGEST_NIGHT
        early = closes <= _DAWN and (cell.text.startswith("0") or half_of_day(cell.text) == "a")
        if opens < DAY and (evening or early):
            continue
        readings = [f"{format_time(closes + DAY, 'time')} for the next day"]
        if closes < NOON and closes + NOON > opens:
            readings.insert(0, f"{format_time(closes + NOON, 'time')} for the afternoon")
        raise cell.error(
            f"the window closes before it opens ({label}); write {', or '.join(readings)}"
        )
    if doubtful := list(filter(_may_end_after_noon, wrapped)):
        _, closes, cell, _ = doubtful[0]
        note(
            f"{cell.place}: the window of {some_of([span.label for span in doubtful])} ends before"
            " it opens, so is read as overnight; for the afternoon, write"
            f" {format_time(closes + NOON, 'time')}"
        )


def _may_end_after_noon(span: Shift) -> bool:
    """A workbook shows 1:00 as 01:00, whatever was meant."""
    unsaid = not half_of_day(span.cell.text)
    return unsaid and span.opens < min(AFTERNOON, span.closes + NOON)


def _stop(draft: Draft, row: int) -> str:
    return f"stop {draft.label(row)}"


def _framing(
    opens: list[float], closes: list[float], depots: list[int], shifts: list[int], nightly: set[int]
) -> list[int]:
    """The depots whose hours span the working day, or else the shifts that do."""
    dawn = max((closes[row] - DAY for row in nightly), default=-math.inf)

    def frames(row: int) -> bool:
        always = bool(nightly) and DAY - 1 <= closes[row] - opens[row] < math.inf
        return row in nightly or (math.isfinite(opens[row]) and closes[row] > dawn and not always)

    timed = all(math.isfinite(opens[row]) for row in shifts)
    return list(filter(frames, depots)) or list(filter(frames, shifts if timed else []))


def _end_of_longest_pause(opens: list[float], closes: list[float]) -> float:
    """When the working day begins, to judge by the windows alone."""
    spans = sorted((a, b) for a, b in zip(opens, closes, strict=True) if b - a < DAY - 1)
    reached = max((last for _, last in spans), default=DAY) - DAY
    longest, start = 0.0, spans[0][0] if spans else 0.0
    for first, last in spans:
        if first - reached > longest:
            longest, start = first - reached, first
        reached = max(reached, last)
    return start
