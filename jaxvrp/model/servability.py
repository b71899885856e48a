"""Name the customers whom no plan can serve, before any time is spent searching."""

from collections.abc import Callable, Collection

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.clock import format_number, format_time
from jaxvrp.model.instance import Instance
from jaxvrp.model.rules import Leeway
from jaxvrp.model.schedule import largest_load, latest_starts, longest_shift

_MOST_LISTED = 20


def require_servable(instance: Instance, objectives: Collection[str] = ()) -> None:
    if "emissions" in objectives and np.isinf(instance.capacity):
        raise InputError("emissions rise from empty to full, so they need a finite capacity")
    leeway = Leeway.of(objectives)
    if leeway.optional_visits:
        return
    if instance.customers and instance.vehicles == 0:
        raise InputError(f"{instance.name} has customers to serve, but no vehicle")
    faults = list(_faults(instance, leeway).items())
    if faults:
        lines = [f"  {instance.label(row)}: {fault}" for row, fault in faults[:_MOST_LISTED]]
        if len(faults) > _MOST_LISTED:
            lines.append(f"  and {len(faults) - _MOST_LISTED} more")
        who = "1 customer" if len(faults) == 1 else f"{len(faults)} customers"
        raise InputError("\n".join([f"{who} of {instance.name} cannot be served:", *lines]))


def _faults(instance: Instance, leeway: Leeway) -> dict[int, str]:
    opens, closes = instance.opens - instance.opens[0], latest_starts(instance)
    if leeway.soft_windows:
        closes[1:] = np.inf
    service, rows, limit = instance.service, np.arange(len(opens)), longest_shift(instance)
    at_once = instance.departure == "opening"
    start, homeward = np.maximum(instance.outward, opens), instance.homeward
    back = start + service + homeward
    shift = back if at_once else instance.outward + service + homeward
    if not (np.isfinite(back) & (start <= closes) & (back <= closes[0]) & (shift <= limit)).all():
        # A way through other customers may be quicker than the direct road, or the only one.
        start = _earliest_starts(lambda row: instance.legs(row, rows)[1], service, opens, closes)
        unlimited = np.full(len(opens), np.inf)
        homeward = _earliest_starts(
            lambda row: instance.legs(rows, row)[1], service, -unlimited, unlimited
        )
        shift = back = start + service + homeward
        if not at_once and limit < np.inf:
            outward = _earliest_starts(
                lambda row: instance.legs(row, rows)[1], service, -unlimited, unlimited
            )
            shift = outward + service + homeward

    def clock(time: float) -> str:
        return format_time(instance.opens[0] + time, instance.clock)

    faults = {}
    for row in range(1, len(opens)):
        if instance.demands[row] > largest_load(instance):
            demand, capacity = map(format_number, (instance.demands[row], instance.capacity))
            faults[row] = f"its demand of {demand} is more than the capacity of {capacity}"
        elif np.isinf(start[row]):
            faults[row] = "no road leads there from the depot"
        elif np.isinf(homeward[row]):
            faults[row] = "no road leads from there back to the depot"
        elif start[row] > closes[row]:
            closing = format_time(instance.closes[row], instance.clock)
            faults[row] = (
                f"its window closes at {closing}, and the earliest arrival is {clock(start[row])}"
            )
        elif back[row] > closes[0]:
            closing = format_time(instance.closes[0], instance.clock)
            faults[row] = (
                f"the depot closes at {closing}, and the earliest return is {clock(back[row])}"
            )
        elif shift[row] > limit:
            needed, allowed = map(format_number, (shift[row], instance.max_route_time or 0))
            faults[row] = f"a route there takes at least {needed}, and the limit is {allowed}"
            if at_once and start[row] == opens[row]:
                faults[row] += "; with --departure latest, the wait for its window would not count"
    return faults


def _earliest_starts(
    durations_from: Callable[[int], Float[np.ndarray, " stop"]],
    service: Float[np.ndarray, " stop"],
    opens: Float[np.ndarray, " stop"],
    closes: Float[np.ndarray, " stop"],
) -> Float[np.ndarray, " stop"]:
    """Dijkstra from the depot, passing only through customers who are served on time."""
    start = np.maximum(durations_from(0), opens)
    unsettled = np.arange(len(start)) > 0
    while (usable := unsettled & np.isfinite(start) & (start <= closes)).any():
        stop = int(np.where(usable, start, np.inf).argmin())
        unsettled[stop] = False
        arrival = start[stop] + service[stop] + durations_from(stop)
        start = np.minimum(start, np.maximum(arrival, opens))
    return start
