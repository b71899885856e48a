"""An instance in fixed point, which is what both searches work on.

Integers add up to the same sum in any order, so cached summaries never drift and every device
agrees. Times and loads are rounded in the plan's favour: a plan that is exactly on time is never
refused, and the float64 checker catches the rare one that is late by less than a unit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.fleet import Depots, Fleet

if TYPE_CHECKING:
    from jaxvrp.device.rules.rule import Rule

Chosen = TypeVar("Chosen", bound="Rule")

# Seven such times or loads still add up inside an int32.
SPAN = 2**28
NEVER = 2 * SPAN
"""A time that misses every window."""


class DeviceProblem(NamedTuple):
    """Node 0 is the depot, and so is every node past the customers."""

    distance: Int[Array, "node node"]
    duration: Int[Array, "node node"]
    customers: Int[Array, ""]
    no_road: Int[Array, ""]
    """The distance that stands for a missing road, along which no time passes."""
    distance_unit: Float[Array, ""]
    time_unit: Float[Array, ""]
    rules: dict[str, Rule]
    """Those that the run uses, with their data. No other is compiled."""
    fleet: Fleet | None = None
    toll: Int[Array, "node node"] | None = None
    """In `cost_unit`, where a profile has a matrix of costs."""
    road_class: Int[Array, "node node"] | None = None
    """Where traffic differs by road."""

    @property
    def matrices(self) -> tuple[Any, ...]:
        """In the order of a `Way`'s fields; None for those that the run lacks."""
        return self.distance, self.duration, self.toll, self.road_class

    @property
    def width(self) -> int:
        """The columns of one profile."""
        return self.distance.shape[1] // (len(self.depots.profiles) if self.depots else 1)

    @property
    def reloading(self) -> bool:
        return self.depots is not None and self.depots.reload is not None

    @property
    def partners(self) -> Int[Array, " node"] | None:
        return _first(rule.partners() for rule in self.rules.values())

    @property
    def priorities(self) -> Int[Array, " node"] | None:
        return _first(rule.priorities() for rule in self.rules.values())

    @property
    def screened(self) -> bool:
        return any(rule.screens for rule in self.rules.values())

    @property
    def divisible(self) -> bool:
        return any(rule.divides for rule in self.rules.values())

    @property
    def depots(self) -> Depots | None:
        return self.fleet.depots if self.fleet else None

    @property
    def cost_unit(self) -> Float[Array, ""]:
        """Of what a climb minimises: the objective `cost` if it is chosen, and else distance."""
        priced = self.fleet.cost_unit if self.fleet else None
        return self.distance_unit if priced is None else priced

    @property
    def nodes(self) -> int:
        return len(self.distance)

    @property
    def tries_out(self) -> bool:
        """Whether an insertion's fit or cost is only known once it is made."""
        return self.screened or self.partners is not None

    def rule(self, kind: type[Chosen]) -> Chosen:
        rule = self.rules[kind.name]
        assert isinstance(rule, kind)
        return rule

    def optional(self, kind: type[Chosen]) -> Chosen | None:
        return self.rule(kind) if kind.name in self.rules else None

    def with_rules(self, changed: Callable[[Rule], Rule]) -> DeviceProblem:
        return self._replace(rules={name: changed(rule) for name, rule in self.rules.items()})

    def portioned(self, lots: Int[Array, " node"] | None) -> DeviceProblem:
        """With each node's load as `RouteArrays.lots` has it."""
        return self if lots is None else self.with_rules(lambda rule: rule.portioned(lots))

    def as_time(self, ticks: Int[Array, "..."]) -> Float[Array, "..."]:
        return ticks.astype(np.float32) * self.time_unit


def _first(answers: Iterable[Array | None]) -> Array | None:
    return next((answer for answer in answers if answer is not None), None)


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
