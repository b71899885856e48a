"""A route has at most `max_stops` customers, or its vehicle's."""

from typing import Any, Self

import numpy as np

from jaxvrp.device.problem import floored
from jaxvrp.device.rules.rule import BuildContext
from jaxvrp.device.rules.tally import Tally
from jaxvrp.plans.constraints.stops import most_stops


class Stops(Tally):
    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return most_stops(context.instance).min() < context.instance.customers

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        ones: Any = np.sign(np.arange(len(context.instance.ids)), dtype=np.int32)
        limit = context.by_kind(floored(most_stops(context.instance), 1))
        return cls(amounts=(ones,), limits=(limit,))


RULE = Stops
