"""Lines on the map: as polylines, simplified, and many in one array."""

from collections.abc import Sequence

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.roads.engine import Line, Points

GRID = 100_000
"""Steps to a degree, as in a polyline. One is about a metre."""
_METRES_A_DEGREE = 111_195
_BITS, _MORE, _OFFSET = 5, 32, 63


def decoded(polyline: str, grid: int = GRID) -> Points:
    codes = np.frombuffer(bytes(polyline, "ascii"), np.uint8).astype(np.int64) - _OFFSET
    first = np.flatnonzero(np.append(True, codes[:-1] < _MORE))
    place = np.arange(len(codes)) - np.repeat(first, np.diff(first, append=len(codes)))
    folded = np.add.reduceat((codes % _MORE) << (_BITS * place), first)
    steps = np.where(folded & 1, ~(folded >> 1), folded >> 1)
    points = steps.reshape(-1, 2).cumsum(0)[:, ::-1] / grid
    if (abs(points) > [[180, 90]]).any():
        raise ValueError("not on the globe")
    return points


def encoded(points: Points) -> str:
    codes = []
    for step in np.diff((points[:, ::-1] * GRID).round().astype(int), axis=0, prepend=0).flat:
        rest = int(~(step << 1) if step < 0 else step << 1)
        while rest >= _MORE:
            rest, low = divmod(rest, _MORE)
            codes.append(low + _MORE)
        codes.append(rest)
    return "".join(chr(code + _OFFSET) for code in codes)


def needed(
    points: Points, fixed: Int[np.ndarray, " end"], metres: float
) -> Bool[np.ndarray, " point"]:
    """Douglas and Peucker's method, on all stretches between the `fixed` points at once."""
    flat = np.unwrap(points[:, 0], period=360) * np.cos(np.radians(points[0, 1]))
    places = (flat + 1j * points[:, 1]) * _METRES_A_DEGREE
    kept = np.zeros(len(points), bool)
    kept[fixed] = True
    while len(rest := np.flatnonzero(~kept)):
        ends = np.flatnonzero(kept)
        stretch = np.searchsorted(ends, rest)
        start = places[ends[stretch - 1]]
        chord, offset = places[ends[stretch]] - start, places[rest] - start
        along = (offset * chord.conj()).real / np.maximum(abs(chord) ** 2, 1e-9)
        away = abs(offset - along.clip(0, 1) * chord)
        farthest = np.zeros(len(ends))
        np.maximum.at(farthest, stretch, away)
        chosen = np.flatnonzero((away > metres) & (away == farthest[stretch]))
        if not len(chosen):
            break
        kept[rest[chosen[np.unique(stretch[chosen], return_index=True)[1]]]] = True
    return kept


def packed(lines: Sequence[Line]) -> dict[str, np.ndarray]:
    """As steps from point to point, which compress well."""
    points = (np.concatenate([np.zeros((0, 2)), *lines]) * GRID).round()
    steps = np.diff(points, axis=0, prepend=0).astype(np.int32)
    return {"sizes": np.array([len(line) for line in lines], np.int32), "steps": steps}


def unpacked(
    sizes: Int[np.ndarray, " line"], steps: Int[np.ndarray, "step 2"]
) -> list[Float[np.ndarray, "_ 2"]]:
    if steps.shape != (sizes.sum(), 2) or (sizes < 2).any():
        raise ValueError("the sizes do not fit the points")
    return np.split(steps.cumsum(0) / GRID, sizes.cumsum())[:-1]
