"""The plots of a front and a plan's map. Users reach them as `jaxvrp.plots`."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.itinerary import COLLECT, DROP_OFF, PICK_UP
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.stop_list import stop_name
from jaxvrp.formats.exports.traces import CREDIT, owes_credit, straight_words, trace
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import Plan, Result
from jaxvrp.front.streets import Streets
from jaxvrp.plans.timetable import left_out
from jaxvrp.problem.instance import Instance
from jaxvrp.report import look
from jaxvrp.report.axes import MOST_NAMED, cut, name_left_out, new_axes, route_name

_RING_COLOUR = "#d55e00"
_DASHES = ("solid", "dashed", "dotted")
_SHARED = "shared order"
_MARKERS = {COLLECT: "s", PICK_UP: "^", DROP_OFF: "v", _SHARED: "D"}


def front(result: Result, ax: Axes | None = None, axes: Sequence[str] | None = None) -> Axes:
    """The plans in two objectives, coloured by number of routes, with a ring on the recommended."""
    ax = ax or new_axes()
    across, up = names = axes or look.axes_of(result.objectives)
    counts = result.figures["routes"]
    ends: Any = {"vmin": counts.min() - 0.5, "vmax": counts.max() + 0.5} if len(counts) else {}
    x, y = map(result.figure, names)
    dots = ax.scatter(x, y, c=counts, s=16, cmap="viridis", **ends)
    if len(counts):
        at = recommended(result)
        ring: Any = {"markersize": 11, "markeredgewidth": 2, "fillstyle": "none"}
        ax.plot(x[at], y[at], "o", color=_RING_COLOUR, label="recommended", **ring)
        ax.legend(loc="upper right")
    ticks = MaxNLocator(integer=True, min_n_ticks=1)
    ax.figure.colorbar(dots, ax=ax, label="vehicles", ticks=ticks)
    _label(result, {across: ax.xaxis, up: ax.yaxis})
    ax.set_title(result.instance.name, parse_math=False)
    ax.grid(alpha=0.3)
    return ax


def surface(result: Result, ax: Any = None, axes: Sequence[str] | None = None) -> Any:
    """The front in three objectives, triangulated. `ax` must have the projection "3d"."""
    names = axes or list(dict.fromkeys([*result.objectives, *result.figures]))[:3]
    ax = ax or new_axes(projection="3d")
    x, y, z = map(result.figure, names)
    # Triangles are found on scaled axes, or the one with the larger numbers would make slivers.
    with suppress(RuntimeError, ValueError):  # Plans in one line, or under three, span no surface.
        mesh = Triangulation(*((v - v.min()) / (np.ptp(v) or 1) for v in (x, y)))
        ax.plot_trisurf(x, y, z, triangles=mesh.triangles, cmap="viridis", alpha=0.85, linewidth=0)
    ax.scatter(x, y, z, color="#333333", s=3 if len(x) > 50 else 16)
    ax.locator_params(nbins=5)
    _label(result, dict(zip(names, (ax.xaxis, ax.yaxis, ax.zaxis), strict=True)))
    ax.set_title(result.instance.name, parse_math=False)
    ax.view_init(elev=22, azim=35)
    ax.set_box_aspect(None, zoom=0.9)
    return ax


def routes(
    instance: Instance, plan: Plan, ax: Axes | None = None, *, streets: Streets | None = None
) -> Axes:
    """A map of one plan. With a result's `streets`, the routes follow them."""
    points = look.map_points(instance)
    if points is None:
        raise InputError(f"{instance.name} has no coordinates to draw a map from")
    ax = ax or new_axes()
    trips = trips_of(instance, plan)
    named = instance.fleet and len(trips) <= MOST_NAMED
    size = 1 if instance.customers <= 300 else 0.4
    traces = [trace(instance, trip, streets) for trip in trips]
    for index, (trip, way) in enumerate(zip(trips, traces, strict=True)):
        turn, colour = divmod(index, len(look.ROUTE_COLOURS))
        style: Any = {
            "color": look.ROUTE_COLOURS[colour],
            "linestyle": _DASHES[turn % len(_DASHES)],
        }
        if named:
            style["label"] = route_name(index + 1, trip)
        line = look.projected(instance, way.points).T
        ax.plot(*line, "o", markevery=way.stops, markersize=3.5 * size, linewidth=size, **style)
    missing = left_out(instance, plan.routes)
    marked = look.marked_stops(instance)
    if shared := [row for trip in trips for row in trip.row[trip.share < 1]]:
        marked[_SHARED] = np.unique(shared)
    for task, rows in marked.items():
        hollow: Any = {"color": "#1b2733", "markerfacecolor": "white", "markersize": 7 * size}
        ax.plot(*points[np.setdiff1d(rows, missing)].T, _MARKERS[task], label=task, **hollow)
    if missing:
        ax.plot(*points[missing].T, "x", color=look.UNSERVED_COLOUR, label="not served")
    ax.plot(*points[instance.depots].T, "s", color="black", markersize=8)
    if 1 < len(instance.depots) <= MOST_NAMED:
        for row in instance.depots:
            name = cut(stop_name(instance, row) or instance.ids[row])
            above: Any = {"xytext": (0, 7), "textcoords": "offset points", "ha": "center"}
            halo = [withStroke(linewidth=3, foreground="white")]
            ax.annotate(name, tuple(points[row]), parse_math=False, path_effects=halo, **above)
    if named and trips:
        legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8)
        for text in legend.get_texts():
            text.set_parse_math(False)
    elif missing or marked:
        ax.legend(frameon=False)
    ax.set(aspect="equal", adjustable="datalim", xticks=[], yticks=[])
    if owes_credit(streets):
        corner: Any = {"xycoords": "axes fraction", "ha": "right", "va": "bottom", "fontsize": 7}
        ax.annotate(CREDIT, (0.995, 0.005), **corner)
    ax.set_xlabel(straight_words(sum(way.straight for way in traces)))
    name_left_out(ax, instance, plan)
    ax.set_title(instance.name, parse_math=False)
    return ax


def convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Hypervolume over the seconds of search, measured against the final front."""
    ax = ax or new_axes(height=3.5)
    ax.plot(*np.reshape(result.history, (-1, 2)).T, marker=".", color=look.ROUTE_COLOURS[0])
    ax.set(xlabel="seconds of search", ylabel="hypervolume")
    ax.grid(alpha=0.3)
    return ax


def _label(result: Result, axes: dict[str, Any]) -> None:
    for name, axis in axes.items():
        axis.set_label_text(look.label(result.instance, name), parse_math=False)
        if name == "routes":
            axis.set_major_locator(MaxNLocator(7, integer=True, min_n_ticks=1))
