"""What tells one problem from another. Stored runs hold it, so it may never change for them."""

import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from jaxvrp.problem.features import day_arguments, features
from jaxvrp.problem.parts import Parts
from jaxvrp.problem.terms import unusual_terms


def fingerprint(problem: Parts) -> str:
    orders, hours, stays = problem.stops.orders, problem.stops.hours, problem.stops.stays
    travel, kinds = problem.travel, problem.kinds
    sizes = list(problem.stops.row_of), float(kinds.capacity[:, 0].max()), problem.max_routes
    digest = hashlib.sha256(repr(sizes).encode())
    for values in (orders.demands, hours.opens, hours.closes, stays.service.usual):
        digest.update(values.tobytes())
    if travel.tabulated:
        for matrix in (travel.distances, travel.durations):
            # Single precision hides the last bits, in which maths libraries differ.
            digest.update(matrix.astype(np.float32).tobytes())
    else:
        digest.update(repr((travel.map.geographic, travel.map.rounding, travel.map.speed)).encode())
        digest.update(np.asarray(travel.map.coordinates).tobytes())
    # Only what differs from the defaults, so that stored fingerprints stay true.
    if terms := unusual_terms(problem):
        digest.update(repr(terms).encode())
    if (orders.prizes[1:] != 1).any():
        digest.update(orders.prizes.tobytes())
    if len(orders.measures) > 1 or kinds.fleet.vehicles:
        digest.update(repr((orders.measures, kinds.fleet.vehicles, *problem.stops.access)).encode())
        for values in (orders.loads, kinds.capacity, kinds.cost_per_time, kinds.pace):
            digest.update(values.tobytes())
    if features(problem):
        loads = {"collections": orders.collections, "shipped": orders.shipped}
        for part in _parts(day_arguments(problem) | loads):
            digest.update(part)
        digest.update(kinds.cost_per_driving.tobytes())
    if problem.roster:
        digest.update(problem.roster.essence().encode())
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from (name.encode(), *_parts(entry))
    else:
        yield (value + 0.0).tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
