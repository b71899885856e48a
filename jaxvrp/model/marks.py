"""A reload in a giant tour: a mark on the customer before it."""

import numpy as np
from jaxtyping import Int

RELOAD = 2**15
"""Added to the customer's row, all of which are lower."""


def rows_of(tours: Int[np.ndarray, "*shape"]) -> Int[np.ndarray, "*shape"]:
    """The customers' rows, and 0 elsewhere."""
    return np.maximum(tours, 0) & RELOAD - 1
