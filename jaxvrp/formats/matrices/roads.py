"""What every reader of a matrix is given, and what it gives back."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note

Matrix = Float[np.ndarray, "stop stop"]
Kind = Literal["distances", "durations", "classes"]
KINDS: tuple[Kind, ...] = ("distances", "durations")
"""Those that measure a road, and so have units. Classes are for traffic."""
_MOST_NAMED = 5


class Stops(NamedTuple):
    labellings: Sequence[Sequence[str]]
    """The ways to name the stops, in their order: ids first, then names."""
    points: Float[np.ndarray, "stop 2"] | None
    geographic: bool
    """Whether the points are longitudes and latitudes."""

    @property
    def ids(self) -> Sequence[str]:
        return self.labellings[0]

    @property
    def size(self) -> int:
        return len(self.ids)

    def named(self, rows: Sequence[int]) -> str:
        more = f" and {len(rows) - _MOST_NAMED:,} more" if len(rows) > _MOST_NAMED else ""
        names = ", ".join(self.ids[row] for row in rows[:_MOST_NAMED])
        return f"stop{'s' * (len(rows) > 1)} {names}{more}"

    def first_leg(self, legs: Bool[np.ndarray, "stop stop"]) -> str:
        start, end = divmod(int(legs.argmax()), self.size)
        others = int(legs.sum()) - 1
        more = f" (and {others:,} more)" if others else ""
        return f"from {self.ids[start]} to {self.ids[end]}{more}"


@dataclass(kw_only=True)
class Roads:
    """One matrix of a file, in the order of the stops. NaN means no road."""

    source: str
    values: Matrix
    unit: str | None = None
    basis: Literal["stated", "service", "title", "presumed", "fitted"] = "stated"
    """Whence the unit: a field or heading, a service's convention, a title, a likeness to a
    service's reply, or the map."""
    located: bool = False
    """Whether its own coordinates have matched it to the stops."""


Found = dict[Kind, Roads]


def note_gaps(absent: Bool[np.ndarray, "stop stop"], stops: Stops, source: str) -> None:
    """A pair that is left out may be an oversight, unlike one that is given as empty."""
    absent = absent & ~np.eye(stops.size, dtype=bool)
    if absent.any():
        note(f"{source} has no entry {stops.first_leg(absent)}; going on without those roads")


def wrong_size(source: str, found: str, size: int) -> InputError:
    return InputError(f"{source} {found}, but {size} stops need {size} x {size}")
