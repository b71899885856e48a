"""What a day can start from besides the user's own files, and what an upload is taken for."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.written import as_xlsx
from jaxvrp.formats.cells.cell import Row, Sheet
from jaxvrp.formats.fleets.files import is_fleet
from jaxvrp.web.planning.reading import sheets_in


class Example(NamedTuple):
    title: str
    text: str
    file: str
    """Among the bundled instances."""
    options: dict[str, str | bool]


EXAMPLES = {
    "deliveries": Example(
        title="A dairy's morning",
        text="One table of stops with time windows, for vans that are all alike.",
        file="deliveries.csv",
        options={"capacity": "600", "speed": "30"},
    ),
    "wholesale": Example(
        title="A wholesaler's day",
        text="A workbook with orders, and a mixed fleet with shifts and costs.",
        file="wholesale.xlsx",
        options={},
    ),
    "week": Example(
        title="A week of visits",
        text="Customers with several visits, whose days the search chooses.",
        file="week.xlsx",
        options={},
    ),
    "R101": Example(
        title="Solomon's R101",
        text="A benchmark of 100 customers on a flat map.",
        file="R101.txt",
        options={},
    ),
}
_TEMPLATE = {
    "Stops": [
        "Order,Customer,Address,Latitude,Longitude,Weight (kg),From,Until,Service (min),Notes",
        "DEPOT,Your depot,,52.2471,0.1573,,6:00,16:00,,",
        "1,First customer,,52.1978,0.1399,120,8:00,12:00,10,Use the side door",
        "2,Second customer,,52.2112,0.0915,45,,,5,",
    ],
    "Vehicles": [
        "Vehicle,Count,Capacity (kg),Shift start,Shift end,Speed (km/h),Fixed cost,Cost per km",
        "Van,2,600,7:00,15:00,30,80,0.4",
    ],
}
_ROLES_BY_NAME = {
    "distances": "distance",
    "durations": "duration|(driving|travel).?time",
    "traffic": "traffic",
    "progress": "progress",
}


def template() -> bytes:
    def rows(lines: list[str]) -> list[Row]:
        return [Row(number, line.split(",")) for number, line in enumerate(lines, 1)]

    return as_xlsx([Sheet("", rows(lines), name, ",") for name, lines in _TEMPLATE.items()])


def role_of(path: Path, name: str, has_stops: bool) -> str:
    """The page shows the guess, and a file can be given its role by hand."""
    fields: frozenset[str] = frozenset()
    with suppress(InputError):
        found = sheets_in(path, "stops")
        fields = frozenset().union(*(each.header.fields for each in found))
        placed = fields & {"x", "latitude", "position", "street", "address"}
        if len(found) == 1 and not placed and any(map(is_fleet, sheets_in(path, "fleet"))):
            return "fleet"
        if placed:
            called_sites = re.search("site|address|customer|location", name, re.IGNORECASE)
            return "sites" if has_stops and called_sites and "demand" not in fields else "stops"
    named = (role for role, words in _ROLES_BY_NAME.items() if re.search(words, name.lower()))
    return "stops" if "demand" in fields else next(named, "stops")
