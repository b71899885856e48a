"""Fixed point, in which the device counts times, distances and loads.

Integers add up to the same sum in any order, so cached summaries never drift and every device
agrees. Times and loads are rounded in the plan's favour: a plan that is exactly on time is never
refused, and the float64 checker catches the rare one that is late by less than a unit.
"""

import math
from typing import Any

import numpy as np
from jaxtyping import Float, Int

# Seven such times or loads still add up inside an int32.
SPAN = 2**28
NEVER = 2 * SPAN
"""A time that misses every window."""


def padded_size(needed: int) -> int:
    """One of a few sizes, so that similar instances share compiled code."""
    step = max(32, 2 ** (needed.bit_length() - 3))
    return -(-needed // step) * step


def floored(values: Float[Any, "..."], unit: float | Float[Any, ""]) -> Int[Any, "..."]:
    xp = values.__array_namespace__()
    return xp.clip(xp.floor(values / unit), -1, SPAN).astype(np.int32)


def unit_for(largest: float, steps: int) -> float:
    """A power of two, which keeps whole numbers exact."""
    return 2.0 ** math.ceil(math.log2(largest / steps)) if largest > 0 else 1.0
