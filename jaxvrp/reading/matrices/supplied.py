"""The matrices that the options name, in the order of the draft's stops."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from jaxvrp.model.clock import TimeUnit
from jaxvrp.reading.draft import Draft
from jaxvrp.reading.matrices.files import Matrix, MatrixFile, read_matrix
from jaxvrp.reading.options import Options


class Matrices(NamedTuple):
    distances: Matrix | None = None
    """In kilometres, wherever their unit is known."""
    durations: Matrix | None = None
    duration_unit: TimeUnit | None = None
    """None if neither their file nor an option says."""


def supplied_matrices(draft: Draft, options: Options) -> Matrices:
    """One OSRM reply serves for both."""
    labellings = [list(map(str, draft.ids)), *([draft.names] if draft.names else [])]
    paths = {"distances": options.distances, "durations": options.durations}
    if draft.depot is None or len(set(labellings[0])) < len(draft.ids):
        # Their size depends on what is wrong here, which is reported first.
        blank = np.broadcast_to(0.0, (len(draft.ids),) * 2)
        return Matrices(
            distances=blank if options.distances else None,
            durations=blank if options.durations else None,
        )
    files = {k: read_matrix(Path(path), k, labellings) for k, path in paths.items() if path}
    for file in list(files.values()):
        files = {kind: MatrixFile(values, file.osrm) for kind, values in file.osrm.items()} | files
    lengths, times = files.get("distances"), files.get("durations")
    return Matrices(
        distances=None if lengths is None else lengths.values / (1000 if lengths.osrm else 1),
        durations=None if times is None else times.values,
        duration_unit="seconds" if times and times.osrm else None,
    )
