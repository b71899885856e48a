"""What every router answers, whether it is a server or runs on a prepared extract."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import RoadsError

Points = Float[np.ndarray, "point 2"]
"""Longitudes and latitudes."""
Line = Float[np.ndarray, "_ 2"]
Gaps = Float[np.ndarray, " point"]
"""Metres from each point to its road; infinite where it has none."""
Reply = Any


class Cells(NamedTuple):
    """Empty ones are NaN."""

    metres: Float[np.ndarray, "origin target"]
    seconds: Float[np.ndarray, "origin target"]
    gaps: Float[np.ndarray, " origin"] | None = None


class Located(NamedTuple):
    gaps: Gaps
    restricted: Sequence[bool]
    """Whether the point's own stretch of road has a limit that the vehicle exceeds."""


class OffMapError(RoadsError):
    """A request is refused for some of its points."""

    def __init__(self, message: str, origins: Sequence[int]) -> None:
        super().__init__(message)
        self.origins = origins


class Engine(ABC):
    title: str
    """What messages call it."""
    product: ClassVar[str]
    sides: ClassVar[Sequence[int]] = 500, 250, 100, 50, 25, 10, 5, 2, 1
    """Servers limit origins times destinations, and do not say to what. A refusal costs little."""
    most_legs: ClassVar[int]
    """In one route, as a server takes by default."""
    interval = 0.0
    """The seconds that pacing puts between requests."""

    def locate(self, points: Points) -> Located | None:
        """For a router whose tables do not tell where the points have met the roads."""
        return None

    @abstractmethod
    def table(self, origins: Line, targets: Line | None) -> Cells:
        """Without `targets`, between the origins, of which there are two or more."""

    @abstractmethod
    def route(self, points: Points) -> list[Line] | None:
        """Each leg through the points, turning where it likes. None if they cannot be told."""

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around code that takes a reply apart."""
        try:
            yield
        except RoadsError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError, AttributeError):
            raise RoadsError(f"{self.title} does not answer as {self.product} does") from None


def matrix_of(rows: Reply, origins: int, targets: int) -> Float[np.ndarray, "origin target"]:
    values = np.array(list(map(list, rows)), float)
    if values.shape != (origins, targets):
        raise ValueError("the matrix has another size")
    return values
