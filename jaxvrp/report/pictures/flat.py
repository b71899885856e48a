"""A chart with two axes."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.report.charts.chart import (
    SMALL,
    Boxes,
    Chart,
    Dots,
    Limits,
    Line,
    Mark,
    Steps,
    Strokes,
    limits_of,
)
from jaxvrp.report.pictures.canvas import TEXT, TITLE, Canvas, height_of, viridis, width_of
from jaxvrp.report.pictures.keys import ColourBar, Legend
from jaxvrp.report.pictures.ticks import Ticks, ticks_of

_EDGE, _TICK, _GAP = 8, 5, 5
_LEAST_GAP = 20
"""Between the words of two ticks."""


class Area(NamedTuple):
    """The pixels within the axes, and the values at their ends."""

    left: int
    top: int
    right: int
    bottom: int
    across: Limits
    up: Limits

    def x(self, value: float) -> float:
        return float(self.pixels(np.array([value, 0.0]))[0])

    def y(self, value: float) -> float:
        return float(self.pixels(np.array([0.0, value]))[1])

    def pixels(self, points: Float[np.ndarray, "*point 2"]) -> Float[np.ndarray, "*point 2"]:
        first, last = np.transpose([self.across, self.up])
        size = [self.right - self.left, self.top - self.bottom]
        return (points - first) / (last - first) * size + [self.left, self.bottom]

    def to_one_scale(self) -> "Area":
        limits, size = (
            np.array([self.across, self.up]),
            [self.right - self.left, self.bottom - self.top],
        )
        halves = np.multiply(size, (np.ptp(limits, axis=1) / size).max() / 2)
        across, up = (
            (mid - half, mid + half) for mid, half in zip(limits.mean(1), halves, strict=True)
        )
        return self._replace(across=across, up=up)


def flat_png(chart: Chart) -> bytes:
    canvas, legend = Canvas(chart.height), Legend(chart)
    bars = [ColourBar(mark) for mark in chart.marks if isinstance(mark, Dots)]
    area, across, up = _laid_out(canvas, chart, legend, sum(bar.width for bar in bars))
    for band in chart.bands:
        canvas.boxes([area.x(band.begins), area.top, area.x(band.ends), area.bottom], band.colour)
    _draw_ticks(canvas, area, across, up, chart.grid)
    for mark in chart.marks:
        _draw_mark(canvas, mark, area.pixels(mark.points), area)
    canvas.frame(area.left, area.top, area.right, area.bottom, "black")
    for bar in bars:
        bar.draw(canvas, area.right, area.top, area.bottom)
    _draw_legend(canvas, chart, legend, area)
    _write(canvas, chart, area)
    return canvas.png()


def _laid_out(
    canvas: Canvas, chart: Chart, legend: Legend, bars: float
) -> tuple[Area, Ticks, Ticks]:
    """The axes get what the words around them leave."""
    across_limits = chart.across.limits or limits_of(chart.marks, 0)
    up_limits = chart.up.limits or limits_of(chart.marks, 1)
    up = ticks_of(chart.up, up_limits, round(chart.height * 2))
    left = (
        _EDGE + height_of(chart.up.label) + _beside([words for _, words in up]) + _TICK * bool(up)
    )
    right = _EDGE + bars + _beside([note for note, _ in chart.notes], SMALL)
    right += legend.width * (chart.legend == "beside")
    for steps in (10, 6, 4, 2):
        across = ticks_of(chart.across, across_limits, steps)
        widest = max((width_of(words) for _, words in across), default=0)
        if (widest + _LEAST_GAP) * len(across) <= canvas.width - left - right:
            break
    if across:  # The words of the outer ticks may stand out.
        shares = np.interp([across[0][0], across[-1][0]], across_limits, (0, 1))
        room = canvas.width - left - right
        left = max(left, _EDGE + widest / 2 - shares[0] * room)
        right = max(right, _EDGE + widest / 2 - (1 - shares[1]) * room)
    top = _EDGE + height_of(chart.title, TITLE) + _GAP + legend.height * (chart.legend == "above")
    bottom = _EDGE + height_of(chart.across.label) + (_TICK + _GAP + height_of("0")) * bool(across)
    # However long the words, some of the picture is left to the marks.
    near, far = (round(min(margin, canvas.width / 3 + _EDGE * 8)) for margin in (left, right))
    above, below = (round(min(margin, canvas.height * 0.45)) for margin in (top, bottom))
    area = Area(near, above, canvas.width - far, canvas.height - below, across_limits, up_limits)
    return area.to_one_scale() if chart.equal else area, across, up


def _beside(words: list[str], size: float = TEXT) -> float:
    return max((width_of(each, size) + 2 * _GAP for each in words), default=0)


def _draw_ticks(canvas: Canvas, area: Area, across: Ticks, up: Ticks, grid: bool) -> None:
    xs, ys = [area.x(value) for value, _ in across], [area.y(value) for value, _ in up]
    if grid:
        canvas.strokes([[x, area.top, x, area.bottom] for x in xs], "#e7e7e7")
        canvas.strokes([[area.left, y, area.right, y] for y in ys], "#e7e7e7")
    canvas.strokes([[x, area.bottom, x, area.bottom + _TICK] for x in xs], "black")
    canvas.strokes([[area.left - _TICK, y, area.left, y] for y in ys], "black")
    for x, (_, words) in zip(xs, across, strict=True):
        canvas.text(x, area.bottom + _TICK + 2, words, "ma")
    for y, (_, words) in zip(ys, up, strict=True):
        canvas.text(area.left - _TICK - _GAP, y, words, "rm")


def _draw_mark(
    canvas: Canvas, mark: Mark, pixels: Float[np.ndarray, "*point 2"], area: Area
) -> None:
    match mark:
        case Line():
            canvas.line(mark._replace(points=pixels))
        case Dots():
            colours = viridis(np.interp(mark.counts, mark.limits, (0, 1)))
            canvas.discs(pixels, mark.size + 1, colours)
        case Boxes():
            canvas.boxes(pixels, mark.colour, mark.outline)
        case Strokes():
            canvas.strokes(pixels, mark.colour, mark.width)
        case Steps():
            floor, (xs, ys) = area.y(mark.floor), pixels.T
            levels = np.concatenate([[floor], ys[:-1].repeat(2), [floor]])
            outline = np.stack([xs.repeat(2), levels], axis=1)
            canvas.polygons([outline], [mark.colour])
            canvas.strokes([np.vstack([outline, outline[:1]])], mark.outline, mark.width)


def _draw_legend(canvas: Canvas, chart: Chart, legend: Legend, area: Area) -> None:
    if chart.legend == "above":
        middle = (area.left + area.right) / 2
        legend.draw(canvas, middle - legend.width / 2, area.top - _GAP - legend.height)
    elif chart.legend == "beside":
        legend.draw(canvas, area.right + _GAP, area.top)
    elif chart.legend:
        size = np.array([legend.width, legend.height])
        xs = area.right - _EDGE - legend.width, area.left + _EDGE
        ys = area.top + _EDGE, area.bottom - _EDGE - legend.height
        points = area.pixels(np.vstack([mark.points.reshape(-1, 2) for mark in chart.marks]))

        def covered(corner: tuple[float, float]) -> int:
            return ((points > corner) & (points < size + corner)).all(1).sum()

        left, top = min(((x, y) for y in ys for x in xs), key=covered)
        canvas.frame(left, top, left + legend.width, top + legend.height, "#cccccc")
        legend.draw(canvas, left, top)


def _write(canvas: Canvas, chart: Chart, area: Area) -> None:
    middle = (area.left + area.right) / 2
    canvas.text(middle, _EDGE, chart.title, "ma", TITLE)
    canvas.text(middle, canvas.height - _GAP, chart.across.label, "md")
    upright = _EDGE + height_of(chart.up.label) / 2
    canvas.upright(upright, (area.top + area.bottom) / 2, chart.up.label)
    for name, (x, y) in chart.places:
        canvas.text(area.x(x), area.y(y) - _EDGE, name, "md", halo=2)
    for note, level in chart.notes:
        canvas.text(area.right + _EDGE, area.y(level), note, "lm", SMALL)
    for band in chart.bands:
        canvas.text(area.x((band.begins + band.ends) / 2), area.bottom - 1, band.words, "md", SMALL)
    canvas.text(area.right - _GAP, area.bottom - 2, chart.credit, "rd", 7)
