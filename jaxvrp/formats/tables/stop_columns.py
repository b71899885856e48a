"""Choose a column for each field of the stops, by its heading and by what it holds."""

import re
import shlex
from collections.abc import Callable

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import is_amount
from jaxvrp.formats.cells.angles import is_angle, split_position
from jaxvrp.formats.cells.cell import Broken, Cell
from jaxvrp.formats.cells.dates import is_date, is_whole_day
from jaxvrp.formats.cells.numbers import is_number
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.cells.window_lists import split_windows
from jaxvrp.formats.cells.windows import is_moment, is_unlimited
from jaxvrp.formats.draft import columns_flag
from jaxvrp.formats.tables.day_columns import choose_days, drop_repeated_depots
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.halves import require_both_ends
from jaxvrp.formats.tables.handled import choose_handled
from jaxvrp.formats.tables.headings import Claim, Vocabulary, words_of
from jaxvrp.formats.tables.looks import is_window, says
from jaxvrp.formats.tables.measures import measure_in
from jaxvrp.formats.tables.rule_columns import choose_rules, choose_timed_types
from jaxvrp.formats.tables.stop_collections import choose_collections, claim_deliveries
from jaxvrp.formats.tables.stop_headings import SELLER
from jaxvrp.formats.tables.stop_loads import choose_loads
from jaxvrp.formats.tables.table import Column, Table, table_of
from jaxvrp.formats.tables.wanted import Wanted, choose_wishes
from jaxvrp.formats.tables.window_forms import gather_numbered
from jaxvrp.problem.provenance import Details

POSITIONS = ("x", "y", "longitude", "latitude")
_DATA = (*POSITIONS, "position", "demand", "opens", "closes", "window", "service")
_WINDOWS = {"opens", "closes", "window"}
_SAMPLE = 200
_EARLIEST_VISIT = 5 * 60


def _is_range(text: str) -> bool:
    try:
        return any(is_moment(end.text) for end in split_windows(Cell(text, ""))[0])
    except InputError:
        return len(re.findall("[0-9][:h][0-9]", text)) > 2  # Several windows, one of them faulty.


_SUITS: dict[str, Callable[[str], bool]] = {
    **dict.fromkeys(("x", "y"), is_number),
    **dict.fromkeys(("latitude", "longitude", "depot_latitude", "depot_longitude"), is_angle),
    **dict.fromkeys(("demand", "capacity"), is_amount),
    **dict.fromkeys(("opens", "closes", "release"), is_moment),
    "position": lambda text: split_position(text) is not None,
    "window": _is_range,
    "appointment": lambda text: is_window(text) or (is_moment(text) and ":" in text),
    "service": lambda text: bool(re.match("(PT)?[0-9.]", text)) and not is_date(text),
    "date": is_date,
}


def stop_rows(found: Found, vocabulary: Vocabulary) -> Table:
    table = table_of(found, vocabulary, POSITIONS, (*POSITIONS, "demand"))
    if not table.rows:
        line = found.sheet.rows[found.header.start].line
        raise InputError(f"{table.source} has headings on line {line}, but no stops")
    return table


def stop_table(table: Table, vocabulary: Vocabulary, wanted: Wanted) -> Table:
    """The same table, with its fields."""
    table.note_hidden_rows()
    drop_repeated_depots(table, wanted.days)
    claim_deliveries(table)
    _claim_visit_times(table)
    choose_timed_types(table, wanted)
    single = (name for name in vocabulary.names if name not in ("collect", *Details._fields))
    candidates = {name: _suitable(table, name) for name in single}
    candidates["name"] = candidates["name"] or table.claiming("address")
    _set_sellers_apart(candidates)
    table.fields = {name: columns[0] for name, columns in candidates.items() if columns}
    _keep_one_position(table)
    _keep_one_window(table)
    gather_numbered(table)
    _confirm_appointments(table)
    _choose_id(table)
    choose_wishes(table, wanted)
    unrivalled = ["id", "name", "type", "date", "depot_latitude", "depot_longitude", "collect"]
    if wanted.fleet or wanted.limits:
        loads = [c for c in table.claiming("demand") if not c.loose or suits(c, "demand")]
        choose_loads(table, loads, wanted)
        unrivalled.append("demand")
    choose_collections(table, wanted)
    choose_handled(table, wanted)
    _confirm_pickups(table)
    _confirm_releases(table)
    choose_rules(table, wanted)
    choose_days(table, wanted.days)
    for name, first in table.fields.items():
        rivals = [column for column in candidates.get(name, [])[1:] if column not in table.further]
        if rivals and name not in unrivalled:
            _refuse_rival(table, name, first, rivals[0])
    require_both_ends(table, vocabulary, "window")
    return table


