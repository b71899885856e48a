"""What the plots share: their size, and how they name things."""

import textwrap
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jaxvrp.front.result import Plan
from jaxvrp.front.shortage import who_is_left_out
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

MOST_NAMED = 25
_LONGEST_NAME = 24


def new_axes(height: float = 5.5, projection: str | None = None) -> Any:
    return Figure(figsize=(7.5, height), layout="constrained").add_subplot(projection=projection)


def route_name(number: int, trip: Trip) -> str:
    return f"{number}: {cut(trip.vehicle)}"


def cut(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def name_left_out(ax: Axes, instance: Instance, plan: Plan) -> None:
    """Under the axis, where priorities leave stops out although no objective shows it."""
    if words := who_is_left_out(instance, plan):
        lines = textwrap.wrap(words, 70, max_lines=3, placeholder=" …")
        ax.set_xlabel("\n".join([ax.get_xlabel(), *lines]).strip(), parse_math=False)
