"""Find the table of traffic in a file, and its columns of times and factors."""

import re
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import cell_at
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.cells.windows import is_moment
from jaxvrp.formats.draft import note, note_unused
from jaxvrp.formats.tables.files import Found, tables_in
from jaxvrp.formats.tables.header import score
from jaxvrp.formats.tables.headings import Vocabulary, key_of
from jaxvrp.formats.tables.looks import Look
from jaxvrp.formats.tables.seen import show
from jaxvrp.formats.tables.table import Column, Table, table_of
from jaxvrp.formats.tables.unused import judged
from jaxvrp.problem.traffic import MOST_CLASSES

_TIME = "time|hour|zeit|uhrzeit|heure|hora|ora|tijd|godzina"
_FROM = (
    "from|starts?|starting|begins?|since|after|von|ab|beginn|de|debut|a?partirde|desde|inicio|da"
    "|dalle|inizio|van|vanaf|od"
)
_UNTIL = (
    "until|till?|to|ends?|ending|finish|stop|through|thru|before|bis|ende|a|fin|jusqua|hasta|ate"
    "|fim|alle|fine|finoa|tot|einde?|do"
)
_SPEED = "speed|geschwindigkeits?|tempo|vitesse|velocidade?|velocita|snelheids?|predkosci?"
_RATIO = (
    "factor|multiplier|multiple|coefficient|ratio|percent|percentage|pct|faktor|facteur|fattore"
    "|fator|wspo?lczynnik"
)
_FACTOR = f"({_SPEED}|traffic)?({_RATIO})((of|de|di)?({_SPEED}))?|(relative)?({_SPEED})"
_CLASS = "(road)?(class|type|category)|road|(strassen)?klasse|classe|clase|klasa"
TRAFFIC = Vocabulary(
    names={
        "from": [f"(valid|period|{_TIME})?(de)?({_FROM})({_TIME}|at)?"],
        "until": [f"(valid|period|{_TIME})?(de)?({_UNTIL})({_TIME}|at)?"],
        "time": [
            f"({_TIME})s?(ofday)?|(date)?time(stamp)?|minutes?|seconds?|when|tageszeit"
            "|(time)?(period|window|slot|interval|range)|zeitraum|zeitfenster|periodo|periode"
        ],
        "factor": [_FACTOR],
        "class factor": [f"({_FACTOR})?(for)?({_CLASS})?[0-9]{{1,9}}({_FACTOR})?"],
        "case": [f"date|(week)?days?|dayofweek|datum|(wochen)?tag|jour|dia|fecha|data|{_CLASS}"],
        "note": ["notes?|comments?|remarks?|description|label|name|reason|bemerkung(en)?"],
    },
    hints=[],
    flag="",
    where="",
    row="change of speed",
    narrowest=2,
)
_SPEED_UNIT = re.compile(r"(?i)km ?/? ?h|kph|mph|m ?/ ?s")


def traffic_table(path: Path, several_days: bool = False) -> Table:
    """Its fields are `from`, and perhaps `until` and, over `several_days`, `day`."""
    found = tables_in(path, TRAFFIC)
    if not found:
        raise InputError(f"{path} is empty")
    best = max(found, key=_likeness)
    if rivals := [each for each in found if each is not best and _likeness(each)[0]]:
        others = ", ".join(repr(each.sheet.name) for each in rivals)
        note(f"{path}: the traffic is that of the sheet {best.sheet.name!r}, not of {others}")
    table = show("traffic", table_of(best.named() if found[1:] else best, TRAFFIC))
    table.note_hidden_rows()
    starts = table.claiming("from") or table.claiming("time")
    if not starts or not (table.claiming("factor") or table.claiming("class factor")):
        headings = ", ".join(repr(column.title[:40]) for column in table.columns[:20])
        raise InputError(
            f"{table.source} needs the headings from (a time) and factor (which multiplies speed"
            f" from then on), but has {headings}"
        )
    for name, columns in (("from", starts), ("until", table.claiming("until"))):
        if columns:
            table.fields[name] = _only(table, name, columns)
    days = [c for c in table.claiming("case") if not re.fullmatch(_CLASS, key_of(c.heading))]
    if several_days and days and days[0].filled:
        table.fields["day"] = days[0]
    _require_rows(table)
    return table


