"""What a server and a prepared extract both answer, in the terms of OSRM's API."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import RoadsError

Points = Float[np.ndarray, "point 2"]
"""Longitudes and latitudes."""
Reply = Any
TOO_BIG, NO_ROUTE, NO_SEGMENT = "TooBig", "NoRoute", "NoSegment"


class RefusalError(RoadsError):
    """OSRM has understood the request, and says why it gives no answer."""

    def __init__(self, title: str, code: str, cause: str) -> None:
        super().__init__(f"{title} refuses the request: {cause[:200]} ({code[:40]})")
        self.code, self.cause = code, cause


class Engine(ABC):
    title: str
    """What messages call it."""

    @abstractmethod
    def table(self, points: Points, origins: int | None) -> Reply:
        """From the first `origins` points to the others; or with None, between all."""

    @abstractmethod
    def route(self, points: Points) -> Reply:
        """Through the points, turning where it likes, with a polyline and each leg's segments."""

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Around code that takes a reply apart."""
        try:
            yield
        except RoadsError:
            raise
        except (LookupError, TypeError, ValueError, OverflowError):
            raise RoadsError(f"{self.title} does not answer as OSRM does") from None
