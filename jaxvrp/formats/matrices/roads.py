"""What every reader of a matrix is given, and what it gives back."""

import re
from collections.abc import Callable, Sequence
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


class MismatchError(InputError):
    """A matrix is not of these stops, though it may be sound."""

    def __init__(self, message: str, share: float = 0.0) -> None:
        super().__init__(message)
        self.share = share
        """Of the stops that its labels name."""


class Stops(NamedTuple):
    labellings: Sequence[Sequence[str]]
    """The ways to name the stops, in their order: ids first, then names."""
    points: Float[np.ndarray, "stop 2"] | None
    geographic: bool
    """Whether the points are longitudes and latitudes. A depot's may be NaN."""
    idle: frozenset[str] = frozenset()
    """The keys of other places that the user's tables have, such as sites without an order."""
    noun: str = "stop"

    @property
    def ids(self) -> Sequence[str]:
        return self.labellings[0]

    @property
    def size(self) -> int:
        return len(self.ids)

    def named(self, rows: Sequence[int]) -> str:
        return f"{self.noun}{'s' * (len(rows) > 1)} {some_of([self.ids[row] for row in rows])}"

    def first_leg(self, legs: Bool[np.ndarray, "stop stop"]) -> str:
        start, end = divmod(int(legs.argmax()), self.size)
        others = int(legs.sum()) - 1
        more = f" (and {others:,} more)" if others else ""
        return f"from {self.ids[start]} to {self.ids[end]}{more}"

    def places_of(self, labels: Sequence[str]) -> list[int] | None:
        """Where each stop stands among the labels. Mere counting, from 0 or 1, means in order."""
        counting = [[str(k + first) for k in range(self.size)] for first in (0, 1)]
        return _places([*self.labellings, *counting * (len(labels) == self.size)], labels)

    def named_in(self, labels: Sequence[str]) -> list[int] | None:
        """The same, by their own ids or names alone."""
        return _places(self.labellings, labels)

    def absent_from(self, labels: Sequence[str]) -> list[int]:
        """The stops that the labels lack, under the labelling that they follow most."""
        keys = set(map(label_key, labels))
        absences = (
            [row for row, name in enumerate(names) if label_key(name) not in keys]
            for names in self.labellings
        )
        return min(absences, key=len)

    def order_of(self, labels: Sequence[str], place: str) -> list[int]:
        if len(labels) == self.size and (order := self.places_of(labels)):
            return order
        absent = self.absent_from(labels)
        raise MismatchError(
            f"{place}: read as labels, since {self.size} {self.noun}s need {self.size} x"
            f" {self.size} entries, but {self.named(absent[:1] or [0])} is not among them exactly"
            " once",
            share=1 - len(absent) / self.size,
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
    points: Float[np.ndarray, "stop 2"] | None = None
    """The stops' longitudes and latitudes if they were matched by those, with any gaps filled."""
    labels: Sequence[str] = ()
    """Of all the file's places, be they stops or not."""
    heading: str = ""
    """What stands over the labels."""
    listed: bool = False
    """Whether it is a list of pairs, in which other places are usual."""


class Grid(NamedTuple):
    values: Matrix
    """In the order of the stops."""
    labels: Sequence[str]
    """As the file has them, if it has any."""


Found = dict[Kind, Roads]
Reader = Callable[[Stops], Found]
"""An open file, which can be tried on one set of places after another."""


def plain(label: str) -> str:
    """Spreadsheets turn the id 7 into 7.0."""
    return re.sub(r"(?<=[0-9])[.,]0{1,2}$", "", label)


def label_key(label: str) -> str:
    """The same for all spellings that may match."""
    return plain(label).lstrip("0").casefold()


def _places(labellings: Sequence[Sequence[str]], labels: Sequence[str]) -> list[int] | None:
    for names in labellings:
        for fold in (plain, lambda label: plain(label).casefold(), label_key):
            place = {fold(label): k for k, label in enumerate(labels)}
            wanted = list(map(fold, names))
            distinct = len(place) == len(labels) and len(set(wanted)) == len(wanted)
            if distinct and all(names) and place.keys() >= set(wanted):
                return [place[name] for name in wanted]
    return None


def note_gaps(absent: Bool[np.ndarray, "stop stop"], stops: Stops, source: str) -> None:
    """A pair that is left out may be an oversight, unlike one that is given as empty."""
    absent = absent & ~np.eye(stops.size, dtype=bool)
    if absent.any():
        note(f"{source} has no entry {stops.first_leg(absent)}; going on without those roads")


def wrong_size(source: str, found: str, size: int) -> MismatchError:
    return MismatchError(f"{source} {found}, but {size} stops need {size} x {size}")
