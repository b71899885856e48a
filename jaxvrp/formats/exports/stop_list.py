"""A plan's stops as records, which every export and the report's download share."""

import csv
import io
import math
from collections.abc import Sequence
from typing import Any

from jaxvrp.formats.exports.days import day_name, days_differ, release_on, windows_on
from jaxvrp.formats.exports.itinerary import (
    NOT_SERVED,
    START,
    Entry,
    Uses,
    itinerary,
    taken_on,
    unloaded,
)
from jaxvrp.formats.exports.notes import overtime_facts
from jaxvrp.formats.exports.remarks import REASON_KEYS, Remarks
from jaxvrp.formats.exports.setting_out import later_departure
from jaxvrp.formats.exports.violations import Violations
from jaxvrp.formats.results.front_files import as_text, csv_text
from jaxvrp.formats.versions import names_measures
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance

DECIMALS, SHARE_DECIMALS = 3, 6
VIOLATIONS = "violations"
_TIMES = "arrival", "start", "departure", "opens", "closes"
_USERS_WORDS = (
    *("vehicle", "id", "name", "picked_up_at", "delivered_at", "goods", "from_depot", "reason"),
    "day",
    VIOLATIONS,
)
Record = dict[str, Any]


def headings(instance: Instance) -> list[str]:
    uses = Uses(instance)
    return [
        *["day"] * bool(instance.week),
        *["route"] * bool(instance.fleet),
        *["vehicle"] * (shows_fleet(instance) or not instance.week),
        *("stop", "id", "name"),
        *["activity"] * uses.activities,
        *_TIMES,
        *["windows"] * uses.windows,
        *["release"] * uses.releases,
        *["setup"] * uses.setup,
        *measured(instance, "demand"),
        *[*measured(instance, "order"), "share"] * bool(instance.lots),
        *measured(instance, "collect") * (uses.collections or uses.shipments),
        *["picked_up_at", "delivered_at"] * uses.shipments,
        *measured(instance, "load"),
        "distance",
        *["goods"] * uses.goods,
        *["from_depot"] * uses.origins,
        *["overtime", "overtime_cost"] * uses.overtime,
        *["note"] * uses.notes,
    ]


def measured(instance: Instance, word: str) -> list[str]:
    """The word comes first, so that no measure's name is a formula, or another heading."""
    return [f"{word} {name}" for name in instance.measures] if names_measures(instance) else [word]


def driver(instance: Instance, trip: Trip) -> Record:
    """On a single day, identical vehicles are called by their route's number."""
    if trip.day is not None:
        named = {} if trip.vehicle is None else {"vehicle": trip.vehicle}
        return {"day": day_name(instance, trip.day), "route": trip.number, **named}
    if trip.vehicle is None:
        return {"vehicle": trip.number}
    return {"route": trip.number, "vehicle": trip.vehicle}


def stop_name(instance: Instance, row: int) -> str:
    return instance.names[row] if instance.names else ""


def stop_records(
    instance: Instance,
    trips: list[Trip],
    further: Sequence[str] = (),
    violations: Violations | None = None,
    remarks: Remarks | None = None,
) -> list[Record]:
    """Times are numbers if the user's were, and else text. None is no limit, or does not apply."""
    keys = [*headings(instance), *further, *[VIOLATIONS] * bool(violations)]
    records = (
        driver(instance, trip)
        | as_ordered(instance, entry.row, trip.day)
        | _as_planned(instance, entry)
        | (_setting_out(instance, trip) if entry.activity == START else {})
        | (overtime_facts(instance, trip) if entry.activity == START else {})
        | (_violated(violations, trip, entry) if violations else {})
        | (remarks.record(entry.row, trip.number) if remarks else {})
        for trip in trips
        for entry in itinerary(instance, trip)
    )
    return [{key: record.get(key) for key in keys} for record in records]


