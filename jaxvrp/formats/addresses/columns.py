"""The columns that hold a place's address and its position, and the text that a geocoder gets."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jaxvrp.formats.addresses.headings import TELLING, part_in
from jaxvrp.formats.cells.angles import split_position
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.tables.headings import claims_of, key_of, words_of
from jaxvrp.formats.tables.status import is_off
from jaxvrp.formats.tables.stop_columns import suits
from jaxvrp.formats.tables.stop_details import detail_text
from jaxvrp.formats.tables.stop_headings import PICKUP, STOPS
from jaxvrp.formats.tables.table import Column, Table


class Role(NamedTuple):
    """A row may have several places, such as a pickup and a delivery."""

    prefix: str
    """Of its fields."""
    marks: str
    """One of these words is in each of its headings. Empty for the row's own place."""


_DEPOT = "depot|warehouse|hub|lager"
OWN = Role("", "")
_PICKUP = Role(PICKUP, "pickup|pick|up|collection|origin|source|from|abhol(ung)?|recogida|coleta")
OF_STOPS = OWN, _PICKUP, Role("depot_", _DEPOT)
_START = Role("start_", f"start(ing)?|home|base|garage|yard|{_DEPOT}")
_END = Role("end_", "end(ing)?|finish|return")
OF_VEHICLES = _START, _END

_BARE_NUMBER = re.compile("no|nr|n|num|number|nummer|numero")
_FOR_DELIVERY = re.compile("deliver|ship|liefer|aflever|drop|dest|.*(livraison|entrega|consegna)")
_ORDER = {
    "street": 0,
    "number": 0,
    "district": 1,
    "postcode": 2,
    "town": 2,
    "state": 3,
    "country": 4,
}
"""Of the parts that are sent. A flat or a suite only keeps a geocoder from finding the house."""


class Place(NamedTuple):
    """The columns of one role."""

    role: Role
    parts: dict[Column, str]
    """Of its address, in the order in which they are sent."""
    position: dict[str, Column]
    """Any of latitude and longitude, position, or x."""

    def heading(self, word: str) -> str:
        """Of a new column: with the table's own word for the role, as in Origin latitude."""
        words = (word for column in self.parts for word in words_of(column.heading))
        mark = next((each for each in words if re.fullmatch(self.role.marks, each)), "pick")
        if self.role in OF_VEHICLES or mark in ("pick", "up") or not self.role.prefix:
            mark = self.role.prefix.rstrip("_")
        return f"{mark} {word}".strip()


def places_in(table: Table, roles: Sequence[Role]) -> list[Place]:
    places = [Place(role, _parts(table, role), _position(table, role)) for role in roles]
    if roles[0] is OWN and not places[0].parts:
        # A round of collections has only pickups' addresses, and a list of depots only depots'.
        for role in OF_STOPS[1:]:
            parts = _parts(table, role)
            if parts and not _position(table, role) and not any(c.chosen for c in parts):
                return [places[0]._replace(parts=parts)]
    return places


def addresses_in(table: Table, place: Place) -> list[Cell]:
    """Nothing but the address: a first line that repeats the customer's name is left out."""
    names = [column for column in table.claiming("name") if column not in place.parts]
    cells = []
    for row, first in enumerate(next(iter(place.parts)).cells):
        texts = [(part, detail_text(c.cells[row].text)) for c, part in place.parts.items()]
        text = _joined([(part, text) for part, text in texts if text])
        for name in (column.cells[row].text for column in names):
            if text.casefold().startswith(f"{name.casefold()}, ") and not re.search("[0-9]", name):
                rest = text[len(name) + 2 :]
                street = next((text for part, text in texts if part == "street" and text), "")
                alone = sum(part == "street" and bool(text) for part, text in texts) == 1
                text = text if alone and street.casefold() == name.casefold() else rest
        telling = any(text and part in TELLING for part, text in texts)
        cells.append(first._replace(text=text if telling else ""))
    return cells


