"""What a reader found in a file, before options and matrices complete it."""

import re
import shlex
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import number
from jaxvrp.problem.clock import Clock, TimeUnit
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle

_HELD: ContextVar[list[str] | None] = ContextVar("held notes", default=None)


class Load(NamedTuple):
    """A measure that vehicles limit."""

    key: str
    """Of the draft's values and cells."""
    unit: str | None


class Shift(NamedTuple):
    """Or any other span of time, as it was written."""

    opens: float
    closes: float
    cell: Cell
    """Where its end stood."""
    label: str


class Unused(NamedTuple):
    """A column that was not read."""

    title: str
    warning: str | None
    """Its own, if it looks as if it mattered."""


class MatrixIndex(NamedTuple):
    """Places that a matrix may be laid out by, instead of the stops. Some may have no stop."""

    by: Literal["sites", "orders"]
    headings: Sequence[str]
    """Of the columns that name them."""
    labellings: Sequence[Sequence[str]]
    """The ways to name them, each in their order."""
    rows: Sequence[int]
    """The place of each of the table's stops."""
    listed: bool = True
    """Whether a table has a row for each, and so gives their order."""
    shipped: bool = False
    """Whether they are the ends of shipments, and so may be depots too."""


@dataclass(kw_only=True)
class Draft:
    """Stops are in the file's order, so the depot can be anywhere, or missing."""

    source: str
    name: str | None = None
    ids: list[StopId]
    names: list[str] | None = None
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    """The filled fields of `Details`, by a stop's id as text."""
    values: dict[str, list[float]] = field(default_factory=dict)
    """Any of x, y, longitude, latitude, demands, opens, closes, service, prizes and releases.

    A position that is not known is NaN. A load's collections are under `collected(key)`.
    """
    cells: dict[str, list[Cell]] = field(default_factory=dict)
    """Where the ids and values stood; and the stops' further rules, which are read last."""
    further: list[int] = field(default_factory=list)
    """The row of each window beyond a stop's first.

    These follow the stops' own in `opens` and `closes`, so that all get one clock.
    """
    depot: int | None = None
    depot_doubt: str | None = None
    """Why the depot was chosen, if that is a guess."""
    depot_position: tuple[float, float] | None = None
    """The latitude and longitude of a depot that has no row."""
    depot_label: StopId | None = None
    """What a matrix calls a depot that is given as a position."""
    marked_depots: list[int] = field(default_factory=list)
    """The rows that look like depots, if there are several."""
    depot_closes: float | None = None
    """In a file without windows."""
    terms: dict[str, Any] = field(default_factory=dict)
    """Terms of the instance that the file states. Options override them."""
    fleet: list[Vehicle] | None = None
    """In the instance's units."""
    other_depots: list[int] = field(default_factory=list)
    """Their rows, where there is a fleet."""
    needs: list[list[str]] | None = None
    allowed: list[list[StopId]] | None = None
    picked_up_at: list[StopId | None] | None = None
    """For each stop, as `Instance` takes them."""
    loads: dict[str, Load] = field(default_factory=dict)
    """By measure, beside a fleet or named capacities. The first is in `demands`."""
    load_units: list[str | None] = field(default_factory=list)
    """Of each measure, where the table names it."""
    otherwise_loaded: set[int] = field(default_factory=set)
    """The lines that have a load in a measure that no vehicle limits."""
    shifts: list[Shift] = field(default_factory=list)
    """Of a table's vehicles, until they join the fleet."""
    capacity: float | None = None
    vehicles: int | None = None
    rounding: Rounding = "exact"
    distances: Float[np.ndarray, "stop stop"] | None = None
    indexes: list[MatrixIndex] = field(default_factory=list)
    matrix_depots: list[StopId] = field(default_factory=list)
    """Those that only a matrix has."""
    unmeasurable: InputError | None = None
    """Why its distances cannot be computed, so that a matrix must come with it."""
    days: int | None = None
    """How many a benchmark file plans."""
    days_from: str | None = None
    """The field whose cells show that a table is of several days."""
    several_days: bool = False
    """Whether they are planned. Hours with a date then stand among times of day for a while."""
    clock: Clock = "number"
    window_unit: TimeUnit | None = None
    rewritten: Callable[[float], float] | None = None
    """What was done to windows in plain numbers, and so is due to shifts."""
    service_units: list[TimeUnit | None] | None = None
    appointments: set[StopId] = field(default_factory=set)
    """The stops whose whole visit lies within their window, and fills it unless they say."""
    doubted: list[tuple[float, float]] = field(default_factory=list)
    """The longitudes and latitudes from a geocoder that have had their warning."""
    ignored: list[Unused] = field(default_factory=list)
    from_table: bool = False
    lines: list[int] = field(default_factory=list)
    """Of the stops in a table or a file of shipments; 0 for one that was added."""
    headings: dict[str, str] = field(default_factory=dict)
    """Of a table's columns in use, by field."""
    listing: str = ""
    """All of a table's headings, and what each was taken for."""

    @property
    def depots(self) -> list[int]:
        others = [row for row in self.other_depots if row != self.depot]
        return [] if self.depot is None else [self.depot, *others]

    @property
    def geographic(self) -> bool:
        return "latitude" in self.values

    @property
    def axes(self) -> tuple[str, str]:
        """In the order in which people write a position."""
        return ("latitude", "longitude") if self.geographic else ("x", "y")

    @property
    def load_keys(self) -> list[str]:
        return [load.key for load in self.loads.values()] or ["demands"]

    @property
    def amount_keys(self) -> list[str]:
        """Those of the deliveries and the collections that it has."""
        keys = [*self.load_keys, *map(collected, self.load_keys)]
        return [key for key in keys if key in self.values]

    @property
    def pickups(self) -> set[int]:
        """The rows at which shipments are taken on."""
        named = set(self.picked_up_at or ())
        return {row for row, stop in enumerate(self.ids) if stop in named}

    def loads_at(self, row: int) -> list[str]:
        """The keys of all that is delivered or collected there."""
        return [key for key in self.amount_keys if self.values[key][row]]

    def types_timed(self, task: str) -> list[str]:
        """Those of vehicles, that have a column of their own for the service or the setup."""
        prefix = by_type(task, "")
        return [key.removeprefix(prefix) for key in self.cells if key.startswith(prefix)]

    def as_capacity(self, limits: dict[str, float]) -> float | dict[str, float] | None:
        """In the order of the stops' columns. A single measure goes without its name."""
        if len(self.loads) > 1:
            return {name: limits[name] for name in self.loads if name in limits} or None
        return next(iter(limits.values()), None)

    def label(self, row: int) -> str:
        stop, name = str(self.ids[row]), self.names[row] if self.names else ""
        return f"{stop} ({name})" if name not in ("", stop) else stop

    def depot_guess(self) -> str:
        row = self.depot or 0
        position = "LAT,LON" if self.geographic else "X,Y"
        return (
            f"{self.label(row)}, on line {self.lines[row]}, is taken for the depot only because"
            f" {self.depot_doubt}. Confirm it with --depot {shlex.quote(str(self.ids[row]))},"
            f" or give --depot ID or --depot {position}"
        )

    def add(self, name: str, cells: Sequence[Cell], mark: str | None = ".") -> None:
        self.cells[name], self.values[name] = list(cells), [number(cell, mark) for cell in cells]


