"""`jaxvrp inspect`."""

import math
from contextlib import suppress
from typing import Annotated

import typer

from jaxvrp.cli import inspection
from jaxvrp.cli.options import Reading, reads_data
from jaxvrp.cli.summary import describe
from jaxvrp.cli.terminal import say, tell
from jaxvrp.errors import InputError
from jaxvrp.formats.completeness import MissingError
from jaxvrp.formats.draft import held_notes
from jaxvrp.formats.hours import NO_OPENING
from jaxvrp.formats.loading import load
from jaxvrp.formats.tables.seen import watching

_STAND_INS: Reading = {"capacity": math.inf, "speed": 40.0}
"""So that the stops can be shown before the vehicles are known."""


@reads_data
def command(
    file: Annotated[str, typer.Argument(metavar="FILE", help="A file, or a bundled name.")],
    *,
    reading: Reading,
) -> None:
    """Show how a file is read: its columns, depots, totals, hours, days and vehicles."""
    notes: list[str] = []
    try:
        with watching() as tables, held_notes() as notes:
            try:
                instance = load(file, **reading)
            finally:
                inspection.show_columns(tables)
        inspection.show_stops(instance)
        inspection.show_days(instance)
        inspection.show_vehicles(instance)
        inspection.show_roster(instance)
        say(describe(instance))
    except MissingError as error:
        notes = _show_stops_alone(file, reading, error) or notes
        raise
    finally:
        for message in dict.fromkeys(notes):  # Last, where they are seen.
            tell(f"warning: {message}")


def _show_stops_alone(file: str, reading: Reading, missing: MissingError) -> list[str]:
    """Returns the warnings that do not rest on a stand-in."""
    stand_ins = {name: _STAND_INS[name] for name in missing.options}
    with suppress(InputError), held_notes() as notes:
        instance = load(file, **reading | stand_ins)
        guessed = [note for note in notes if NO_OPENING in note and "speed" in stand_ins]
        inspection.show_stops(instance, hours=not guessed)
        return [note for note in notes if note not in guessed]
    return []
