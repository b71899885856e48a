"""The plots of a plan over the day: what its vehicles do, and what they carry."""

from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator, MultipleLocator

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.itinerary import BREAK, RELOAD, itinerary
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.formats.exports.units import shown_clock
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.result import Plan
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window
from jaxvrp.report import look
from jaxvrp.report.axes import MOST_NAMED, cut, name_left_out, new_axes, route_name
from jaxvrp.report.slow_hours import legend_title, slow_hours, speed_words

_HALF_HEIGHTS = {"driving": 0.12, "waiting": 0.05, "setup": 0.16, BREAK: 0.16}
_HALF_HEIGHT = 0.2
_LABEL_WIDTH = 0.05
"""Of the axis: what a speed in per cent takes."""
_FULL_HEIGHT = 0.75
"""Of a vehicle's row, the share that stands for its capacity."""


def timeline(instance: Instance, plan: Plan, ax: Axes | None = None) -> Axes:
    """What each vehicle does through the day, with its customers' windows underneath."""
    trips = trips_of(instance, plan)
    ax = ax or new_axes(height=min(2.5 + 0.25 * len(trips), 12))
    colours = look.phase_colours(instance)
    boxes: dict[str, list[Any]] = {phase: [] for phase in colours}
    windows, (dawn, end) = [], _day(instance, trips)
    for vehicle, trip in enumerate(trips, 1):
        for phase, a, b in _phases(instance, trip):
            half = _HALF_HEIGHTS.get(phase, _HALF_HEIGHT)
            low, high = vehicle - half, vehicle + half
            boxes[phase].append([(a, low), (b, low), (b, high), (a, high)])
        rows = trip.customers
        for row, level in zip(rows, np.linspace(0.28, 0.68, len(rows)) + vehicle, strict=True):
            cropped = ((max(a, dawn), min(b, end)) for a, b in instance.windows_of(row))
            windows += [[(a, level), (b, level)] for a, b in cropped if a <= b]
    for phase, colour in colours.items():
        # An outline keeps a reload that takes no time in sight.
        outline: Any = {"edgecolor": colour, "linewidth": 1.5} if phase == RELOAD else {}
        ax.add_collection(PolyCollection(boxes[phase], facecolor=colour, label=phase, **outline))
    ax.add_collection(LineCollection(windows, color="#8a98a6", linewidth=0.6, label="windows"))
    ax.autoscale_view()
    ax.set_ylim(len(trips) + 0.9, 0.5)
    _label(ax, instance, trips)
    _shade(ax, instance)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
    name_left_out(ax, instance, plan)
    return ax


def loads(
    instance: Instance, plan: Plan, ax: Axes | None = None, measure: str | None = None
) -> Axes:
    """What each vehicle has on board through the day; by default in the fullest measure."""
    trips = trips_of(instance, plan)
    if measure is not None and measure not in instance.measures:
        raise InputError(f"the loads are in {', '.join(instance.measures)}, not in {measure}")
    column = _fullest(instance, trips) if measure is None else instance.measures.index(measure)
    ax = ax or new_axes(height=min(2 + 0.45 * len(trips), 12))
    for vehicle, trip in enumerate(trips, 1):
        aboard, capacity = trip.loads[:, column], instance.kinds.capacity[trip.kind, column]
        limited, floor = np.isfinite(capacity), vehicle + _FULL_HEIGHT / 2
        top = floor - _FULL_HEIGHT * aboard / ((capacity if limited else aboard.max()) or 1)
        style: Any = {"facecolor": look.LOAD_COLOUR, "edgecolor": "#00785a", "linewidth": 0.8}
        ax.fill_between(trip.departure, floor, top, step="post", **style)
        if limited:
            full = [floor - _FULL_HEIGHT] * 2
            ax.plot(trip.departure[[0, -1]], full, "--", color="#566472", linewidth=0.8)
        if len(trips) <= MOST_NAMED:
            peak = format_number(aboard.max(), 3) + f" / {format_number(capacity, 3)}" * int(
                limited
            )
            ax.text(1.01, vehicle, peak, transform=ax.get_yaxis_transform(), va="center", size=8)
    ax.set_ylim(max(len(trips), 1) + 0.5, 0.5)
    _label(ax, instance, trips)
    _shade(ax, instance)
    what = cut(instance.measures[column]) if names_measures(instance) else "Load"
    ax.set_title(f"{what} on board, under the dashed capacity", parse_math=False)
    name_left_out(ax, instance, plan)
    return ax


def _shade(ax: Axes, instance: Instance) -> None:
    """The slow hours in sight, each with its speed where there is room."""
    first, last = ax.get_xlim()
    periods = [slow for slow in slow_hours(instance) if slow.begins < last and slow.ends > first]
    if not periods:
        return
    for slow in periods:
        begins, ends = max(slow.begins, first), min(slow.ends, last)
        ax.axvspan(begins, ends, color=slow.colour, linewidth=0, zorder=0)
        if ends - begins > _LABEL_WIDTH * (last - first):
            foot: Any = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
            ax.text((begins + ends) / 2, 0.005, speed_words(slow.factor), size=8, **foot)
    ax.set_xlim(first, last)
    ax.set_xlabel(f"{ax.get_xlabel()}\nShaded: {legend_title(instance)}")


def _fullest(instance: Instance, trips: list[Trip]) -> int:
    shares = np.zeros(len(instance.measures))
    for trip in trips:
        capacity = instance.kinds.capacity[trip.kind]
        shares = np.maximum(shares, trip.loads.max(0) / np.where(capacity > 0, capacity, np.inf))
    return int(shares.argmax())


def _phases(instance: Instance, trip: Trip) -> list[tuple[str, float, float]]:
    entries = itinerary(instance, trip)
    phases = [("waiting", entries[0].arrival, entries[0].start)]
    for before, entry in pairwise(entries):
        ready = entry.start + entry.setup
        busy = entry.activity if entry.activity in (BREAK, RELOAD) else "service"
        phases += [
            ("driving", before.departure, entry.arrival),
            ("waiting", entry.arrival, entry.start),
            *[("setup", entry.start, ready)] * bool(entry.setup),
            (busy, ready, entry.departure),
        ]
    return phases


def _day(instance: Instance, trips: list[Trip]) -> Window:
    dawn = instance.opens[0]
    if instance.fleet:
        dawn = min((trip.arrival[0] for trip in trips), default=dawn)
    ends = [trip.arrival[-1] if trip.returns else trip.departure[-1] for trip in trips]
    ends += [pause.end for trip in trips for pause in trip.breaks]
    return dawn, max(ends, default=dawn)


def _label(ax: Axes, instance: Instance, trips: list[Trip]) -> None:
    ax.set(xlabel="time", ylabel="vehicle")
    ax.yaxis.set_major_locator(MaxNLocator(MOST_NAMED, integer=True, min_n_ticks=1))
    if instance.fleet and len(trips) <= MOST_NAMED:
        names = [route_name(number, trip) for number, trip in enumerate(trips, 1)]
        ax.set_yticks(range(1, len(trips) + 1), names, parse_math=False)
    clock, minute = shown_clock(instance)
    if clock != "number":
        dawn, end = _day(instance, trips)
        hours = np.ceil((end - dawn) / minute / 60 / (7 if clock == "time" else 3))
        ax.xaxis.set_major_locator(MultipleLocator(minute * 60 * max(hours, 1)))
        ax.xaxis.set_major_formatter(FuncFormatter(lambda t, _: format_time(t / minute, clock)))
