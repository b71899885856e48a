"""Speeds that change with the time of day, in mid-leg (Ichoua, Gendreau and Potvin's model)."""

from __future__ import annotations

from typing import Any

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.periods import Periods

MOST_CHANGES, MOST_CLASSES = 100, 8
"""Every drive in the search takes time for each change of speed, and for each class."""
SLOWEST, FASTEST = 0.01, 100.0
Times = Float[np.ndarray, "*#leg"]
Classes = Int[np.ndarray, "*#leg"]


class Traffic:
    """Times count from the first depot's opening. Before the table's first row the factor is 1."""

    def __init__(self, table: Any, classes: Any, order: list[int], opens: Times) -> None:
        """`opens` has the depots' openings, with the first depot's first."""
        self.table: Float[np.ndarray, "row column"] = _table(table)
        """As given: a time on the instance's clock, and a factor for each class."""
        self.classes = _classes(classes, self.table.shape[1] - 1, order)
        times = self.table[:, 0] - opens[0]
        factors = np.vstack([np.ones(self.table.shape[1] - 1), self.table[:, 1:]])
        past = np.searchsorted(times, earliest := opens.min() - opens[0], side="right")
        factors, times = factors[past:], times[past:]
        differs = np.diff(factors, axis=0).any(1)
        self.changes: Float[np.ndarray, " change"] = times[differs]
        """Those that matter: a speed changes, and a depot has opened."""
        self.factors: Float[np.ndarray, "road period"] = factors[np.append(True, differs)].T
        if len(self.changes) > MOST_CHANGES:
            raise InputError(
                f"the traffic changes {len(self.changes)} times, and the limit is {MOST_CHANGES}"
            )
        self._periods = periods = Periods.of(np.append(earliest, self.changes), self.factors)
        self.arrival, self.departure, self.work = periods.arrival, periods.departure, periods.work

    def class_of(self, origin: Any, target: Any) -> Classes:
        if self.classes is None:
            return np.zeros(np.broadcast(origin, target).shape, np.int8)
        return self.classes[origin, target]

    def at_best(self) -> Traffic:
        """With one class, which is as fast at every moment as any here."""
        table = np.column_stack([self._periods.begins, self.factors.max(0)])
        return Traffic(table, None, [], opens=np.append(0, self._periods.begins[0]))


def traffic_of(table: Any, classes: Any, order: list[int], opens: Times) -> Traffic | None:
    if table is None and classes is not None:
        raise InputError("road classes need traffic, which gives each class its speeds")
    return None if table is None else Traffic(table, classes, order, opens)


def _table(given: Any) -> Float[np.ndarray, "row column"]:
    table = validation.floats("traffic", given)
    if table.ndim != 2 or not len(table) or table.shape[1] < 2:
        raise InputError(
            "traffic must be rows of a time and a factor, as in [(420, 0.6), (540, 1)]"
        )
    if table.shape[1] - 1 > MOST_CLASSES:
        raise InputError(f"{table.shape[1] - 1} road classes is past the limit of {MOST_CLASSES}")
    times, factors = table[:, 0], table[:, 1:]
    for row in np.flatnonzero(~(abs(times) < validation.LARGEST_VALUE))[:1]:
        raise InputError(f"traffic[{row}]: {times[row]:g} is not a usable time")
    for row in 1 + np.flatnonzero(np.diff(times) <= 0)[:1]:
        raise InputError(f"traffic[{row}]: its time is not after that of the row before")
    for row, road in np.argwhere(~((factors >= SLOWEST) & (factors <= FASTEST)))[:1]:
        raise InputError(
            f"traffic[{row}]: a factor is from {SLOWEST:g} to {FASTEST:g},"
            f" not {factors[row, road]:g}"
        )
    return validation.frozen(table)


def _classes(given: Any, count: int, order: list[int]) -> Int[np.ndarray, "stop stop"] | None:
    if given is None:
        if count > 1:
            raise InputError(f"the traffic has factors for {count} classes, but no road classes")
        return None
    validation.check_matrix_size(len(order), "a table of road classes")
    classes = validation.plain_matrix("road_classes", given, len(order))
    for row, column in np.argwhere((classes >= count) | (classes % 1 > 0))[:1]:
        cause = f"the traffic has no factor for class {classes[row, column]:g}"
        raise InputError(f"road_classes[{row}, {column}]: {cause}")
    return validation.frozen(classes.astype(np.int8)[np.ix_(order, order)])
