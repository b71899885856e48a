"""The charts of a front, and of how it grew."""

from collections.abc import Sequence

import numpy as np

from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.recommendation import counted_by, counted_noun, recommended
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import measure_of
from jaxvrp.report import look
from jaxvrp.report.charts.chart import Axis, Chart, Dots, Line, Mark, Surface

_RING_COLOUR = "#d55e00"
_MINUTE_STEPS, _MOST_STEPS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200, 3000), 5


def front(result: Result, axes: Sequence[str] | None = None) -> Chart:
    across, up = axes or look.axes_of(result)
    points = np.stack([result.figure(across), result.figure(up)], axis=1, dtype=float)
    marks: list[Mark] = [
        Dots(points, result.figures[counted_by(result)], key=f"{counted_noun(result)}s")
    ]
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
    notation = Notation(result.instance)
    if notation.seconds and result.plans and measure_of(result.instance, objective) == "time":
        span = np.ptp(result.figure(objective)) * notation.seconds / 60
        # A span of a few minutes, or of weeks, keeps its bare numbers.
        for step in _MINUTE_STEPS:
            if 2 * step <= span <= _MOST_STEPS * step:
                every = 60 * step / notation.seconds
                return Axis(
                    look.noun(result.instance, objective), step=every, words=notation.duration
                )
    whole = 7 if objective in ("routes", counted_by(result)) else None
    return Axis(look.label(result.instance, objective), whole=whole)
