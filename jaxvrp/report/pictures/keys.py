"""What explains a chart's marks: its legend, and the bar of colours."""

import math
from itertools import pairwise

import numpy as np

from jaxvrp.report.charts.chart import SMALL, Axis, Boxes, Chart, Dots, Line, Strokes
from jaxvrp.report.pictures.canvas import TEXT, Canvas, height_of, viridis, width_of
from jaxvrp.report.pictures.ticks import ticks_of

_SAMPLE, _GAP = 30, 10
_BAR, _SHADES = 24, 128


class Legend:
    def __init__(self, chart: Chart) -> None:
        labelled = (mark for mark in chart.marks if isinstance(mark, Line | Boxes | Strokes))
        self.marks = [mark for mark in labelled if mark.label and chart.legend]
        self.size = SMALL if chart.legend == "beside" else TEXT
        columns = min(len(self.marks), 4 if chart.legend == "above" else 1)
        words = max((width_of(mark.label or "", self.size) for mark in self.marks), default=0)
        self.cell = np.array([_SAMPLE + 3 * _GAP + words, 1.15 * height_of("x", self.size)])
        self.rows = math.ceil(len(self.marks) / (columns or 1))
        self.width, self.height = self.cell * [columns, self.rows]

    def draw(self, canvas: Canvas, left: float, top: float) -> None:
        for index, mark in enumerate(self.marks):
            column, row = divmod(index, self.rows)
            x, y = self.cell * [column, row + 0.5] + [left + _GAP, top]
            sample = np.array([(x, y), (x + _SAMPLE / 2, y), (x + _SAMPLE, y)])
            match mark:
                case Line():
                    canvas.line(mark._replace(points=sample, marked=[1]))
                case Boxes():
                    canvas.boxes([x, y - 5, x + _SAMPLE, y + 5], mark.colour)
                case Strokes():
                    canvas.strokes([sample], mark.colour, mark.width)
            canvas.text(x + _SAMPLE + _GAP, y, mark.label or "", "lm", self.size)


class ColourBar:
    def __init__(self, dots: Dots) -> None:
        self.dots, self.ticks = dots, ticks_of(Axis(whole=10), dots.limits, 10)
        words = max(width_of(words) for _, words in self.ticks)
        self.width = 4 * _GAP + _BAR + words + height_of(dots.key)

    def draw(self, canvas: Canvas, left: float, top: float, bottom: float) -> None:
        near, far = left + 2 * _GAP, left + 2 * _GAP + _BAR
        levels = np.linspace(bottom, top, _SHADES + 1).tolist()
        strips = [[near, a, far, a, far, b, near, b] for a, b in pairwise(levels)]
        canvas.polygons(strips, viridis(np.linspace(0, 1, _SHADES)))
        canvas.frame(near, top, far, bottom, "black")
        for value, words in self.ticks:
            y = float(np.interp(value, self.dots.limits, (bottom, top)))
            canvas.strokes([[far, y, far + _GAP / 2, y]], "black")
            canvas.text(far + _GAP, y, words, "lm")
        middle = left + self.width - height_of(self.dots.key) / 2
        canvas.upright(middle, (top + bottom) / 2, self.dots.key)
