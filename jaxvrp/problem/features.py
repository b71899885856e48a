"""What an instance has beyond deliveries on one trip, in one window each and by one matrix."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any

from jaxvrp.errors import InputError

if TYPE_CHECKING:
    from jaxvrp.problem.instance import Instance

_NOT_WITH_SPLITS = {
    "shipments": "a shipment is one load on one vehicle",
    "priorities": "priorities rank plans by whole stops, one visit each",
    "an objective of your own": "it sees one visit for each stop",
}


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


def require_combinable(instance: Instance, own_objectives: Collection[str] = ()) -> None:
    """Refuse what has no meaning together."""
    if instance.limits["split_deliveries"]:
        used = features(instance) + ["an objective of your own"] * bool(own_objectives)
        for title in filter(_NOT_WITH_SPLITS.get, used):
            reason = _NOT_WITH_SPLITS[title]
            raise InputError(f"split deliveries cannot be combined with {title}: {reason}")
