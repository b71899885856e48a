"""The class of each road, from a matrix that is matched to the stops as any other is."""

import os
from collections.abc import Collection
from functools import partial
from pathlib import Path

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.matrices.files import from_array, open_matrix
from jaxvrp.formats.matrices.matching import matched
from jaxvrp.formats.options import Options
from jaxvrp.problem.instance import Instance

Classes = Int[np.ndarray, "stop stop"]


def read_classes(
    options: Options, draft: Draft, instance: Instance, known: Collection[int], of: str
) -> Classes:
    """In the instance's order. `known` are the classes that have a column in the table `of`."""
    given = options.road_classes
    if isinstance(given, str | os.PathLike):
        source, reader = str(given), open_matrix(Path(given), "classes", len(draft.ids))
    else:
        source, reader = "road_classes", partial(from_array, given, "road_classes", "classes")
    # No road is driven within a site, so any class will do.
    values = matched(reader, source, draft, options.matrix_by, min(known))["classes"].values
    row_of = {str(stop): row for row, stop in enumerate(draft.ids)}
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
