"""From the order in which stops are given to their rows: further depots go behind the customers."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.problem import validation
from jaxvrp.problem.validation import StopId


class Numbering:
    """`ids` and `depots` are in the given order, in which errors name a stop."""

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

    def amounts(self, field: str, given: Any) -> Float[np.ndarray, " stop"]:
        return self.ordered(validation.amounts(field, given, self.ids, self.depots))
