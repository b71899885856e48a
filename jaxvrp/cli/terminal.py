"""Results go to standard output, and all else to standard error. Users' text is never markup."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from rich.console import Console

NOT_FEASIBLE, BAD_INPUT, PROCESS_LOST, INTERRUPTED = 1, 2, 3, 130
_WIDEST = 1_000
_FORCING = {"FORCE_COLOR", "TTY_COMPATIBLE"}
"""With these variables, Rich may take a pipe for a terminal."""


class Stream:
    """Rich is slow to import, and only tables and terminals need it."""

    def __init__(self, name: Literal["stdout", "stderr"]) -> None:
        self.name, self.quiet = name, False

    @cached_property
    def console(self) -> "Console":
        from rich.console import Console  # noqa: PLC0415

        return Console(markup=False, highlight=False, emoji=False, stderr=self.name == "stderr")

    @property
    def is_terminal(self) -> bool:
        file = getattr(sys, self.name)
        possible = (file and file.isatty()) or _FORCING & os.environ.keys()
        return bool(possible) and not self.quiet and self.console.is_terminal

    def print(self, text: str) -> None:
        if (file := getattr(sys, self.name)) and not self.quiet:
            file.write(_printable(text) + "\n")
            file.flush()


results, messages = Stream("stdout"), Stream("stderr")


def keep_silent(silent: bool) -> None:
    results.quiet = messages.quiet = silent


def say(text: str) -> None:
    results.print(text)


def tell(text: str) -> None:
    messages.print(text)


def say_table(
    headings: Sequence[str],
    rows: Iterable[Sequence[str]],
    words: Sequence[str],
    whole: bool = False,
) -> None:
    """Columns are aligned as numbers, except those listed in `words`.

    A `whole` table may be wider than the screen, where squeezing it would cut its numbers.
    """
    from rich import box  # noqa: PLC0415
    from rich.table import Table  # noqa: PLC0415

    if results.quiet:
        return
    console, table = results.console, Table(box=box.SIMPLE_HEAD, pad_edge=False)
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
        table.width = console.measure(table, options=console.options.update_width(_WIDEST)).maximum
    console.print(table, crop=not whole)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def _printable(text: str) -> str:
    return re.sub("[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)
