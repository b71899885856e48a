"""Name the customers whom no plan can serve, before any time is spent searching."""

from collections.abc import Collection

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.model.instance import Instance
from jaxvrp.model.reach import Reach
from jaxvrp.model.rules import Leeway, all_required

_MOST_LISTED = 20


def require_servable(instance: Instance, objectives: Collection[str] = ()) -> None:
    if "emissions" in objectives and np.isinf(instance.capacity):
        raise InputError("emissions rise from empty to full, so they need a finite capacity")
    leeway = Leeway.of(objectives)
    if not all_required(instance, leeway):
        return
    if instance.customers and instance.vehicles == 0:
        raise InputError(f"{instance.name} has customers to serve, but no vehicle")
    faults = sorted(_obstacles(instance, leeway).items())
    if faults:
        lines = [f"  {instance.label(row)}: {fault}" for row, fault in faults[:_MOST_LISTED]]
        if len(faults) > _MOST_LISTED:
            lines.append(f"  and {len(faults) - _MOST_LISTED} more")
        who = "1 customer" if len(faults) == 1 else f"{len(faults)} customers"
        raise InputError("\n".join([f"{who} of {instance.name} cannot be served:", *lines]))


def _obstacles(instance: Instance, leeway: Leeway) -> dict[int, str]:
    """A way through other customers may be quicker than the direct road, or the only one."""
    reasons: dict[int, str] = {}
    for direct in (True, False):
        reach, reasons = Reach(instance, leeway, direct), {}
        for rule in instance.rules:
            reasons = rule.obstacles(reach) | reasons
        if not reasons:
            break
    return reasons
