"""What the page may set, in a planner's words. Nothing here names a file or a server."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.fleets.headings import FLEET, UNPLANNED
from jaxvrp.formats.options import FLAGS
from jaxvrp.formats.tables.headings import IGNORE, Vocabulary
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.web.planning.calls import Json


class Setting(NamedTuple):
    label: str
    example: str = ""
    choices: tuple[str, ...] = ()


_TIME_UNITS = "seconds", "minutes", "hours"
SETTINGS = {
    "capacity": Setting("What one vehicle carries", "600"),
    "vehicles": Setting("The most vehicles to use", "8"),
    "speed": Setting("Driving speed, in km/h", "30"),
    "depot": Setting("The depot", "52.2471,0.1573"),
    "depot_hours": Setting("The depot's hours", "6:00-18:00"),
    "days": Setting("The days to plan", "Mon-Fri"),
    "service": Setting("The length of a visit", "5min"),
    "service_per_unit": Setting("Further time for each unit", "pallets=7.5min"),
    "max_route_time": Setting("The longest shift", "8h"),
    "max_stops": Setting("The most stops on a route", "25"),
    "departure": Setting("When vehicles leave", choices=("opening", "latest")),
    "drivers_hours": Setting("Rules on drivers' hours", choices=("eu",)),
    "split_deliveries": Setting("Split orders"),
    "deliver_first": Setting("Deliver before collecting"),
    "incompatible": Setting("Goods that share no trip", "food,chemicals"),
    "emission_rates": Setting("Emissions, empty and full", "1,2"),
    "rounding": Setting("Rounding of distances", choices=("exact", "truncate1", "nearest")),
    "where": Setting("Plan only these rows", "Day=Monday"),
    "fleet_where": Setting("Use only these vehicles", "Base=North"),
    "time_unit": Setting("The unit of plain times", choices=_TIME_UNITS),
    "window_unit": Setting("The unit of windows", choices=("clock", "milliseconds", *_TIME_UNITS)),
    "distance_unit": Setting("The unit of the distances", choices=("km", "m", "miles")),
    "duration_unit": Setting("The unit of the driving times", choices=_TIME_UNITS),
    "matrix_by": Setting("What a matrix's rows stand for", choices=("sites", "orders")),
}
FLEET_COLUMNS = {
    "vehicle": Setting("Name", "Van"),
    "count": Setting("How many", "4"),
    "capacity": Setting("Carries", "600"),
    "opens": Setting("Works from", "6:00"),
    "closes": Setting("Works until", "14:00"),
    "fixed_cost": Setting("Cost for a day", "80"),
    "cost_per_distance": Setting("Cost for a km", "0.4"),
    "cost_per_hour": Setting("Cost for an hour", "20"),
    "skills": Setting("Skills", "fridge"),
    "days": Setting("Days", "Mon-Fri"),
}
_MEANINGS = {
    "demand": "load to deliver",
    "collect": "load to collect",
    "opens": "earliest time",
    "closes": "latest time",
    "window": "earliest and latest time",
    "service": "length of the visit",
    "position": "latitude and longitude",
    "needs": "skills that it needs",
    IGNORE: "not used",
}
_KINDS = {bool: "switch", int: "number", float: "number"}


def settings_view() -> list[Json]:
    return [
        {
            "name": name,
            **setting._asdict(),
            "kind": "choice" if setting.choices else _KINDS.get(FLAGS[name].kind, "text"),
            "help": FLAGS[name].help,
            "topic": FLAGS[name].topic,
        }
        for name, setting in SETTINGS.items()
    ]


def meanings_view() -> Json:
    return {
        holds: [{"field": field, "label": meaning_of(field)} for field in fields_of(vocabulary)]
        for holds, vocabulary in (("stops", STOPS), ("vehicles", FLEET))
    }


def fields_of(vocabulary: Vocabulary) -> list[str]:
    return [IGNORE, *(name for name in vocabulary.names if name != UNPLANNED)]


def meaning_of(field: str) -> str:
    return _MEANINGS.get(field, field.replace("_", " "))


def as_options(typed: Mapping[str, str | bool]) -> dict[str, Any]:
    """For `load`."""
    return {name: _parsed(name, value) for name, value in typed.items()}


def as_columns(chosen: Mapping[str, str]) -> str | None:
    """Headings match without their punctuation, which would split the pairs."""
    return ",".join(f"{field}={head.replace('=', ' ')}" for head, field in chosen.items()) or None


def _parsed(name: str, typed: str | bool) -> Any:
    if name not in SETTINGS:
        raise InputError(f"{name[:40]!r} is not a setting of the page")
    flag, setting = FLAGS[name], SETTINGS[name]
    if flag.kind is bool or isinstance(typed, bool):
        if not (flag.kind is bool and isinstance(typed, bool)):
            raise InputError(f"{setting.label}: {typed!r} is not a value that it can have")
        return typed
    if setting.choices and typed not in setting.choices:
        raise InputError(f"{setting.label}: choose one of {', '.join(setting.choices)}")
    try:
        value = flag.kind(typed) if flag.kind in (int, float) else typed
    except ValueError:
        cause = f"give a number such as {setting.example}, not {typed[:40]!r}"
        raise InputError(f"{setting.label}: {cause}") from None
    value = typed.splitlines() if flag.kind == list[str] else value
    return flag.parse(value) if flag.parse else value