def factor_columns(table: Table, classed: bool) -> dict[int, Column]:
    """By class of road. `classed` is whether there is a matrix of them."""
    plain, numbered = table.claiming("factor"), table.claiming("class factor")
    if numbered and not classed:
        raise InputError(
            f"{table.place}: {numbered[0].heading!r} is for a class of road; give --road-classes"
            " MATRIX, or keep a single column factor"
        )
    if plain and classed:
        raise InputError(
            f"{table.place}: {plain[0].heading!r} names no class of road. With --road-classes, head"
            " a column for each: factor 0, factor 1, ..."
        )
    by_class: dict[int, list[Column]] = {0: plain} if plain else {}
    for column in numbered:
        road = int(re.findall("[0-9]{1,9}", key_of(column.heading))[0])
        if road >= MOST_CLASSES:
            raise InputError(
                f"{table.place}: {column.heading!r} is past the limit of {MOST_CLASSES} classes of"
                f" road, from 0 to {MOST_CLASSES - 1}"
            )
        by_class.setdefault(road, []).append(column)
    for road, columns in by_class.items():
        name = f"factor {road}" if classed else "factor"
        table.fields[name] = _only(table, name, columns)
        if _SPEED_UNIT.search(columns[0].heading):
            raise InputError(
                f"{table.place}: {columns[0].heading!r} holds speeds; give factors of the usual"
                " speed, such as 0.6"
            )
    _check_unused(table)
    return {road: columns[0] for road, columns in sorted(by_class.items())}


def _likeness(found: Found) -> tuple[bool, bool, int]:
    fields = found.header.fields
    whole = bool(fields & {"from", "time"} and fields & {"factor", "class factor"})
    called = re.search("traf+i[ck]|verkehr|verkeer", key_of(found.sheet.name))
    return whole, bool(called), score(found.header)


def _only(table: Table, name: str, columns: list[Column]) -> Column:
    first, *rivals = columns
    if rivals:
        raise first.rivalry(rivals[0], table.place, f"the column {name}", "keep one")
    return first


def _require_rows(table: Table) -> None:
    """A last row with only 9:00 AM in it is no footnote."""
    kept, start = {row.line for row in table.rows}, table.fields["from"]
    for row in table.sheet.rows[table.header.end :]:
        cell = cell_at(table.source, row, start.index, start.heading)
        if row.line not in kept and cell.text[:1].isdigit() and is_moment(cell.text):
            raise cell.error(f"{cell.text[:40]} has no factor")
    if not table.rows:
        raise InputError(f"{table.source} has no rows under its headings")


def _check_unused(table: Table) -> None:
    """Refuse those without which the rows would mean something else."""
    ignored = []
    for column in table.unused:
        field = column.claim and column.claim.field
        if field == "case" and len(set(column.filled)) > 1:
            raise InputError(
                f"{table.place}: the rows differ in {column.heading!r}, which cannot be read. Write"
                " a date with its time, as in 2025-12-31 7:00, and give each class of road a"
                " column. To plan several days, each by its own rows, give --days"
            )
        if column.filled and all(time_of_day(text) is not None for text in column.filled):
            raise InputError(
                f"{table.place}: {column.title!r} holds times too; head it until, or remove it"
            )
        if column.filled and field != "note":
            ignored.append(column)
    note_unused(table.source, judged(table, ignored, TRAFFIC, _advice))


def _advice(column: Column, look: Look) -> str | None:
    if look in (Look.DAYS, Look.AVAILABILITY) and len(set(column.filled)) > 1:
        return "All rows hold for the day that is planned, so remove those that should not"
    return "Head it from or until, if it says when" if look in (Look.WINDOWS, Look.TIMES) else None
