"""Which column of a table holds what."""

import re
import unicodedata
from collections.abc import Mapping, Sequence

from jaxvrp.errors import InputError
from jaxvrp.model.clock import TimeUnit
from jaxvrp.reading.cells.times import unit_named
from jaxvrp.reading.options import Columns

_STOP = "(customer|cust|client|stop|node|order|location|site|job|delivery|store|kunden?)"
_WINDOW = "(tw|timewindow|window|deliverywindow|delivery|time)?"
# Where two columns could serve, the earlier pattern wins.
_PATTERNS = {
    "id": [
        "id",
        f"(customer)?{_STOP}(id|no|nr|num|number|code|ref)",
        "no|nr|number|code|ref|reference|index|idx|#",
        "cust|node|stop|order",
    ],
    "name": [
        "name|nom|nombre",
        f"{_STOP}name",
        "customer|client|kunde|location|site|store|company|label",
        "address",
    ],
    "x": ["x|xcoord|xcoordinate|coordx|xpos|posx|easting"],
    "y": ["y|ycoord|ycoordinate|coordy|ypos|posy|northing"],
    "latitude": [f"(gps|geo|{_STOP})?(lat|latitude)|latitud|breite|breitengrad"],
    "longitude": [f"(gps|geo|{_STOP})?(lon|lng|long|longitude)|longitud|lange|langengrad"],
    "demand": [
        "demands?|bedarf|demande|demanda",
        "load|quantity|qty|menge|weight|gewicht|volume|units|kg"
        "|pallets|parcels|packages|boxes|crates",
    ],
    "opens": [
        f"{_WINDOW}(opens?|opening|ready|earliest|early)(time|at|start|arrival|date)?",
        f"{_WINDOW}(start|from|begin|after|notbefore)(time)?|von",
    ],
    "closes": [
        f"{_WINDOW}(closes?|closing|due|latest|late|deadline)(time|at|start|arrival|date|by)?",
        f"{_WINDOW}(end|to|until|before|notafter)(time)?|bis",
    ],
    "window": ["tw|(time|delivery)?(window|slot)s?|openinghours|zeitfenster"],
    "service": [
        "service(time|duration)?|servicezeit",
        "(stop|unload|unloading|dwell|visit|handling)(time|duration)|duration|unloading",
    ],
    "prize": ["prizes?", "profit|reward"],
    "type": [f"{_STOP}?(type|kind|role)|isdepot|depot"],
    "capacity": ["(vehicle|truck|van)?capacity"],
    "vehicles": ["(num|number|numberof)?vehicles|vehiclenumber|fleet(size)?"],
    "pickup": ["pickups?(demand|quantity|qty|amount|index|id)?|backhaul"],
}
_UNIT_WORDS = re.compile("kgs?|t|lbs?|l|m3|km|units|pcs|crates|boxes|pallets|deg|degrees|in|hh|mm")
_MOST_COLUMNS = 256
IGNORE = "ignore"


def chosen_columns(columns: Columns) -> dict[str, str]:
    """From `demand=Kilos,opens=From`, or the other way round, to fields by heading."""
    if isinstance(columns, str):
        parts = re.split(r",(?=[^,=]*=)", columns)
        pairs = [(left, right) for left, _, right in (part.partition("=") for part in parts)]
    else:
        pairs = list((columns or {}).items())
    chosen = {}
    for left, right in pairs:
        exact = [
            (f, h) for f, h in ((left, right), (right, left)) if _key(f) in {*_PATTERNS, IGNORE}
        ]
        loose = [(f, h) for w, h in ((left, right), (right, left)) if (f := _recognised(w)[0])]
        if not (exact or loose) or not right:
            fields = ", ".join([*list(_PATTERNS)[:-1], IGNORE])
            raise InputError(
                f"columns: {left}={right} should be FIELD=HEADING, with one of {fields}"
            )
        field, heading = (exact or loose)[0]
        chosen[heading.strip()] = _key(field)
    return chosen


def match_headings(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, list[int]]:
    """Each field's columns. There are several only where headings suit it equally well."""
    by_key = {_key(heading): field for heading, field in chosen.items()}
    claims: dict[str, list[tuple[int, int]]] = {}
    for column, heading in enumerate(headings[:_MOST_COLUMNS]):
        field, rank = (
            (by_key[_key(heading)], -1) if _key(heading) in by_key else _recognised(heading)
        )
        if field and field != IGNORE:
            claims.setdefault(field, []).append((rank, column))
    return {
        field: [column for rank, column in found if rank == min(found)[0]]
        for field, found in claims.items()
    }


def absent_headings(headings: Sequence[str], chosen: Mapping[str, str]) -> list[str]:
    return [heading for heading in chosen if _key(heading) not in map(_key, headings)]


def heading_unit(heading: str) -> TimeUnit | None:
    """The unit in `Service (min)` or `service_s`."""
    words = _words(heading)
    return unit_named(words[-1]) if len(words) > 1 else None


def _recognised(heading: str) -> tuple[str, int]:
    words = _words(re.sub(r"[(\[].*", "", heading[:200]))
    while len(words) > 1 and (unit_named(words[-1]) or _UNIT_WORDS.fullmatch(words[-1])):
        words.pop()
    for text in (_key(heading), "".join(words)):
        for rank in range(4):
            for field, patterns in _PATTERNS.items():
                if rank < len(patterns) and re.fullmatch(patterns[rank], text):
                    return field, rank
    return "", 0


def _words(heading: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W_]+", plain.casefold())


def _key(heading: str) -> str:
    return "".join(_words(heading)) or heading.strip()
