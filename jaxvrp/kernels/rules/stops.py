"""A route has at most `max_stops` customers."""

from typing import Any, Self

import numpy as np

from jaxvrp.kernels.rules.rule import Setup
from jaxvrp.kernels.rules.tally import Tally
from jaxvrp.model.rules.stops import most_stops


class Stops(Tally):
    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return most_stops(setup.instance)[0] < setup.instance.customers

    @classmethod
    def of(cls, setup: Setup) -> Self:
        ones: Any = np.sign(np.arange(len(setup.instance.ids)), dtype=np.int32)
        limit: Any = np.int32(most_stops(setup.instance)[0])
        return cls(amounts=(ones,), limits=(limit,))


RULE = Stops
