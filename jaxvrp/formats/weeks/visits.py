"""Each stop's days, visits and patterns, from its cells to keywords of `Instance`."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import DayReader, is_any_day, split_patterns
from jaxvrp.formats.cells.frequencies import Frequency, frequency, period_in
from jaxvrp.formats.cells.numbers import is_given
from jaxvrp.formats.draft import Draft, columns_flag, note
from jaxvrp.formats.tables.headings import words_of
from jaxvrp.formats.tables.stop_headings import DAYS, STOPS
from jaxvrp.formats.tables.table import where_flag
from jaxvrp.formats.weeks.horizon import Horizon
from jaxvrp.problem.calendar import Calendar
from jaxvrp.problem.patterns import Patterns, evenly_spread
from jaxvrp.problem.weekdays import WEEK

_A_MONDAY = date(2024, 1, 1)


class Wish(NamedTuple):
    """As the stop's cells have it."""

    days: list[str]
    often: Frequency | None
    patterns: list[list[str]]


def read_wishes(draft: Draft, reader: DayReader) -> dict[int, Wish]:
    """By row, for the customers."""
    period = period_in(words_of(draft.headings.get("visits", "")))
    lists: dict[str, list[str]] = {}

    def days(cell: Cell) -> list[str]:
        if cell.text not in lists:
            lists[cell.text] = reader.days(cell)
        return lists[cell.text]

    wishes = {}
    for row in sorted(set(range(len(draft.ids))) - set(draft.depots)):
        when, visits, sets = (cell_of(draft, name, row) for name in ("days", "visits", "patterns"))
        often = frequency(visits) if is_given(visits) else None
        parts = split_patterns(sets.text) if is_given(sets) and not is_any_day(sets.text) else []
        wishes[row] = Wish(
            days(when) if is_given(when) else [],
            often and often._replace(period=often.period or period),
            [days(sets._replace(text=part)) for part in parts],
        )
    return wishes


def cell_of(draft: Draft, name: str, row: int) -> Cell:
    """A row's date goes before its days."""
    blank = Cell("", f"{draft.source}, line {draft.lines[row]}" if draft.lines else draft.source)
    names = ("date", "days") if name == "days" else (name,)
    cells = [draft.cells[each][row] for each in names if each in draft.cells]
    return next(filter(is_given, cells), cells[-1] if cells else blank)


def allowed_days(draft: Draft, wishes: dict[int, Wish], horizon: Horizon) -> dict[int, int]:
    """As masks. Patterns stand in place of days."""
    masks, known = {}, dict[tuple[str, ...], int]()
    for row, wish in wishes.items():
        days = () if wish.patterns else tuple(wish.days)
        with _blaming(draft, "days", row):
            if days not in known:
                known[days] = horizon.mask(days)
            if not known[days]:
                raise InputError(
                    f"none of its days is among those to plan, {horizon}; plan more with --days, or"
                    " leave such rows out with --where"
                )
        masks[row] = known[days]
    return masks


