"""A rule's data on the device, and what it is made from. `traits` has what a rule can do."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import jax
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.device.signature import Signature
from jaxvrp.device.units import SPAN, floored
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


class BuildContext(NamedTuple):
    """What a rule's data is made from, on the host."""

    instance: Instance
    relaxations: Relaxations
    signature: Signature
    """Of the program, which may have more than the instance needs. It alone decides the shapes."""
    priced: bool
    """Whether the objective `cost` is chosen."""
    measures: list[int]
    """The instance's that are watched."""
    idle: float
    """From the depot's opening to the device's time 0."""
    horizon: float
    """No route ends later, on the device's clock."""
    time_unit: float
    distance_unit: float

    def opening(self, times: Float[np.ndarray, " row"]) -> Any:
        """On the device's clock. Like the next two, it takes times from the depot's opening."""
        return floored(np.maximum(times - self.idle, 0), self.time_unit)

    def on_clock(self, times: Float[np.ndarray, " row"]) -> Any:
        return floored(np.minimum(times - self.idle, self.horizon), self.time_unit)

    def closing(self, times: Float[np.ndarray, " row"]) -> Any:
        """With the margin that the host allows."""
        size = np.minimum(abs(times), self.idle + self.horizon) + abs(self.instance.opens[0])
        return self.on_clock(times + TOLERANCE * size)

    def by_kind(self, values: Shaped[np.ndarray, " kind"]) -> Any:
        """Padded as the fleet's kinds are; or one number, where all vehicles are alike."""
        if not self.signature.kinds:
            return values[0]
        return filled_up(values, self.signature.kinds)


def filled_up(values: Any, count: int, axis: int = 0) -> Any:
    """With its last entry repeated."""
    return np.take(values, np.arange(count), axis, mode="clip")


class Stretches(NamedTuple):
    """Stops in a row that are to move as one customer, one stretch after another, on the host."""

    stop: Int[np.ndarray, " stop"]
    first: Int[np.ndarray, " stretch"]
    size: Int[np.ndarray, " stretch"]
    kind: Int[np.ndarray, " stop"]
    """Of the vehicle that has the stretch now."""
    drive: Int[np.ndarray, " stop"]
    """To the next stop of the list, in that vehicle."""
    alike: Bool[np.ndarray, "stretch kind"]
    """The kinds for which those times hold."""
    place: tuple[Int[np.ndarray, " stretch"], Int[np.ndarray, " stretch"]]
    """Its group, and its node there."""
    patterns: Int[np.ndarray, "stretch pattern"] | None = None
    leader: Int[np.ndarray, " stretch"] | None = None
    """Over several days: the days that it may have in its group, and the node of its customer."""

    def summed(self, values: Int[np.ndarray, " row"]) -> Int[np.ndarray, " stretch"]:
        return np.minimum(np.add.reduceat(values[self.stop].astype(np.int64), self.first), SPAN)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Rule:
    """Its fields are its data, which reach compiled code as arguments."""

    name: ClassVar[str]
    by_stop: ClassVar[tuple[str, ...]] = ()
    """The fields that have an entry for each node."""

    def __init_subclass__(cls) -> None:
        jax.tree_util.register_dataclass(dataclass(frozen=True, kw_only=True)(cls))

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        """In NumPy, with one entry for each stop. None if the signature lacks it."""
        raise NotImplementedError

    def each_stop(self, change: Callable[..., Any], *others: Self) -> Self:
        """With `change` applied to each array that has an entry for each node."""
        return self.changed(
            **{
                name: jax.tree.map(change, *(getattr(rule, name) for rule in (self, *others)))
                for name in self.by_stop
            }
        )

    def changed(self: Any, **fields: Any) -> Any:
        return replace(self, **fields)

    def joined(self, stretches: Stretches) -> Self:
        """With an entry for each stretch instead."""
        return self.each_stop(stretches.summed)

    @property
    def joins_stops(self) -> bool:
        """If not, `joined` is only given single stops, and a group holds whole routes."""
        return True

    def portioned(self, lots: Int[Array, " node"]) -> Self:
        """With the loads of so many lots, in place of whole orders."""
        return self
