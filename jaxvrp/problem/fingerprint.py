"""What tells one problem from another. Stored runs hold it, so it may never change for them."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxvrp.problem.features import day_arguments

if TYPE_CHECKING:
    from jaxvrp.problem.instance import Instance


def fingerprint(instance: Instance) -> str:
    digest = hashlib.sha256(
        repr((list(instance.row_of), instance.capacity, instance.max_routes)).encode()
    )
    stops = (instance.demands, instance.opens, instance.closes, instance.service)
    for values in stops:
        digest.update(values.tobytes())
    if instance.tabulated:
        for matrix in (instance.distances, instance.durations):
            # Single precision hides the last bits, in which maths libraries differ.
            digest.update(matrix.astype(np.float32).tobytes())
    else:
        digest.update(repr((instance.geographic, instance.rounding, instance.speed)).encode())
        digest.update(np.asarray(instance.coordinates).tobytes())
    # Only what differs from the defaults, so that stored fingerprints stay true.
    if instance.terms:
        digest.update(repr(instance.terms).encode())
    if (instance.prizes[1:] != 1).any():
        digest.update(instance.prizes.tobytes())
    if len(instance.measures) > 1 or instance.fleet:
        digest.update(
            repr((instance.measures, instance.fleet, instance.needs, instance.allowed)).encode()
        )
        for values in (
            instance.loads,
            instance.kinds.capacity,
            instance.kinds.cost_per_time,
            instance.kinds.pace,
        ):
            digest.update(values.tobytes())
    if instance.day_features:
        loads = {"collections": instance.collections, "shipped": instance.shipped}
        for part in _parts(day_arguments(instance) | loads):
            digest.update(part)
        digest.update(instance.kinds.cost_per_driving.tobytes())
    return digest.hexdigest()


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, dict):
        for name, entry in value.items():
            yield from (name.encode(), *_parts(entry))
    else:
        yield (value + 0.0).tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
