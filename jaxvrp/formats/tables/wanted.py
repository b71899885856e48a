"""What the vehicles make of a table of stops: columns and rows that count only beside them."""

import re
from typing import NamedTuple

from jaxvrp.formats.cells.numbers import NO, is_blank
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.options import Columns
from jaxvrp.formats.tables.depot_row import typed_depots
from jaxvrp.formats.tables.headings import key_of
from jaxvrp.formats.tables.measures import Limit
from jaxvrp.formats.tables.table import Table

VEHICLE = (
    "vehicles?|trucks?|vans?|lorry|lorries|fahrzeuge?|lkw|vehicules?|camion(es|s)?|vehiculos?"
    "|veicol[oi]|mezz[oi]|voertuig(en)?|pojazdy?|veiculos?"
)
SKILLS = (
    r"skills?|equipment|features?|capabilit(y|ies)|tags?|qualifi[ck]ation(s|en)?|fae?higkeit(en)?"
    "|ausstattung|merkmale|competences?|equipements?|habilidades|equipamiento|competenze"
    "|dotazioni|vaardigheden|uitrusting|kenmerken|umiejetnosci|wyposazenie"
)
_NEEDS = (
    "needs?|needed|requires?|required|requirements?|anforderung(en)?|benoe?tigte?|besoins?"
    "|exigences?|requise?s?|requisit(os|i)|necesita|requiere|richiede|vereist(en?)?|wymagania"
)
_ALLOWED = "allowed|permitted|only|assigned|required|erlaubte?|autorises?|permitidos?|ammessi"
_HEADINGS = {
    "needs": f"(special|{VEHICLE})?({_NEEDS})({SKILLS})?|({SKILLS})({_NEEDS})?",
    "vehicle": f"({_ALLOWED})?({VEHICLE})(ids?|names?|types?|typ)?({_ALLOWED})?",
}


class Wanted(NamedTuple):
    """Without a fleet or named capacities, nothing is."""

    fleet: bool = False
    limits: tuple[Limit, ...] = ()
    places: frozenset[str] = frozenset()
    """Where vehicles start and end, as it is written."""
    columns: Columns = None
    """As the user mapped them."""


def choose_wishes(table: Table, wanted: Wanted) -> None:
    """Without a fleet, they are ignored like any other column."""
    if not wanted.fleet:
        for name in _HEADINGS:
            table.fields.pop(name, None)
        return
    # Beside a fleet, Vehicles lists those that may come, and Depot says where an order is from.
    table.fields.pop("vehicles", None)
    if not typed_depots(table) and key_of(table.heading("type")) == "depot":
        del table.fields["type"]
    for name, pattern in _HEADINGS.items():
        for column in table.unused:
            if re.fullmatch(pattern, key_of(column.heading)):
                table.fields.setdefault(name, column)


def read_wishes(draft: Draft, table: Table) -> None:
    if "needs" in table.fields:
        draft.cells["needs"] = list(table.cells("needs"))
        draft.needs = [skills_in(cell.text) for cell in draft.cells["needs"]]
    if "vehicle" in table.fields:
        draft.cells["allowed"] = list(table.cells("vehicle"))
        draft.allowed = [
            [] if cell.text.lower() in ("any", "all") else [*_parts(cell.text, ";")]
            for cell in draft.cells["allowed"]
        ]


def skills_in(text: str) -> list[str]:
    """A comma between digits is part of a word, as in 7,5t."""
    return [] if text.lower() in NO else _parts(text, r"[;|]|(?<![0-9]),|,(?![0-9]+ ?[^\W\d])")


def _parts(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, text) if not is_blank(part.strip())]
