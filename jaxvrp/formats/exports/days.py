"""What outputs say of a route's day, and a stop's hours on that day. None is a single day."""

import math

from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window


def day_name(instance: Instance, day: int | None) -> Day | None:
    """As plans have it."""
    return None if day is None or not instance.days else instance.days[day]


def day_title(instance: Instance, day: int | None) -> str:
    """For headings: Mon, Mon 2026-03-02 or Day 1."""
    if day is None or not instance.week:
        return ""
    name = instance.week.calendar.names[day]
    return f"Day {name}" if isinstance(name, int) else instance.week.calendar.title(day)


def days_differ(instance: Instance) -> bool:
    """Whether the stops' hours and the traffic run through all days."""
    return bool(instance.week and instance.week.starts.any())


def midnight(instance: Instance, day: int | None) -> float:
    """On the instance's clock."""
    return 0.0 if day is None or not instance.week else float(instance.week.starts[day])


def release_on(instance: Instance, row: int, day: int | None) -> float:
    """Goods that are ready since an earlier day have none."""
    if instance.releases is None:
        return -math.inf
    time = float(instance.releases[row]) - midnight(instance, day)
    return -math.inf if time < 0 and days_differ(instance) else time


def windows_on(instance: Instance, row: int, day: int | None) -> list[Window]:
    """One that runs on from an earlier day, or into a later, is no limit at that end."""
    windows, workdays = instance.windows_of(row, day), instance.kinds.workdays
    if day is None or workdays is None or not workdays.starts.any():
        return windows
    kinds, start = instance.kinds, midnight(instance, day)
    dawn = float(kinds.opens[kinds.day == day].min()) - start
    dusk = max(float(kinds.closes[kinds.day == day].max()) - start, workdays.length)
    return [(dawn if a <= 0 and dawn <= b else a, math.inf if b > dusk else b) for a, b in windows]


def windows_by_day(instance: Instance, row: int) -> dict[int, list[Window]]:
    """Where `days_differ`: on each of its days on which the stop is open."""
    week, workdays = instance.week, instance.kinds.workdays
    assert week is not None
    assert workdays is not None
    own = {day: windows_on(instance, row, day) for day in week.calendar.indices(week.allowed[row])}
    return {day: each for day, each in own.items() if 0 <= each[0][0] < workdays.length}


def days_planned(instance: Instance) -> str:
    """As in "5 days (Mon to Fri)"."""
    assert instance.week is not None
    calendar = instance.week.calendar
    count, names = len(calendar), calendar.names
    unbroken = count > 2 and calendar.place[-1] == count - 1
    listed = f"{names[0]} to {names[-1]}" if unbroken else str(calendar)
    return f"{count} day{'s' * (count > 1)}" + f" ({listed})" * (names != (*range(1, count + 1),))