def collected(key: str) -> str:
    """The key of what is collected in the measure whose deliveries have this one."""
    return "collect" + key.removeprefix("demands").removeprefix("demand")


def handled(measure: str) -> str:
    """The key of what is handed over in a measure by which service takes time."""
    return f"service by {measure}"


def by_type(task: str, label: str) -> str:
    """The key of how long the service or the setup takes for the vehicles that are so called."""
    return f"{task} for {label}"


def ids_from(cells: Sequence[Cell]) -> list[StopId]:
    """Integers if all are written as such; "007" is text."""
    for cell in cells:
        if not cell.text:
            raise cell.error("the id is empty")
    whole = [re.fullmatch(r"(0|-?[1-9][0-9]{0,14})([.,]0+)?", cell.text) for cell in cells]
    return (
        [int(match[1]) for match in whole if match] if all(whole) else [str(c.text) for c in cells]
    )


def some_of(labels: Sequence[str], most: int = 5) -> str:
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(labels[:most]) + more


def columns_flag(flag: str = "--columns", /, **headings: str) -> str:
    """The option that maps these fields, ready to be pasted into a shell."""
    return f"{flag} " + shlex.quote(",".join(f"{k}={heading}" for k, heading in headings.items()))


def note(message: str) -> None:
    if (held := _HELD.get()) is not None:
        held.append(message)
    else:
        warnings.warn(message, JaxvrpWarning, stacklevel=2)


def note_unused(source: str, columns: Sequence[Unused]) -> None:
    for warning in filter(None, (column.warning for column in columns)):
        note(warning)
    if harmless := [repr(column.title) for column in columns if not column.warning]:
        note(f"{source}: ignored the columns {', '.join(harmless)}")


@contextmanager
def held_notes() -> Iterator[list[str]]:
    """Collects what a trial reading would say. Unlike `catch_warnings`, it is safe in threads."""
    held: list[str] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)
