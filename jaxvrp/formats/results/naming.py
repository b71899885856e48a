"""Find the stop or the vehicle that a cell means, after a person and a spreadsheet have had it."""

import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal

from jaxvrp.formats.cells.cell import Cell, cleaned
from jaxvrp.formats.draft import some_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

_GUARDED = re.compile(r"^'(?=\s*[-=+@0-9])")
_NUMBER = re.compile(r"[-+]?[0-9]{1,30}([.,]0+|\.[0-9]{1,30})?")
_COUNTED = re.compile(r"(.*?)[ #_-]*0*([0-9]{1,9})(?:[.,]0+)?")


class Names:
    """A spelling that could mean two things means neither."""

    def __init__(self, ids: Iterable[StopId], names: Iterable[str] = ()) -> None:
        ids = list(ids)
        forms: list[Callable[[str], str]] = [str, _as_typed, _loosely]
        self._indexes = [(form, _unique((form(str(i)), i) for i in ids)) for form in forms]
        named = ((_loosely(name), i) for name, i in zip(names, ids, strict=False) if name)
        self._indexes.append((_loosely, _unique(named)))

    def find(self, text: str) -> StopId | None:
        found = (index.get(form(text)) for form, index in self._indexes)
        return next((each for each in found if each is not None), None)


class Fleet(Names):
    def __init__(self, instance: Instance) -> None:
        self.rows = {str(vehicle.name): vehicle for vehicle in instance.fleet or ()}
        super().__init__(vehicle.name for vehicle in self.rows.values() if vehicle.name is not None)

    def named(self, cell: Cell) -> tuple[StopId, int | None]:
        """Its row's name, and for `Van 2` which of that row's vehicles it is."""
        if (name := self.find(cell.text)) is not None:
            return name, None
        if (counted := _COUNTED.fullmatch(cell.text)) and (name := self.find(counted[1])):
            count = self.rows[str(name)].count
            if count is None or int(counted[2]) <= int(count):
                return name, int(counted[2])
        there = some_of(list(self.rows), 12)
        raise cell.error(f"the fleet has no vehicle {unguarded(cell.text)}; it has {there}")


def unguarded(text: str) -> str:
    """Without the apostrophe that keeps a cell from being taken for a formula or a number."""
    return _GUARDED.sub("", text)


def route_label(text: str) -> int | str:
    """2, 2.0 and Route 2 are one route. Any other label stands for itself."""
    counted = _COUNTED.fullmatch(label := _as_typed(text).casefold())
    return int(counted[2]) if counted and counted[1] in ("", "route", "vehicle") else label


def number_in(label: int | str) -> int | None:
    """That of Van 2, too."""
    counted = _COUNTED.fullmatch(str(label))
    return int(counted[2]) if counted else None


def _as_typed(text: str) -> str:
    return unguarded(cleaned(text))


def _loosely(text: str) -> str:
    text = unicodedata.normalize("NFKC", _as_typed(text))
    if not _NUMBER.fullmatch(text):
        return text.casefold()
    digits = f"{Decimal(text.replace(',', '.')):f}"
    return digits.rstrip("0").rstrip(".") if "." in digits else digits


def _unique(pairs: Iterable[tuple[str, StopId]]) -> dict[str, StopId | None]:
    index: dict[str, StopId | None] = {}
    for key, each in pairs:
        index[key] = None if key in index else each
    return index
