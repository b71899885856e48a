"""An instance as the arrays that both searches work on."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Depots, Fleet
from jaxvrp.device.rule import Rule

Chosen = TypeVar("Chosen", bound=Rule)


class DeviceProblem(NamedTuple):
    """Node 0 is the depot, and so is every node past the customers."""

    distance: Int[Array, "node column"]
    duration: Int[Array, "node column"]
    customers: Int[Array, ""]
    no_road: Int[Array, ""]
    """The distance that stands for a missing road, along which no time passes."""
    distance_unit: Float[Array, ""]
    time_unit: Float[Array, ""]
    rules: dict[str, Rule]
    """Those that the signature has, with their data. No other is compiled."""
    fleet: Fleet | None = None
    toll: Int[Array, "node column"] | None = None
    """In `cost_unit`, where a profile has a matrix of costs."""
    road_class: Int[Array, "node column"] | None = None
    """Where traffic differs by road."""

    @property
    def matrices(self) -> tuple[Any, ...]:
        """In the order of a `Way`'s fields; None for those that the run lacks."""
        return self.distance, self.duration, self.toll, self.road_class

    @property
    def nodes(self) -> int:
        return len(self.distance)

    @property
    def width(self) -> int:
        """The columns of one profile."""
        return self.distance.shape[1] // (len(self.depots.profiles) if self.depots else 1)

    @property
    def depots(self) -> Depots | None:
        return self.fleet.depots if self.fleet else None

    @property
    def cost_unit(self) -> Float[Array, ""]:
        """Of what a climb minimises: the objective `cost` if it is chosen, and else distance."""
        priced = self.fleet.cost_unit if self.fleet else None
        return self.distance_unit if priced is None else priced

    # These rules change what a move is, so the step asks for them by name.

    @property
    def reloading(self) -> bool:
        return "reloads" in self.rules

    @property
    def divisible(self) -> bool:
        """Whether a visit may bring a part of an order."""
        return "splits" in self.rules

    @property
    def all_required(self) -> Any:
        """True or False; or, where data says who must be served, an array by node."""
        required = getattr(self.rules.get("prizes"), "required", True)
        return False if required is None else required is True or required > 0

    def requires(self, customer: Int[Array, ""]) -> Any:
        required: Any = getattr(self.rules.get("prizes"), "required", True)
        return False if required is None else required is True or at(required, customer) > 0

    @property
    def alternatives(self) -> Any:
        """That rule, where one stop may take another's place."""
        return self.rules.get("alternatives")

    @property
    def days(self) -> Any:
        """That rule, where a customer's visits change their days together."""
        return self.rules.get("days")

    @property
    def partners(self) -> Int[Array, " node"] | None:
        """For customers who come and go in pairs: the one who follows, or the leader negated."""
        return getattr(self.rules.get("shipments"), "partner", None)

    @property
    def priorities(self) -> Int[Array, " node"] | None:
        """Where plans may leave customers out, but those that lose the least priority win."""
        return getattr(self.rules.get("priorities"), "priority", None)

    @property
    def locks(self) -> Any:
        """That rule, where some stops may not be cut, or may not go to every route."""
        return self.rules.get("locks")

    def rule(self, kind: type[Chosen]) -> Chosen:
        rule = self.rules[kind.name]
        assert isinstance(rule, kind)
        return rule

    def optional(self, kind: type[Chosen]) -> Chosen | None:
        return self.rule(kind) if kind.name in self.rules else None

    def having(self, trait: type[Chosen]) -> list[Chosen]:
        return [rule for _, rule in sorted(self.rules.items()) if isinstance(rule, trait)]

    def with_rules(
        self, changed: Callable[[Any], Rule], trait: type[Rule] = Rule
    ) -> "DeviceProblem":
        rules = {rule.name: changed(rule) for rule in self.having(trait)}
        return self._replace(rules=self.rules | rules)

    def portioned(self, lots: Int[Array, " node"] | None) -> "DeviceProblem":
        """With each node's load as `RouteArrays.lots` has it."""
        return self if lots is None else self.with_rules(lambda rule: rule.portioned(lots))

    def as_time(self, ticks: Int[Array, "..."]) -> Float[Array, "..."]:
        return ticks.astype(np.float32) * self.time_unit
