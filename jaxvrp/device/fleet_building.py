"""Put a fleet's counts, speeds, prices and depots on the device. Its limits are the rules' own."""

from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.device.fleet import Depots, Fleet, Vehicle
from jaxvrp.device.rule import BuildContext, filled_up
from jaxvrp.device.signature import Part, reload_places
from jaxvrp.device.units import SPAN
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.vehicle_types import NOWHERE

_IN_FAVOUR = 1 - 2.0**-22
"""Outweighs a float32's rounding, so that no drive comes out longer than it is."""
_GUIDE = 0.05
"""Of the dearest distance: enough to break ties, and too little to outweigh a real price."""


def device_fleet(context: BuildContext, no_road: int) -> Fleet:
    """Without matrices yet."""
    instance, kinds, signature = context.instance, context.instance.kinds, context.signature
    count = context.by_kind(np.minimum(kinds.count, instance.most_trips)).astype(np.int32)
    count[len(kinds) :] = 0
    pace = context.by_kind(kinds.pace / kinds.pace.min() * _IN_FAVOUR).astype(np.float32)
    profile = context.by_kind(kinds.profile).astype(np.int32)
    start = context.by_kind(np.where(kinds.unrooted, NOWHERE, kinds.start)).astype(np.int32)
    spare = {place: kind for kind, place in enumerate(reload_places(instance), len(kinds))}
    for place, kind in spare.items():
        start[kind], profile[kind] = place
    pairs = enumerate(zip(kinds.reload_depots.tolist(), kinds.profile.tolist(), strict=True))
    like = np.array([[spare.get((row, own), kind) for row in rows] for kind, (rows, own) in pairs])
    like = filled_up(like.astype(np.int32).T, signature.reload_depots)
    vehicles = Vehicle(
        kind=np.arange(len(count), dtype=np.int32),
        pace=pace if "paces" in signature else None,
        profile=profile if signature.profiles > 1 else None,
        day=context.by_kind(1 << kinds.day).astype(np.int32) if signature.days else None,
    )
    profiles = np.arange(len(instance.profiles.names) if instance.profiles else 1, dtype=np.int32)
    unsurveyed = np.zeros((0, 0), np.int32)
    depots = Depots(
        start=start,
        end=context.by_kind(kinds.end).astype(np.int32),
        reloads_like=tuple(map(context.by_kind, like)),
        reload=np.maximum(start, 0) if "reloads" in signature else None,
        profiles=filled_up(profiles, signature.profiles),
        distance=unsurveyed,
        duration=unsurveyed,
    )
    fleet = Fleet(
        kinds=vehicles,
        count=count,
        depots=depots if "depots" in signature else None,
        fastest=np.float32(kinds.pace.min() * (1 if kinds.pace.min() == 1 else _IN_FAVOUR)),
        cost_unit=None,
        guide=None,
    )
    return _with_prices(fleet, context, no_road) if "prices" in signature else fleet


def _with_prices(fleet: Fleet, context: BuildContext, no_road: int) -> Fleet:
    """No node is charged much more than `no_road`. If cost is no objective, distance is paid."""
    kinds, paid = context.instance.kinds, context.priced
    per_distance = np.where(paid, kinds.cost_per_distance, 1) * context.distance_unit
    hourly = kinds.cost_per_time + np.maximum(kinds.overtime_premium, 0)
    dearest_day = (kinds.fixed_cost + hourly * max(context.horizon, 0)).max()
    dearest_day += _dearest_lateness(context)
    normal_time = np.minimum(kinds.overtime_after / context.time_unit, SPAN).astype(np.float32)
    extras = _dearest_surcharges(context) * paid
    unit = max(per_distance.max(), 2 * paid * (dearest_day + extras.max()) / no_road)
    unit = np.float32(unit or 1)

    def prices(values: Float[np.ndarray, " kind"]) -> Any:
        return context.by_kind(values / unit).astype(np.float32)

    def by_time(part: Part, rates: Float[np.ndarray, " kind"]) -> Any:
        return prices(rates * context.time_unit * paid) if part in context.signature else None

    vehicles = fleet.kinds._replace(
        per_distance=prices(per_distance),
        fixed=prices(kinds.fixed_cost * paid),
        per_time=by_time("hourly prices", kinds.cost_per_time),
        per_driving=by_time("driving prices", kinds.cost_per_driving),
        per_task=by_time("task prices", kinds.cost_per_task),
        per_overtime=by_time("overtime", kinds.overtime_premium),
        normal_time=context.by_kind(normal_time) if "overtime" in context.signature else None,
    )
    guide = 0 if (per_distance + extras).all() else _GUIDE * (per_distance.max() / unit or _GUIDE)
    return fleet._replace(kinds=vehicles, cost_unit=unit, guide=np.float32(guide))


def _dearest_lateness(context: BuildContext) -> float:
    """Of one stop."""
    instance = context.instance
    hours = (
        np.minimum(instance.max_late, max(context.horizon, 0)) * MINUTES[instance.time_unit] / 60
    )
    return float((instance.late_cost * hours).max())


def _dearest_surcharges(context: BuildContext) -> Float[np.ndarray, " kind"]:
    """Of one edge, which may be two legs."""
    kinds, profiles = context.instance.kinds, context.instance.profiles
    tolls = 0.0
    if profiles and profiles.costs is not None:
        tolls = profiles.costs.max((1, 2))[kinds.profile]
    return 2 * tolls + (kinds.cost_per_driving + kinds.cost_per_task) * max(context.horizon, 0)
