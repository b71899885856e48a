"""Delaunay's triangles, by Bowyer and Watson. SciPy's take longer to import than these to find."""

import numpy as np
from jaxtyping import Int

from jaxvrp.report.charts.chart import Points

_MOST_CORNERS = 400
"""Smaller triangles would vanish under the dots."""
_AROUND = (-1e3 - 1e3j, 1e3 - 1e3j, 1e3j)


def triangles_of(points: Points) -> Int[np.ndarray, "triangle 3"]:
    """The points lie in the unit square. Of those close together, only one becomes a corner."""
    chosen = _thinned(points)
    corners = [*_AROUND, *(points[chosen] @ [1, 1j]).tolist()]
    triangles = [(0, 1, 2)]
    # Of each triangle's circle. A triangle that has been replaced has a radius of -1.
    centres, radii = np.zeros(8, complex), np.full(8, np.inf)
    for new, point in enumerate(corners[3:], 3):
        count = len(triangles)
        replaced = np.flatnonzero(abs(centres[:count] - point) < radii[:count])
        radii[replaced] = -1
        rim: set[tuple[int, int]] = set()
        for a, b, c in map(triangles.__getitem__, replaced):
            rim ^= {(a, b), (b, c), (a, c)}
        if count + len(rim) > len(radii):
            centres, radii = (np.resize(each, 2 * (count + len(rim))) for each in (centres, radii))
        for index, (a, b) in enumerate(sorted(rim), count):
            triangles.append((a, b, new))
            centres[index], radii[index] = _circle(corners[a], corners[b], point)
    kept = np.array(triangles)[radii[: len(triangles)] >= 0]
    return chosen[kept[kept[:, 0] >= len(_AROUND)] - len(_AROUND)]


def _thinned(points: Points) -> Int[np.ndarray, " corner"]:
    cells = 1024.0
    while True:
        _, chosen = np.unique((points * cells).round() @ [2048, 1], return_index=True)
        if len(chosen) <= _MOST_CORNERS:
            return chosen
        cells /= 1.5


def _circle(a: complex, b: complex, c: complex) -> tuple[complex, float]:
    u, v = a - c, b - c
    if not (area := (u.conjugate() * v).imag):
        return c, np.inf
    centre = (abs(u) ** 2 * v - abs(v) ** 2 * u) / (2j * area)
    return c + centre, abs(centre)
