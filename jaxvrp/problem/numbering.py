"""Read what is given for each stop, and put it in rows: further depots go behind the customers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.validation import LARGEST_VALUE, StopId, refuse

ByStop = Float[np.ndarray, " stop"]


class Numbering:
    """Until they are `ordered`, stops are in the given order, in which errors name them."""

    def __init__(self, ids: Sequence[StopId], depots: list[int]) -> None:
        self.ids, self.depots = ids, depots
        self.order = [0, *sorted(set(range(len(ids))) - set(depots)), *depots[1:]]
        """Where each row was given."""

    def ordered(self, values: Any, axes: int = 1) -> Any:
        if values is None or len(self.depots) == 1:
            return values
        if isinstance(values, tuple):
            return tuple(values[row] for row in self.order)
        return validation.frozen(values[np.ix_(*[self.order] * axes)])

    def entries(self, field: str, given: Any) -> Sequence[Any]:
        """One of any kind for each stop, or None for each."""
        if given is not None and (isinstance(given, str) or len(given) != len(self.ids)):
            raise InputError(f"{field} must have one entry for each of {len(self.ids)} stops")
        return [None] * len(self.ids) if given is None else given

    def numbers(self, field: str, given: Any) -> ByStop:
        """A single one serves for all."""
        values, size = validation.floats(field, given), len(self.ids)
        if values.shape not in ((), (size,)):
            raise InputError(f"{field} has {values.size} entries for {size} stops")
        return np.broadcast_to(values, size).copy()

    def amounts(self, field: str, given: Any) -> ByStop:
        """Demands, service times or prizes. Depots have none, so their entries become 0."""
        values = self.numbers(field, given)
        refuse(field, ~(abs(values) < LARGEST_VALUE), values, self.ids, "{} is not a usable number")
        refuse(field, values < 0, values, self.ids, "{} is negative")
        values[self.depots] = 0
        return validation.frozen(values)
