"""What the vehicles make of a table of stops: columns and rows that count only beside them."""

import re
import unicodedata
from typing import NamedTuple

from jaxvrp.formats.cells.numbers import NO, is_blank
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.options import Columns
from jaxvrp.formats.tables.depot_row import typed_depots
from jaxvrp.formats.tables.headings import key_of
from jaxvrp.formats.tables.measures import Limit
from jaxvrp.formats.tables.table import Column, Table

VEHICLE = (
    "vehicles?|trucks?|vans?|lorry|lorries|fahrzeuge?|lkw|vehicules?|camion(es|s)?|vehiculos?"
    "|veicol[oi]|mezz[oi]|voertuig(en)?|pojazdy?|veiculos?|viaturas?|caminh(ao|oes)|carrinhas?"
)
SKILLS = (
    r"skills?|equipment|features?|capabilit(y|ies)|tags?|qualifi[ck]ation(s|en)?|fae?higkeit(en)?"
    "|ausstattung|merkmale|competences?|equipements?|habilidades|equipami?entos?|competencias"
    "|competenze"
    "|dotazioni|vaardigheden|uitrusting|kenmerken|umiejetnosci|wyposazenie"
)
NEEDS = (
    "needs?|needed|requires?|required|requirements?|anforderung(en)?|benoe?tigte?|besoins?"
    "|exigences?|requise?s?|requisit(os|i)|necesita|requiere|richiede|vereist(en?)?|wymagania"
)
DRIVER = (
    "drivers?|fahrer|chauffeurs?|conductor|autista|kierowca|motorista|condutor|courier|rider"
    "|technician|engineer|carer|nurse|staff|mitarbeiter|pflegekraft|cuidadora?|tecnic[oa]"
)
_ALLOWED = "allowed|permitted|only|assigned|required|erlaubte?|autorises?|permitidos?|ammessi"
_ANYONE = ("any", "all", "anyone", "unassigned", "tbc", "tbd", "qualquer", "egal")
_HEADINGS = {
    "needs": f"(special|{VEHICLE})?({NEEDS})({SKILLS})?|({SKILLS})({NEEDS})?",
    "vehicle": f"({_ALLOWED})?({VEHICLE})(ids?|names?|types?|typ)?({_ALLOWED})?",
    "driver": f"({_ALLOWED})?({DRIVER})(ids?|names?)?|(assigned|allocated)(to)?",
}


class Wanted(NamedTuple):
    """Without a fleet or named capacities, nothing is."""

    fleet: bool = False
    limits: tuple[Limit, ...] = ()
    places: frozenset[str] = frozenset()
    """Where vehicles start and end, as it is written."""
    columns: Columns = None
    """As the user mapped them."""
    drivers: frozenset[str] = frozenset()
    """What the fleet calls its vehicles and their drivers, by `name_key`."""
    service: bool = False
    """Whether options say how long visits take."""
    handled: tuple[str, ...] = ()
    """The measures by which they do."""
    loading_places: frozenset[str] = frozenset()
    """Where vehicles start and reload, by `name_key`."""
    classes: frozenset[str] = frozenset()
    """Of goods, that are kept apart from some other."""
    splits: bool = False
    days: bool = False
    """Whether options name several to plan."""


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
            headed = re.fullmatch(pattern, key_of(column.heading))
            if headed and (name != "driver" or _names_drivers(column, wanted)):
                table.fields.setdefault(name, column)


def _names_drivers(column: Column, wanted: Wanted) -> bool:
    """An export may name yesterday's, of whom the fleet knows nothing."""
    names = (part for text in set(column.filled) for part in (text, *re.split("[;,]", text)))
    return not column.filled or any(name_key(name) in wanted.drivers for name in names)


def read_wishes(draft: Draft, table: Table) -> None:
    if "needs" in table.fields:
        draft.cells["needs"] = list(table.cells("needs"))
        draft.needs = [skills_in(cell.text) for cell in draft.cells["needs"]]
    if "vehicle" in table.fields:
        draft.cells["allowed"] = list(table.cells("vehicle"))
        draft.allowed = [[*listed_in(cell.text)] for cell in draft.cells["allowed"]]
    if "driver" in table.fields:
        draft.cells["drivers"] = list(table.cells("driver"))


def name_key(text: str) -> str:
    """Of a vehicle or a driver: without case, accents or leading zeros."""
    plain = unicodedata.normalize("NFKD", text.strip()).casefold()
    digits = re.fullmatch(r"0*([0-9]+)([.,]0+)?", plain)
    return digits[1] if digits else "".join(c for c in plain if not unicodedata.combining(c))


def listed_in(text: str) -> list[str]:
    """Of vehicles or drivers."""
    return [] if text.lower() in _ANYONE else _parts(text, ";")


def skills_in(text: str) -> list[str]:
    """A comma between digits is part of a word, as in 7,5t."""
    return [] if text.lower() in NO else _parts(text, r"[;|]|(?<![0-9]),|,(?![0-9]+ ?[^\W\d])")


def _parts(text: str, separator: str) -> list[str]:
    return [part.strip() for part in re.split(separator, text) if not is_blank(part.strip())]
