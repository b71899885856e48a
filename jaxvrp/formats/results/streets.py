"""The shapes of a front's legs, as a NumPy archive without pickles."""

import io
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.front.streets import Leg, Streets
from jaxvrp.roads import lines

FORMAT = 1
"""Of this file alone."""
_DAMAGED = (ValueError, KeyError, TypeError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError)


def streets_bytes(streets: Streets) -> bytes:
    legs, buffer = sorted(streets.shapes), io.BytesIO()
    shapes = lines.packed([streets.shapes[leg] for leg in legs])
    np.savez_compressed(
        buffer,
        format=FORMAT,
        legs=np.array(legs, np.int32).reshape(-1, len(Leg._fields)),
        sizes=shapes["sizes"],
        steps=shapes["steps"],
    )
    return buffer.getvalue()


def read_streets(path: Path) -> Streets:
    """Plans can do without their streets, so a file that cannot be used only leaves none."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            if (version := int(archive["format"])) == FORMAT:
                legs = (Leg(*map(int, leg)) for leg in archive["legs"].tolist())
                shapes = lines.unpacked(archive["sizes"], archive["steps"])
                return Streets(dict(zip(legs, shapes, strict=True)))
        cause = f"has format {version}; this jaxvrp reads {FORMAT}, so upgrade it"
    except FileNotFoundError:
        return Streets()
    except OSError as error:
        cause = f"cannot be read: {error.strerror or error}"
    except _DAMAGED:
        cause = "is damaged, or was not written by jaxvrp"
    warnings.warn(f"{path} {cause}", JaxvrpWarning, stacklevel=2)
    return Streets()
