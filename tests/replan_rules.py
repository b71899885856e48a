"""Days with drivers' hours and the further rules, and what a replan of one must keep to."""

from dataclasses import replace

import days
import fleets
import numpy as np
import pytest
from lorry_days import Tachograph

EXACT = 1e-6
_CLASH = {"food", "bleach"}


def is_depot(stop):
    return stop[0] == "D"


def ruled_day(seed, customers):
    """Each rule comes in two days of five, and the fleet's rows differ in them."""
    random = np.random.default_rng([seed, 27])

    def has(share=0.4):
        return random.random() < share

    def by_stop(values):
        return random.choice(values, size).tolist() if has() else None

    features = [
        name for name in [*days.FEATURES, "traffic"] if has(0.6 if name == "reloads" else 0.15)
    ]
    fleet = [name for name in fleets.FEATURES if name != "roads" and has(0.3)]
    day = days.random_day(seed, customers, features, [*fleet, "depots", "hourly"])
    size, depots, vehicles = len(day.ids), [day.ids[row] for row in day.depots], []
    for own, kind in zip(day.fleet, [day.kinds.of[str(v.name)] for v in day.fleet], strict=True):
        pauses = {"break_after_driving": random.choice([28, 55, 70]), "driving_break": 12}
        room = np.minimum(day.kinds.capacity[kind] * 0.3, 99).tolist()
        rules = [
            pauses | {"break_split": (4, 8) * has()},
            pauses | {"driving_so_far": 15},
            {"latest_start": day.kinds.opens[kind] + 60},
            {"loading_time": 15},
            {"overtime_after": 90, "overtime_cost_per_hour": 150},
            {"reload_at": depots[has() :] or depots},
            {"initial_load": dict(zip(day.measures, room, strict=True))},
            {"start": "none"} if has() else {},
        ]
        vehicles.append(replace(own, **{k: v for each in rules if has() for k, v in each.items()}))
    goods, sets = by_stop(["food", "bleach", "paper"]), by_stop(range(customers))
    return day.replace(
        fleet=vehicles,
        max_late=by_stop([0, 25, np.inf]),
        late_cost=by_stop([0, 60]),
        optional=by_stop([False, False, True]),
        goods=goods
        and [goods[row if day.picks_up[row] else day.partner[row] or row] for row in range(size)],
        incompatible=goods and "food,bleach",
        one_of=sets and [None if day.partner[row] else sets[row] for row in range(size)],
        from_depot=by_stop([None, None, *depots]),
    )


def assert_rules_hold(day, routes, counts, seen, rounding):
    """`routes` are as shown, and `counts` say how many legs of each are past. Both by number.

    `seen` has the numbers of those that have ever been reported away from their plans.
    """
    given, served = day.arguments(), {stop for route in routes.values() for stop in route.stops}
    labels = [given["one_of"][day.row_of[stop]] for stop in served if "one_of" in given]
    assert all(labels.count(label) == 1 for label in labels if label)
    for number, route in routes.items():
        vehicle, count = route.vehicle, counts.get(number, 0)
        _assert_pauses(route, count, number in seen, rounding)
        _assert_trips(day, route, count)
        if not count:
            assert route.departure[0] <= (vehicle.latest_start or np.inf) + EXACT
            assert route.start[0] <= route.departure[0] - vehicle.loading_time + EXACT
            assert route.start[0] >= (vehicle.opens or -np.inf) - EXACT


def _activities(route):
    """Each with its leg and its length. Time on the way that is no standstill is driving."""
    for at in range(len(route.stops) - 1):
        clock, arrival = route.departure[at], route.arrival[at + 1]
        pauses = [(pause.arrival, pause.end) for pause in route.breaks if pause.after == at]
        for halts, end in sorted([*pauses, (arrival, route.start[at + 1])]):
            yield at, "drive", max(min(halts, arrival) - clock, 0)
            yield at, "rest", end - max(halts, clock)
            clock = max(clock, end)
        yield at, "work", route.departure[at + 1] - clock


def _assert_pauses(route, count, seen, rounding):
    """A driver who has been held up may be over the limit, but then drives no further."""
    card, done = Tachograph(route.vehicle), list(_activities(route))
    limit, driving = card.limit, sum(time for _, what, time in done if what == "drive")
    # The stops that are gone from the table have left gaps, in which the driver may have rested.
    gaps = driving > route.driving + 1e-4
    for at, what, time in done:
        card.limit = limit if at >= count else np.inf if seen else limit + 4 * rounding
        if at < count and gaps:
            card.driven, card.begun = 0, bool(route.vehicle.break_split)
        else:
            card.note(what, time)


def _assert_trips(day, route, count):
    given, vehicle, classes = day.arguments(), route.vehicle, set()
    depot = None if vehicle.start == "none" else route.stops[0]
    for at, stop in list(enumerate(route.stops))[1 : -route.returns or None]:
        if is_depot(stop):
            assert stop in (vehicle.reload_at or [route.stops[0]])
            depot, classes = stop, set()
        elif at > count and "from_depot" in given:
            assert given["from_depot"][day.row_of[stop]] in (None, depot)
        if "goods" in given:
            classes.update(
                *(given["goods"][row] for row in (day.row_of[stop], day.partner[day.row_of[stop]]))
            )
            assert not classes >= _CLASH


def assert_cost(day, plan, routes, lengths):
    """Where it rests on distances and route times alone."""
    if day.profiles or any(v.cost_per_driving_hour or v.cost_per_task_hour for v in day.fleet):
        return
    served = {stop for route in routes.values() for stop in route.stops}
    cost = sum(
        day.prizes[r] * day.optional[r] for s, r in day.customer_row.items() if s not in served
    )
    for number, route in routes.items():
        vehicle = route.vehicle
        back = (
            route.start[-1]
            if route.returns
            else max([route.departure[-1], *(b.end for b in route.breaks)])
        )
        over = max(back - route.start[0] - (vehicle.overtime_after or np.inf), 0)
        hourly = vehicle.cost_per_hour * (back - route.start[0] - over)
        hourly += (vehicle.overtime_cost_per_hour or 0) * over
        for row, start in zip(map(day.row_of.get, route.stops), route.start, strict=True):
            hourly += day.late_cost[row] * max(start - day.closes[row], 0)
        cost += vehicle.fixed_cost + vehicle.cost_per_distance * lengths[number] + hourly / 60
    assert plan.objectives["cost"] == pytest.approx(cost)
