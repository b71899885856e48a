"""What an instance has beyond deliveries on one trip, in one window each and by one matrix."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxvrp.errors import InputError

if TYPE_CHECKING:
    from jaxvrp.problem.instance import Instance

_NOT_WITH_SPLITS = (
    *("collections", "shipments", "deliveries before collections", "a delivery on every trip"),
    *("reloads", "release times", "priorities"),
)


def timing_features(instance: Instance) -> list[str]:
    """With any of these, a route's times are no sum of its legs and visits and waits alone."""
    kinds = instance.kinds
    used = {
        "several windows for a stop": instance.windows is not None,
        "breaks": any(kinds.breaks),
        "reloads": kinds.reloads.any(),
        "release times": instance.releases is not None,
        "setup times": instance.has_setup,
        "service times by type of vehicle": instance.service_by_type,
    }
    return [title for title, present in used.items() if present]


def features(instance: Instance) -> list[str]:
    later_fields = any(vehicle.goes_further for vehicle in instance.fleet or ())
    used = {
        "collections": instance.collections.any(),
        "shipments": instance.partner.any(),
        "deliveries before collections": instance.limits["deliver_first"],
        "a delivery on every trip": instance.limits["must_deliver"],
        "profiles": instance.profiles,
        "priorities": instance.priorities is not None,
        "traffic": instance.traffic,
        "split deliveries": instance.limits["split_deliveries"],
    }
    titles = [title for title, present in used.items() if present] + timing_features(instance)
    return titles or ["a vehicle's further limits and costs"] * later_fields


def day_arguments(instance: Instance) -> dict[str, Any]:
    """Its keywords for all this, but for the loads. Those that it does not use are left out."""
    pickups = [instance.ids[row] if instance.picks_up[row] else None for row in instance.partner]
    given = {
        "picked_up_at": pickups if instance.partner.any() else None,
        "windows": instance.windows,
        "releases": instance.releases,
        "setup": instance.setup if instance.has_setup else None,
        "sites": instance.sites if instance.has_setup else None,
        "service_by_type": instance.service_by_type or None,
        "setup_by_type": (instance.setup_by_type or None) if instance.has_setup else None,
        "profiles": instance.profiles and instance.profiles.given(),
        "priorities": instance.priorities,
        "traffic": instance.traffic and instance.traffic.table,
        "road_classes": instance.traffic and instance.traffic.classes,
    }
    used = {name: value for name, value in given.items() if value is not None}
    return used | (dict.fromkeys(("distances", "durations")) if instance.profiles else {})


def require_combinable(instance: Instance) -> None:
    """Refuse the features that do not work together."""
    if instance.traffic:
        kinds = instance.kinds
        wheel = np.isfinite(kinds.column("max_driving")).any() or kinds.cost_per_driving.any()
        others = timing_features(instance) + ["a limit or a price on driving time"] * bool(wheel)
        _refuse("traffic", others)
    if instance.limits["split_deliveries"]:
        _refuse("split deliveries", [t for t in features(instance) if t in _NOT_WITH_SPLITS])


def require_compatible(instance: Instance, names: Collection[str], own: Collection[str]) -> None:
    """Refuse the objectives that have no meaning yet for what the instance has."""
    timing = timing_features(instance) + ["traffic"] * bool(instance.traffic)
    splits = ["split deliveries"] * bool(instance.lots)
    clashes = {
        "the objective lateness": timing * ("lateness" in names),
        "the objective unserved": splits * ("unserved" in names),
        "an objective of your own": (timing + splits) * bool(own),
        "the objective emissions": ["reloads"] * ("reloads" in timing and "emissions" in names),
    }
    for what, titles in clashes.items():
        _refuse(what, titles)


def _refuse(what: str, titles: list[str]) -> None:
    if titles:
        raise InputError(f"{what} cannot be combined with {' or '.join(titles)}")
