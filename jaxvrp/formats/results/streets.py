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
from jaxvrp.roads import lines

FORMAT = 1
"""Of this file alone."""


def streets_bytes(streets: Streets) -> bytes:
    legs, buffer = sorted(streets.shapes), io.BytesIO()
    shapes: dict[str, Any] = lines.packed([streets.shapes[leg] for leg in legs])
    ends = np.array(legs, np.int32).reshape(-1, len(Leg._fields))
    np.savez_compressed(buffer, format=FORMAT, legs=ends, **shapes)
    return buffer.getvalue()


def read_streets(path: Path) -> Streets:
    """Plans can do without their streets, so a file that cannot be used only leaves none."""
    if not os.path.exists(path):
        return Streets()
    try:
        with stored_arrays(path) as arrays:
            if (version := int(arrays["format"])) == FORMAT:
                legs = (Leg(*map(int, leg)) for leg in arrays["legs"].tolist())
                shapes = lines.unpacked(arrays["sizes"], arrays["steps"])
                return Streets(dict(zip(legs, shapes, strict=True)))
        note(f"{path} has format {version}; this jaxvrp reads {FORMAT}, so upgrade it")
    except InputError as error:
        note(str(error))
    return Streets()
