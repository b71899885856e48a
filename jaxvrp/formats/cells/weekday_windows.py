"""Windows that name their weekdays, as in Mon-Fri 8:00-17:00; Sat 8:00-12:00; Sun closed."""

import re

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.days import is_day, weekdays_named
from jaxvrp.problem.weekdays import WEEK

CLOSED = "closed", "off", "geschlossen", "fermé", "cerrado", "fechado", "chiuso", "gesloten"
_WORDS_BEFORE_TIMES = re.compile(
    r"(?:^|(?<=[;,|0-9] )|(?<=[;,|]))(?!(?:[ap]\.?m|uhr|h)\b)([^\W\d][^0-9;|]{0,80})(?=[0-9])", re.I
)
_CLOSED_DAYS = re.compile(rf"(?:^|[;,|])[^0-9;|]{{1,40}} (?:{'|'.join(CLOSED)})\b", re.I)
_YEAR = re.compile(r":.*\b20[2-9][0-9]\b")
_LONGEST_TEXT = 2000


def by_weekday(cell: Cell) -> list[tuple[Cell, Cell]]:
    """Pairs of days and their windows. Empty days mean all."""
    plain = [(cell._replace(text=""), cell)]
    if not cell.text[:1].isalpha() or len(cell.text) > _LONGEST_TEXT:
        return plain
    pieces = _WORDS_BEFORE_TIMES.split(_CLOSED_DAYS.sub("", cell.text).strip(" ;,|"))
    found: list[list[str]] = []
    for words, times in zip(pieces[1::2], pieces[2::2], strict=True):
        days = words.rstrip(": ")
        # The last word may belong to the times, as in Mon until 12:00.
        shorter, _, last = days.rpartition(" ")
        # Do is Thursday in German, and until in Polish.
        until = days.lower() == "do" and not re.search("[-–]|bis", times)
        if weekdays_named(days) and not until:
            found.append([days, times])
        elif weekdays_named(shorter):
            found.append([shorter, f"{last} {times}"])
        elif found:
            found[-1][1] += words + times
        else:
            break
    if not found or pieces[0] or is_day(cell.text) or _YEAR.search(cell.text):
        return plain
    return [
        (
            cell._replace(text=days * (len(weekdays_named(days)) < WEEK)),
            cell._replace(text=times.strip(" ;,|")),
        )
        for days, times in found
    ]
