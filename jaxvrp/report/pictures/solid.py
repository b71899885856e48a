"""A surface in a box of three axes, in parallel projection."""

from typing import Any

import numpy as np

from jaxvrp.report.charts import chart as charts
from jaxvrp.report.charts.chart import Surface, with_margins
from jaxvrp.report.pictures.canvas import TITLE, Canvas, viridis, width_of
from jaxvrp.report.pictures.ticks import ticks_of
from jaxvrp.report.pictures.triangles import triangles_of

_SIDES = np.array([410, 410, 290])
_CENTRE = (440, 295)
_FAR_WALLS = [
    [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)],
    [(0, 0, 0), (1, 0, 0), (1, 0, 1), (0, 0, 1)],
    [(0, 0, 0), (0, 1, 0), (0, 1, 1), (0, 0, 1)],
]
_RULINGS = np.array(
    [
        [(0, 1, 0), (0, 0, 0), (0, 0, 1)],
        [(1, 0, 0), (0, 0, 0), (0, 0, 1)],
        [(1, 0, 0), (0, 0, 0), (0, 1, 0)],
    ]
)
"""For each axis, the line of its first value: from the edge with the ticks, over two walls."""
_ANCHORS = ("la", "ra", "rm")


def solid_png(surface: Surface) -> bytes:
    canvas = Canvas(charts.HEIGHT)
    limits = np.array([with_margins(values) for values in surface.points.T])
    shares = (surface.points - limits[:, 0]) / np.ptp(limits, axis=1)
    canvas.polygons(_seen(_FAR_WALLS), ["#f5f5f5", "#f2f2f2", "#f8f8f8"])
    for index, axis in enumerate(surface.axes):
        _draw_axis(canvas, index, axis, tuple(limits[index]))
    corners = shares[triangles_of(surface.ground)]
    if len(corners):
        corners = corners[np.argsort(corners.mean(1) * _SIDES @ _view()[2])]  # The far ones first.
        heights = corners[..., 2].mean(1)
        shades = (heights - heights.min()) / (np.ptp(heights) or 1)
        canvas.polygons(_seen(corners), viridis(shades, charts.SURFACE_OPACITY))
    canvas.discs(_seen(shares), surface.dot_area**0.5 + 1, [charts.SURFACE_DOTS] * len(shares))
    canvas.text(canvas.width / 2, 8, surface.title, "ma", TITLE)
    return canvas.png()


def _draw_axis(canvas: Canvas, index: int, axis: charts.Axis, limits: charts.Limits) -> None:
    ruling, along = _RULINGS[index], np.eye(3)[index]
    edge, (foot, inner, _) = _seen([ruling[0], ruling[0] + along]), _seen(ruling)
    outward = (foot - inner) / np.hypot(*(foot - inner))
    ticks = ticks_of(axis, limits, 6)
    for value, words in ticks:
        line = _seen(ruling + along * np.interp(value, limits, (0, 1)))
        canvas.strokes([line], "#b0b0b0")
        canvas.strokes([[line[0], line[0] + 7 * outward]], "black")
        x, y = line[0] + 10 * outward
        canvas.text(x, y, words, _ANCHORS[index])
    canvas.strokes([edge], "black")
    widest = max((width_of(words) for _, words in ticks), default=0)
    x, y = edge.mean(0)
    if index == 2:
        canvas.upright(x - widest - 30, y, axis.label)
    else:
        canvas.text(x + np.sign(outward[0]) * (widest + 10), y + 40, axis.label, _ANCHORS[index])


def _view() -> Any:
    """The ways to the right, down, and to the eye."""
    around, above = np.radians([charts.AZIMUTH, charts.ELEVATION])
    right = [-np.sin(around), np.cos(around), 0]
    ahead = np.array([np.cos(around), np.sin(around), 0])
    down = ahead * np.sin(above) - [0, 0, np.cos(above)]
    return np.array([right, down, ahead * np.cos(above) + [0, 0, np.sin(above)]])


def _seen(shares: Any) -> Any:
    """The pixels of places in the unit cube."""
    return (np.asarray(shares) - 0.5) * _SIDES @ _view()[:2].T + _CENTRE
