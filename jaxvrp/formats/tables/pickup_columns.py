"""Recognise shipments that stand in one row, with a source beside their destination."""

import re

from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.cells.windows import is_moment
from jaxvrp.formats.tables.depot_row import typed_depots
from jaxvrp.formats.tables.headings import Claim, claims_of, key_of, words_of
from jaxvrp.formats.tables.looks import is_window, says
from jaxvrp.formats.tables.sites import label_key
from jaxvrp.formats.tables.stop_columns import suits
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import PICKUP, PICKUP_FIELDS, STOPS
from jaxvrp.formats.tables.table import Column, Table

_TAKING_ON = (
    "pickups?|pick|pu|up|collect(ion)?|source|src|origin|orig|sender|shipper|abhol(ung)?|enlevement"
    "|origen|origem|recogida|coleta|recolha|ritiro"
)
_LEAVING = f"{_TAKING_ON}|from|start|von"
"""These mean the source before a position, but the opening before a time."""
_SITE = (
    "(site|location|loc|place|point|node|stop|store|address|ort|adresse|local)?(id|no|code|name)?"
)
_SOURCE = re.compile(f"({_LEAVING}|pickedup|de|loading|(be)?lade(stelle)?)(from|at)?{_SITE}")
_DESTINATION = re.compile(
    "(to|dest(ination|ino)?|dst|target|drop(off)?|deliver(y|to)?|end|nach|ziel|entrega"
    f"|para|unloading|(ent|ab)lade(stelle)?){_SITE}"
)
_POSITIONS = ({"latitude", "longitude"}, {"x", "y"}, {"position"})


def claim_pickups(table: Table, sites: Table | None, matrix: bool, has_depot: bool) -> None:
    """Before the fields are chosen. `has_depot` is whether an option or the fleet gives one."""
    for column in (*sites.claiming("source"), *sites.claiming("destination")) if sites else ():
        column.claim = Claim("id", 0)  # The user has mapped a heading that both tables have.
    found = {
        field: column
        for column in reversed(table.columns)
        if not column.chosen and (field := _pickup_field(column))
    }
    placed = _claim_positions(table, found, has_depot)
    source = next(iter(table.claiming("source")), None) or _source(table, sites, matrix, placed)
    if source:
        source.claim = source.claim if source.chosen else Claim("source", 0)
        for column in () if table.claiming("destination") else table.columns:
            if not (placed or column.chosen) and _names_places(column, _DESTINATION):
                column.claim = Claim("destination", 0)
                break
    if placed or source:
        for column in table.claiming("opens"):
            if says(column, "ready|available") and not column.chosen:
                found.setdefault("opens", column)
        for field, column in found.items():
            if column is not source and not any(field in way for way in _POSITIONS):
                column.claim = Claim(PICKUP + field, 0)


def _pickup_field(column: Column) -> str | None:
    """That of its heading without the word for the source, if its cells bear that out."""
    words = words_of(column.heading)
    for marks in (_TAKING_ON, _LEAVING):
        rest = [word for word in words if not re.fullmatch(marks, word)]
        if len(rest) == len(words) or not (rest and column.filled):
            continue
        bare = Column(" ".join(rest), column.index, None, column.source, column.rows)
        claim = claims_of([bare.heading], STOPS).get(0)
        field = detail_in(bare) or (claim and claim.field)
        if field == "hours":
            field = "window" if any(map(is_window, column.filled)) else "opens"
        placing = any(field in way for way in _POSITIONS)
        if field in PICKUP_FIELDS and (placing or marks is _TAKING_ON) and suits(column, field):
            return field
    return None


def _claim_positions(table: Table, found: dict[str, Column], has_depot: bool) -> bool:
    """One origin in every row is the depot, unless there is another."""
    if any(table.claiming(PICKUP + field) for way in _POSITIONS for field in way):
        return True
    for way in (way for way in _POSITIONS if way <= found.keys()):
        columns = [found[field] for field in way]
        others = [c for field in way for c in table.claiming(field) if c not in columns]
        origins = zip(*((cell.text for cell in column.cells) for column in columns), strict=True)
        several = len({each for each in origins if not all(map(is_blank, each))}) > 1
        apart = (has_depot or typed_depots(table)) and says(columns[0], "pickups?|pick|source|src")
        as_depot = any(column in table.claiming("depot_latitude") for column in columns)
        if others and (several or apart or not as_depot):
            for field in way:
                found[field].claim = Claim(PICKUP + field, 0)
            return True
    return False


def _source(table: Table, sites: Table | None, matrix: bool, placed: bool) -> Column | None:
    """Source may say that an order came by phone, so something must show that it names places."""
    columns = [c for c in table.columns if not c.chosen and _names_places(c, _SOURCE)]
    own = _labels(table, columns)
    columns = [c for c in columns if not (c in table.claiming("picked_up_at") and _among(c, own))]
    if placed:
        return next((column for column in columns if not detail_in(column)), None)
    if sites:
        return next((column for column in columns if _among(column, _labels(sites, []))), None)
    unplaced = not any(table.claiming(field) for way in _POSITIONS for field in way)
    paired = any(_names_places(column, _DESTINATION) for column in table.columns)
    return next(iter(columns), None) if matrix and unplaced and paired else None


def _names_places(column: Column, headings: re.Pattern[str]) -> bool:
    """From and To are a window's ends if they hold times or numbers, as Pickup is an amount."""
    claimed = column.claim and column.claim.field in ("opens", "closes", "collect")
    moments = [t for t in column.filled if is_moment(t) and (claimed or ":" in t)]
    other = 2 * len(moments) >= len(column.filled)
    return bool(column.filled and headings.fullmatch(key_of(column.heading)) and not other)


def _labels(table: Table, but: list[Column]) -> set[str]:
    columns = [c for name in ("id", "name") for c in table.claiming(name) if c not in but]
    columns = [c for c in columns if but == [] or not _DESTINATION.fullmatch(key_of(c.heading))]
    return {label_key(text) for column in columns or table.columns[:1] for text in column.filled}


def _among(column: Column, labels: set[str]) -> bool:
    return 2 * sum(label_key(text) in labels for text in column.filled) > len(column.filled)
