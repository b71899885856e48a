"""A chart and its marks. Sizes are in points, and the names of styles are Matplotlib's."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
from jaxtyping import Float

WIDTH, HEIGHT = 7.5, 5.5
"""In inches."""
SMALL = 8
"""The size of notes, and of a long legend."""
ELEVATION, AZIMUTH = 22, 35
"""From where a surface is seen, in degrees."""
SURFACE_OPACITY, SURFACE_DOTS = 0.85, "#333333"
_MARGIN = 0.05

Points = Float[np.ndarray, "_point 2"]
Limits = tuple[float, float]


class Line(NamedTuple):
    """Without `dashes`, only its markers."""

    points: Points
    colour: str
    dashes: Literal["solid", "dashed", "dotted"] | None = None
    width: float = 1.5
    marker: str | None = None
    size: float = 6
    face: str | None = None
    """Of the markers, if not `colour`; "none" is see-through."""
    edge: float = 1
    marked: list[int] | None = None
    """The points that get a marker, if not all."""
    label: str | None = None


class Dots(NamedTuple):
    """Coloured by a count, with a bar as their key."""

    points: Points
    counts: Float[np.ndarray, " _point"]
    key: str
    size: float = 4

    @property
    def limits(self) -> Limits:
        return (self.counts.min() - 0.5, self.counts.max() + 0.5) if len(self.counts) else (0, 1)


class Boxes(NamedTuple):
    points: Float[np.ndarray, "_box 2 2"]
    """The least corner, and the greatest."""
    colour: str
    outline: float
    label: str


class Strokes(NamedTuple):
    points: Float[np.ndarray, "_stroke 2 2"]
    colour: str
    width: float
    label: str


class Steps(NamedTuple):
    """The area between `floor` and levels that each hold until the next point."""

    points: Points
    floor: float
    colour: str
    outline: str
    width: float


Mark = Line | Dots | Boxes | Strokes | Steps


class Band(NamedTuple):
    """From top to bottom, behind the marks."""

    begins: float
    ends: float
    colour: str
    words: str


class Axis(NamedTuple):
    label: str = ""
    limits: Limits | None = None
    """At the left or the bottom, and at the other end. By default, as the marks need."""
    whole: int | None = None
    """Ticks are whole numbers, with at most this many steps between them."""
    names: Sequence[str] | None = None
    """The ticks 1, 2 and so on, and no others."""
    step: float | None = None
    words: Callable[[float], str] | None = None


class Chart(NamedTuple):
    marks: Sequence[Mark]
    across: Axis
    up: Axis
    title: str = ""
    height: float = HEIGHT
    grid: bool = False
    equal: bool = False
    """Both axes have one scale, as on a map."""
    legend: Literal["corner", "inside", "beside", "above"] | None = None
    bands: Sequence[Band] = ()
    places: Sequence[tuple[str, Float[np.ndarray, "2"]]] = ()
    """Names to put above points."""
    notes: Sequence[tuple[str, float]] = ()
    """In the right margin, each at its level."""
    credit: str = ""


class Surface(NamedTuple):
    points: Float[np.ndarray, "_point 3"]
    axes: Sequence[Axis]
    title: str

    @property
    def ground(self) -> Points:
        """Where triangles are found: scaled, or the axis of larger numbers would make slivers."""
        flat = self.points[:, :2]
        spans = np.ptp(flat, axis=0)
        return (flat - flat.min(0)) / np.where(spans > 0, spans, 1)

    @property
    def dot_area(self) -> float:
        return 3 if len(self.points) > 50 else 16


def limits_of(marks: Sequence[Mark], column: int) -> Limits:
    values = [mark.points[..., column].ravel() for mark in marks]
    return with_margins(np.concatenate([np.zeros(0), *values]))


def with_margins(values: Float[np.ndarray, " value"]) -> Limits:
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    # Values that differ only by rounding are one value.
    span = high - low if high - low > 1e-12 * abs(high) else abs(high) or 1
    return low - _MARGIN * span, high + _MARGIN * span
