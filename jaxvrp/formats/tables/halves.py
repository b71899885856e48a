"""Refuse a table in which one end of the windows or shifts is read, and the other is not."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.numbers import to_float
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.cells.windows import is_moment, is_unlimited
from jaxvrp.formats.draft import columns_flag
from jaxvrp.formats.tables.headings import IGNORE, Vocabulary, words_of
from jaxvrp.formats.tables.looks import Look, look_of, says
from jaxvrp.formats.tables.stop_details import detail_in
from jaxvrp.formats.tables.stop_headings import SLOT
from jaxvrp.formats.tables.table import Column, Table

_OF_THE_PAST = r"order(ed)?|creat\w+|placed|actual|print\w*|updated?|modified|received|booked"
_OF_A_PAIR = "from|to|until|till|starts?|ends?|begin|von|bis|de|inicio|fim|fin|debut|van|tot"


def require_both_ends(table: Table, vocabulary: Vocabulary, span: str) -> None:
    """A deadline, or an opening time, may well stand alone."""
    for read, lacking in (("opens", "closes"), ("closes", "opens")):
        column = table.fields.get(read)
        if not column or not column.filled or lacking in table.fields:
            continue
        verb = f"{column.place_in(table.place)}: this is when a {span} {read}"
        others = [other for other in table.unused if _completes(column, other, read == "opens")]
        if others:
            other = min(others, key=lambda each: abs(each.index - column.index))
            reading, leaving = (
                columns_flag(vocabulary.flag, **{field: other.heading})
                for field in (lacking, "ignore")
            )
            raise InputError(
                f"{verb}, but {other.title!r} is not read, which leaves half a {span}. If that is"
                f" when it {lacking}, give {reading}; if not, {leaving}"
            )
        halved = says(column, f"{SLOT}|tw") and says(column, _OF_A_PAIR)
        if halved and not (column.chosen or IGNORE in vocabulary.chosen.values()):
            alone = columns_flag(vocabulary.flag, **{read: column.heading})
            raise InputError(
                f"{verb}, but no column says when it {lacking}, which leaves half a {span}."
                f" If there is none, give {alone};"
                f" or else name it as {lacking}=HEADING\n{table.listing()}"
            )


def _completes(column: Column, other: Column, later: bool) -> bool:
    pairs = [
        (own.text, theirs.text)
        for own, theirs in zip(column.cells, other.cells, strict=True)
        if not (is_unlimited(own.text) or is_unlimited(theirs.text))
    ]
    fitting = sum(_follows(*(pair if later else pair[::-1])) for pair in pairs)
    if 2 * fitting <= len(pairs) or other.selects or detail_in(other) or says(other, _OF_THE_PAST):
        return False
    ours, theirs = (set(words_of(re.sub("[0-9]+", " ", c.heading))) for c in (column, other))
    akin = len(ours & theirs) >= max(len(ours) - 1, len(theirs) - 1, 1)
    look, step = look_of(other), other.index - column.index
    if look is Look.TIMES:
        return akin or abs(step) == 1
    follows = step == (1 if later else -1) and look is None and says(column, _OF_A_PAIR)
    return follows or (akin and len(ours) > 1)


def _follows(first: str, last: str) -> bool:
    """Any time of day may follow another, over midnight."""
    numbers = [to_float(text.replace(",", "."), ".") for text in (first, last)]
    if numbers[0] is not None and numbers[1] is not None:
        return numbers[0] <= numbers[1]
    clocked = [time_of_day(text) is not None for text in (first, last)]
    return (
        numbers == [None, None]
        and clocked[0] == clocked[1]
        and is_moment(first)
        and is_moment(last)
    )
