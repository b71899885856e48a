"""Which part of an address a heading names, and tables that are known by their addresses."""

import re
from dataclasses import replace
from functools import lru_cache

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.headings import Vocabulary, key_of
from jaxvrp.formats.tables.stop_details import POSTAL, headed_by
from jaxvrp.formats.tables.table import Table

ADVICE = ". To look addresses up, give --geocoder nominatim=URL, or run `jaxvrp geocode` first"
_WIDER = {
    "state": "state|province|provincia|county|bundesland|estado|uf",
    "country": "country(code)?|land|pays|pais|paese|kraj",
}
"""Drivers need not be told these, but a geocoder does."""
_PARTS = {part: headed_by(words) for part, words in (POSTAL | _WIDER).items()}
TELLING = ("street", "postcode", "town")
"""An address has at least one of these."""


def part_in(heading: str) -> str | None:
    key = key_of(heading)
    return next((part for part, known in _PARTS.items() if known.fullmatch(key)), None)


def has_addresses(headings: list[str]) -> bool:
    return any(part_in(heading) in TELLING for heading in headings[:MAX_COLUMNS])


def no_addresses(table: Table) -> InputError:
    return InputError(
        f"{table.place}: no column holds addresses; name one with --columns address=HEADING\n"
        + table.listing()
    )


def is_address(text: str) -> bool:
    """Of text that might as well be a name, which must not reach a server: Yard 2 is none."""
    wordy = "," in text or len(text.split()) > 2
    return wordy and bool(re.search("[0-9]", text) and re.search(r"[^\W\d]{3}", text))


@lru_cache(maxsize=8)
def with_addresses(vocabulary: Vocabulary) -> Vocabulary:
    """For finding a row of headings, of which Street and Town may be all that is known."""
    names = {part: [_PARTS[part].pattern] for part in TELLING}
    return replace(vocabulary, names={**vocabulary.names, **names})


def as_placed(found: Found) -> Found:
    """A sheet with addresses counts as one with positions, when the stops' sheet is chosen."""
    header = found.header
    if not header.fields & {"address", *TELLING}:
        return found
    fields = header.fields | {"latitude", "longitude"}
    return found._replace(header=header._replace(fields=fields, telling=True))
