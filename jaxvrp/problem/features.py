"""What an instance has beyond deliveries on one trip, in one window each and by one matrix."""

from collections.abc import Collection
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.problem.parts import Parts

_NOT_WITH_SPLITS = {
    "shipments": "a shipment is one load on one vehicle",
    "priorities": "priorities rank plans by whole stops, one visit each",
    "alternatives": "one visit is all that alternatives get",
    "several days": "each visit brings the whole of its day's order",
    "an objective of your own": "it sees one visit for each stop",
}


def timing_features(problem: Parts) -> list[str]:
    """With any of these, a route's times are no sum of its legs and visits and waits alone."""
    hours, stays, kinds = problem.stops.hours, problem.stops.stays, problem.kinds
    used = {
        "several windows for a stop": hours.windows is not None,
        "breaks": any(kinds.breaks),
        "reloads": kinds.reloads.any(),
        "release times": hours.releases is not None,
        "setup times": stays.has_setup,
        "service times by type of vehicle": stays.service.by_type,
        "breaks after driving": np.isfinite(kinds.column("break_after_driving")).any(),
        "loading times": kinds.loading_time.any(),
        "stops that may be late": hours.max_late.any(),
    }
    return [title for title, present in used.items() if present]


def later_features(problem: Parts) -> list[str]:
    """Those that files of format 4 did not have, but for the ones that change a route's times."""
    choices, goods = problem.stops.choices, problem.stops.goods
    used = {
        "optional stops": choices.optional.any(),
        "alternatives": choices.one_of,
        "classes of goods": goods.named or problem.limits["incompatible"],
        "an order's own depot": goods.has_origins,
        "a vehicle's further rules": any(
            v.has_later_rules for v in problem.kinds.fleet.vehicles or ()
        ),
    }
    return [title for title, present in used.items() if present]


def features(problem: Parts) -> list[str]:
    orders, travel = problem.stops.orders, problem.travel
    later_fields = any(vehicle.goes_further for vehicle in problem.kinds.fleet.vehicles or ())
    used = {
        "collections": orders.collections.any(),
        "shipments": orders.partner.any(),
        "deliveries before collections": problem.limits["deliver_first"],
        "a delivery on every trip": problem.limits["must_deliver"],
        "profiles": travel.profiles,
        "priorities": orders.priorities is not None,
        "traffic": problem.traffic,
        "split deliveries": problem.limits["split_deliveries"],
        "several days": problem.week,
    }
    titles = [title for title, present in used.items() if present] + timing_features(problem)
    titles += later_features(problem)
    return titles or ["a vehicle's further limits and costs"] * later_fields


def day_arguments(problem: Parts) -> dict[str, Any]:
    """Its keywords for all this, but for the loads. Those that it does not use are left out."""
    orders, hours, stays = problem.stops.orders, problem.stops.hours, problem.stops.stays
    travel, choices, goods = problem.travel, problem.stops.choices, problem.stops.goods
    origins = [None if row < 0 else problem.stops.ids[row] for row in goods.depot.tolist()]
    pickups = [problem.stops.ids[row] if orders.picks_up[row] else None for row in orders.partner]
    given = {
        "picked_up_at": pickups if orders.partner.any() else None,
        "windows": hours.windows,
        "releases": hours.releases,
        "setup": stays.setup.usual if stays.has_setup else None,
        "sites": stays.sites if stays.has_setup else None,
        "service_by_type": stays.service.by_type or None,
        "setup_by_type": (stays.setup.by_type or None) if stays.has_setup else None,
        "profiles": travel.profiles and travel.profiles.given(),
        "priorities": orders.priorities,
        "late_cost": hours.late_cost if hours.max_late.any() else None,
        "max_late": hours.max_late if hours.max_late.any() else None,
        "optional": choices.optional if choices.optional.any() else None,
        "one_of": choices.one_of,
        "goods": goods.named,
        "from_depot": origins if goods.has_origins else None,
        "traffic": problem.traffic and problem.traffic.table,
        "road_classes": problem.traffic and problem.traffic.classes,
    }
    used = {name: value for name, value in given.items() if value is not None}
    used |= problem.week.given() if problem.week else {}
    return used | (dict.fromkeys(("distances", "durations")) if travel.profiles else {})


def require_rosterable(problem: Parts) -> None:
    if problem.limits["split_deliveries"]:
        cause = "these give each stop one vehicle"
        raise InputError(f"split deliveries cannot be combined with lock, like or follow: {cause}")


def require_combinable(problem: Parts, own_objectives: Collection[str] = ()) -> None:
    """Refuse what has no meaning together."""
    if problem.roster:
        require_rosterable(problem)
    if problem.limits["split_deliveries"]:
        used = features(problem) + ["an objective of your own"] * bool(own_objectives)
        for title in filter(_NOT_WITH_SPLITS.get, used):
            reason = _NOT_WITH_SPLITS[title]
            raise InputError(f"split deliveries cannot be combined with {title}: {reason}")
