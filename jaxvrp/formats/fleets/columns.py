"""Choose a column for each field of the vehicles, by its heading and by what it holds."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.numbers import NO, YES, is_number, to_float
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.cells.windows import is_moment, is_unlimited
from jaxvrp.formats.draft import columns_flag
from jaxvrp.formats.fleets.absent import without_leftovers
from jaxvrp.formats.fleets.headings import DRIVER_RANK, FLEET, LENGTH, OVERTIME, UNPLANNED
from jaxvrp.formats.fleets.quantities import is_endless
from jaxvrp.formats.fleets.sizes import holds_sizes
from jaxvrp.formats.options import Columns, Where
from jaxvrp.formats.tables.files import Found, require_chosen
from jaxvrp.formats.tables.halves import require_both_ends
from jaxvrp.formats.tables.headings import Claim, Vocabulary, heading_unit, key_of
from jaxvrp.formats.tables.looks import says
from jaxvrp.formats.tables.measures import Measure, measure_of
from jaxvrp.formats.tables.seen import show
from jaxvrp.formats.tables.selection import conditions_of, matching
from jaxvrp.formats.tables.table import Column, Table, table_of
from jaxvrp.problem.fleet import MOST
from jaxvrp.problem.vehicle import SIZES

_AS_TIME = {"start": "opens", "end": "closes"}
_AS_PLACE = {time: place for place, time in _AS_TIME.items()}
_LENGTH_OF_TIME = re.compile(r"[0-9.,:]+ ?[^\W\d]*\.?|[0-9]+ ?h ?[0-9]+ ?(min)?")
_LONGEST_LOADING_MINUTES = 3 * 60
"""Under Loading time, anything later is a time of day."""


def fleet_table(found: Found, vocabulary: Vocabulary, where: Where) -> Table:
    require_chosen([found], vocabulary)
    table = table_of(found, vocabulary, summed=("count", "capacity"))
    if not any(column.claim for column in table.columns):
        raise InputError(
            f"{table.source} has no known headings of a fleet, such as vehicle, count and capacity."
            f" Name its columns, as in --fleet-columns capacity=HEADING\n{table.listing()}"
        )
    if not table.rows:
        raise InputError(f"{table.place}: there are headings, but no vehicles")
    table = table.only(matching(table, conditions_of(where, vocabulary.where), set()))
    if len(table.rows) > (most := MOST["rows of vehicles"]):
        raise InputError(f"{table.source} has more vehicles than the limit of {most:,} rows")
    for column in table.columns:
        if column.claim and not column.chosen:
            column.claim = _by_content(table, column, column.claim)
    table = show("vehicles", without_leftovers(table))
    table.note_hidden_rows()
    for column in table.claiming(UNPLANNED):
        _refuse_filled(column)
    for name in (name for name in FLEET.names if name not in ("capacity", "initial_load")):
        if columns := table.claiming(name):
            filled = [column for column in columns if column.filled] or columns
            if name == "vehicle":
                # Stored plans and other tables call a vehicle Van 1, whoever drives it.
                filled.sort(
                    key=lambda c: not (c.chosen or (c.distinct and key_of(c.heading) != "driver"))
                )
            elif filled[1:] and filled[0].claim == filled[1].claim and name not in SIZES:
                raise _rivals(table, name, *filled[:2])
            elif name.startswith(("break", "reload")):
                for other in filled[1:]:
                    _refuse_filled(other)
            table.fields[name] = filled[0]
    if table.fields.keys() & {"opens", "closes"}:
        table.fields.pop("shift", None)
    require_both_ends(table, vocabulary, "shift")
    return table


def capacity_columns(table: Table, mapped: Columns) -> dict[Measure, Column]:
    found: dict[Measure, Column] = {}
    for column in table.claiming("capacity"):
        measure = measure_of(column, mapped)
        if not column.filled:
            table.fields[f"capacity {column.index + 1}"] = column
        elif (first := found.setdefault(measure, column)) is not column and (
            first.claim == column.claim
        ):
            raise _rivals(table, f"capacity in {measure.name}", first, column)
    return found


def _by_content(table: Table, column: Column, claim: Claim) -> Claim | None:
    """Start may hold a depot or a time, Shift a span or a length, and Number a name or a count."""
    texts, key = [text for text in column.filled if not is_unlimited(text)], key_of(column.heading)
    timed = [is_moment(t) and (":" in t or time_of_day(t) is not None) for t in texts]
    field = claim.field
    if not texts:
        return claim
    if _is_something_else(table, column, field, texts):
        return None
    if field == "max_driving" and says(column, LENGTH):
        field = "max_distance"
    elif re.match("max(imum)?length", key) and _is_beside_sizes(table, column):
        field = "length"
    elif field in _AS_TIME and 2 * sum(timed) > len(texts):
        field = _AS_TIME[field]
    elif field in _AS_PLACE and not any(map(is_moment, texts)) and key in ("from", "to", "von"):
        field = _AS_PLACE[field]
    elif field == "reloads" and heading_unit(column.heading):
        field = "reload_time"
    elif field == "break_always" and not all(t.lower() in (*YES, *NO, "0") for t in texts):
        field = "break" if key.startswith("mandatory") else field
    elif field == "break" and all(re.search("[0-9m] ?([-–]|to|bis) ?[0-9]", t) for t in texts):
        field = "break_window"
    elif key == "driver" and not all(re.search("[0-9]:|[0-9] ?[-–] ?[0-9]", t) for t in texts):
        return Claim("vehicle", DRIVER_RANK)
    elif field == "shift" and all(_LENGTH_OF_TIME.fullmatch(text) for text in texts):
        field = "max_time"
    elif field == "shift" and not any(re.search("[0-9]", text) for text in texts):
        return Claim("status", claim.rank + 1) if key.startswith("availab") else None
    elif key == "available" and all(re.search("[0-9] ?[-–] ?[0-9]", text) for text in texts):
        field = "shift"
    elif field == "count" and re.match("avail|dispon|verf", key) and any(map(_is_wordy, texts)):
        field = "status"
    elif key in ("number", "numero") and len(texts) > 1 and column.distinct:
        counting = texts == [str(row + 1) for row in range(len(texts))]
        field = "vehicle" if counting or not table.claiming("vehicle") else field
    elif field == "vehicle" and _counts(table, column, key, texts):
        field = "count"
    return claim if field == claim.field else Claim(field, claim.rank + 1)


def _is_something_else(table: Table, column: Column, field: str, texts: list[str]) -> bool:
    """Normal hours only matter beside a rate for overtime, and On board may list equipment."""
    if field == "overtime_after" and not says(column, OVERTIME):
        priced = any(rate.filled for rate in table.claiming("overtime_cost_per_hour"))
        return not (priced and all(map(_LENGTH_OF_TIME.fullmatch, texts)))
    if field in SIZES:
        return not holds_sizes(column, field)
    if field == "loading_time":
        return all(":" in t and (time_of_day(t) or 0) > _LONGEST_LOADING_MINUTES for t in texts)
    counted = says(column, "initial") or any(re.search(r"\d", text) for text in texts)
    return field == "initial_load" and not counted


def _is_beside_sizes(table: Table, column: Column) -> bool:
    return any(map(table.claiming, ("height", "width"))) and holds_sizes(column, "length")


def _is_wordy(text: str) -> bool:
    return not (re.search("[0-9]", text) or text.lower() in (*YES, *NO) or is_endless(text))


def _counts(table: Table, column: Column, key: str, texts: list[str]) -> bool:
    """Vehicles, beside their type; and Nombre, which is a name in Spanish and a count in French."""
    plural = key in ("nombre", "vehicles", "trucks", "vans", "fahrzeuge", "vehicules", "vehiculos")
    named = any(other is not column for other in table.claiming("vehicle"))
    return plural and named and all(map(is_number, texts))


def _refuse_filled(column: Column) -> None:
    """To plan without it would give plans that cannot be driven."""
    for cell in column.cells:
        nothing = cell.text.lower() in NO or to_float(cell.text.replace(",", "."), ".") == 0
        if cell.text in column.filled and not nothing:
            raise cell.error(
                "jaxvrp cannot plan by this column. It knows break, break_window,"
                " break_after_driving, break_split, reloads, reload_at and reload_time; rename it,"
                f" or give {columns_flag(FLEET.flag, ignore=column.heading)}"
            )


def _rivals(table: Table, name: str, first: Column, rival: Column) -> InputError:
    ignoring = f"give {columns_flag(FLEET.flag, ignore=rival.heading)}"
    remedy = "rename one" if first.heading == rival.heading else ignoring
    return first.rivalry(rival, table.place, f"the {name}", remedy)
