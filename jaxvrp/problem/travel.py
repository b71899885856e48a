"""How far it is between stops, and how long it takes at normal speed."""

from functools import cached_property
from typing import Any, NamedTuple, get_args

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem import geometry, validation
from jaxvrp.problem.geometry import Rounding
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.profiles import Profiles

Rows = int | Int[np.ndarray, "*#leg"]
ByLeg = Float[np.ndarray, "*leg"]
Matrix = Float[np.ndarray, "stop stop"]
_MOST_TABULATED = 1_500


class Map(NamedTuple):
    """What measures legs where no matrix gives them."""

    coordinates: Float[np.ndarray, "stop 2"] | None
    geographic: bool
    rounding: Rounding
    speed: float
    skipped: tuple[Bool[np.ndarray, " stop"], Bool[np.ndarray, " stop"]] | None = None
    """Origins and destinations between which nothing is driven."""

    @classmethod
    def of(
        cls, rows: Numbering, coordinates: Any, geographic: Any, rounding: Rounding, speed: Any
    ) -> "Map":
        return cls(
            speed=validation.positive("speed", speed),
            rounding=validation.one_of("rounding", rounding, get_args(Rounding)),
            geographic=bool(geographic),
            coordinates=_by_rows(
                rows.ordered(validation.positions(coordinates, rows.ids, bool(geographic)))
            ),
        )

    def measured(self, origin: Rows, destination: Rows) -> ByLeg:
        assert self.coordinates is not None
        ends = self.coordinates.take(origin, 0), self.coordinates.take(destination, 0)
        lengths = geometry.measured(*ends, self.geographic, self.rounding)
        if self.skipped is None:
            return lengths
        return lengths * ~(self.skipped[0][origin] & self.skipped[1][destination])


def _by_rows(points: Any) -> Any:
    """`take` copies the whole of an array that lies in memory by columns."""
    return None if points is None else validation.frozen(np.ascontiguousarray(points))


class Travel:
    def __init__(
        self, rows: Numbering, map: Map, distances: Any, durations: Any, profiles: Any, fleet: bool
    ) -> None:
        self.map, self._size = map, len(rows.ids)
        self.given_distances = _matrix(rows, "distances", distances)
        self.given_durations = _matrix(rows, "durations", durations)
        self.profiles = None if profiles is None else Profiles.of(profiles, rows.order)
        if self.profiles:
            if self.has_matrices or not fleet:
                raise InputError("profiles need a fleet, and take the place of other matrices")
            self.given_distances = self.profiles.distances[0]
            self.given_durations = self.profiles.durations[0]
        if map.coordinates is None and self.given_distances is None:
            raise InputError("an instance needs coordinates or a matrix of distances")
        self.tabulated = self.has_matrices or self._size - len(rows.depots) <= _MOST_TABULATED
        """Whether legs are looked up. On a large map they are measured when needed instead."""

    def skip_ways_to(self, arrived: Bool[np.ndarray, " stop"], depots: list[int]) -> None:
        """From the depots, before anything is measured. Vehicles under way are there already."""
        if not arrived.any():
            return
        (origins := np.zeros(self._size, bool))[depots] = True
        self.map = self.map._replace(skipped=(origins, arrived))

        def skipping(ways: Any) -> Any:
            return None if ways is None else np.where(origins[:, None] & arrived, 0, ways)

        self.given_distances = skipping(self.given_distances)
        self.given_durations = skipping(self.given_durations)
        if self.profiles:
            self.profiles = Profiles(self.profiles.names, *map(skipping, self.profiles[1:]))

    @property
    def has_matrices(self) -> bool:
        return self.given_distances is not None or self.given_durations is not None

    @cached_property
    def distances(self) -> Matrix:
        """From row to column; infinite where there is no road."""
        lengths, rows = self.given_distances, np.arange(self._size)
        if lengths is None:
            lengths = self.map.measured(rows[:, None], rows[None])
        if self.given_durations is not None:
            lengths = np.where(np.isinf(self.given_durations), np.inf, lengths)
        return validation.frozen(lengths)

    @cached_property
    def durations(self) -> Matrix:
        """Likewise."""
        lengths, speed = self.distances, self.map.speed
        if self.given_durations is not None:
            return validation.frozen(np.where(np.isinf(lengths), np.inf, self.given_durations))
        return lengths if speed == 1 else validation.frozen(lengths / speed)

    def legs(self, origin: Rows, destination: Rows) -> tuple[ByLeg, ByLeg]:
        if self.tabulated:
            lengths = self.distances[origin, destination]
            same = self.durations is self.distances
            return lengths, lengths if same else self.durations[origin, destination]
        lengths = self.map.measured(origin, destination)
        return lengths, lengths / self.map.speed

    @cached_property
    def outward(self) -> Float[np.ndarray, " stop"]:
        """Driving time from the first depot."""
        return validation.frozen(self.legs(0, np.arange(self._size))[1])

    @cached_property
    def homeward(self) -> Float[np.ndarray, " stop"]:
        """Driving time to the first depot."""
        return validation.frozen(self.legs(np.arange(self._size), 0)[1])


def _matrix(rows: Numbering, field: str, given: Any) -> Matrix | None:
    return rows.ordered(validation.matrix(field, given, len(rows.ids)), 2)
