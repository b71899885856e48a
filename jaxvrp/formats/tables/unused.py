"""Warnings about the columns that are not read. One that looks as if it mattered gets its own."""

import shlex
from collections import Counter
from collections.abc import Callable, Sequence

from jaxvrp.formats.cells.amounts import is_amount
from jaxvrp.formats.cells.days import is_day, without_time
from jaxvrp.formats.cells.frequencies import frequency_in
from jaxvrp.formats.draft import Unused, columns_flag
from jaxvrp.formats.tables.day_columns import field_of
from jaxvrp.formats.tables.headings import Vocabulary
from jaxvrp.formats.tables.looks import Look, is_window, look_of, off_values, says
from jaxvrp.formats.tables.measures import measure_in
from jaxvrp.formats.tables.status import is_off
from jaxvrp.formats.tables.stop_headings import OPENS, STOPS
from jaxvrp.formats.tables.table import Column, Table, where_flag
from jaxvrp.formats.tables.wanted import DRIVER, VEHICLE
from jaxvrp.problem.weekdays import WEEK, weekdays_in

_AVOIDED = "closed|shut|off|not|except|ruhetag|geschlossen|ferme|cerrado|fechado|folga"
Advice = Callable[[Column, Look], str | None]
"""What would read such a column in one kind of table; None where it is harmless there."""


def judged(
    table: Table,
    columns: Sequence[Column],
    vocabulary: Vocabulary,
    advice: Advice,
    several: bool = False,
) -> list[Unused]:
    """Of a column that chooses the rows, only this matters: whether several days are left.

    `several` is whether several days are planned.
    """
    week = [column for column in table.columns if len(weekdays_in(column.heading)) == 1]
    week = week if week[1:] and vocabulary.where else []
    found = []
    if week and not any(c.selects or c.chosen or c in table.further for c in week):
        found.append(Unused(week[0].title, _of_week(week, vocabulary, several)))
    for column in (column for column in columns if column not in week):
        look = look_of(column)
        if column.selects:
            if look is Look.DAYS and not several and (days := several_days(column, vocabulary)):
                found.append(Unused(column.title, f"{column.source}: {days}"))
            continue
        own = look and (_of_rows(column, look, vocabulary) or _of_cells(column, look, advice))
        if several and look is Look.DAYS:
            own = _of_other_days(column, vocabulary)
        elif not own and vocabulary is STOPS:
            own = _of_visits(column)
        quiet = f"; if it does not matter, {columns_flag(vocabulary.flag, ignore=column.heading)}"
        quiet *= bool(column.heading and vocabulary.flag)
        found.append(Unused(column.title, own and f"{column.source}: {own}{quiet}"))
    return found


def several_days(column: Column, vocabulary: Vocabulary) -> str | None:
    """None if there is a day that all rows have."""
    texts = list(dict.fromkeys(map(without_time, column.filled)))
    listed = [days for text in texts if not is_day(text) and (days := weekdays_in(text))]
    if len(texts) < 2 or (listed and set.intersection(*listed)):
        return None
    weekdays = sorted(set().union(*listed))
    one = next((text for text in texts if len(weekdays_in(text)) < 2), None)
    first = one or ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][weekdays[0]]
    if says(column, _AVOIDED):
        remedy = where_flag(vocabulary, column.heading, "!=", first)
        return f"{column.title!r} is not read. To plan one day without those rows, give {remedy}"
    remedy, count = where_flag(vocabulary, column.heading, "=", first), len(weekdays or texts)
    return (
        f"{column.title!r} holds {count} days, planned as one. For one of them, give {remedy}"
        + ". To plan each, give --days" * (field_of(column) is not None)
    )


def advice_for_stops(column: Column, look: Look) -> str | None:
    def reading(field: str) -> str:
        return f"give {columns_flag(**{field: column.heading})}"

    match look:
        case Look.WINDOWS if says(column, f"{_AVOIDED}|lunch|break|almoco|mittag(spause)?"):
            return "To avoid those times, write windows around them, as in 8:00-12:00; 13:00-17:00"
        case Look.WINDOWS:
            return f"To read it as the stops' windows, {reading('window')}"
        case Look.TIMES if says(column, OPENS):
            return f"If visits may start from then, {reading('opens')}"
        case Look.TIMES:
            return f"If visits must start by then, {reading('closes')}, or else opens= or release="
        case Look.LENGTHS:
            return f"If it is how long a visit takes, {reading('service')}"
        case Look.PRICES:
            return f"If it is what a stop is worth, {reading('prize')} and the objective unserved"
        case Look.LOADS:
            limit = shlex.quote(f"{measure_in(column.heading).name}=Q")
            return f"To plan by it, {reading('demand')}, or add {limit} to --capacity"
        case Look.WISHES if says(column, f"{VEHICLE}|{DRIVER}"):
            field = "driver" if says(column, DRIVER) else "vehicle"
            return f"If it names who must come, {reading(field)} and a --fleet with those names"
        case Look.WISHES | Look.LIMITS:
            return f"If only some vehicles may come, {reading('needs')} and a --fleet with skills"
        case Look.SOURCES:
            return f"To pick them up there, {reading('pickup_latitude')},pickup_longitude=HEADING"
        case Look.ORIGINS:
            remedy = where_flag(STOPS, column.heading, "=", column.filled[0])
            return (
                f"Any vehicle may serve any stop; to plan one depot's, give {remedy}. If the goods"
                f" lie there, {reading('from_depot')}"
            )
    return None


