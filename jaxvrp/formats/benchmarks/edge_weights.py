"""The distances of a VRPLIB file: a metric on its coordinates, or a matrix."""

import math
import re

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.formats.benchmarks.vrplib_parts import Parts
from jaxvrp.formats.cells.cell import Cell, Row
from jaxvrp.formats.cells.numbers import capacity_from
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices.entries import Entries
from jaxvrp.problem.geometry import Rounding, rounded, straight_line
from jaxvrp.problem.validation import check_matrix_size, positions

_ROUNDINGS: dict[tuple[str, float], Rounding] = {
    ("EUC_2D", 1): "nearest",
    ("FLOOR_2D", 10): "truncate1",
}


def unmeasurable(keys: dict[str, Cell]) -> InputError | None:
    metric = keys.get("EDGE_WEIGHT_TYPE")
    if metric is None or metric.text.upper() in ("EUC_2D", "EXACT_2D", "FLOOR_2D", "CEIL_2D"):
        return None
    cause = f"jaxvrp cannot measure {metric.text}"
    if metric.text.upper() == "EXPLICIT":
        cause = "the distances are EXPLICIT, but there is no EDGE_WEIGHT_SECTION"
    return metric.error(f"{cause}; give the distances as a matrix, with --distances FILE")


def set_metric(
    draft: Draft, keys: dict[str, Cell], override: Rounding | None, usual: Rounding
) -> None:
    """`usual` is what the keepers of the file's family mean by EUC_2D."""
    metric = keys.get("EDGE_WEIGHT_TYPE", Cell("EXACT_2D", draft.source))
    kind, scale = metric.text.upper(), capacity_from(keys["SCALE"]) if "SCALE" in keys else 1.0
    if kind == "EUC_2D" and "SCALE" not in keys:
        draft.rounding = usual
        return
    draft.rounding = _ROUNDINGS.get((kind, scale), "exact")
    if kind == "EXACT_2D" or (kind, scale) in _ROUNDINGS or override or "x" not in draft.values:
        return
    if not 1e-9 < scale < 1e9:
        raise keys["SCALE"].error(f"{keys['SCALE'].text} is not a usable scale")
    check_matrix_size(len(draft.ids), f"{metric.place}: {kind} with this scale")
    points = positions(np.transpose([draft.values["x"], draft.values["y"]]), draft.ids, False)
    assert points is not None
    lengths = straight_line(points[:, None], points[None]) * scale
    whole = {"FLOOR_2D": np.floor(lengths + 1e-9), "CEIL_2D": np.ceil(lengths - 1e-9)}
    draft.distances = whole.get(kind, rounded(lengths, "nearest")) / scale
    note(f"{draft.source}: distances are rounded as {kind} with a SCALE of {scale:g}")


def explicit_matrix(parts: Parts, size: int) -> Float[np.ndarray, "stop stop"]:
    source, lines = parts.source, parts.sections["EDGE_WEIGHT"]
    layout = parts.keys.get("EDGE_WEIGHT_FORMAT", Cell("FULL_MATRIX", source))
    match = re.fullmatch("FULL_MATRIX|(LOWER|UPPER)(_DIAG)?_(ROW|COL)", layout.text.upper())
    if not match:
        raise layout.error(f"{layout.text} is not a matrix layout")
    rows = (Row(line, content.split()) for line, content in lines)
    entries = np.concatenate([[], *map(Entries(source, ".").of_row, rows)])
    expected = size * size if not match[1] else math.comb(size + bool(match[2]), 2)
    if len(entries) != expected:
        raise InputError(
            f"{source}: EDGE_WEIGHT_SECTION has {len(entries)} entries, but {layout.text}"
            f" for {size} nodes has {expected}"
        )
    if not match[1]:
        return entries.reshape(size, size)
    matrix, skip = np.zeros((size, size)), int(not match[2])
    lower = (match[1] == "LOWER") == (match[3] == "ROW")
    index = np.tril_indices(size, -skip) if lower else np.triu_indices(size, skip)
    matrix[index] = matrix[index[::-1]] = entries
    return matrix
