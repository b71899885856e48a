"""How the charts name things."""

import textwrap

from jaxvrp.front.result import Plan
from jaxvrp.front.shortage import who_is_left_out
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

MOST_NAMED = 25
_LONGEST_NAME = 24


def route_name(trip: Trip) -> str:
    return str(trip.number) if trip.vehicle is None else f"{trip.number}: {cut(trip.vehicle)}"


def cut(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def with_left_out(label: str, instance: Instance, plan: Plan) -> str:
    """Under the axis, where priorities leave stops out although no objective shows it."""
    words = who_is_left_out(instance, plan) or ""
    return "\n".join([label, *textwrap.wrap(words, 70, max_lines=3, placeholder=" …")]).strip()
