"""The shapes of a front's legs, as a NumPy archive without pickles."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.results.checkpoint import stored_arrays
from jaxvrp.front.streets import Leg, Streets
from jaxvrp.problem.geometry import great_circle
from jaxvrp.problem.instance import Instance
from jaxvrp.roads import lines

FORMAT = 1
"""Of this file alone."""
_NEAR_KM = 0.25
"""Few stops are farther from their road."""


def streets_bytes(streets: Streets, instance: Instance) -> bytes:
    legs, buffer = sorted(streets.shapes), io.BytesIO()
    shapes: dict[str, Any] = lines.packed([streets.shapes[leg] for leg in legs])
    ends = np.array(legs, np.int32).reshape(-1, len(Leg._fields))
    np.savez_compressed(
        buffer, format=FORMAT, fingerprint=instance.fingerprint, legs=ends, **shapes
    )
    return buffer.getvalue()


def read_streets(path: Path, instance: Instance, fingerprint: str) -> Streets:
    """Plans can do without their streets, so a file that cannot be used only leaves none.

    `fingerprint` is the instance's, as the folder has it.
    """
    if not os.path.exists(path):
        return Streets()
    try:
        with stored_arrays(path) as arrays:
            fault = f"has format {int(arrays['format'])}; this jaxvrp reads {FORMAT}, so upgrade it"
            if int(arrays["format"]) == FORMAT:
                legs = (Leg(*map(int, leg)) for leg in arrays["legs"].tolist())
                shapes = lines.unpacked(arrays["sizes"], arrays["steps"])
                streets = Streets(dict(zip(legs, shapes, strict=True)))
                noted = arrays.get("fingerprint")
                if _join_stops(streets, instance) if noted is None else str(noted) == fingerprint:
                    return streets
                fault = "is from another run"
        note(f"{path} {fault}")
    except InputError as error:
        note(str(error))
    return Streets()


def _join_stops(streets: Streets, instance: Instance) -> bool:
    """Whether most of their ends are near their stops. Earlier releases noted no fingerprint."""
    if not streets.shapes:
        return True
    rows = np.array([(leg.origin, leg.target) for leg in streets.shapes])
    if instance.coordinates is None or rows.max() >= len(instance.ids):
        return False
    ends = np.array([(*shape[:1], *shape[-1:]) for shape in streets.shapes.values()])
    return bool(np.median(great_circle(ends, instance.coordinates[rows])) < _NEAR_KM)
