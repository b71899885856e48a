"""The stretch of time that the device's clock covers. The shorter it is, the finer its ticks."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.constraints import Relaxations, deadlines
from jaxvrp.plans.constraints.windows import latest_returns
from jaxvrp.plans.hours import break_table, hours_of
from jaxvrp.problem.features import timing_features
from jaxvrp.problem.instance import Instance


def idle_time(instance: Instance) -> float:
    """From the first depot's opening until leaving is of use. The device's clock starts then."""
    kinds, dawn, customers = instance.kinds, instance.opens[0], np.arange(1, instance.customers + 1)
    idle = (kinds.opens - dawn).min()
    if instance.fleet and instance.departure == "opening":
        return idle
    if instance.day_features and instance.departure == "latest":
        # In Unix time, a vehicle without a shift is free from 1970 on.
        first_closing = min([_windows(instance)[:, 1].min(), *_changes(instance)])
        if first_closing < np.inf:
            idle = max(idle, first_closing - _all_work(instance, extremes(instance)[1]))
    rests = [np.min(np.array(pause.windows)) for breaks in kinds.breaks for pause in breaks]
    opens = np.minimum(instance.opens[customers], min(rests, default=np.inf)) - dawn
    starts, profiles = np.unique(kinds.start)[:, None], instance.profiles
    outward = (
        profiles.durations[:, starts, customers]
        if profiles
        else instance.legs(starts, customers)[1]
    )
    ahead = _with_pauses(instance, outward * _slowest_pace(instance)) + kinds.loading_time.max()
    waits = (opens - ahead)[np.isfinite(outward)]
    last_call = (kinds.column("latest_start") - kinds.loading_time).min() - dawn
    return max(min(min(waits.tolist(), default=idle), last_call), idle)


def horizon_of(
    instance: Instance, relaxations: Relaxations, idle: float, slowest: Float[np.ndarray, " stop"]
) -> float:
    kinds, dawn = instance.kinds, instance.opens[0]
    if timing_features(instance):
        ready = idle if instance.releases is None else instance.releases.max() - dawn
        awaited = [idle, ready, _windows(instance)[:, 0].max(), *_changes(instance)]
        last = max(awaited) + _all_work(instance, slowest)
        return min(latest_returns(instance).max(), last) - idle
    awaited = [max(instance.opens.max(), kinds.opens.max()) - dawn, *_changes(instance)]
    last_opening, pace = max(max(awaited) - idle, 0), _slowest_pace(instance)
    longest_day = last_opening + (instance.service + slowest * pace).sum()
    closes = deadlines(instance, relaxations) - idle
    homeward = (slowest if instance.fleet else instance.homeward) * pace
    returns = closes + instance.service + np.nan_to_num(homeward, posinf=0)
    last_return = returns[1 : instance.customers + 1].max()
    if not instance.fleet:
        return min(closes[0], longest_day, last_return)
    return min(latest_returns(instance).max() - idle, longest_day, max(last_return, last_opening))


def extremes(instance: Instance) -> tuple[float, Float[np.ndarray, " stop"], bool]:
    """At least the longest road and each stop's slowest way on, and whether no road is missing."""
    if not instance.tabulated:
        slowest = instance.homeward + instance.outward.max() + 2 / instance.speed  # For rounding.
        return slowest.max() * instance.speed, slowest, True
    if profiles := instance.profiles:
        return profiles.distances.max(), profiles.durations.max((0, 2)), True
    roads = np.isfinite(instance.distances)
    slowest = instance.durations.max(1, where=roads, initial=0)
    return instance.distances.max(where=roads, initial=0), slowest, bool(roads.all())


def _slowest_pace(instance: Instance) -> float:
    return instance.kinds.pace.max() / (instance.traffic.factors.min() if instance.traffic else 1)


def _changes(instance: Instance) -> list[float]:
    """Of speed, which a vehicle may wait for or hurry to be ahead of."""
    traffic = instance.traffic
    return traffic.changes.tolist() if traffic and instance.departure == "latest" else []


def _windows(instance: Instance) -> Float[np.ndarray, "window 2"]:
    """Of all stops, shifts and breaks, from the first depot's opening."""
    kinds = instance.kinds
    listed: list[Any] = [
        np.stack([instance.opens, instance.closes], 1),
        np.stack([kinds.opens, kinds.leaves_by], 1),
        *([] if instance.windows is None else instance.windows),
        *(pause.windows for breaks in kinds.breaks for pause in breaks),
    ]
    return np.concatenate(listed) - instance.opens[0]


def _all_work(instance: Instance, slowest: Float[np.ndarray, " stop"]) -> float:
    """Without waiting, if one vehicle served everyone by the slowest ways, and always reloaded."""
    kinds = instance.kinds
    visits = (kinds.service + kinds.setup).max(0) + kinds.reload_time.max()
    drives = (slowest + slowest.max() * kinds.reloads.any()) * _slowest_pace(instance)
    resting = break_table(instance).length.sum(1).max()
    return (visits + drives).sum() + (_with_pauses(instance, drives.sum()) - drives.sum()) + resting


def _with_pauses(instance: Instance, driving: Any) -> Any:
    """At most so long, with one more: a wait must stay long enough to count as a pause."""
    if not (rule := hours_of(instance).pausing):
        return driving
    return driving * (1 + (rule.length / rule.limit).max()) + 2 * rule.length.max()
