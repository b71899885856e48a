"""Several windows for a stop, which the rule `clock` keeps to."""

from typing import Self

import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.kernels.arrays import at
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.rules.rule import Rule, Setup
from jaxvrp.model.rules import deadlines
from jaxvrp.model.spans import Spans, spans_of


class Openings(Rule):
    windows: tuple[tuple[Int[Array, " node"], Int[Array, " node"]], ...]

    by_stop = ("windows",)

    @classmethod
    def binds(cls, setup: Setup) -> bool:
        return setup.instance.windows is not None

    @classmethod
    def of(cls, setup: Setup) -> Self:
        instance = setup.instance
        assert instance.windows is not None
        last = setup.on_clock(deadlines(instance))
        windows = (
            (setup.opening(opens), np.minimum(setup.closing(closes), last))
            for opens, closes in spans_of(instance.windows - instance.opens[0])
        )
        return cls(windows=tuple(windows))


def windows(grid: Grid, node: Int[Array, "*edge"]) -> Spans:
    """Empty where every stop has one."""
    rule = grid.optional(Openings)
    return [(at(opens, node), at(closes, node)) for opens, closes in rule.windows] if rule else []


RULE = Openings
