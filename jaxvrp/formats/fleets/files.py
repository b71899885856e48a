"""Find the fleet: in a file of its own, in a sheet beside the stops, or in a list."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.headings import with_addresses
from jaxvrp.formats.draft import note
from jaxvrp.formats.fleets.columns import fleet_table
from jaxvrp.formats.fleets.given import GivenFleet, ListedFleet
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.fleets.tabled import TabledFleet
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.files import Found, headed, tables_in
from jaxvrp.formats.tables.header import score
from jaxvrp.formats.tables.headings import Vocabulary, with_chosen, words_of
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.wanted import VEHICLE

_FLEET_SHEET = re.compile(f"{VEHICLE}|fleet|flotte|fuhrpark|flot+a|wagenpark|vloot|frota|tabor")
_DEPOT_SHEET = re.compile(
    "depots?|warehouses?|hubs?|bases|lager|entrepots?|almacenes|armazens|deposit(os|i)|magazzini"
    "|magazijnen|magazyny"
)
_OF_VEHICLES_ONLY = {"count", "fixed_cost", "cost_per_distance", "cost_per_hour"}
_OF_VEHICLES_ONLY |= {"max_time", "max_distance", "max_stops"}


def find_fleet(options: Options, sheets: Sequence[Found]) -> tuple[GivenFleet | None, list[Found]]:
    """The fleet, and those of the stops' `sheets` that are neither its nor its depots'."""
    given, vocabulary = options.fleet, with_chosen(FLEET, options.fleet_columns)
    fleet: GivenFleet | None = None
    rest, beside = list(sheets), list[Found]()
    if given is None:
        if found := sheet_beside_stops(sheets, vocabulary):
            fleet = TabledFleet(
                fleet_table(found.named(), vocabulary, options.fleet_where), options
            )
            rest = [each for each in sheets if each.sheet is not found.sheet]
    elif not isinstance(given, str | os.PathLike):
        fleet = ListedFleet(given, options.drivers_hours)
    elif str(given).lower() != "none" or os.path.exists(given):
        found, beside = _own_file(Path(given), vocabulary, bool(options.geocoder))
        fleet = TabledFleet(fleet_table(found.named(), vocabulary, options.fleet_where), options)
        rest = [each for each in sheets if each.sheet != found.sheet]
    if vocabulary.chosen and not isinstance(fleet, TabledFleet):
        note("--fleet-columns is not used, since there is no table of vehicles")
    if options.fleet_where and not isinstance(fleet, TabledFleet):
        raise InputError("--fleet-where needs a table of vehicles, and there is none")
    if fleet:
        for each in (*(rest if rest[1:] else ()), *beside):
            if is_depot_sheet(each):
                fleet.depots = each.named()
                rest = [other for other in rest if other is not each]
                break
    return fleet, rest


def _own_file(path: Path, vocabulary: Vocabulary, addressed: bool) -> tuple[Found, list[Found]]:
    """With its other sheets, which may list the depots."""
    found = [each for each in tables_in(path, vocabulary) if each.sheet.rows]
    if not found:
        raise InputError(f"{path} is empty")
    best = max(found, key=lambda f: (is_fleet(f), _is_called(f, _FLEET_SHEET), score(f.header)))
    others = [each.sheet for each in found if each is not best]
    return best, headed(others, with_addresses(STOPS) if addressed else STOPS)


def sheet_beside_stops(sheets: Sequence[Found], vocabulary: Vocabulary) -> Found | None:
    if len(sheets) < 2:
        return None
    fleets = []
    for as_stops, found in zip(
        sheets, headed([each.sheet for each in sheets], vocabulary), strict=True
    ):
        # Orders may name a vehicle and a quantity too, and a round be called Van 1.
        fields = as_stops.header.fields
        of_stops = fields & {"x", "latitude", "position", "service", "date"} or (
            {"id", "demand"} <= fields and not _is_called(found, _FLEET_SHEET)
        )
        costed = found.header.fields & (_OF_VEHICLES_ONLY - {"count"})
        others = any(score(each.header) >= 2 for each in sheets if each is not as_stops)
        plainly = _is_called(found, _FLEET_SHEET, alone=True)
        if others and is_fleet(found) and (plainly or costed or not of_stops):
            fleets.append(found)
    fleets = [each for each in fleets if _is_called(each, _FLEET_SHEET)] or fleets
    return max(fleets, key=lambda each: score(each.header), default=None)


def is_fleet(found: Found) -> bool:
    """A list of vehicles and their next inspections is none."""
    fields, headings = found.header.fields, found.header.headings
    if _is_called(found, _FLEET_SHEET):
        return len(fields) > 1 and bool(
            fields & {*_OF_VEHICLES_ONLY, "capacity", "skills", "start"}
        )
    of_vehicles = any(re.fullmatch(VEHICLE, word) for word in words_of(" ".join(headings[:2])))
    return of_vehicles and "vehicle" in fields and bool(fields & {*_OF_VEHICLES_ONLY, "capacity"})


def _is_called(found: Found, pattern: re.Pattern[str], alone: bool = False) -> bool:
    words = words_of(found.sheet.name)
    return any(map(pattern.fullmatch, words)) and not (alone and words[1:])


def is_depot_sheet(found: Found) -> bool:
    fields = found.header.fields
    listed = bool(fields & {"id", "name", "type"}) and len(fields) > 1 and "demand" not in fields
    return listed and _is_called(found, _DEPOT_SHEET)
