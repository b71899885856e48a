"""Take back a search. A new run moves the results before it into a subfolder, and they return."""

import shutil
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.files import replacing, writing_to
from jaxvrp.formats.results.folder import FRONT_JSON, RUN_FILES
from jaxvrp.formats.results.lock import locked
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.record import RECORD, Record, read_record, write_record


def subfolders(day: Day) -> set[Path]:
    return set(day.folder.glob("earlier-*"))


def keep_record(day: Day, before: set[Path]) -> None:
    """Beside the results that a run has just moved, since the working plan belongs to them."""
    for aside in subfolders(day) - before:
        if (aside / FRONT_JSON).exists():
            write_record(aside, day.record)
            day.note(earlier=aside.name)


def take_back(day: Day, record: Record) -> None:
    """The data stay as they are now. The results that give way are kept in their turn."""
    found = (each for each in subfolders(day) if each.name == record.earlier)
    if not ((aside := next(found, None)) and (aside / RECORD).exists()):
        raise InputError("there is no earlier search to go back to")
    then = read_record(aside)
    names = "solved", "search", "plans", "step", "earlier"
    with day.lock, locked(day.folder), writing_to(day.folder):
        day.require_idle()
        before = subfolders(day)
        with replacing(day.folder, RUN_FILES):
            for name in (name for name in RUN_FILES if (aside / name).exists()):
                shutil.copy(aside / name, day.folder)
            for newer in subfolders(day) - before:
                write_record(newer, day.at(record.revision))
            day.change(record, **{name: getattr(then, name) for name in names})
        day.search = None
