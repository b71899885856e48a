"""A workbook's number as the text that means what its cell shows, whatever the file's format."""

import re
from datetime import datetime, timedelta

from jaxvrp.formats.cells.amounts import measure_named
from jaxvrp.formats.cells.cell import Padded, Stored
from jaxvrp.formats.cells.numbers import to_float
from jaxvrp.formats.cells.times import time_of_day, unit_named
from jaxvrp.formats.cells.workbooks.grid import EPOCHS, words
from jaxvrp.formats.cells.workbooks.number_formats import Style

_DAY_SECONDS = 86_400
_LONGEST_TIME_DAYS = 366
"""A date in an epoch's first year is a time of 24:00 or later."""
_CLOCK = re.compile(r"([0-9]{0,3}) ?[:h] ?([0-9]{1,2})")
_WITH_WORD = re.compile(r"([0-9.,'’ ]*?) ?([^\W\d_]+[3³]?)\.?")
_LENGTHS = re.compile("kms?|mi|miles?|mph")
_CODE = re.compile(r"[0-9 ()+./–-]*[0-9][ )-]*|[A-Z]{1,6}[-/]?[0-9][0-9/-]*")
_MONEY = re.compile("(R|RM|K|EUR|USD|GBP|CHF|PLN|SEK|NOK|DKK|CZK|HUF|CAD|AUD|BRL|INR|JPY)[1-9].*")


class Measured(str):
    """A number with a unit that stands only in its format, as 58 kg."""

    bare: Stored


def shown(value: float, style: Style | None = None, epoch: datetime = EPOCHS[False]) -> str:
    if not style:
        return _bare(value)
    if style.kind != "number" and 0 <= value < 1e6:
        seconds = round(value * _DAY_SECONDS)
        if style.kind == "elapsed" or value <= _LONGEST_TIME_DAYS:
            return clock_text(seconds)
        moment = epoch + timedelta(seconds=seconds)
        return str(moment.date() if style.kind == "date" and not seconds % _DAY_SECONDS else moment)
    return meant(value, style.display(value), style.padded) if style.sections else _bare(value)


def meant(value: float, display: str, padded: bool = False) -> str:
    """The display if it is a time of day or a code; else all the number's digits, and any unit.

    A currency, or another word that no reader would use, is left out.
    """
    bare, display = _bare(value), words(display)
    if display == bare and not padded:
        return bare
    whole = value.is_integer() and value >= 0
    if whole and (padded or re.fullmatch("0[0-9]{3}", display)):
        return Padded(bare.zfill(4))
    if whole and (clock := _CLOCK.fullmatch(display)):
        return f"{clock[1] or 0}:{clock[2]:0>2}"
    worded = _WITH_WORD.fullmatch(display)
    if worded and _is_unit(worded[2].lower()) and _shows(worded[1], value, within=0.5):
        return _measured(bare, worded[2]) if value else bare
    if time_of_day(time := display.replace(",", ".")) is not None:
        return time if whole or (worded and _shows(worded[1], value, within=0)) else bare
    return display.strip(" -") if whole and _is_code(display, bare) else bare


def clock_text(seconds: int) -> str:
    return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"


def _bare(value: float) -> Stored:
    return Stored(int(value) if value.is_integer() and abs(value) < 1e22 else repr(value))


def _is_unit(word: str) -> bool:
    """Pieces convert to nothing, and may count vehicles or stops as well as goods."""
    return bool(
        unit_named(word) or _LENGTHS.fullmatch(word) or measure_named(word) not in (None, "pieces")
    )


def _shows(digits: str, value: float, within: float) -> bool:
    """A format may scale its number, as one that shows kilograms in tonnes."""
    readings = (to_float(digits or "0", mark) for mark in ".,")
    return any(each is not None and abs(each - value) <= within for each in readings)


def _measured(bare: Stored, unit: str) -> Measured:
    digits, decimals = str(bare), len(bare.partition(".")[2])
    if "e" in bare:
        digits = f"{float(bare):.20f}"
    elif decimals == 3:  # Among decimal commas, 1.234 would be over a thousand.
        digits += "0"
    if decimals and unit_named(unit.lower()) == "hours":  # And 8.25 h would be 8:25.
        unit = "hours"
    text = Measured(f"{digits} {unit}")
    text.bare = bare
    return text


def _is_code(display: str, bare: str) -> bool:
    """A postcode, a phone number or an id; not a number with thousands or decimals marked."""
    if not _CODE.fullmatch(display) or _MONEY.fullmatch(display):
        return False
    if re.fullmatch(r"\+[0-9]{8,}", display):  # No quantity with a sign is as large.
        return True
    core = display.strip(" ()+-")
    grouped = re.fullmatch("[1-9][0-9]{0,2}([ .][0-9]{3})+", core)
    plain = core == bare or (grouped and re.sub("[ .]", "", core) == bare)
    decimal = re.fullmatch(r"[0-9]*\.[0-9]*", core)
    return not (plain or decimal) and bare in re.sub(r"\D", "", display)
