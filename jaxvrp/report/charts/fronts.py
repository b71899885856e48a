"""The charts of a front, and of how it grew."""

from collections.abc import Sequence

import numpy as np

from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import Result
from jaxvrp.report import look
from jaxvrp.report.charts.chart import Axis, Chart, Dots, Line, Mark, Surface

_RING_COLOUR = "#d55e00"


def front(result: Result, axes: Sequence[str] | None = None) -> Chart:
    across, up = axes or look.axes_of(result.objectives)
    points = np.stack([result.figure(across), result.figure(up)], axis=1, dtype=float)
    marks: list[Mark] = [Dots(points, result.figures["routes"], key="vehicles")]
    if result.plans:
        at = points[[recommended(result)]]
        ring = Line(at, _RING_COLOUR, marker="o", size=11, face="none", edge=2, label="recommended")
        marks.append(ring)
    return Chart(
        marks,
        across=_axis(result, across),
        up=_axis(result, up),
        title=result.instance.name,
        grid=True,
        legend="corner" if result.plans else None,
    )


def surface(result: Result, axes: Sequence[str] | None = None) -> Surface:
    names = axes or list(dict.fromkeys([*result.objectives, *result.figures]))[:3]
    points = np.stack([result.figure(name) for name in names], axis=1, dtype=float)
    return Surface(points, [_axis(result, name) for name in names], title=result.instance.name)


def convergence(result: Result) -> Chart:
    line = Line(np.reshape(result.history, (-1, 2)), look.ROUTE_COLOURS[0], "solid", marker=".")
    return Chart([line], Axis("seconds of search"), Axis("hypervolume"), height=3.5, grid=True)


def _axis(result: Result, objective: str) -> Axis:
    return Axis(look.label(result.instance, objective), whole=7 if objective == "routes" else None)
