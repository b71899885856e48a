"""Several windows for a stop, which the rule `clock` keeps to."""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.device.arrays import at
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.rules.rule import BuildContext, Rule
from jaxvrp.plans.constraints import deadlines
from jaxvrp.timing.windows import Spans, spans_of


class Openings(Rule):
    windows: tuple[tuple[Int[Array, " node"], Int[Array, " node"]], ...]

    by_stop = ("windows",)

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return context.instance.windows is not None

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance = context.instance
        assert instance.windows is not None
        last = context.on_clock(deadlines(instance))
        windows = (
            (context.opening(opens), np.minimum(context.closing(closes), last))
            for opens, closes in spans_of(instance.windows - instance.opens[0])
        )
        return cls(windows=tuple(windows))


def windows(problem: DeviceProblem, node: Int[Array, "*edge"]) -> Spans:
    """Empty where every stop has one."""
    rule = problem.optional(Openings)
    return [(at(opens, node), at(closes, node)) for opens, closes in rule.windows] if rule else []


RULE = Openings
