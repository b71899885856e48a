"""Cells that hold a date, or a list of days."""

import itertools
import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.dates import date_in, is_date, places_of_days
from jaxvrp.formats.cells.numbers import is_blank
from jaxvrp.formats.cells.workbooks.grid import EPOCHS
from jaxvrp.problem.weekdays import WEEK, weekdays_in

WEEKDAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
ISO_DATE = re.compile("[0-9]{4}-[0-9]{2}-[0-9]{2}")
_WORD = r"[^\W\d]"
_DATE = re.compile(
    r"(?<![\w/])([0-9]{4}[-./][0-9]{1,2}[-./][0-9]{1,2}|20[0-9]{6}|[45][0-9]{4}"
    r"|[0-9]{1,2}[-./][0-9]{1,2}[-./](?:[0-9]{2}){1,2}"
    rf"|[0-9]{{1,2}}(?:st|nd|rd|th)?[-./ ]+(?:de )?{_WORD}{{3,10}}[-./, ]+(?:de )?"
    "(?:[0-9]{2}){1,2}"
    rf"|{_WORD}{{3,9}}\.? [0-9]{{1,2}}(?:st|nd|rd|th)?,? [0-9]{{4}})"
    r"(?:\.0+|[ T][0-9]{1,2}:[0-9:.]+(?: ?[AaPp][Mm]|Z|[-+][0-9]{2}:?[0-9]{2})?)?(?![0-9])"
)
_DAY_AND_MONTH = re.compile(
    rf"(?:{_WORD}{{2,9}} )??([0-9]{{1,2}}(?:[./][0-9]{{1,2}}|[- ]{_WORD}{{3,9}})"
    rf"|{_WORD}{{3,9}} [0-9]{{1,2}})\.?"
)
_ANY_DAY = re.compile(
    "(any|all|every) ?(days?|time)?|flexible|asap|egal|alle|beliebig|jeder tag|tous( les jours)?"
    "|todos|qualquer|cualquiera?|tutti"
)
_WEEKEND = re.compile("week-?ends?|wochenende|fi[nm] de semana")
_LONGEST_TEXT = 4000
"""Room for a list of all patterns."""


def is_day(text: str) -> bool:
    """Stricter than `is_date`, which serves where a date is expected."""
    shaped = r"([^\W\d]+\.?,? )?[0-9]{1,4}[-./ ]+\w{1,9}[-./, ]+[0-9]{1,4}(?![-./]?[0-9]).*"
    named = r"([^\W\d]+\.?,? )?[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4}.*"
    return is_date(text) and bool(re.fullmatch(f"{shaped}|{named}", text[:100]))


def without_time(text: str) -> str:
    return re.split("[ T][0-9]+:", text)[0]


def is_any_day(text: str) -> bool:
    return is_blank(text) or bool(_ANY_DAY.fullmatch(text.lower()))


def written_dates(text: str) -> list[str]:
    """A spreadsheet's count of days is one too."""
    return _DATE.findall(text[:_LONGEST_TEXT])


def serial_date(count: int) -> date:
    """How spreadsheets count days, which shows where a cell has lost its format."""
    return EPOCHS[False].date() + timedelta(count)


def weekdays_named(text: str) -> set[int]:
    """As `weekdays_in`, and also of Mondays, M/W/F or M-F; but none if there are numbers."""
    if re.search("[0-9]", text := text[:100].strip()):
        return set()
    if _WEEKEND.fullmatch(text.lower()):
        return {WEEK - 2, WEEK - 1}
    if len(ends := [weekdays_in(end.strip()) for end in text.split("-")]) == 2:
        first, last = (min(end) if len(end) == 1 else None for end in ends)
        if first is not None and last is not None:
            return {(first + step) % WEEK for step in range((last - first) % WEEK + 1)}
    singular = re.sub(r"(?i)(?<=day|tag)s\b|^(only|on|every|nur) | only$", "", text)
    return weekdays_in(text) or weekdays_in(singular) or weekdays_in(re.sub("[-/,+ ]", "", text))


def split_patterns(text: str) -> list[str]:
    """Mon/Thu is one pattern, and MWF/TTh are two."""
    parts = re.split(r"[;|]| (?:or|oder|ou|o|of) " + "|," * ("+" in text), text)
    if len(parts) == 1 and all(len(weekdays_named(p)) > 1 for p in re.split("[,/]", text)):
        parts = re.split("[,/]", text)
    return [part.strip() for part in parts if part.strip()]


