"""One request, once it has passed the guard."""

import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

from jaxvrp.errors import InputError
from jaxvrp.web.planning.calls import Given
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.record import Record
from jaxvrp.web.planning.workspace import Workspace

_LONGEST_NAME = 120


@dataclass(frozen=True)
class Call:
    workspace: Workspace
    parts: Mapping[str, str]
    """Of the path."""
    query: Mapping[str, str]
    body: bytes
    enqueue: Callable[[Callable[[threading.Event], None]], None]
    """Puts a search in the server's queue."""
    prepared: bool

    @cached_property
    def given(self) -> Given:
        return Given.parsed(self.body)

    @cached_property
    def day(self) -> Day:
        return self.workspace.day(self.parts["day"])

    @cached_property
    def record(self) -> Record:
        """To be changed, so the page must have seen its newest revision."""
        if (revision := self.number("revision")) is None:
            raise InputError("a change must say which revision of the day it has seen")
        return self.day.at(revision)

    def number(self, name: str) -> int | None:
        if (text := self.query.get(name)) is not None and not re.fullmatch("[0-9]{1,12}", text):
            raise InputError(f"{name} must be a whole number")
        return None if text is None else int(text)


def as_name(text: str | None) -> str:
    return " ".join((text or "").split())[:_LONGEST_NAME]
