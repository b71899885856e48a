"""What every reader of a matrix is given, and what it gives back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note, some_of

Matrix = Float[np.ndarray, "stop stop"]
Kind = Literal["distances", "durations", "classes"]
KINDS: tuple[Kind, ...] = ("distances", "durations")
"""Those that measure a road, and so have units. Classes are for traffic."""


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
        return f"stop{'s' * (len(rows) > 1)} {some_of([self.ids[row] for row in rows])}"

    def first_leg(self, legs: Bool[np.ndarray, "stop stop"]) -> str:
        start, end = divmod(int(legs.argmax()), self.size)
        others = int(legs.sum()) - 1
        more = f" (and {others:,} more)" if others else ""
        return f"from {self.ids[start]} to {self.ids[end]}{more}"

    def places_of(self, labels: Sequence[str]) -> list[int] | None:
        """Where each stop stands among the labels. Mere counting, from 0 or 1, means in order."""
        counting = [[str(k + first) for k in range(self.size)] for first in (0, 1)]
        for names in (*self.labellings, *counting * (len(labels) == self.size)):
            for fold in (str, str.casefold, _unpadded):
                place = {fold(plain(label)): k for k, label in enumerate(labels)}
                wanted = [fold(plain(name)) for name in names]
                distinct = len(place) == len(labels) and len(set(wanted)) == self.size
                if distinct and place.keys() >= set(wanted):
                    return [place[name] for name in wanted]
        return None

    def order_of(self, labels: Sequence[str], place: str) -> list[int]:
        if len(labels) == self.size and (order := self.places_of(labels)):
            return order
        known = set(map(plain, labels))
        absent = next((name for name in self.ids if name not in known), self.ids[0])
        raise InputError(
            f"{place}: read as labels, since {self.size} stops need {self.size} x {self.size}"
            f" entries, but stop {absent} is not among them exactly once"
        )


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


def plain(label: str) -> str:
    """Spreadsheets turn the id 7 into 7.0."""
    return re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", label)


def _unpadded(label: str) -> str:
    return label.lstrip("0").casefold()


def note_gaps(absent: Bool[np.ndarray, "stop stop"], stops: Stops, source: str) -> None:
    """A pair that is left out may be an oversight, unlike one that is given as empty."""
    absent = absent & ~np.eye(stops.size, dtype=bool)
    if absent.any():
        note(f"{source} has no entry {stops.first_leg(absent)}; going on without those roads")


def wrong_size(source: str, found: str, size: int) -> InputError:
    return InputError(f"{source} {found}, but {size} stops need {size} x {size}")