def misfit(table: Table) -> str:
    """Advice on a column whose cells are not what its heading promises, if there is one."""
    for name, column in table.fields.items():
        if len(column.filled) > 1 and not suits(column, name):
            remedy = columns_flag(ignore=column.heading)
            return f"\nIf {column.heading!r} is not the {name}, give {remedy}\n{table.listing()}"
    return ""


def suits(column: Column, name: str) -> bool:
    texts = [t for t in column.filled[:_SAMPLE] if not (isinstance(t, Broken) or is_unlimited(t))]
    return name not in _SUITS or 2 * sum(map(_SUITS[name], texts)) >= len(texts)


def _suitable(table: Table, name: str) -> list[Column]:
    """A heading that only hints at its field needs cells that bear it out."""
    columns = table.claiming(name)
    if mapped := [column for column in columns if column.chosen]:
        return mapped
    suitable = [c for c in columns if suits(c, name) and (c.filled or not c.loose)]
    if name in ("opens", "closes"):
        suitable = [column for column in suitable if not _holds_days(column)] or suitable
    return suitable or [column for column in columns if not column.loose]


def _holds_days(column: Column) -> bool:
    return bool(column.filled) and all(map(is_whole_day, column.filled[:_SAMPLE]))


def _set_sellers_apart(candidates: dict[str, list[Column]]) -> None:
    """Beside the customer's position, a store's or restaurant's is where the order comes from."""
    for axis in ("latitude", "longitude"):
        columns = candidates[axis]
        sellers = [c for c in columns if any(re.fullmatch(SELLER, w) for w in words_of(c.heading))]
        if len(sellers) < len(columns):
            candidates[axis] = [column for column in columns if column not in sellers]
            candidates[f"depot_{axis}"] += sellers


def _keep_one_position(table: Table) -> None:
    fields = table.fields
    if "position" not in fields:
        # A column called Location, or anything else, may hold both angles.
        for column in table.columns if not fields.keys() & set(POSITIONS) else []:
            texts = column.filled[:_SAMPLE]
            if texts and all(text.count(".") == 2 and split_position(text) for text in texts):
                for name in [name for name, used in fields.items() if used is column]:
                    del fields[name]
                fields.setdefault("position", column)
    ways = [("latitude", "longitude"), ("x", "y"), ("position",)]
    complete = [way for way in ways if set(way) <= fields.keys()]
    best = min(
        complete,
        key=lambda way: (not any(fields[name].chosen for name in way), fields[way[0]].loose),
        default=(),
    )
    if ("x", "y") in complete and any(fields[name].chosen for name in "xy"):
        best = ("x", "y")
    for name in {*POSITIONS, "position"} - set(best):
        fields.pop(name, None)
    if not {"depot_latitude", "depot_longitude"} <= fields.keys() or best in ((), ("x", "y")):
        fields.pop("depot_latitude", None)
        fields.pop("depot_longitude", None)


