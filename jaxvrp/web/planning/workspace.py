"""The folder of days: list them, and make, copy and remove one."""

import itertools
import shutil
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import UTC, date, datetime
from http import HTTPStatus
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.files import WriteError, writing_to
from jaxvrp.formats.results.folder import FRONT_JSON, holds_a_run
from jaxvrp.formats.results.lock import locked
from jaxvrp.web.planning.calls import Json, PageError
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.record import FILES, RECORD, Record, write_record
from jaxvrp.web.planning.settings import Desk

_REMOVED = ".removed"
_KEPT_IN_MEMORY = 4
"""Days whose instances and fronts are, besides those that are being searched."""


class Workspace:
    def __init__(self, desk: Desk) -> None:
        self.desk, self._lock = desk, threading.RLock()
        self._days: dict[str, Day] = {}

    def day(self, key: str) -> Day:
        """The key is only compared with the names of the folders that there are."""
        with self._lock:
            if not (day := self._day_in(key)):
                raise PageError("There is no such day.", HTTPStatus.NOT_FOUND)
            self._days[key] = self._days.pop(key)
            for other in list(self._days.values())[:-_KEPT_IN_MEMORY]:
                other.forget()
            return day

    def listing(self) -> list[Json]:
        days = []
        for folder in filter(_is_day, self.desk.folder.iterdir()):
            changed = datetime.fromtimestamp(folder.stat().st_mtime, UTC).isoformat()
            entry = {"id": folder.name, "name": folder.name, "changed": changed}
            try:
                with self._lock:
                    day = self._days.get(folder.name) or self._opened(folder)
                solved = (folder / FRONT_JSON).exists()
                days.append(
                    entry | {"name": day.record.name, "solved": solved, "running": day.busy}
                )
            except InputError as error:
                days.append(entry | {"solved": False, "running": False, "error": str(error)})
        return sorted(days, key=lambda each: str(each["changed"]), reverse=True)

    def create(self, name: str | None) -> Day:
        folder = self._new_folder()
        write_record(folder, Record(name=name or date.today().isoformat()))
        return self.day(folder.name)

    def copy(self, day: Day, name: str | None, results: bool) -> Day:
        """The record is written last, so that half a copy is never taken for a whole one."""
        if results:
            day.require_idle()
        record, folder = day.record, self._new_folder()
        record = replace(record, name=name or f"{record.name} (copy)", revision=0, earlier=None)
        if not results:
            files = {role: file for role, file in record.files.items() if role != "progress"}
            record = replace(record, files=files, search={}, solved=None, plans=[], step=-1)
        with writing_to(folder):
            (folder / FILES).mkdir()
            for file in record.files.values():
                shutil.copy2(day.folder / FILES / file.stored, folder / FILES)
            for path in day.folder.iterdir() if results else ():
                if path.is_file() and path.name != RECORD and not path.name.startswith("."):
                    shutil.copy2(path, folder)
        write_record(folder, record)
        return self.day(folder.name)

    def remove(self, day: Day) -> None:
        with self._lock, writing_to(aside := self.desk.folder / _REMOVED):
            day.require_idle()
            aside.mkdir(exist_ok=True)
            day.folder.rename(aside / f"{day.folder.name} {datetime.now():%Y%m%d-%H%M%S-%f}")
            self._days.pop(day.folder.name, None)

    def end_searches(self) -> None:
        searches = [day.search for day in list(self._days.values()) if day.search]
        for search in searches:
            search.stop()
        for search in searches:
            search.ended.wait()

    def _day_in(self, key: str) -> Day | None:
        if (day := self._days.get(key)) and day.folder.is_dir():
            return day
        folders = (each for each in self.desk.folder.iterdir() if each.name == key)
        return next(map(self._opened, filter(_is_day, folders)), None)

    def _opened(self, folder: Path) -> Day:
        self._days = {folder.name: (day := Day(folder, self.desk))} | self._days
        return day

    def _new_folder(self) -> Path:
        """No name is used twice, or an old tab would show another day than its own."""
        with self._lock, writing_to(root := self.desk.folder):
            removed = {each.name.partition(" ")[0] for each in (root / _REMOVED).glob("*")}
            names = (f"{date.today()}-{number}" for number in itertools.count(1))
            name = next(n for n in names if not (n in removed or (root / n).exists()))
            (root / name).mkdir()
            return root / name


@contextmanager
def opened(desk: Desk) -> Iterator[Workspace]:
    """By one server at a time, since each remembers its days' revisions."""
    with ExitStack() as held:
        with writing_to(desk.folder):
            desk.folder.mkdir(0o700, parents=True, exist_ok=True)
        try:
            held.enter_context(locked(desk.folder))
        except WriteError:
            raise
        except InputError:
            message = f"{desk.folder} is open in another `jaxvrp app`; end that one"
            raise InputError(f"{message}, or choose another --days-folder") from None
        workspace = Workspace(desk)
        held.callback(workspace.end_searches)
        yield workspace


def _is_day(folder: Path) -> bool:
    return not folder.name.startswith(".") and ((folder / RECORD).exists() or holds_a_run(folder))
