"""What would read a column of a fleet's table that looks as if it mattered."""

from jaxvrp.formats.draft import columns_flag
from jaxvrp.formats.fleets.headings import FLEET, HOUR, LENGTH, PAUSE, STOPS
from jaxvrp.formats.tables.looks import Look, is_window, says
from jaxvrp.formats.tables.measures import measure_in
from jaxvrp.formats.tables.stop_headings import OPENS
from jaxvrp.formats.tables.table import Column
from jaxvrp.formats.tables.wanted import SKILLS

_FIELDS = {
    Look.WINDOWS: {PAUSE: "break_window", "": "shift"},
    Look.TIMES: {rf"{OPENS}|depart\w*|leave\w*|out|on|saida|salida": "opens", "": "closes"},
    Look.LENGTHS: {
        r"(un|re)load\w*": "reload_time",
        r"load\w*": "loading_time",
        "driving|lenkzeit": "max_driving",
        "overtime": "overtime_after",
        "": "max_time",
    },
    Look.PRICES: {
        LENGTH: "cost_per_distance",
        "overtime": "overtime_cost_per_hour",
        HOUR: "cost_per_hour",
        "": "fixed_cost",
    },
    Look.LIMITS: {
        LENGTH: "max_distance",
        "driving|lenkzeit": "max_driving",
        rf"{HOUR}|overtime": "max_time",
        STOPS: "max_stops",
        "speed": "speed",
        "trips": "trips",
        "": "capacity",
    },
    Look.LOADS: {"": "capacity"},
    Look.WISHES: {SKILLS: "skills"},
    Look.ORIGINS: {"": "start"},
}
"""The first field for which the heading has a word. An empty pattern fits any."""
_MEANINGS = {
    "opens": "start of its shift",
    "closes": "end of its shift",
    "max_time": "longest that it may work",
    "max_driving": "longest that it may drive in a day",
    "overtime_after": "route time after which overtime is paid",
    "start": "depot where it starts",
}


def advice_for_vehicles(column: Column, look: Look) -> str | None:
    if (
        column.claim
        and column.claim.field == "capacity"
        and (name := measure_in(column.heading).kind)
    ):
        return f"The stops have no column of {name}; name it with --columns demand=HEADING"
    if look is Look.WINDOWS and not any(map(is_window, column.filled)):
        return "Write each vehicle's hours under shift, as in 6:00-14:00"
    fields = _FIELDS.get(look, {}).items()
    field = next((field for words, field in fields if not words or says(column, words)), None)
    return field and (
        f"If it is the {_MEANINGS.get(field, field.replace('_', ' '))}, give"
        f" {columns_flag(FLEET.flag, **{field: column.heading})}"
    )
