"""The legs' shapes for the page, which `streets.js` unpacks.

A front drives the same streets in thousands of legs. So the page holds each point of the streets
once, with the points that follow it, and a leg as its first point and its turn at each fork.
"""

from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.formats.exports.traces import CREDIT, CREDIT_PAGE
from jaxvrp.front.result import Result, legs_of
from jaxvrp.front.streets import Shape
from jaxvrp.report import look

_STEP = 1e-5
"""Degrees: about a metre."""
_FIRST_TURN = ord("0")


def streets_data(result: Result) -> dict[str, Any] | None:
    instance = result.instance
    if result.streets is None or instance.coordinates is None:
        return None
    found = ((leg, result.streets.shape(*leg)) for leg in sorted(legs_of(result)))
    shapes = {leg: shape for leg, shape in found if shape is not None}
    lengths = np.array([len(shape) for shape in shapes.values()], int)
    flat: Shape = np.concatenate([np.empty((0, 2)), *shapes.values()])
    points, path = _distinct(np.rint(look.projected(instance, flat) / _STEP).astype(np.int64))

    leg_of = np.repeat(np.arange(len(lengths)), lengths)
    steps = np.flatnonzero(leg_of[:-1] == leg_of[1:])
    links, link = np.unique(path[steps] * len(points) + path[steps + 1], return_inverse=True)
    tails, heads = np.divmod(links, len(points) or 1)
    exits = np.bincount(tails, minlength=len(points))
    turns = link - (exits.cumsum() - exits)[path[steps]]
    at_fork = exits[path[steps]] > 1
    starts = np.append(path, 0)[lengths.cumsum() - lengths]
    profiles, origins, targets = np.reshape(list(shapes), (-1, 3)).astype(int).T
    return {
        "credit": [CREDIT, CREDIT_PAGE] if shapes else None,
        "step": _STEP,
        "kindProfiles": instance.kinds.profile.tolist(),
        "moves": np.diff(points, axis=0, prepend=0).T.tolist(),
        "exits": exits.tolist(),
        "jumps": (heads - tails).tolist(),
        "profiles": profiles.tolist(),
        "origins": origins.tolist(),
        "targets": targets.tolist(),
        "starts": starts.tolist(),
        "lengths": lengths.tolist(),
        "forks": np.bincount(leg_of[steps[at_fork]], minlength=len(lengths)).tolist(),
        "turns": "".join(map(chr, (turns[at_fork] + _FIRST_TURN).tolist())),
    }


def _distinct(
    cells: Int[np.ndarray, "passing 2"],
) -> tuple[Int[np.ndarray, "point 2"], Int[np.ndarray, " passing"]]:
    """In the order of their first passing, so that most differ little from the one before."""
    keys = (cells[:, 0] << 32) + cells[:, 1]
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(first)
    return cells[first[order]], np.argsort(order)[which]