def _joined(texts: list[tuple[str, str]]) -> str:
    """A house's number stands with its street."""
    lines: list[str] = []
    for index, (part, text) in enumerate(texts):
        if index and {part, texts[index - 1][0]} == {"street", "number"}:
            lines[-1] += f" {text}"
        elif text not in lines:
            lines.append(text)
    return ", ".join(lines)


def _bare_heading(column: Column, role: Role) -> str | None:
    """Without the role's word; None if it lacks that, or has another role's."""
    words = words_of(column.heading)
    rivals = (_END,) if role is _START else () if role.marks else OF_STOPS[1:]
    if any(re.fullmatch(other.marks, word) for other in rivals for word in words):
        return None
    marks = f"{role.marks}|{_START.marks}" if role is _END else role.marks
    rest = [word for word in words if not re.fullmatch(marks, word)]
    marked = any(re.fullmatch(role.marks, word) for word in words)
    return " ".join(rest) if marked or not role.marks else None


def _parts(table: Table, role: Role) -> dict[Column, str]:
    found: dict[Column, str] = {}
    for column in (column for column in table.columns if column.filled):
        field = column.claim.field if column.claim and column.chosen else None
        if field == f"{role.prefix}address":
            part = part_in(column.heading)
            found[column] = part if part in _ORDER else "street"
        elif field in (None, "name", "id") and not _holds_positions(column):
            part = part_in(_bare_heading(column, role) or "")
            if part in _ORDER and not (part == "state" and _holds_status(column)):
                found[column] = part
    # Beside a Delivery address, a Customer address is where the bill goes.
    preferred = {c for c in found if c.chosen or _FOR_DELIVERY.match(key_of(c.heading))}
    taken = {found[column] for column in preferred if not column.chosen}
    rivalled = {c for c in found if c not in preferred and found[c] in taken}
    whose = {words_of(c.heading)[0] for c in rivalled if words_of(c.heading)[1:]}
    for column in set(found) - preferred:
        if column in rivalled or words_of(column.heading)[0] in whose:
            del found[column]
    found |= _house_number(table, found)
    if not any(part in TELLING for part in found.values()):
        return {}
    return dict(sorted(found.items(), key=lambda pair: (_ORDER[pair[1]], pair[0].index)))


def _house_number(table: Table, parts: dict[Column, str]) -> dict[Column, str]:
    """No. is one if it stands beside streets that have none. In the first column it counts rows."""
    for street in (column for column, part in parts.items() if part == "street"):
        numbered = sum(bool(re.search("[0-9]", text)) for text in street.filled)
        if 2 * numbered < len(street.filled) and "number" not in parts.values():
            for column in table.columns:
                beside = column.index and abs(column.index - street.index) == 1
                if beside and _BARE_NUMBER.fullmatch(key_of(column.heading)) and not column.chosen:
                    return {column: "number"}
    return {}


def _holds_status(column: Column) -> bool:
    texts = (text for text in set(column.filled) if len(text) > 3)
    return any(is_off(column.heading, text) is not None for text in texts)


def _holds_positions(column: Column) -> bool:
    texts = column.filled
    return bool(texts) and all(text.count(".") == 2 and split_position(text) for text in texts)


def _position(table: Table, role: Role) -> dict[str, Column]:
    found: dict[str, Column] = {}
    ranked = sorted(table.columns, key=lambda column: column.claim.rank if column.claim else 1000)
    for column in ranked:
        bare, field = _bare_heading(column, role), column.claim.field if column.claim else ""
        if column.chosen or role in OF_VEHICLES:
            field = field.removeprefix(role.prefix) if field.startswith(role.prefix) else ""
        elif bare is None:
            continue
        elif _holds_positions(column):
            field = "position"
        elif role.marks:
            field = next((claim.field for claim in claims_of([bare], STOPS).values()), "")
        if field in ("latitude", "longitude", "position", "x") and (
            not column.loose or suits(column, field)
        ):
            found.setdefault(field, column)
    for way in (("latitude", "longitude"), ("position",), ("x",)):
        if all(field in found and found[field].filled for field in way):
            return {field: found[field] for field in way}
    return {axis: found[axis] for axis in ("latitude", "longitude") if axis in found}
