"""Traffic as the options give it: read and checked early, and applied to the finished instance."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import Draft
from jaxvrp.formats.options import Options
from jaxvrp.formats.traffic.changes import Changes, changes_of
from jaxvrp.formats.traffic.classes import Classes
from jaxvrp.formats.traffic.columns import factor_columns, traffic_table
from jaxvrp.formats.traffic.days import Rows, rows_for
from jaxvrp.formats.traffic.factors import read_factors
from jaxvrp.formats.traffic.times import read_periods
from jaxvrp.problem.clock import TimeUnit
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.traffic import Traffic
from jaxvrp.problem.validation import LARGEST_VALUE


@dataclass(frozen=True, kw_only=True)
class GivenTraffic:
    source: str
    changes: Changes | Rows
    """A file's, or rows that are as `Instance` takes them."""
    classes: list[int]
    """Those that have factors."""
    by_day: Sequence[tuple[Cell, Changes]] = ()
    """Of a table that names the days of its rows."""

    @property
    def slowest(self) -> float:
        factors = self.changes.factors if isinstance(self.changes, Changes) else self.changes[:, 1:]
        return min(float(factors.min()), *(each.factors.min() for _, each in self.by_day), 1.0)

    def applied(self, instance: Instance, classes: Classes | None) -> Instance:
        given = self.changes
        rows = rows_for(instance, given, self.source) if isinstance(given, Changes) else given
        return instance.replace(traffic=rows, road_classes=classes)


def read_traffic(draft: Draft, options: Options, unit: TimeUnit | None) -> GivenTraffic | None:
    """`unit` is the windows'."""
    given, classed = options.traffic, options.road_classes is not None
    if given is None:
        if classed:
            raise InputError("--road-classes needs --traffic, which gives each class its factors")
        return None
    if not isinstance(given, str | os.PathLike):
        # Opening after every row, this checks their form, but not yet how many changes matter.
        rows = Traffic(given, [[0]] if classed else None, [0], np.full(1, LARGEST_VALUE)).table
        classes = list(range(rows.shape[1] - 1))
        return GivenTraffic(source="the traffic", changes=rows, classes=classes)
    table = traffic_table(Path(given), draft.several_days)
    columns = factor_columns(table, classed)
    periods, clock = read_periods(table, draft, options, unit)
    factors, days, groups = read_factors(columns), table.cells("day"), dict[str, list[int]]()
    for row, cell in enumerate(days):
        groups.setdefault("" if clock == "date" else cell.text, []).append(row)
    by_day = [
        (days[rows[0]], changes_of([periods[row] for row in rows], factors[rows], clock))
        for rows in groups.values()
    ]
    return GivenTraffic(
        source=table.source,
        changes=by_day[0][1],
        classes=list(columns),
        by_day=by_day if any(groups) else (),
    )
