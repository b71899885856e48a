"""The cells that multiply speed: 0.8, 0,8 or 80%."""

import re
from collections.abc import Mapping

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.numbers import is_given, is_number, number
from jaxvrp.formats.draft import note
from jaxvrp.formats.tables.table import Column
from jaxvrp.problem.traffic import FASTEST, SLOWEST

Factors = Float[np.ndarray, "row road"]
_ODD = 5
"""No road is this many times faster at one hour than is usual."""


def read_factors(columns: Mapping[int, Column]) -> Factors:
    """A class that has no column, and so no road, gets the factors of another."""
    read = {road: _column(column) for road, column in columns.items()}
    for road, column in columns.items():
        if odd := np.flatnonzero(read[road] >= _ODD).tolist():
            cell, factor = column.cells[odd[0]], read[road][odd[0]]
            note(
                f"{cell.place}: {cell.text} makes vehicles {factor:g} times as fast. A factor is"
                " not in km/h; for a percentage, write 80% or 0.8"
            )
            break
        if "traffic" in column.heading.lower() and 1 <= read[road].min() < read[road].max():
            note(f"{column.source}: {column.heading!r} multiplies speed, so above 1 is faster")
            break
    return np.column_stack([read.get(road, read[max(read)]) for road in range(max(read) + 1)])


def _column(column: Column) -> Float[np.ndarray, " row"]:
    factors = np.array([_amount(cell) for cell in column.cells])
    percent = np.array([cell.text.endswith("%") for cell in column.cells])
    # A workbook holds as 0.8 what it shows as 80%.
    if re.search("(?i)%|percent|pct", column.heading) and (factors[~percent] >= _ODD).any():
        percent[:] = True
    factors[percent] /= 100
    for row in np.flatnonzero(~((factors >= SLOWEST) & (factors <= FASTEST)))[:1]:
        cell = column.cells[row]
        limits = "above 0" if factors[row] <= 0 else f"from {SLOWEST:g} to {FASTEST:g}"
        raise cell.error(
            f"a factor must be {limits}, not {cell.text[:40]}; 0.5 or 50% halves the speed"
        )
    return factors


def _amount(cell: Cell) -> float:
    if not is_given(cell):
        raise cell.error("the factor is missing; write 1 for the usual speed")
    if re.fullmatch(r"\+.*%", cell.text):
        raise cell.error(f"{cell.text[:40]} is a change; write 120% for a fifth faster")
    bare = re.sub(r"^[x×] ?| ?[x×%]$", "", cell.text)
    # No factor is in the thousands, so either mark is a decimal one.
    return number(cell._replace(text=bare) if is_number(bare) else cell, ".,"["," in bare])
