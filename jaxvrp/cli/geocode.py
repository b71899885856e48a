"""`jaxvrp geocode`."""

from collections import Counter
from pathlib import Path
from typing import Annotated, get_args

import typer

from jaxvrp.cli.options import option
from jaxvrp.cli.terminal import counted, say
from jaxvrp.formats.addresses.findings import warn_of_matches
from jaxvrp.formats.addresses.geocoded import geocoded
from jaxvrp.formats.addresses.locator import Locator
from jaxvrp.formats.files import write_keeping_earlier
from jaxvrp.geocoding.geocoder import Geocoder
from jaxvrp.geocoding.grading import Grade

_SERVER, _TABLE = "The server", "The table"
_GEOCODER_HELP = "nominatim, photon or pelias, and the server's address."
_RATE_HELP = "Requests a second. Default: 1, and no limit on this machine."
_REFRESH_HELP = "Ask again for addresses that are cached."
_COLUMNS_HELP = "Map headings, as in address=Location."


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A table with addresses.")],
    *,
    geocoder: Annotated[str, option(_SERVER, _GEOCODER_HELP, "KIND=URL")],
    request_rate: Annotated[float | None, option(_SERVER, _RATE_HELP, "N")] = None,
    refresh: Annotated[bool, option(_SERVER, _REFRESH_HELP, names="--refresh")] = False,
    out: Annotated[Path, option(_TABLE, "Where to write it: a .csv or .xlsx file.", "FILE")],
    columns: Annotated[list[str] | None, option(_TABLE, _COLUMNS_HELP, "FIELD=HEADING")] = None,
) -> None:
    """Look up a table's addresses, and write it again with latitudes and longitudes."""
    locator = Locator(Geocoder(geocoder, request_rate, refresh))
    write_keeping_earlier(out, geocoded(file, out, locator, ",".join(columns or ()) or None))
    warn_of_matches(locator.located)
    locator.geocoder.give_credit()
    counts = Counter(each.outcome.grade for each in locator.located)
    grades = ", ".join(f"{counts[grade]:,} {grade}" for grade in get_args(Grade))
    kept = f" Kept {counted(locator.kept, 'position')} that the table had." * bool(locator.kept)
    say(f"Matches: {grades}.{kept}\nSaved as {out}")
