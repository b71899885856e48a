"""The columns that say on which days, and how often. They count only where several are planned."""

import re
from collections.abc import Callable
from dataclasses import replace

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import (
    WEEKDAYS,
    is_any_day,
    split_patterns,
    weekdays_named,
    written_dates,
)
from jaxvrp.formats.cells.frequencies import frequency_in
from jaxvrp.formats.cells.numbers import NO, YES, is_blank
from jaxvrp.formats.cells.weekday_windows import CLOSED
from jaxvrp.formats.cells.windows import is_unlimited
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.tables.headings import Claim, words_of
from jaxvrp.formats.tables.implied_days import beside_the_point, likely_depots, telling
from jaxvrp.formats.tables.looks import is_window
from jaxvrp.formats.tables.status import is_off
from jaxvrp.formats.tables.stop_headings import DAYS
from jaxvrp.formats.tables.table import Column, Table
from jaxvrp.problem.weekdays import weekdays_in

_SMALL = "of|the|on|in|a|per|pro|je|par|por|de|du|des|d|la|di|da|do|al|na|w|s"
_VISIT = (
    "deliver(y|ies)|visit(s|ing|es?|as?)?|service|call|collection|drop|route|livraisons?|passages?"
    "|entregas?|reparto|consegn[ae]|dostawy?|besuche?|lieferung(en)?|bezoek(en)?|wizyty?"
)
_OF_VISIT = f"{_VISIT}|(liefer|lever)datum|liefertag"
_ALLOWED = (
    "allowed|permitted|possible|available|preferred|requested|scheduled|planned|open(ing)?|work(ing)?"
    "|operating|duty|shift|week|semaine|semana|settimana|travail|trabajo|trabalho|lavoro|pracy"
    "|ouverture|ouvres|laborables|lavorativi|possibles|moe?gliche|erlaubte"
)
_DAY = (
    "(week|work)?days?|dates|(liefer|besuchs|wochen|arbeits|einsatz|tour)?tage?|jours?|dias?"
    "|giorn[oi]|(lever|bezorg|werk|week)?dag(en)?|dni|dzien"
)
_OFTEN = (
    r"freq|\w*fre[qk]u?en\w*|\w*hae?ufigkeit|\w*rhythmus|turnus|periodicidade?|czestotliwosc"
    "|visits|besuche|visitas|visites|visite|passages|bezoeken|wizyty"
)
_PERIOD = "week(ly)?|wk|month(ly)?|fortnight|woche|monat|semaine|semanal?|settimana|tydzien"
_PATTERN = (
    r"\w*patterns?|combinations?|schedules?|\w*muster|\w*kombination(en)?|combinaisons?|patron(es)?"
    "|padr(ao|oes)|combinazioni|patro(on|nen)"
)
_TICKS = (*YES, "✓", "✔", "√", "•", "*")
_CLOSED = (*NO, "0", *CLOSED)
_SAMPLE = 200


def choose_days(table: Table, planned: bool) -> None:
    """`planned` is whether options name the days. If not, `read_days` may drop these again."""
    _prefer_date_of_visit(table)
    free = [column for column in table.unused if not column.chosen]
    if "date" in table.fields:
        free = [column for column in free if column not in _columns_of_dates(table)]
    for column in sorted(free, key=lambda column: not column.filled):
        name = field_of(column)
        if name and name not in table.fields and (planned or _bears_out(name, column)):
            table.fields[name] = column
    if (
        planned
        and (dates := table.fields.get("date"))
        and len(set(dates.filled)) == 1 < len(dates.filled)
    ):
        dates.say_read_as("the one day on which those stops may be visited")
    if planned and (week := weekday_columns(table)):
        _choose_weekdays(table, week)


def _prefer_date_of_visit(table: Table) -> None:
    """Beside a Delivery date, a plain Date is that of the order."""
    if "date" in table.fields and not table.fields["date"].chosen:
        for column in _columns_of_dates(table):
            if any(re.fullmatch(_OF_VISIT, word) for word in words_of(column.heading)):
                table.fields["date"] = column
                return


def _columns_of_dates(table: Table) -> list[Column]:
    return [c for c in table.claiming("date") if _mostly(c, lambda t: bool(written_dates(t)))]


def drop_repeated_depots(table: Table, planned: bool) -> None:
    """A sheet may list its depot again for each day. Before any field is chosen."""
    days = [column for column in table.columns if field_of(column) == "days" and column.filled]
    if not days or table.fields or not (planned or telling(table, {"days": days[0]}).field):
        return
    depots = likely_depots(table)
    firsts: dict[tuple[str, ...], int] = {}
    kept = [
        index
        for index, row in enumerate(table.rows)
        if index not in depots
        or firsts.setdefault(tuple(t for k, t in enumerate(row.cells) if k != days[0].index), index)
        == index
    ]
    chosen = replace(table).only(kept)
    table.rows, table.columns, table.whole = chosen.rows, chosen.columns, chosen.whole


def field_of(column: Column) -> str | None:
    """By its heading. But Frequency may hold MWF, and Schedule may hold Weekly."""
    words = [word for word in words_of(column.heading) if not re.fullmatch(_SMALL, word)]

    def headed(key: str, among: str) -> bool:
        known = all(re.fullmatch(f"{key}|{among}", word) for word in words)
        return known and any(re.fullmatch(key, word) for word in words)

    counting = f"{_VISIT}|{_DAY}|times|number|no|nr|num|anzahl|nombre|nb|numero"
    if headed(_PATTERN, f"{_VISIT}|{_ALLOWED}|{_DAY}"):
        return (
            "patterns"
            if _mostly(column, _names_days) or not _mostly(column, _is_rate)
            else "visits"
        )
    rate = words[1:] and headed(_PERIOD, counting) and not _mostly(column, _names_days)
    if headed(_OFTEN, f"{counting}|{_PERIOD}") or (rate and "of" not in words_of(column.heading)):
        named = _mostly(column, lambda text: _names_days(text) and not frequency_in(text))
        return "patterns" if named else "visits"
    dated = column.claim is not None and column.claim.field == "date"
    return "days" if dated or headed(_DAY, f"{_VISIT}|{_ALLOWED}") else None


