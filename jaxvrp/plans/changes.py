"""What a plan changes against the one before it, for the people who must hear of it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxvrp.plans.tours import Days, Routes, days_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import KnownRoute


class Changes(NamedTuple):
    """Stops are rows, and routes are numbers."""

    came_from: dict[int, KnownRoute]
    """For each stop that is now on another vehicle: where it was."""
    added: list[int]
    """On a route, and not in the earlier plan."""
    dropped: dict[int, KnownRoute]
    """In the earlier plan, and now on no route."""
    to_tell: list[int]
    """The routes whose stops, or their order, are not what they were. New ones are among them."""
    stood_down: list[KnownRoute]
    """Those that had stops, and now have none."""


def changes_of(
    instance: Instance, routes: Routes, numbers: Sequence[int], days: Days = None
) -> Changes | None:
    """Of routes that all have stops. None without `--like` or `--follow`."""
    if not ((roster := instance.roster) and roster.has_reference):
        return None
    before = {route.number: route for route in roster.routes}
    usual = {row: roster.routes[k] for row, k in enumerate(roster.planned_on.tolist()) if k >= 0}
    rows = instance.customer_row
    pairs = list(zip(numbers, routes, strict=True))
    triples = zip(numbers, days_of(instance, routes, days), routes, strict=True)
    visits = [(rows[str(s)], n, day) for n, day, route in triples for s in route if str(s) in rows]
    row, number, day = np.array(visits, int).reshape(-1, 3).T
    if instance.week and roster.days:
        row = instance.week.numbered(0 * row, row, day, roster.days.of_row)
    now = dict(zip(row.tolist(), number.tolist(), strict=True))

    def same(number: int, route: Sequence[object]) -> bool:
        return number in before and [*map(str, route)] == [*map(str, before[number].planned)]

    return Changes(
        came_from={
            row: usual[row] for row in now if row in usual and usual[row].number != now[row]
        },
        added=[row for row in now if row not in usual],
        dropped={row: route for row, route in usual.items() if row not in now},
        to_tell=[number for number, route in pairs if not same(number, route)],
        stood_down=[r for r in roster.routes if r.planned and r.number not in numbers],
    )


def breakdown_stops(instance: Instance) -> dict[int, KnownRoute]:
    """The rows that are not the user's: where a vehicle stands, and each order's pickup there."""
    roster, found = instance.roster, dict[int, KnownRoute]()
    if not (roster and roster.stranded.any()):
        return found
    for row in roster.stranded.nonzero()[0].tolist():
        found[row], stands = roster.routes[roster.locked_to[row]], str(instance.ids[row])
        for stop, other in instance.customer_row.items():
            order, _, who = stop.rpartition(" from ")
            if order in instance.customer_row and stands.startswith(f"{who} stopped"):
                found[other] = found[row]
    return found


def own_customers(instance: Instance) -> int:
    """How many the user has given. One with several visits counts once."""
    return len(instance.customer_row) - len(breakdown_stops(instance))
