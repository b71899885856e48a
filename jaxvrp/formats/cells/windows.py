"""Windows in one cell or two: plain numbers, times of day, or dates."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from jaxvrp.formats.cells.cell import Cell, Padded
from jaxvrp.formats.cells.dates import is_date, is_whole_day, read_dates
from jaxvrp.formats.cells.numbers import is_blank, is_number, number
from jaxvrp.formats.cells.times import DAY, half_of_day, lacks_half, time_of_day
from jaxvrp.problem.clock import Clock

_ALWAYS = re.compile(
    "inf|infinity|any|any ?time|all[ -]day|open|flexible|24/7|ganzt(ä|ae)gig|jederzeit|egal"
    "|toute la journée|todo el día|(?:o )?dia todo|todo o dia|tutto il giorno|hele dag|cały dzień"
)
_FROM = (
    "from|after|not before|between|von|ab|nach|zwischen|à partir de|après|de|desde|entre|dalle"
    "|van|vanaf|od|das|após|a partir d[ae]s?|>=?"
)
_UNTIL = (
    r"to|until|till|before|by|bis|vor|avant|jusqu'à|hasta|antes de|entro|fino alle|tot|voor|do"
    "|até(?: às)?|antes das|<=?"
)
_SEPARATORS = (
    r" (?:-|to|until|till|and|bis|und|à|a|et|y|hasta|alle|tot|do|até|às) | ?(?:[–—~→]|->|\.\.) ?",
    r" ?- ?",
    r" ?[,;] ?",
    r" ?/ ?",
)
_CLOCK = r"[0-9]{1,2}(?:[:.h][0-9]{2}|h){0,2} ?(?:[ap]\.?m\.?|uhr)?"
RANGE = rf"{_CLOCK} ?(?:[-–—]|to|bis) ?{_CLOCK}"
_LONGEST_TEXT = 200


def split_window(cell: Cell) -> tuple[Cell, Cell]:
    """Both ends of 8:00-12:00. One is empty for `before 12:00`."""
    if is_unlimited(cell.text):
        return cell, cell
    first, last = _ends(cell)
    return cell._replace(text=first), cell._replace(text=last)


def windows(
    opens: Sequence[Cell], closes: Sequence[Cell], mark: str | None
) -> tuple[list[float], list[float], Clock]:
    """Blank cells become infinite. All others must keep to one kind of clock."""
    pairs = [with_halves(*pair) for pair in zip(opens, closes, strict=True)]
    cells = [pair[end] for end in (0, 1) for pair in pairs]
    given = _as_clock_times([cell for cell in cells if not is_unlimited(cell.text)])
    clock = _one_kind([cell for cell in given if cell.text != "0"])
    dated = clock == "date"
    if dated:
        values, clock = read_dates(given)
    elif clock == "time":
        values = [time_of_day(cell.text) or 0.0 for cell in given]
    else:
        values = [number(cell, mark) for cell in given]
    read = iter(values)
    first = [-math.inf if is_unlimited(cell.text) else next(read) for cell in opens]
    last = [math.inf if is_unlimited(cell.text) else next(read) for cell in closes]
    # Databases write plain dates with a time of 00:00, which shows in windows of no length.
    days = (
        dated and not any(value % DAY for value in values) and 0 in map(float.__sub__, last, first)
    )
    for row, cell in enumerate(closes):
        if days or (dated and is_whole_day(cell.text)) or (clock == "time" and last[row] == 0):
            last[row] += DAY
    return first, last, clock


def is_unlimited(text: str) -> bool:
    return is_blank(text) or bool(_ALWAYS.fullmatch(text.lower()))


def is_moment(text: str) -> bool:
    return is_number(text) or _kind(text) != "number"


def _ends(cell: Cell) -> tuple[str, str]:
    text = cell.text[:_LONGEST_TEXT].strip("[]()")
    if re.fullmatch(rf"{RANGE}(?:(?:[ ,;/&+|]|and|und|or|et|y|e|en)+{RANGE})+", text, re.I):
        raise cell.error(f"{cell.text[:40]!r} holds several windows, where only one can stand")
    # A word before the times, as in Morning (8-12), adds nothing to them.
    text = re.sub(r"^[^\W\d]+ ?\(", "", text)
    if dated := re.fullmatch(rf"(.*?[0-9]),? ({_CLOCK}) ?(?:[-–—]|to|bis) ?({_CLOCK})", text, re.I):
        day, *times = dated.groups()
        if is_whole_day(day):
            first, last = with_halves(*(cell._replace(text=time) for time in times))
            return f"{day} {first.text}", f"{day} {last.text}"
    if until := re.fullmatch(rf"(?:{_UNTIL}) ?([0-9].*|noon)", text, re.I):
        return "", until[1]
    rest = re.sub(rf"^(?:{_FROM}) ?(?=[0-9]|noon)", "", text, flags=re.I)
    for pattern in _SEPARATORS:
        if len(ends := re.split(pattern, rest, flags=re.I)) == 2:
            return ends[0], ends[1]
    if rest != text:
        return rest, ""
    raise cell.error(f"{cell.text[:40]!r} is not a window such as 8:00-12:00")


def with_halves(opens: Cell, closes: Cell) -> tuple[Cell, Cell]:
    """An end without AM or PM takes that which makes the window shorter: 1-3 PM, 11-1 PM, 9am-5."""

    def nearest(cell: Cell, other: Cell, direction: int) -> Cell:
        if not (lacks_half(cell.text) and half_of_day(other.text)):
            return cell
        known = time_of_day(other.text) or 0.0

        def length(text: str) -> float:
            return (direction * ((time_of_day(text) or 0.0) - known)) % DAY or DAY

        return cell._replace(text=min(f"{cell.text}am", f"{cell.text}pm", key=length))

    return nearest(opens, closes, -1), nearest(closes, opens, 1)


def _as_clock_times(cells: list[Cell]) -> list[Cell]:
    """Numbers are times of day if they are padded, as 0900, or stand among others, as in 8-9:30."""
    texts = [cell.text for cell in cells]
    for digits, form in ((4, "[0-2][0-9][0-5][0-9]"), (6, "[0-2][0-9][0-5][0-9][0-5][0-9]")):
        padded = any(isinstance(t, Padded) or (len(t) == digits and t[0] == "0") for t in texts)
        if padded and all(re.fullmatch(form, text.zfill(digits)) for text in texts):
            parts = (re.findall("..", text.zfill(digits)) for text in texts)
            return [c._replace(text=":".join(p)) for c, p in zip(cells, parts, strict=True)]
    if not any(time_of_day(text) is not None for text in texts):
        return cells
    hour = re.compile(r"([01]?[0-9]|2[0-4])(?:\.([0-5][0-9]))?")
    return [
        cell._replace(text=f"{match[1]}:{match[2] or '00'}")
        if (match := hour.fullmatch(cell.text))
        else cell
        for cell in cells
    ]


def _kind(text: str) -> Clock:
    return "time" if time_of_day(text) is not None else "date" if is_date(text) else "number"


def _one_kind(cells: Sequence[Cell]) -> Clock:
    kinds = [_kind(cell.text) for cell in cells]
    usual: Clock = max(kinds, key=Counter(kinds).__getitem__, default="number")
    for cell, kind in zip(cells, kinds, strict=True):
        if kind == "number" and cell.text.startswith(("=", "#")):
            number(cell, ".")  # It says what is wrong with a workbook's formula.
        if kind == "number" and not is_number(cell.text):
            raise cell.error(f"{cell.text[:40]!r} is not a number, a time or a date")
        if kind != usual:
            other = cells[kinds.index(usual)].text
            raise cell.error(f"{cell.text[:40]!r} and {other!r} are not the same kind of time")
    return usual
