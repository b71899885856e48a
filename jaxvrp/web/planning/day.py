"""One day: its record, its data as they are read, its front, and any search of it."""

import threading
from contextlib import suppress
from dataclasses import replace
from http import HTTPStatus
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.web.planning.calls import PageError
from jaxvrp.web.planning.fronts import Shown, stored_front, stored_version
from jaxvrp.web.planning.reading import Reading, read_day
from jaxvrp.web.planning.record import FILES, Record, Working, read_record, write_record
from jaxvrp.web.planning.searching import Search
from jaxvrp.web.planning.settings import Desk

_UNDO_STEPS = 50
_FRONTS_KEPT = 4
"""A plan is chosen from the front on the screen, which a running search may have replaced."""


class Day:
    """Any thread may use it. Slow work is done on a `Record`, and saved if that is still new."""

    def __init__(self, folder: Path, desk: Desk) -> None:
        self.folder, self.desk, self.record = folder, desk, read_record(folder)
        self.search: Search | None = None
        self.lock, self._reading_lock = threading.RLock(), threading.Lock()
        self._front_lock = threading.Lock()
        self._reading: Reading | None = None
        self._fronts: dict[str, Shown] = {}

    def at(self, revision: int) -> Record:
        if (record := self.record).revision != revision:
            message = "This day has been changed meanwhile, perhaps in another tab."
            raise PageError(message, HTTPStatus.CONFLICT, conflict=True)
        return record

    def change(self, seen: Record, **changes: Any) -> Record:
        with self.lock:
            return self.note(revision=self.at(seen.revision).revision + 1, **changes)

    def note(self, **changes: Any) -> Record:
        """What no tab can overwrite needs no new revision."""
        with self.lock:
            write_record(self.folder, record := replace(self.record, **changes))
            self.record = record
            return record

    def take_step(self, seen: Record, working: Working) -> Record:
        plans = [*seen.plans[: seen.step + 1], working][-_UNDO_STEPS:]
        return self.change(seen, plans=plans, step=len(plans) - 1)

    def path_of(self, record: Record, role: str) -> Path:
        if role not in record.files:
            raise InputError(f"this day has no file of {role[:40]}")
        return self.folder / FILES / record.files[role].stored

    def reading(self, record: Record) -> Reading:
        with self._reading_lock:
            if not ((reading := self._reading) and reading.version == record.data_version):
                reading = read_day(self.folder, record, self.desk)
                # A routing server that is down may be up when it is next asked.
                self._reading = None if reading.may_pass else reading
            return reading

    @property
    def busy(self) -> bool:
        return bool(self.search and not self.search.ended.is_set())

    def require_idle(self) -> None:
        if self.busy:
            raise PageError("This day is being searched. Stop that first.", HTTPStatus.CONFLICT)

    @property
    def front_version(self) -> str | None:
        if self.search and self.busy and self.search.begun:
            return self.search.live.version if self.search.live else None
        return stored_version(self.folder)

    def front(self, version: str | None = None) -> Shown:
        """The newest, or one that the page has been shown."""
        if shown := self._fronts.get(version or ""):
            return shown
        with self._front_lock:
            search, shown = self.search, None
            if search and self.busy and search.begun:
                shown = search.live
            elif newest := stored_version(self.folder):
                shown = self._fronts.get(newest) or stored_front(self.folder)
            if not shown:
                raise PageError("This day has no plans yet.", HTTPStatus.NOT_FOUND)
            self.remember(shown)
        if version and version != shown.version:
            raise PageError("The plans have changed meanwhile.", HTTPStatus.CONFLICT, conflict=True)
        return shown

    def any_front(self) -> Shown | None:
        with suppress(PageError, InputError):
            return self.front()
        return None

    def remember(self, shown: Shown) -> None:
        self._fronts = dict([*(self._fronts | {shown.version: shown}).items()][-_FRONTS_KEPT:])

    def forget(self) -> None:
        if not self.busy:
            self._reading, self._fronts = None, {}
