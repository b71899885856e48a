"""Cells that hold a date."""

import re

from jaxvrp.formats.cells.dates import is_date


def is_day(text: str) -> bool:
    """Stricter than `is_date`, which serves where a date is expected."""
    shaped = r"([^\W\d]+\.?,? )?[0-9]{1,4}[-./ ]+\w{1,9}[-./, ]+[0-9]{1,4}(?![-./]?[0-9]).*"
    named = r"([^\W\d]+\.?,? )?[^\W\d]{3,9}\.? [0-9]{1,2},? [0-9]{4}.*"
    return is_date(text) and bool(re.fullmatch(f"{shaped}|{named}", text[:100]))


def without_time(text: str) -> str:
    return re.split("[ T][0-9]+:", text)[0]
