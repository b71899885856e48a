"""Draw a chart on Matplotlib's axes."""

from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator
from matplotlib.tri import Triangulation

from jaxvrp.report.charts import chart as charts
from jaxvrp.report.charts.chart import SMALL, Axis, Boxes, Chart, Dots, Line, Mark, Steps, Strokes

_LEGENDS: dict[str, dict[str, Any]] = {
    "corner": {"loc": "upper right"},
    "inside": {"frameon": False},
    "beside": {"loc": "upper left", "bbox_to_anchor": (1, 1), "frameon": False, "fontsize": SMALL},
    "above": {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 4, "frameon": False},
}


def draw(chart: Chart, ax: Axes | None) -> Axes:
    ax = ax or _new_axes(chart.height)
    for mark in chart.marks:
        _draw_mark(ax, mark)
    ax.autoscale_view()
    _annotate(ax, chart)
    _label(ax.xaxis, chart.across)
    _label(ax.yaxis, chart.up)
    if chart.across.limits:
        ax.set_xlim(chart.across.limits)
    if chart.up.limits:
        ax.set_ylim(chart.up.limits)
    if chart.legend:
        for text in ax.legend(**_LEGENDS[chart.legend]).get_texts():
            text.set_parse_math(False)
    if chart.equal:
        ax.set(aspect="equal", adjustable="datalim")
    if chart.title:
        ax.set_title(chart.title, parse_math=False)
    if chart.grid:
        ax.grid(alpha=0.3)
    return ax


def draw_surface(surface: charts.Surface, ax: Any) -> Any:
    ax = ax or _new_axes(charts.HEIGHT, projection="3d")
    with suppress(RuntimeError, ValueError):  # Plans in one line, or under three, span no surface.
        triangles = Triangulation(*surface.ground.T).triangles
        style = {"cmap": "viridis", "alpha": charts.SURFACE_OPACITY, "linewidth": 0}
        ax.plot_trisurf(*surface.points.T, triangles=triangles, **style)
    ax.scatter(*surface.points.T, color=charts.SURFACE_DOTS, s=surface.dot_area)
    ax.locator_params(nbins=5)
    for drawn, axis in zip((ax.xaxis, ax.yaxis, ax.zaxis), surface.axes, strict=True):
        _label(drawn, axis)
    ax.set_title(surface.title, parse_math=False)
    ax.view_init(elev=charts.ELEVATION, azim=charts.AZIMUTH)
    ax.set_box_aspect(None, zoom=0.9)
    return ax


def _new_axes(height: float, projection: str | None = None) -> Any:
    figure = Figure(figsize=(charts.WIDTH, height), layout="constrained")
    return figure.add_subplot(projection=projection)


def _draw_mark(ax: Any, mark: Mark) -> None:
    match mark:
        case Line():
            ax.plot(
                *mark.points.T,
                color=mark.colour,
                linestyle=mark.dashes or "none",
                linewidth=mark.width,
                marker=mark.marker,
                markersize=mark.size,
                markerfacecolor=mark.face,
                markeredgewidth=mark.edge,
                markevery=mark.marked,
                label=mark.label,
            )
        case Dots():
            dots = ax.scatter(*mark.points.T, c=mark.counts, s=mark.size**2, cmap="viridis")
            dots.set_clim(mark.limits)
            ticks = MaxNLocator(integer=True, min_n_ticks=1)
            ax.figure.colorbar(dots, ax=ax, label=mark.key, ticks=ticks)
        case Boxes():
            corners = np.stack(
                [mark.points[:, [0, 1, 1, 0], 0], mark.points[:, [0, 0, 1, 1], 1]], 2
            )
            edge: Any = (
                {"edgecolor": mark.colour, "linewidth": mark.outline} if mark.outline else {}
            )
            boxes = PolyCollection(list(corners), facecolor=mark.colour, label=mark.label, **edge)
            ax.add_collection(boxes)
        case Strokes():
            style: Any = {"color": mark.colour, "linewidth": mark.width, "label": mark.label}
            ax.add_collection(LineCollection(list(mark.points), **style))
        case Steps():
            style = {"facecolor": mark.colour, "edgecolor": mark.outline, "linewidth": mark.width}
            ax.fill_between(mark.points[:, 0], mark.floor, mark.points[:, 1], step="post", **style)


def _annotate(ax: Axes, chart: Chart) -> None:
    for name, (x, y) in chart.places:
        above: Any = {"xytext": (0, 7), "textcoords": "offset points", "ha": "center"}
        halo = [withStroke(linewidth=3, foreground="white")]
        ax.annotate(name, (x, y), parse_math=False, path_effects=halo, **above)
    for note, level in chart.notes:
        ax.text(1.01, level, note, transform=ax.get_yaxis_transform(), va="center", size=SMALL)
    for band in chart.bands:
        ax.axvspan(band.begins, band.ends, color=band.colour, linewidth=0, zorder=0)
        if band.words:
            foot: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
            ax.text((band.begins + band.ends) / 2, 0.005, band.words, size=SMALL, **foot)
    if chart.credit:
        corner: Any = {"xycoords": "axes fraction", "ha": "right", "va": "bottom", "fontsize": 7}
        ax.annotate(chart.credit, (0.995, 0.005), **corner)


def _label(drawn: Any, axis: Axis) -> None:
    drawn.set_label_text(axis.label, parse_math=False)
    if axis.names is not None:
        drawn.set_ticks(range(1, len(axis.names) + 1), axis.names, parse_math=False)
    elif axis.whole:
        drawn.set_major_locator(MaxNLocator(axis.whole, integer=True, min_n_ticks=1))
    elif axis.step:
        drawn.set_major_locator(MultipleLocator(axis.step))
    if words := axis.words:
        drawn.set_major_formatter(FuncFormatter(lambda value, _: words(value)))