def as_ordered(instance: Instance, row: int | None, day: int | None = None) -> Record:
    """What holds for a stop in any plan. Where the days differ, only a `day` has hours."""
    if row is None:
        return {}
    record: Record = {"id": instance.ids[row], "name": stop_name(instance, row)}
    record |= _handled(instance, row)
    if instance.lots and 0 < row <= instance.customers:
        record |= zip(measured(instance, "order"), instance.loads[row].tolist(), strict=True)
    timed = day is not None or not days_differ(instance)
    if timed and len(windows := windows_on(instance, row, day)) > 1:
        record["windows"] = [[_shown(instance, time) for time in pair] for pair in windows]
    if timed and instance.releases is not None:
        record["release"] = _shown(instance, release_on(instance, row, day))
    goods = instance.stops.goods
    if goods.named and goods.named[row]:
        record["goods"] = "; ".join(goods.named[row])
    if goods.depot[row] >= 0:
        record["from_depot"] = instance.ids[goods.depot[row]]
    if partner := instance.partner[row]:
        record["delivered_at" if instance.picks_up[row] else "picked_up_at"] = instance.ids[partner]
    return record


def stops_csv(
    instance: Instance,
    trips: list[Trip],
    unserved: list[int],
    violations: Violations,
    remarks: Remarks,
) -> str:
    """Columns that only some of an instance's plans need come last."""
    text, keys = io.StringIO(), headings(instance)
    further = ["activity"] * (bool(unserved) and "activity" not in keys)
    further += ["leave_at"] * any(_setting_out(instance, trip) for trip in trips)
    further += [*remarks.standing.keys, *REASON_KEYS * bool(unserved)]
    records, keys = stop_records(instance, trips, further, violations, remarks), keys + further
    keys += [VIOLATIONS] * bool(violations)
    records += [
        as_ordered(instance, row)
        | {"activity": NOT_SERVED, VIOLATIONS: violations.at(row)}
        | remarks.record(row)
        for row in unserved
    ]
    writer = csv.writer(text)
    writer.writerow(keys)
    writer.writerows([cell(key, record.get(key)) for key in keys] for record in records)
    return csv_text(text.getvalue())


def cell(heading: str, value: Any) -> str:
    """A record's value in a CSV file."""
    if value is None:
        return ""
    if heading == "windows":
        return as_text("; ".join(f"{cell('', a)} to {cell('', b)}".strip() for a, b in value))
    if heading in _USERS_WORDS:
        return as_text(str(value))
    if heading == "share":
        return format_number(value, SHARE_DECIMALS)
    return format_number(value, DECIMALS) if isinstance(value, float) else str(value)


def _as_planned(instance: Instance, entry: Entry) -> Record:
    times = entry.arrival, entry.start, entry.departure, *entry.window
    return {
        "stop": entry.position,
        "activity": entry.activity,
        **{key: _shown(instance, time) for key, time in zip(_TIMES, times, strict=True)},
        "setup": None if entry.row is None else entry.setup,
        **dict(zip(measured(instance, "load"), entry.loads.tolist(), strict=True)),
        "distance": entry.distance,
        "note": entry.note or None,
        **_part(instance, entry),
    }


def _violated(violations: Violations, trip: Trip, entry: Entry) -> Record:
    words = violations.of_route(trip) if entry.activity == START else violations.at(entry.row, trip)
    return {VIOLATIONS: words or None}


def _setting_out(instance: Instance, trip: Trip) -> Record:
    leaves = later_departure(instance, trip)
    return {} if leaves is None else {"leave_at": _shown(instance, leaves)}


def _part(instance: Instance, entry: Entry) -> Record:
    """With split deliveries, the demand and the collection are this visit's part of the order."""
    if not (instance.lots and entry.row and entry.row <= instance.customers):
        return {}
    return _handled(instance, entry.row, entry.share) | {"share": entry.share}


def _handled(instance: Instance, row: int, share: float = 1.0) -> Record:
    keys = measured(instance, "demand") + measured(instance, "collect")
    amounts = unloaded(instance, row, share).tolist() + taken_on(instance, row, share).tolist()
    return dict(zip(keys, amounts, strict=True))


def _shown(instance: Instance, time: float) -> float | str | None:
    if math.isinf(time):
        return None
    return float(time) if instance.clock == "number" else format_time(time, instance.clock)