class DayReader:
    """From days as people write them to those that a `Calendar` knows."""

    def __init__(self, cells: Iterable[Cell], planned: Collection[object] = ()) -> None:
        """The `planned` days, or else the shortest span, tell whether 01/02 is in January."""
        distinct = {cell.text: cell for cell in reversed(list(cells))}
        found = {text: cell for cell in distinct.values() for text in written_dates(cell.text)}
        readings = [
            {text: _date(cell._replace(text=text), day_first) for text, cell in found.items()}
            for day_first in (True, False)
        ]
        leads, follows = places_of_days(found)

        def strangeness(reading: dict[str, date]) -> tuple[int, timedelta]:
            days = sorted(reading.values()) or [date.min]
            return sum(day.isoformat() not in planned for day in days), days[-1] - days[0]

        self.dates = readings[follows] if leads != follows else min(readings, key=strangeness)
        doubtful = [text for text in found if readings[0][text] != readings[1][text]]
        sure = leads != follows or len({strangeness(each)[0] for each in readings}) > 1
        self.guess = ""
        """What to tell the user, if the order of day and month was not certain."""
        for text in [] if sure else doubtful[-1:]:
            reading = f"{text} is read as {self.dates[text]}"
            self.guess = f"{found[text].place}: {reading}; to be sure, write dates like that"
        self._known = set(map(str, planned))

    def days(self, cell: Cell) -> list[str]:
        """Empty for any day."""
        if is_any_day(cell.text):
            return []
        if len(cell.text) > _LONGEST_TEXT:
            raise cell.error(f"{cell.text[:40]!r}... is too long for a list of days")
        if cell.text in self._known:
            return [str(cell.text)]
        if weekdays := weekdays_named(cell.text):
            return [WEEKDAYS[day] for day in sorted(weekdays)]
        if day := self._without_year(cell):
            return [day]
        text = _DATE.sub(lambda match: self.dates[match[1]].isoformat(), cell.text)
        # Mon 2026-03-02 is one day.
        text = re.sub(
            rf"({_WORD}+)\.?,? (?={ISO_DATE.pattern})|\(({_WORD}+)\)",
            lambda match: "" if weekdays_in(match[1] or match[2]) else match[0],
            text,
        )
        parts = re.split(r"[;,+&|/]| (?:and|or|und|et|y|e) |(?<=[0-9]) (?=[0-9])", text)
        return [day for part in parts if part.strip() for day in self._part(part.strip(), cell)]

    def _part(self, part: str, cell: Cell) -> list[str]:
        if part not in self._known and (weekdays := weekdays_named(part)):
            return [WEEKDAYS[day] for day in sorted(weekdays)]
        if part not in self._known and (day := self._without_year(cell._replace(text=part))):
            return [day]
        if part not in self._known and weekdays_in(part):
            cause = "write its hours under window, and a date with its year"
            raise cell.error(f"{part[:40]!r} is more than a day; {cause}")
        return [re.sub(r" (bis|au|al|a|until) |(?<=[0-9]) ?— ?", "..", part).removesuffix(".0")]

    def _without_year(self, cell: Cell) -> str | None:
        """The planned date that Mon 2 Mar or 02/03 stands for, if only one fits."""
        years = {day[:4] for day in self._known if ISO_DATE.fullmatch(day)}
        if not (match := _DAY_AND_MONTH.fullmatch(cell.text)) or weekdays_in(match[1]):
            return None
        fitting = set()
        for year, day_first in itertools.product(years, (True, False)):
            with suppress(InputError):
                text = match[1] + next((sign for sign in "/." if sign in match[1]), " ") + year
                fitting.add(date_in(cell._replace(text=text), day_first).date().isoformat())
        return fitting.pop() if len(fitting := fitting & self._known) == 1 else None


def _date(cell: Cell, day_first: bool) -> date:
    if re.fullmatch("[0-9]{5}", cell.text):
        return serial_date(int(cell.text))
    try:
        return date_in(cell, day_first).date()
    except InputError:
        raise cell.error(f"{cell.text!r} is not a known date; write it as 2026-03-02") from None
