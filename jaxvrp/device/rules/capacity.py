"""What a route delivers fits in its vehicle, and so does what it collects."""

from typing import Any, NamedTuple, Self

import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.problem import SPAN, DeviceProblem, floored, unit_for
from jaxvrp.device.rules.rule import BuildContext, Ranking
from jaxvrp.device.rules.tally import Tally
from jaxvrp.plans.constraints.capacity import largest_loads
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE, load_varies


class Orders(NamedTuple):
    """In one measure."""

    delivered: Int[Any, "*node"]
    collected: Int[Any, "*node"]
    shipped: Int[Any, "*node"]


def device_loads(
    instance: Instance, measure: int
) -> tuple[Orders, Float[np.ndarray, " kind"], float]:
    """The orders, the most that each kind can carry in the user's units, and the device's unit."""
    tables = instance.loads, instance.collections, instance.shipped
    delivered, collected, shipped = (table[:, measure] for table in tables)
    everything = (delivered + collected + np.maximum(shipped, 0)).sum() * (1 + 1e-9)
    most = np.minimum(largest_loads(instance)[:, measure], everything)
    # Where the load varies, a route that is far too full is summed before it is refused.
    unit = unit_for(everything if load_varies(instance) else most.max(), SPAN - 1)
    if instance.lots and most.max():  # Routes are filled to the brim, with decimal lots.
        unit = 10 ** np.ceil(np.log10(most.max() / (SPAN - 1)))
    orders = Orders(
        delivered=floored(delivered, unit),
        collected=floored(collected, unit),
        shipped=np.sign(shipped).astype(np.int32) * floored(abs(shipped), unit),
    )
    return orders, most, unit


def device_lots(instance: Instance, measure: int, unit: float) -> Int[Any, " node"]:
    """Rounded up, since many lots would add up their errors."""
    assert instance.lots is not None
    lots = instance.loads[:, measure] * instance.lots.share / unit
    return np.minimum(np.ceil(lots * (1 - TOLERANCE)), SPAN).astype(np.int32)


def limited_measures(instance: Instance) -> list[int]:
    return np.flatnonzero(np.isfinite(instance.kinds.capacity).any(0)).tolist()


class Capacity(Tally):
    order_count = 2

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        instance = context.instance
        loaded = instance.loads.any() or instance.collections.any()
        return bool(loaded and not instance.kinds.reloads.any())

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance = context.instance
        limited = limited_measures(instance)
        scaled = [device_loads(instance, measure) for measure in limited or [0]]
        limits = tuple(context.by_kind(floored(most, unit)) for _, most, unit in scaled)
        amounts = tuple(orders.delivered for orders, *_ in scaled)
        if instance.collections.any():
            amounts, limits = amounts + tuple(orders.collected for orders, *_ in scaled), 2 * limits
        return cls(amounts=amounts, limits=limits if limited else ())

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """The heaviest first, since they fit in the fewest places."""
        return [-ranking(self.amounts[measure]) for measure in (0, -1)]


RULE = Capacity
