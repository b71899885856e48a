"""`load`: recognise a file by its content, and read it."""

import itertools
import os
import re
from collections.abc import Callable, Mapping
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import ParamSpec, Protocol

from jaxvrp.errors import InputError
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.instance import Instance
from jaxvrp.reading.assembly import assemble
from jaxvrp.reading.benchmarks import solomon
from jaxvrp.reading.benchmarks.cordeau import is_cordeau, read_cordeau
from jaxvrp.reading.benchmarks.vrplib import is_vrplib, read_vrplib
from jaxvrp.reading.bundled import bundled_path
from jaxvrp.reading.cells.rows import Row, delimited_rows, is_workbook, limited, workbook_sheets
from jaxvrp.reading.cells.text import decode, read_bytes
from jaxvrp.reading.draft import Draft, note
from jaxvrp.reading.options import FLAGS, Options, PathLike
from jaxvrp.reading.tables.headings import chosen_columns
from jaxvrp.reading.tables.stops import HEADER_ROWS, find_header, read_table

Keywords = ParamSpec("Keywords")

_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_NO_TABLE = "name its columns with --columns, for example --columns x=East,y=North,demand=Kilos"


class Loader(Protocol[Keywords]):
    def __call__(
        self, source: PathLike, *others: Keywords.args, **given: Keywords.kwargs
    ) -> Instance: ...


def _taking(
    declared: Callable[Keywords, Options],
) -> Callable[[Callable[[PathLike, Options], Instance]], Loader[Keywords]]:
    """Give a function the options as keywords of its own, for `help` and for type checkers."""

    def decorate(read: Callable[[PathLike, Options], Instance]) -> Loader[Keywords]:
        @wraps(read)
        def loader(source: PathLike, *others: Keywords.args, **given: Keywords.kwargs) -> Instance:
            return read(source, declared(*others, **given))

        plain = signature(read)
        parameters = [plain.parameters["source"], *signature(declared).parameters.values()]
        loader.__dict__["__signature__"] = plain.replace(parameters=parameters)
        lines = "\n        ".join(f"{name}: {flag.help}" for name, flag in FLAGS.items())
        loader.__doc__ = (read.__doc__ or "").format(options=lines)
        return loader

    return decorate


@_taking(Options)
def load(source: PathLike, options: Options) -> Instance:
    """Read a bundled instance such as "R101", or a Solomon, Cordeau, VRPLIB, CSV or .xlsx file.

    The options are those of the command. A position may be a tuple, and `columns` a mapping.

    Args:
        source: A name or a path.
        {options}

    Raises:
        InputError: Naming the place and the cause, or listing all that is missing.
    """
    path = Path(source)
    if not os.path.isfile(path) and (bundled := bundled_path(str(source))):
        path = bundled
    elif not os.path.exists(path):
        raise InputError(f"{source} is neither a file nor a bundled instance (C101 to RC208)")
    content, chosen = read_bytes(path), chosen_columns(options.columns)
    if is_workbook(content):
        return assemble(_read_workbook(content, str(path), chosen), options)
    text = decode(content, str(path))
    return assemble(_read_text(text, str(path), chosen, options.rounding), options)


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
