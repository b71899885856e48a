"""A route has at most `max_stops` customers, or its vehicle's."""

from typing import Any, Self

import numpy as np

from jaxvrp.kernels.grid import floored
from jaxvrp.kernels.rules.rule import Setup
from jaxvrp.kernels.rules.tally import Tally
from jaxvrp.model.rules.stops import most_stops


class Stops(Tally):
    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return most_stops(setup.instance).min() < setup.instance.customers

    @classmethod
    def of(cls, setup: Setup) -> Self:
        ones: Any = np.sign(np.arange(len(setup.instance.ids)), dtype=np.int32)
        limit = setup.by_kind(floored(most_stops(setup.instance), 1))
        return cls(amounts=(ones,), limits=(limit,))


RULE = Stops
