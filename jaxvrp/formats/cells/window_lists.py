"""Several windows in one cell, as in 8:00-12:00; 14:00-18:00."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import is_date, is_whole_day
from jaxvrp.formats.cells.windows import RANGE, is_moment, split_window, with_halves
from jaxvrp.problem.spans import MOST_WINDOWS

Ends = tuple[Cell, Cell]

_BETWEEN = (
    r"(?<=[\])]) ?[,;]? ?(?=[\[(])",
    r" ?[;|] ?",
    r",? (?:and|und|or|oder|et|ou|y|o|e|en|of|i) | ?[&+] ?",
    r" ?, ?",
    r" ?/ ?",
)
"""Most of these may also stand within one window, so they count only if each part is a window."""
_TIME_AT_END = r"(?i)[ T][0-9]{1,2}(:[0-9:]+| ?(?=[ap]))[ apm.]*$"
_LONGEST_TEXT = 100 * MOST_WINDOWS


def split_windows(cell: Cell) -> list[Ends]:
    """At least one, whose ends are empty if the cell is."""
    text = cell.text[:_LONGEST_TEXT]
    if text.endswith(";"):
        cell = cell._replace(text=(text := text.rstrip("; ")))
    # The ends of a plain window are parted by the only sign in it, which is true of most cells.
    if len(re.findall("[0-9][0-9:.]*", text)) <= 2 and not re.search(r"[^\W\d]", text):
        return [split_window(cell)]
    ways = [re.split(pattern, text, flags=re.I) for pattern in _BETWEEN]
    # Separators may be mixed, and a line break within a cell has become a space.
    for window in (RANGE, "[0-9]+ ?[-–] ?[0-9]+"):
        if not re.sub(rf"{window}|[ ,;/&+|]|and|und|or|et", "", text, flags=re.I):
            ways.append(re.findall(window, text, flags=re.I))
    for parts in ways:
        if len(parts) > 1 and (found := _each(cell, parts)):
            if len(found) > MOST_WINDOWS:
                raise cell.error(f"{len(found)} windows is past the limit of {MOST_WINDOWS}")
            return _dated(found)
    if len(ways[1]) > 1 and any(_each(cell, [part]) for part in ways[1]):
        raise cell.error(f"{text[:40]!r} is not a list of windows such as 8:00-12:00; 14:00-18:00")
    return [split_window(cell)]


def _each(cell: Cell, parts: list[str]) -> list[Ends] | None:
    found = []
    for part in map(str.strip, parts):
        # 8,25;12,75 is one window with decimal commas.
        if re.fullmatch("[0-9]+,[0-9]+", part):
            return None
        try:
            found.append(split_window(cell._replace(text=part)))
        except InputError:
            return None
    texts = [end.text for ends in found for end in ends]
    # "After 8:00, before 12:00" is no list either, or it would allow any time.
    closed = all(map(is_moment, texts[1:-1]))
    return found if closed and all(is_moment(text) for text in texts if text) else None


def _dated(found: list[Ends]) -> list[Ends]:
    """A window without a date is on the day of the one before it."""
    dated, day = [], ""
    for ends in found:
        if day and not any(is_date(end.text) for end in ends):
            first, last = (
                end._replace(text=end.text and f"{day} {end.text}") for end in with_halves(*ends)
            )
            dated.append((first, last))
        else:
            before = re.sub(_TIME_AT_END, "", ends[1].text or ends[0].text)
            day = before if is_whole_day(before) else ""
            dated.append(ends)
    return dated
