"""How the charts name things."""

import textwrap

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.days import day_title
from jaxvrp.formats.exports.parts import trips_of
from jaxvrp.front.result import Plan
from jaxvrp.front.shortage import who_is_left_out
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance

MOST_NAMED = 25
_LONGEST_NAME = 24


def trips_on(instance: Instance, plan: Plan, day: Day | None) -> list[Trip]:
    """Without a day, all."""
    trips = trips_of(instance, plan)
    return trips if day is None else [t for t in trips if t.day == _place_of(instance, day)]


def title_on(title: str, instance: Instance, day: Day | None) -> str:
    return title if day is None else f"{day_title(instance, _place_of(instance, day))}: {title}"


def route_name(instance: Instance, trip: Trip) -> str:
    name = str(trip.number) if trip.vehicle is None else f"{trip.number}: {cut(trip.vehicle)}"
    return name if trip.day is None else f"{cut(day_title(instance, trip.day))}, {name}"


def cut(name: object) -> str:
    text = str(name)
    return text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…"


def with_left_out(label: str, instance: Instance, plan: Plan) -> str:
    """Under the axis, where priorities leave stops out although no objective shows it."""
    words = who_is_left_out(instance, plan) or ""
    return "\n".join([label, *textwrap.wrap(words, 70, max_lines=3, placeholder=" …")]).strip()


def _place_of(instance: Instance, day: Day) -> int:
    if not instance.week:
        raise InputError(f"{instance.name} is of a single day, so there is no day {day} to draw")
    return instance.week.calendar.index(day)
