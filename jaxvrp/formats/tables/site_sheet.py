"""Find a workbook's sheet of sites when a matrix stands in for their positions."""

import re
from collections.abc import Sequence
from contextlib import suppress

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import held_notes
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.headings import Vocabulary, key_of
from jaxvrp.formats.tables.sites import label_key, shared_columns
from jaxvrp.formats.tables.stop_columns import stop_rows, stop_table
from jaxvrp.formats.tables.stop_headings import ADDRESS, PLACE
from jaxvrp.formats.tables.wanted import Wanted

_SITES = re.compile(f"({PLACE}|{ADDRESS})(e?s|e?n|e)?(list|master|data)?")


def unplaced_sites(
    sheets: Sequence[Found], vocabulary: Vocabulary, wanted: Wanted
) -> tuple[Found, Found] | None:
    """The sheets of orders and of their sites, where there are no positions to tell them by."""
    loaded = [each for each in sheets if each.header.fields & {"demand", "collect"}]
    others = [each for each in sheets if each not in loaded and each.header.fields]
    called = [each for each in others if _SITES.fullmatch(key_of(each.sheet.name))]
    for sites in called + [each for each in others if each.header.fields & {"name", "type"}]:
        orders = next((each for each in (*loaded, *others) if each is not sites), None)
        with held_notes(), suppress(InputError):
            rows = (stop_rows(each, vocabulary) for each in (orders, sites) if each)
            tables = [stop_table(each, vocabulary, wanted) for each in rows]
            if orders and (shared := shared_columns(*tables)):
                ours = {label_key(cell.text) for cell in shared[0].cells}
                theirs = set(map(label_key, shared[1].filled))
                refers = sites in called or shared[0] is not tables[0].fields.get("id")
                # A matrix in the same workbook has the sites along its top too.
                square = len(theirs & set(map(label_key, sites.header.headings))) > 1
                if ours <= theirs and refers and not square:
                    return orders, sites
    return None
