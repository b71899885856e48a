"""The class of each road, from a matrix that is matched to the stops as any other is."""

import os
from collections.abc import Collection
from pathlib import Path

import numpy as np
from jaxtyping import Int
from numpy.typing import ArrayLike

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.matrices.files import read_matrices
from jaxvrp.formats.matrices.replies import checked
from jaxvrp.formats.matrices.supplied import stops_of
from jaxvrp.formats.options import PathLike
from jaxvrp.problem.instance import Instance

Classes = Int[np.ndarray, "stop stop"]


def read_classes(
    given: PathLike | ArrayLike, draft: Draft, instance: Instance, known: Collection[int], of: str
) -> Classes:
    """In the instance's order. `known` are the classes that have a column in the table `of`."""
    stops = stops_of(draft)
    if isinstance(given, str | os.PathLike):
        source, values = str(given), read_matrices(Path(given), "classes", stops)["classes"].values
    else:
        source, values = "road_classes", checked(given, "road_classes", stops.size, "classes")
    row_of = {stop: row for row, stop in enumerate(stops.ids)}
    order = [row_of[str(stop)] for stop in instance.ids]
    values = values[np.ix_(order, order)]
    faulty = ~np.isin(values, list(known))
    np.fill_diagonal(faulty, False)
    if faulty.any():  # Where there is no road, there need be no class.
        faulty &= ~(np.isnan(values) & np.isinf(instance.distances))
    if faulty.any():
        row, column = divmod(int(faulty.argmax()), len(faulty))
        place = f"{source}, row of stop {instance.ids[row]}, column of stop {instance.ids[column]}"
        raise InputError(f"{place}: {_cause(values[row, column], of)}")
    return np.where(np.isin(values, list(known)), values, 0).astype(np.int8)


def _cause(entry: float, table: str) -> str:
    if np.isnan(entry):
        return "the road has no class; write 0, 1, 2, ..."
    if entry < 0 or not entry.is_integer():
        return f"a class is 0, 1, 2, ..., not {entry:g}"
    return f"the class is {entry:g}, but {table} has no column 'factor {entry:g}'"