def _keep_one_window(table: Table) -> None:
    fields = table.fields
    ends = [name for name in ("opens", "closes") if name in fields]
    window = fields.get("window")
    if window and suits(window, "window") and not any(fields[name].chosen for name in ends):
        loose_ends = not window.loose and all(fields[name].loose for name in ends)
        if window.chosen or loose_ends or all(_holds_days(fields[name]) for name in ends):
            for name in ends:
                del fields[name]
            return
    # A loosely named date, such as a contract's start, says nothing of the day's deliveries.
    if len(ends) == 1 and fields[ends[0]].loose and _holds_days(fields[ends[0]]):
        del fields[ends.pop()]
    if ends:
        fields.pop("window", None)
    # Delivery time may hold anything, so only its cells can make it the window.
    for column in () if ends else table.claiming("hours"):
        if column.filled and all(is_window(text) or is_unlimited(text) for text in column.filled):
            fields.setdefault("window", column)


def _claim_visit_times(table: Table) -> None:
    """Under Visit time, 9:00 is when and 0:45 is how long."""
    for column in table.claiming("service"):
        times = [time_of_day(text) or 0 if ":" in text else 0 for text in column.filled]
        timed = says(column, "visit|call|stop") and says(column, "time") and not column.chosen
        if timed and times and min(times) >= _EARLIEST_VISIT:
            column.claim = Claim("appointment", 0)


def _confirm_appointments(table: Table) -> None:
    """An Appointment may be a yes or a reference, or a window beside a load to hand over."""
    fields = table.fields
    if (column := fields.get("appointment")) and not column.chosen:
        del fields["appointment"]
        if column.filled and suits(column, "appointment"):
            spans = any(map(is_window, column.filled))
            if spans and table.claiming("demand") and not fields.keys() & _WINDOWS:
                fields["window"] = column
            else:
                fields["appointment"] = column


def _confirm_pickups(table: Table) -> None:
    """In an export, Picked up at more likely says when. A loose heading must name stops."""
    if not (column := table.fields.get("picked_up_at")) or column.chosen:
        return
    labels = {text for name in ("id", "name") for c in table.claiming(name) for text in c.filled}
    texts = set(column.filled)
    timed = texts and all(is_moment(text) and ":" in text for text in texts)
    if not texts & labels and (timed or column.loose):
        del table.fields["picked_up_at"]
    elif column.loose:
        column.say_read_as("the stop where a load is picked up")


def _confirm_releases(table: Table) -> None:
    if (column := table.fields.get("release")) and column.loose:
        if _holds_days(column):
            del table.fields["release"]
        else:
            column.say_read_as("when the goods are ready")


def _choose_id(table: Table) -> None:
    """The best column that tells the rows apart."""
    fields, columns = table.fields, table.claiming("id")
    if not columns or columns[0].chosen:
        return
    distinct = [column for column in columns if column.distinct]
    plain = [column for column in columns if not column.loose]
    tied = len(plain) > 1 and plain[0].claim == plain[1].claim
    if plain and not tied and len(set(plain[0].filled)) == len(plain[0].filled):
        return
    if distinct and (plain or not is_plainly_headed(table)):
        fields["id"] = distinct[0]
    elif not plain:
        fields.setdefault("name", fields.pop("id"))


def is_plainly_headed(table: Table) -> bool:
    """Such a table takes its ids from plain headings alone, so that its stored plans stay valid."""
    fields = table.fields.items()
    return not any(c.loose for name, c in fields if name in _DATA or name.startswith("demand"))


def _refuse_rival(table: Table, name: str, first: Column, rival: Column) -> None:
    alike = rival.heading == first.heading
    if rival.claim == first.claim and (alike or rival.filled != first.filled):
        remedy = f"choose with {columns_flag(**{name: first.heading})}"
        measures = [measure_in(column.heading).name for column in (first, rival)]
        if name == "demand" and len(set(measures)) > 1:
            both = shlex.quote(",".join(f"{measure}=Q" for measure in measures))
            remedy += f", or limit both with --capacity {both}"
        remedy = "rename one" if alike else remedy
        raise first.rivalry(rival, table.place, f"the {name}", f"{remedy}\n{table.listing()}")
