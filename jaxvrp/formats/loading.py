"""`load`: recognise a file by its content, and read it."""

import itertools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import get_args

from jaxvrp.errors import InputError
from jaxvrp.formats import solomon
from jaxvrp.formats.assembly import Options, assemble
from jaxvrp.formats.bundled import bundled_path
from jaxvrp.formats.cells import Row, delimited_rows, is_workbook, limited, workbook_sheets
from jaxvrp.formats.cordeau import is_cordeau, read_cordeau
from jaxvrp.formats.depot import Depot
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.headings import Columns, chosen_columns
from jaxvrp.formats.table import HEADER_ROWS, find_header, read_table
from jaxvrp.formats.text import decode, read_bytes
from jaxvrp.formats.vrplib import is_vrplib, read_vrplib
from jaxvrp.model.clock import TimeUnit
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.instance import EMISSION_RATES, Departure, Instance
from jaxvrp.model.validation import one_of

PathLike = str | os.PathLike[str]

_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_NO_TABLE = "name its columns with --columns, for example --columns x=East,y=North,demand=Kilos"


def load(
    source: PathLike,
    *,
    capacity: float | None = None,
    vehicles: int | None = None,
    depot: Depot = None,
    speed: float | None = None,
    rounding: Rounding | None = None,
    distances: PathLike | None = None,
    durations: PathLike | None = None,
    columns: Columns = None,
    time_unit: TimeUnit | None = None,
    departure: Departure = "opening",
    max_route_time: float | str | None = None,
    emission_rates: Sequence[float] = EMISSION_RATES,
) -> Instance:
    """Read a bundled instance such as "R101", or a Solomon, Cordeau, VRPLIB, CSV or .xlsx file.

    Args:
        source: A name or a path.
        capacity, vehicles: Supply or override the file's.
        depot: A stop's id or name, or a position: (latitude, longitude) or (x, y).
        speed: In km/h, where there is no matrix of durations.
        rounding: For computed distances; by default what the format says, else exact.
        distances, durations: Files of square matrices, in the order of the file's stops.
        columns: Headings that are not recognised, such as {"demand": "Kilos"}.
        time_unit: What times written as plain numbers count; minutes by default.
        departure, emission_rates: As for `Instance`.
        max_route_time: A hard limit on a shift: a plain number, or text such as "8h" or "7:30".

    Raises:
        InputError: Naming the place and the cause, or listing all that is missing.
    """
    one_of("time_unit", time_unit or "minutes", get_args(TimeUnit))
    path = Path(source)
    if not os.path.isfile(path) and (bundled := bundled_path(str(source))):
        path = bundled
    elif not os.path.exists(path):
        raise InputError(f"{source} is neither a file nor a bundled instance (C101 to RC208)")
    options = Options(
        capacity=capacity,
        vehicles=vehicles,
        depot=depot,
        speed=speed,
        rounding=rounding,
        distances=None if distances is None else Path(distances),
        durations=None if durations is None else Path(durations),
        time_unit=time_unit,
        departure=departure,
        max_route_time=max_route_time,
        emission_rates=emission_rates,
    )
    content, chosen = read_bytes(path), chosen_columns(columns)
    if is_workbook(content):
        return assemble(_read_workbook(content, str(path), chosen), options)
    return assemble(_read_text(decode(content, str(path)), str(path), chosen, rounding), options)


def _read_workbook(content: bytes, source: str, chosen: Mapping[str, str]) -> Draft:
    sheets = workbook_sheets(content, source)
    headers = {name: find_header(rows, chosen) for name, rows in sheets.items()}
    name = max(headers, key=lambda name: headers[name][0], default=None)
    if name is None or headers[name][0] < 2:
        raise InputError(f"{source} has no sheet with a table of stops; {_NO_TABLE}")
    if others := [other for other in sheets if other != name and sheets[other]]:
        note(f"{source}: read the sheet {name!r}, and ignored {', '.join(map(repr, others))}")
    return read_table(sheets[name], headers[name][1], source, chosen, "")


def _read_text(
    text: str, source: str, chosen: Mapping[str, str], rounding: Rounding | None
) -> Draft:
    if is_vrplib(text):
        return read_vrplib(text, source, rounding)
    score, header, delimiter = max(
        (
            (*find_header(_first_rows(text, delimiter), chosen), delimiter)
            for delimiter in _DELIMITERS
        ),
        key=lambda found: found[0],
    )
    spaced = [
        row for row in limited(delimited_rows(text, " ", source), source) if row.cells[0][:1] != "#"
    ]
    preamble, stops = _split_at_first_stop(spaced)
    # Solomon's own headings contain spaces and stand loosely over their columns.
    tabbed = delimiter == "\t" and any(len(row.cells) < 7 for row in stops[:-1])
    loose = delimiter.isspace() and not tabbed and any(map(solomon.has_headings, preamble))
    if score >= 2 and not (loose and stops and len(stops[0].cells) == 7 and not chosen):
        rows = limited(delimited_rows(text, delimiter, source), source)
        return read_table(rows, header, source, chosen, delimiter)
    if not stops:
        for delimiter in ";,":
            preamble, stops = _split_at_first_stop(
                limited(delimited_rows(text, delimiter, source), source)
            )
            if stops:
                break
    headed = preamble and len(preamble[-1].cells) >= 5 and not solomon.has_headings(preamble[-1])
    if not stops or headed:
        raise InputError(
            f"{source} is not a Solomon, Cordeau or VRPLIB file.\n"
            f"If it is a table of stops, {_NO_TABLE}"
        )
    if is_cordeau(preamble, stops):
        return read_cordeau(preamble, stops, source)
    if len(stops[0].cells) == 9:
        raise InputError(f"{source} has pickups (Li and Lim's layout), which jaxvrp cannot solve")
    return solomon.read_solomon(preamble, stops, source)


def _first_rows(text: str, delimiter: str) -> list[Row]:
    """Quotes are dropped, since they may not make sense under a wrong delimiter."""
    head = re.sub(
        r'"([^"]*)"', lambda quoted: re.sub("[,;|\t\n]", " ", quoted[1]) or '""', text[:100_000]
    )
    rows = delimited_rows(head.replace('"', ""), delimiter, "")
    return list(itertools.islice(rows, HEADER_ROWS))


def _split_at_first_stop(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    first = next((index for index, row in enumerate(rows) if solomon.is_stop(row)), len(rows))
    return rows[:first], rows[first:]
