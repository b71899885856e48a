"""Matplotlib plots. Each draws on `ax`, or else on a new figure, and returns the axes.

Of a plan for several days, all are drawn unless `day` names one.
"""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from jaxvrp.front.result import Plan, Result
from jaxvrp.front.streets import Streets
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.report.charts import fronts, maps, timelines
from jaxvrp.report.on_axes import draw, draw_surface

__all__ = ["convergence", "front", "loads", "routes", "surface", "timeline"]


def front(result: Result, ax: Axes | None = None, axes: Sequence[str] | None = None) -> Axes:
    """The plans in two objectives, coloured by their vehicles, with a ring on the recommended."""
    return draw(fronts.front(result, axes), ax)


def surface(result: Result, ax: Any = None, axes: Sequence[str] | None = None) -> Any:
    """The front in three objectives, triangulated. `ax` must have the projection "3d"."""
    return draw_surface(fronts.surface(result, axes), ax)


def routes(
    instance: Instance,
    plan: Plan,
    ax: Axes | None = None,
    *,
    streets: Streets | None = None,
    day: Day | None = None,
) -> Axes:
    """A map of one plan. With a result's `streets`, the routes follow them."""
    return draw(maps.routes(instance, plan, streets, day), ax)


def convergence(result: Result, ax: Axes | None = None) -> Axes:
    """Hypervolume over the seconds of search, measured against the final front."""
    return draw(fronts.convergence(result), ax)


def timeline(
    instance: Instance, plan: Plan, ax: Axes | None = None, *, day: Day | None = None
) -> Axes:
    """What each vehicle does through the day, with its customers' windows underneath."""
    return draw(timelines.timeline(instance, plan, day), ax)


def loads(
    instance: Instance,
    plan: Plan,
    ax: Axes | None = None,
    measure: str | None = None,
    *,
    day: Day | None = None,
) -> Axes:
    """What each vehicle has on board through the day; by default in the fullest measure."""
    return draw(timelines.loads(instance, plan, measure, day), ax)
