"""The breaks in a table of vehicles: each a length, and a window within which it starts."""

import math
import re
from collections.abc import Sequence
from itertools import islice

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import NO, YES, is_given
from jaxvrp.formats.cells.times import DAY, NOON
from jaxvrp.formats.cells.window_lists import Ends, split_windows
from jaxvrp.formats.cells.windows import is_moment, is_unlimited
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.given import Units
from jaxvrp.formats.fleets.quantities import lengths_of_time
from jaxvrp.formats.hours import Span
from jaxvrp.formats.moments import on_their_days, read_moments
from jaxvrp.formats.tables.looks import says
from jaxvrp.formats.tables.table import Table
from jaxvrp.problem.clock import MINUTES, TimeUnit, format_time
from jaxvrp.problem.vehicle import Break

_WINDOW_FIELDS = ("break_window", "break_opens", "break_closes")
_OF_A_WINDOW = (
    r"\w*windows?|tw|slot|\w*fenster|between|earliest|latest|frue?hest\w*|spae?test\w*|janela"
    "|ventana|plage|creneau|fascia"
)
_LONGEST_MINUTES = 90
"""A longer span under Lunch is more likely its window than the break itself."""


class TabledBreaks:
    def __init__(
        self, table: Table, draft: Draft, unit: TimeUnit | None, pausing: Sequence[bool]
    ) -> None:
        """Their windows may set the draft's clock. Rows `pausing` after driving need none."""
        self._table, self._pausing = table, pausing
        self._unwindowed: dict[int, Cell] = {}
        self._lengths = [_lengths(cell) for cell in table.cells("break")]
        columns = [table.fields[field] for field in _WINDOW_FIELDS if field in table.fields]
        self._lasting = not any(says(column, _OF_A_WINDOW) or column.chosen for column in columns)
        """Whether times without a length say when a break begins and ends."""
        self._ending = (
            any(says(column, "ends?|finish|ende|fim|fin") for column in columns) and self._lasting
        )
        ends = [pair for row in range(len(table.rows)) for pair in self._windows(row)]
        heading = next(filter(None, map(table.heading, _WINDOW_FIELDS)), "")
        firsts, lasts = [first for first, _ in ends], [last for _, last in ends]
        self._moments = read_moments(draft, firsts, lasts, unit, heading)

    def by_vehicle(self, draft: Draft, units: Units, mark: str | None) -> list[list[Break]]:
        cells = [cell for own in self._lengths for cell in own]
        shifts = zip(draft.shifts, self._lengths, strict=True)
        frames = [(shift.opens, shift.closes) for shift, own in shifts for _ in own]
        spans = on_their_days(draft, self._moments, frames, units.time)
        lengths = lengths_of_time(cells, self._table.heading("break"), draft, units, mark)
        for index, cell in enumerate(cells):
            first, last = spans[index]
            if not cell.text:
                lengths[index] = last - first
                if not 0 < lengths[index] * MINUTES[units.time] <= _LONGEST_MINUTES:
                    raise _lacks_length(cell)
            if self._ending or not cell.text:
                spans[index] = first, max(last - lengths[index], first)
        always = [_is_always(cell) for cell in self._table.cells("break_always")]
        owed = [flag for flag, own in zip(always, self._lengths, strict=True) for _ in own]
        _warn_of_small_hours(draft, spans, frames, self._moments.cells)
        breaks = map(_break, lengths, spans, owed, self._moments.cells)
        return [
            sorted(islice(breaks, len(own)), key=lambda each: each.windows[0][0] or 0)
            for own in self._lengths
        ]

    def pauses(
        self,
        draft: Draft,
        units: Units,
        mark: str | None,
        breaks: list[list[Break]],
        own: list[bool],
    ) -> list[float | None]:
        """Their lengths after driving. A break in a window gives one only in a row's `own` rule."""
        cells, heading = list(self._unwindowed.values()), self._table.heading("break")
        lengths = lengths_of_time(cells, heading, draft, units, mark)
        alone = dict(zip(self._unwindowed, lengths, strict=True))
        for cell, listed, ruled in zip(self._table.cells("break"), breaks, own, strict=True):
            if ruled and len({each.length for each in listed}) > 1:
                note(f"{cell.place}: the longest of these breaks is the pause after driving")
                break
        return [
            max(each.length for each in listed) if listed and own[row] else alone.get(row)
            for row, listed in enumerate(breaks)
        ]

    def _windows(self, row: int) -> list[Ends]:
        table, lengths = self._table, self._lengths[row]
        length = table.cells("break")[row]
        whole, first, last = (table.cells(field)[row] for field in _WINDOW_FIELDS)
        given = [c for c in (whole, first, last) if is_given(c) and c.text.lower() not in NO]
        if given and not is_given(length):
            if not self._lasting:
                raise _lacks_length(given[0])
            lengths += [given[0]._replace(text="")] * (len(_listed(whole)) if whole in given else 1)
        if not lengths:
            return []
        if self._lasting and "break_closes" not in table.fields:
            last = first
        if not given and self._pausing[row]:
            if lengths[1:]:
                raise length.error(
                    "a pause after driving has one length; write its parts under break_split"
                )
            self._unwindowed[row] = lengths.pop()
            return []
        if not given:
            raise length.error(
                "a break needs a window in which it starts; write that under break_window, as in"
                " 11:30-13:30, or say when it is due under break_after_driving, as in 4.5h"
            )
        ends = _listed(whole) if whole in given else [(first, last)]
        if any(is_unlimited(end.text) for pair in ends for end in pair):
            raise given[0].error("a break's window needs both ends, as in 11:30-13:30")
        if len(ends) != len(lengths):
            raise length.error(
                "each break needs one length and one window, as in 15; 45 and 9:00-10:00;"
                f" 12:00-13:30, but the lengths are {len(lengths)} and the windows {len(ends)}"
            )
        return ends


