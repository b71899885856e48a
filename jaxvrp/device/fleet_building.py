"""Put a fleet's counts, speeds, prices and depots on the device. Its limits are the rules' own."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.device.fleet import Depots, Fleet, Vehicle
from jaxvrp.device.rule import BuildContext

_IN_FAVOUR = 1 - 2.0**-22
"""Outweighs a float32's rounding, so that no drive comes out longer than it is."""
_GUIDE = 0.05
"""Of the dearest distance: enough to break ties, and too little to outweigh a real price."""


def device_fleet(context: BuildContext, no_road: int, priced: bool) -> Fleet:
    """Without matrices yet. With `priced`, no node is charged much more than `no_road`."""
    instance, kinds = context.instance, context.instance.kinds

    def floats(values: Float[np.ndarray, " kind"]) -> Any:
        return context.by_kind(values).astype(np.float32)

    count = context.by_kind(np.minimum(kinds.count, instance.most_trips)).astype(np.int32)
    count[len(kinds) :] = 0
    vehicles, unit, guide = Vehicle(kind=np.arange(len(count), dtype=np.int32)), None, None
    if np.ptp(kinds.pace):
        vehicles = vehicles._replace(pace=floats(kinds.pace / kinds.pace.min() * _IN_FAVOUR))
    profiles = len(instance.profiles.names) if instance.profiles else 1
    if profiles > 1:
        vehicles = vehicles._replace(profile=context.by_kind(kinds.profile).astype(np.int32))
    if priced:
        per_distance = kinds.cost_per_distance * context.distance_unit
        dearest_day = (kinds.fixed_cost + kinds.cost_per_time * max(context.horizon, 0)).max()
        extras = _dearest_surcharges(context)
        unit = np.float32(max(per_distance.max(), 2 * (dearest_day + extras.max()) / no_road) or 1)
        per_time, per_driving, per_task = (
            floats(rates * context.time_unit / unit) if rates.any() else None
            for rates in (kinds.cost_per_time, kinds.cost_per_driving, kinds.cost_per_task)
        )
        vehicles = vehicles._replace(
            per_distance=floats(per_distance / unit),
            fixed=floats(kinds.fixed_cost / unit) if kinds.fixed_cost.any() else None,
            per_time=per_time,
            per_driving=per_driving,
            per_task=per_task,
        )
        if not (per_distance + extras).all():
            guide = np.float32(_GUIDE * (per_distance.max() / unit or _GUIDE))
    start, end = (context.by_kind(rows).astype(np.int32) for rows in (kinds.start, kinds.end))
    unsurveyed = np.zeros((0, 0), np.int32)
    depots = Depots(
        start=start,
        end=end,
        reload=start if kinds.reloads.any() else None,
        profiles=np.arange(profiles, dtype=np.int32),
        distance=unsurveyed,
        duration=unsurveyed,
    )
    return Fleet(
        kinds=vehicles,
        count=count,
        depots=depots if start.any() or end.any() or kinds.reloads.any() or profiles > 1 else None,
        fastest=np.float32(kinds.pace.min() * (1 if kinds.pace.min() == 1 else _IN_FAVOUR)),
        cost_unit=unit,
        guide=guide,
    )


def _dearest_surcharges(context: BuildContext) -> Float[np.ndarray, " kind"]:
    """Of one edge, which may be two legs."""
    kinds, profiles = context.instance.kinds, context.instance.profiles
    tolls = 0.0
    if profiles and profiles.costs is not None:
        tolls = profiles.costs.max((1, 2))[kinds.profile]
    return 2 * tolls + (kinds.cost_per_driving + kinds.cost_per_task) * max(context.horizon, 0)
