"""Locks and earlier plans for tiny days, and their true fronts by trying every plan."""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from days import RELOAD, day_totals, naive_drive, undominated, with_reloads, within_fleet
from support import every_plan

from jaxvrp import Vehicle


class Listed(NamedTuple):
    """A route of an earlier plan. Its rows are those of the instance, and reloads."""

    kind: int
    rows: tuple
    locks: tuple


def fleet_of(day):
    return day.fleet or [Vehicle(count=day.vehicles, start=day.ids[0], end=day.ids[0])]


def all_plans(day, soft=False, optional=False):
    """Each is a list of a kind, a route and its `Drive`."""
    fleet = fleet_of(day)

    @cache
    def options(route):
        ways = list(with_reloads(route)) if day.kinds.reloads.any() else [route]
        found = ((k, w, naive_drive(day, w, v, soft)) for k, v in enumerate(fleet) for w in ways)
        return [option for option in found if option[-1]]

    for routes in every_plan(day.customers, optional):
        for plan in itertools.product(*(options(tuple(route)) for route in routes)):
            kinds = [kind for kind, _, _ in plan]
            if within_fleet(day, kinds) if day.fleet else len(plan) <= day.max_routes:
                yield plan


def random_locks(plan, random):
    kinds = ["", "", "vehicle", "vehicle", "order", "order", "direct"]
    return [Listed(k, rows, tuple(random.choice(kinds, len(rows)))) for k, rows, _ in plan]


def table_of(day, listed, path):
    lines, fleet = ["route,vehicle,id,lock"], fleet_of(day)
    for number, (kind, rows, locks) in enumerate(listed, 1):
        name = fleet[kind].name if day.fleet else ""
        for row, lock in zip(rows, locks, strict=True):
            stop, said = (fleet[kind].start, "") if row is RELOAD else (day.ids[row], lock)
            lines.append(f"{number},{name},{stop},{said}")
    path.write_text("\n".join(lines) + "\n")
    return path


def keeps(listed, plan):
    """`plan` has a kind and a route first in each entry."""
    used = []
    for kind, rows, locks in listed:
        held, ordered, pieces = [], [], []
        for at, (row, lock) in enumerate(zip(rows, locks, strict=True)):
            if row is RELOAD or not lock:
                continue
            if lock == "direct":
                piece = ("start", *rows)[at - (rows[at - 1] is RELOAD) : at + 2]
                pieces.append(piece)
                ordered += [piece[0]] * (piece[0] not in ("start", *ordered))
            held.append(row)
            ordered += [row] * (lock != "vehicle")
        if not held:
            continue
        own = [entry[:2] for entry in plan if {*held, *ordered} <= {*entry[1]}]
        if not own or own[0][0] != kind or own[0] in used:
            return False
        used.append(own[0])
        route = ("start", *own[0][1])
        runs = [route[a:b] for a in range(len(route)) for b in (a + 2, a + 3)]
        if [row for row in route if row in ordered] != ordered or not {*pieces} <= {*runs}:
            return False
    return True


def changes(listed, plan):
    """With the vehicles that are alike matched in the best way."""
    served = {row for entry in plan for row in entry[1]} - {RELOAD}
    shared = [
        [len({*rows} & {*entry[1]} & served) * (kind == entry[0]) for entry in plan]
        + [0] * len(listed)
        for kind, rows, _ in listed
    ]
    matchings = itertools.permutations(range(len(plan) + len(listed)), len(listed))
    kept = max(sum(map(list.__getitem__, shared, matching)) for matching in matchings)
    return len({row for route in listed for row in route.rows} & served) - kept


def front_of(day, plans, names, like=()):
    points = set()
    for plan in plans:
        totals = day_totals(day, [entry[1] for entry in plan], [entry[2] for entry in plan])
        totals["changes"] = changes(like, plan) if like else 0
        points.add(tuple(np.round([totals[name] for name in names], 6)))
    return undominated(points, len(names))


def entries_of(day, plan):
    """Of a result's plan: each route's kind and rows."""
    names = [vehicle.name for vehicle in fleet_of(day)]
    kinds = map(names.index, plan.vehicles or [None] * len(plan.routes))
    rows = (tuple(day.customer_row.get(str(s), RELOAD) for s in route) for route in plan.routes)
    return list(zip(kinds, rows, strict=True))
