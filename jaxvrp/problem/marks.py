"""What a giant tour says of a visit besides its row: marks in the bits above it."""

import numpy as np
from jaxtyping import Int

RELOAD = 2**15
"""On the customer before a reload. All rows are lower."""
LOT = 2 * RELOAD
"""For each lot that a visit brings of a shared order. Without any, it brings the whole order."""
MOST_LOTS = 2**15 - 1

Tour = Int[np.ndarray, " slot"]
Tours = Int[np.ndarray, "plan slot"]


def rows_of(tours: Int[np.ndarray, "*shape"]) -> Int[np.ndarray, "*shape"]:
    """The customers' rows, and 0 elsewhere."""
    return np.maximum(tours, 0) & RELOAD - 1


def reloads_after(tours: Int[np.ndarray, "*shape"]) -> np.ndarray:
    return (tours > 0) & (tours & RELOAD > 0)