def _lacks_length(cell: Cell) -> InputError:
    return cell.error(
        "there is a window for a break, but no length; write that under break, as in 45 min"
    )


def _lengths(cell: Cell) -> list[Cell]:
    if not is_given(cell) or cell.text.lower() in NO or re.fullmatch(r"[0:.,]+\D*", cell.text):
        return []
    if ";" not in cell.text:
        return [cell]
    return [cell._replace(text=part.strip()) for part in cell.text.split(";") if part.strip()]


def _listed(cell: Cell) -> list[Ends]:
    """A time alone is when the break starts."""
    fixed = is_moment(cell.text) and not re.search("[0-9] ?[-–] ?[0-9]+[:.]| - | to ", cell.text)
    return [(cell, cell)] if fixed else split_windows(cell)


def _is_always(cell: Cell) -> bool:
    if is_given(cell) and cell.text.lower() not in (*YES, *NO, "0"):
        raise cell.error(f"{cell.text[:40]!r} is neither yes nor no")
    return cell.text.lower() in YES


def _warn_of_small_hours(
    draft: Draft, spans: list[Span], shifts: list[Span], cells: Sequence[Cell]
) -> None:
    """A lunch at 1:00-2:00 lies before the vehicle's day, and would vanish."""
    dawn, dusk = -math.inf, math.inf
    if "opens" in draft.values:
        dawn = min(draft.values["opens"][row] for row in draft.depots)
        dusk = max(draft.values["closes"][row] for row in draft.depots)
    for (first, last), (opens, closes), cell in zip(spans, shifts, cells, strict=True):
        start, end, later = max(opens, dawn), min(closes, dusk), first + NOON
        if draft.clock != "number" and first % DAY < NOON and last < start <= later < end:
            note(
                f"{cell.place}: a break at {format_time(first % DAY, 'time')} lies before the"
                " vehicle's day, so it is never taken; for the afternoon, write"
                f" {format_time(later % DAY, 'time')}"
            )
            return


def _break(length: float, window: Span, always: bool, cell: Cell) -> Break:
    try:
        return Break(length=length, windows=[window], always=always)
    except InputError as error:
        raise cell.error(str(error)) from None
