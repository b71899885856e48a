"""Warnings about the columns that are not read. One that looks as if it mattered gets its own."""

import shlex
from collections import Counter
from collections.abc import Callable, Sequence

from jaxvrp.formats.cells.days import is_day, weekdays_in, without_time
from jaxvrp.formats.draft import Unused, columns_flag
from jaxvrp.formats.tables.headings import Vocabulary
from jaxvrp.formats.tables.looks import Look, look_of, off_values, says
from jaxvrp.formats.tables.measures import measure_in
from jaxvrp.formats.tables.stop_headings import OPENS, STOPS
from jaxvrp.formats.tables.table import Column, where_flag
from jaxvrp.formats.tables.wanted import DRIVER, VEHICLE

Advice = Callable[[Column, Look], str | None]
"""What would read such a column in one kind of table; None where it is harmless there."""


def judged(columns: Sequence[Column], vocabulary: Vocabulary, advice: Advice) -> list[Unused]:
    def warning(column: Column) -> str | None:
        look = look_of(column)
        own = look and (_of_rows(column, look, vocabulary) or _of_cells(column, look, advice))
        quiet = f"; if it does not matter, {columns_flag(vocabulary.flag, ignore=column.heading)}"
        return own and f"{column.source}: {own}{quiet * bool(column.heading and vocabulary.flag)}"

    return [Unused(column.title, warning(column)) for column in columns if not column.selects]


def several_days(column: Column, vocabulary: Vocabulary) -> str | None:
    texts = dict.fromkeys(column.filled)
    weekdays = sorted({day for text in texts for day in weekdays_in(text)})
    days = list(dict.fromkeys(map(without_time, filter(is_day, texts)))) or list(texts)
    if len(texts) < 2 or (count := len(weekdays or days)) < 2:
        return None
    one = next((text for text in days if len(weekdays_in(text)) < 2), None)
    first = one or ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"][weekdays[0]]
    remedy = where_flag(vocabulary, column.heading, "=", first)
    return f"{column.title!r} holds {count} days, planned as one. For one of them, give {remedy}"


def advice_for_stops(column: Column, look: Look) -> str | None:
    def reading(field: str) -> str:
        return f"give {columns_flag(**{field: column.heading})}"

    match look:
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
            return f"Any vehicle may serve any stop; to plan one depot's, give {remedy}"
    return None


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
    remedy = where_flag(vocabulary, column.heading, "=", without_time(counts.most_common(1)[0][0]))
    return (
        f"{column.title!r} looks like {look.value}, but is not read, so all rows are planned."
        f" To choose by it, give {remedy}"
    )
