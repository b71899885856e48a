"""Results go to standard output, and all else to standard error. Users' text is never markup."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

NOT_FEASIBLE, BAD_INPUT, PROCESS_LOST, INTERRUPTED = 1, 2, 3, 130
_WIDEST = 1_000

results = Console(markup=False, highlight=False, emoji=False)
messages = Console(markup=False, highlight=False, emoji=False, stderr=True)


def keep_silent(silent: bool) -> None:
    results.quiet = messages.quiet = silent


def say(text: str) -> None:
    results.print(_printable(text), soft_wrap=True)


def tell(text: str) -> None:
    messages.print(_printable(text), soft_wrap=True)


def say_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    words: Sequence[str],
    whole: bool = False,
) -> None:
    """Columns are aligned as numbers, except those listed in `words`.

    A `whole` table may be wider than the screen, where squeezing it would cut its numbers.
    """
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        wordy = heading in words
        table.add_column(
            _printable(heading),
            justify="left" if wordy else "right",
            overflow="fold",
            no_wrap=not wordy and " " not in heading,
        )
    for row in rows:
        table.add_row(*map(_printable, row))
    if whole:
        table.width = results.measure(table, options=results.options.update_width(_WIDEST)).maximum
    results.print(table, crop=not whole)


def figure(value: float) -> str:
    """Counts as they are; others with two decimals, or more if they are small."""
    if isinstance(value, int):
        return str(value)
    return f"{value:.2f}" if value == 0 or abs(value) >= 1 else f"{value:.4g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def _printable(text: str) -> str:
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)