def visit_arguments(
    draft: Draft, wishes: dict[int, Wish], horizon: Horizon, allowed: dict[int, int], working: int
) -> dict[str, dict[int, Any]]:
    """Each by row. `working` are the days on which any vehicle does."""
    calendar, known = horizon.calendar, dict[str, Patterns]()
    arguments: dict[str, dict[int, Any]] = {"allowed_days": {}, "visits": {}, "patterns": {}}
    rare, overruled = [], []
    for row, (_, often, given) in wishes.items():
        days, patterns = allowed[row], Patterns()
        if given:
            with _blaming(draft, "patterns", row):
                if (key := repr(given)) not in known:
                    known[key] = horizon.patterns(given)
                if not (patterns := tuple(p for p in known[key] if p & days == p)):
                    raise InputError(f"its hours allow only {calendar.words(days)}")
            if often and not often.period and often.visits != patterns[0].bit_count():
                overruled.append(row)
        elif often:
            with _blaming(draft, "visits", row):
                visits, patterns = _visits(draft, often, calendar, days & working or days)
            arguments["visits"][row] = visits
            rare += [row] * (max(calendar.cycle, WEEK) < min(often.period or 0, 4 * WEEK))
        if patterns:
            arguments["patterns"][row] = list(map(calendar.named, patterns))
        elif days != calendar.every_day:
            arguments["allowed_days"][row] = calendar.named(days)
    for rows, remark in (
        (rare, "is for a longer time than is planned, but is taken to be due"),
        (overruled, "is not used, since its patterns have another number of days"),
    ):
        for cell in (cell_of(draft, "visits", row) for row in rows[:1]):
            more = f", as in {len(rows) - 1:,} more rows" * (len(rows) > 1)
            note(f"{cell.place}: {cell.text[:40]!r} {remark}{more}")
    _say_if_in_all(draft, wishes, calendar)
    for cell in [
        c for name in ("date", *DAYS) for c in draft.cells.get(name, ()) if c.text == "#N/A"
    ][:1]:
        note(f"{cell.place}: #N/A, a lookup that failed, is read as empty")
    return arguments


def _visits(draft: Draft, often: Frequency, calendar: Calendar, days: int) -> tuple[int, Patterns]:
    """A number for the whole plan, or else the patterns."""
    visits, period = often
    if not visits:
        remedy = where_flag(STOPS, draft.headings.get("visits", ""), "!=", "0")
        advice = f"; to leave such rows out, give {remedy}" * draft.from_table
        raise InputError(f"it is to get no visit{advice}")
    if period == 1:
        if visits > 1:
            raise InputError("a stop gets one visit a day at most; give each visit its own row")
        return days.bit_count(), ()
    span = int(calendar.place[-1]) + 1
    if period is None or span <= period:
        return visits, ()
    if period % WEEK:
        return -(-visits * span // period), ()
    return visits, _repeating(calendar, days, visits, period)


@lru_cache(1024)
def _repeating(calendar: Calendar, days: int, visits: int, period: int) -> Patterns:
    """On the same days of each period. If the last is cut short, those with a visit in it win."""
    phases, phase_of = np.unique(calendar.place % period, return_inverse=True)
    masks = [days & int((1 << np.flatnonzero(phase_of == at)).sum()) for at in range(len(phases))]
    allowed = sum(1 << at for at, mask in enumerate(masks) if mask)
    if visits > (count := allowed.bit_count()):
        each = "a week" if period == WEEK else f"in {period} days"
        raise InputError(f"it is to get {visits:,} visits {each}, but has only {count} days")
    once = Calendar([_A_MONDAY + timedelta(phase) for phase in phases.tolist()])
    once.cycle = period
    patterns = [
        sum(masks[at] for at in once.indices(pattern))
        for pattern in evenly_spread(once, allowed, visits)
    ]
    most = max(map(int.bit_count, patterns))
    return tuple(pattern for pattern in patterns if pattern.bit_count() == most)


def _say_if_in_all(draft: Draft, wishes: dict[int, Wish], calendar: Calendar) -> None:
    heading = draft.headings.get("visits", "visits")
    bare = any(wish.often and not wish.often.period for wish in wishes.values())
    if bare and calendar.dated and calendar.cycle > WEEK and heading.lower() != "visits":
        note(
            f"{draft.source}: the numbers under {heading!r} are read as visits in all"
            f" {len(calendar)} days. If they hold for each week, head them 'Visits per week'"
        )


@contextmanager
def _blaming(draft: Draft, name: str, row: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cell, advice = cell_of(draft, name, row), ""
        dated = name == "days" and "date" in draft.cells and cell is draft.cells["date"][row]
        heading = draft.headings.get("date" if dated else name)
        if heading and "is not a known day" in str(error):
            advice = f". If the column does not matter, give {columns_flag(ignore=heading)}"
        raise cell.error(f"{error} (stop {draft.ids[row]}){advice}") from None