def read_days(draft: Draft, table: Table, planned: bool) -> None:
    """An order with a date is one visit, whatever a table of sites says of its customer."""
    fields = table.fields
    own = {n: c for n in ("date", *DAYS) if (c := fields.get(n)) and c.source == table.source}
    if not planned:
        draft.days_from, doubt = telling(table, own)
        if doubt:
            note(f"{doubt}, so all rows are planned as one day")
        for name in beside_the_point(own) if draft.days_from else ():
            del fields[name]
    for name in DAYS:
        dated = "date" in own and name not in own
        if name in fields and (dated or not (planned or draft.days_from or fields[name].chosen)):
            del fields[name]
    draft.cells |= {name: list(fields[name].cells) for name in ("date", *DAYS) if name in fields}


def choose_working_days(table: Table, planned: bool) -> None:
    """Of a fleet, over several days. Unless options name those, Days may mean something else."""
    if "days" in table.fields:
        return
    status = [c for c in table.claiming("status") if c.filled and _mostly(c, _names_days)]
    headed = [c for c in table.unused if c.filled and not c.chosen and field_of(c) == "days"]
    headed = [column for column in headed if planned or _mostly(column, _names_days)]
    for column in (*headed, *status)[:1]:
        table.fields = {name: each for name, each in table.fields.items() if each is not column}
        table.fields["days"] = column
    if "days" not in table.fields and (week := weekday_columns(table)):
        _choose_rota(table, week)


def _choose_rota(table: Table, week: dict[int, Column]) -> None:
    """Marks, or shifts if each vehicle has the same on all its days."""
    rows = range(len(table.rows))
    shifts = [{c.cells[row].text for c in week.values() if _is_open(c, row)} for row in rows]
    timed = all(len(own) < 2 and all(map(is_window, own)) for own in shifts) and any(shifts)
    timed = timed and not table.fields.keys() & {"shift", "opens", "closes"}
    if timed:
        _gather(table, "shift", week, ["".join(own) or "any" for own in shifts])
    if timed or _are_ticks(week):
        _gather(table, "days", week, [_ticked(week, row) or "none" for row in rows])


def weekday_columns(table: Table) -> dict[int, Column]:
    named = ((weekdays_in(column.heading), column) for column in table.unused)
    week = {min(days): column for days, column in named if len(days) == 1}
    return week if len(week) > 1 and not any(column.selects for column in week.values()) else {}


def _choose_weekdays(table: Table, week: dict[int, Column]) -> None:
    rows, fields = range(len(table.rows)), table.fields
    texts = {text for column in week.values() for text in column.filled if not _is_closed(text)}
    timed = any(map(is_window, texts)) and all(is_window(t) or is_unlimited(t) for t in texts)
    if timed and not fields.keys() & {"window", "opens", "closes"}:
        _gather(table, "window", week, [_opening_hours(week, row) for row in rows])
    elif texts and _are_ticks(week) and not fields.keys() & {"days", "patterns"}:
        name = "days" if "visits" in fields else "patterns"
        _gather(table, name, week, [_ticked(week, row) for row in rows])
        meaning = "the days on which it may be visited" if name == "days" else "a visit on each"
        headings = ", ".join(repr(column.heading) for column in week.values())
        note(
            f"{table.source}: a stop's marks under {headings} are read as {meaning}, and no mark as"
            " any day" + ". If they are a choice, add a column of visits" * (name != "days")
        )


def _gather(table: Table, name: str, week: dict[int, Column], texts: list[str]) -> None:
    first = next(iter(week.values()))
    places = (f"{table.source}, line {row.line}" for row in table.rows)
    table.further |= dict.fromkeys(week.values(), name)
    table.fields[name] = first.holding(list(map(Cell, texts, places)), Claim(name, 0))


def _are_ticks(week: dict[int, Column]) -> bool:
    texts = {text for column in week.values() for text in column.filled}
    return all(text.lower() in _TICKS or _is_closed(text) for text in texts)


def _is_closed(text: str) -> bool:
    return is_blank(text) or text.lower() in _CLOSED or (text.isalpha() and bool(is_off("", text)))


def _is_open(column: Column, row: int) -> bool:
    return not _is_closed(column.cells[row].text)


def _ticked(week: dict[int, Column], row: int) -> str:
    return "+".join(WEEKDAYS[day] for day, column in week.items() if _is_open(column, row))


def _opening_hours(week: dict[int, Column], row: int) -> str:
    texts = ((day, column.cells[row].text) for day, column in week.items())
    return "; ".join(
        f"{WEEKDAYS[day]} {'0:00-24:00' if is_unlimited(text) else text}"
        for day, text in texts
        if not _is_closed(text)
    )


def _bears_out(name: str, column: Column) -> bool:
    return _mostly(column, _is_rate if name == "visits" else _names_days)


def _is_rate(text: str) -> bool:
    return frequency_in(text) is not None


def _names_days(text: str) -> bool:
    return bool(written_dates(text) or all(map(weekdays_named, split_patterns(text))))


def _mostly(column: Column, holds: Callable[[str], bool]) -> bool:
    texts = [text for text in column.filled[:_SAMPLE] if not is_any_day(text)]
    return 2 * sum(map(holds, texts)) > len(texts)