def _of_other_days(column: Column, vocabulary: Vocabulary) -> str:
    reading = f"If they are its days, give {columns_flag(vocabulary.flag, days=column.heading)}"
    if says(column, _AVOIDED):
        reading = "Write the days that remain under the heading days"
    return f"{column.title!r} looks like days, but is not read. {reading}"


def _of_visits(column: Column) -> str | None:
    """A count beyond a week's days is more likely one of past visits."""
    if not column.filled or field_of(column) != "visits":
        return None
    found = list(map(frequency_in, set(column.filled)))
    counts = [each.visits + (each.period == 1) for each in found if each]
    if len(counts) < len(found) or not 1 < max(counts) <= WEEK:
        return None
    return (
        f"{column.title!r} is not read, so each stop gets one visit. To plan several days by it,"
        " give --days Mon-Fri"
    )


def _of_week(week: Sequence[Column], vocabulary: Vocabulary, several: bool) -> str:
    """Each day's column may hold a mark, an amount or hours."""
    headings = f"{week[0].source}: {', '.join(repr(column.title) for column in week)}"
    if several:
        return (
            f"{headings} look like days, but are not read. Where days differ in such values, give"
            f" the {vocabulary.row} a row for each, and name its days under the heading days"
        )
    day = next((column for column in week if column.filled), week[0])
    counted, timed = all(map(is_amount, day.filled)), any(map(is_window, day.filled))
    offs = [] if counted else [*off_values(day), *[""] * (len(day.filled) < len(day.rows))]
    remedies = [where_flag(vocabulary, day.heading, "!=", text) for text in offs[:3]]
    if counted:
        remedies = [where_flag(vocabulary, day.heading, ">", "0")]
    if timed or (counted and not set(day.filled) <= {"0", "1"}):
        field = "demand" if counted else "window" if vocabulary is STOPS else "shift"
        remedies.append(columns_flag(vocabulary.flag, **{field: day.heading}))
    return (
        f"{headings} look like days, but are not read, so they are planned as one. For {day.title},"
        f" give {' '.join(remedies) or where_flag(vocabulary, day.heading, '!=', '')}"
        + ". To plan each, give --days"
        * (not counted or set(day.filled) <= {"0", "1"})
    )


def _of_cells(column: Column, look: Look, advice: Advice) -> str | None:
    remedy = advice(column, look)
    if remedy and not column.heading:
        remedy = "To read it, give it a heading"
    return remedy and f"{column.title!r} looks like {look.value}, but is not read. {remedy}"


def _of_rows(column: Column, look: Look, vocabulary: Vocabulary) -> str | None:
    """Days and availability say which rows to plan, in any table that can be filtered."""
    if not vocabulary.where or look not in (Look.DAYS, Look.AVAILABILITY):
        return None
    if look is Look.DAYS and (days := several_days(column, vocabulary)):
        return days
    counts, off = Counter(column.filled), off_values(column)
    if look is Look.AVAILABILITY and off:
        which = f"{sum(counts[text] for text in off)} where it is {' or '.join(map(repr, off[:3]))}"
        remedy = " ".join(where_flag(vocabulary, column.heading, "!=", text) for text in off[:3])
        return (
            f"{column.title!r} is not read, so all rows are planned, even the {which}."
            f" To leave those out, give {remedy}"
        )
    usual = max(counts, key=lambda text: (is_off(column.heading, text) is False, counts[text]))
    relation = "!=" if says(column, _AVOIDED) else "="
    remedy = where_flag(vocabulary, column.heading, relation, without_time(usual))
    return (
        f"{column.title!r} looks like {look.value}, but is not read, so all rows are planned."
        f" To choose by it, give {remedy}"
    )
