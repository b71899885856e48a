"""Random days with drivers' hours, and a tachograph that shares no code with the timetable."""

import itertools
from functools import cache

import days
import numpy as np
from day_times import best_times, moved
from days import RELOAD
from support import every_plan

from jaxvrp import Vehicle

RULES = ("pauses", "split", "under way", "late", "latest start", "loading")
FLEET = ("depots", "windows", "shifts", "hourly", "costs")
ROUNDING = 1e-5


def lorry_day(seed, rules=RULES, day=(), fleet=FLEET, customers=6):
    """The first kind needs several pauses on a long leg. With an odd seed the last needs none."""
    instance, has = days.random_day(seed, customers, day, fleet), set(rules).__contains__
    instance = days.narrowed(instance, seed) if has("late") or seed % 3 == 0 else instance
    random, size = np.random.default_rng([seed, 8]), len(instance.ids)

    def vehicle(kind, own):
        fields = {
            "pauses": {"break_after_driving": [28, 55, 70][kind], "driving_break": 12 + 6 * kind},
            "split": {"break_split": [(4, 8), (), (8, 20)][kind]},
            "under way": {"driving_so_far": [20, 60, 5][kind], "break_begun": kind == 0},
            "latest start": {"latest_start": [150, 130, 190][kind]},
            "loading": {"loading_time": [15, 0, 25][kind]},
        }
        if kind == 2 and seed % 2:
            fields = {name: fields[name] for name in ("latest start", "loading")}
        return Vehicle(
            **own.given() | {k: v for n in fields if has(n) for k, v in fields[n].items()}
        )

    changes = {"fleet": [vehicle(*each) for each in enumerate(instance.fleet)]}
    if has("late"):
        most = random.choice([0, 25, np.inf], size)
        changes |= {"max_late": most, "late_cost": random.uniform(10, 90, size)}
    return instance.replace(**changes)


def naive_day(instance, route, vehicle):
    loads = days.naive_loads(instance, route)
    day = days.naive_legs(instance, route, vehicle, loads)
    legs = [
        leg._replace(max_late=instance.max_late[row] if leg.customer else 0)
        for leg, row in zip(day.legs, [*route, None], strict=True)
    ]
    ready, closes = legs[0].gate
    legs[0] = legs[0]._replace(gate=(ready, min(closes, vehicle.latest_start or np.inf)))
    for at in (at for at, row in enumerate(route) if row is RELOAD):
        legs[at] = legs[at]._replace(stay=vehicle.reload_time + vehicle.loading_time)
    driver = vehicle if vehicle.break_after_driving else None
    return day._replace(legs=legs, loading=vehicle.loading_time, driver=driver)


def naive_price(instance, route, vehicle, soft=False):
    """Its times and its cost, or None. Of the other limits only the capacity is held."""
    reloads = np.inf if vehicle.reloads is None else vehicle.reloads
    if (
        np.max(days.naive_loads(instance, route)) > vehicle.capacity
        or route.count(RELOAD) > reloads
    ):
        return None
    if (times := best_times(naive_day(instance, route, vehicle), soft)) is None:
        return None
    rows = [vehicle.start, *days.as_ids(instance, route, vehicle), vehicle.end]
    rows = [instance.row_of[str(stop)] for stop in rows if stop != "none"]
    hourly = vehicle.cost_per_hour * (times.back - times.leaves)
    hourly += instance.late_cost[rows[1:]] @ times.late[: len(rows) - 1]
    length = instance.distances[rows[:-1], rows[1:]].sum()
    return times, vehicle.fixed_cost + vehicle.cost_per_distance * length + hourly / 60


def least_cost(instance):
    """By trying every plan, with every choice of vehicles."""

    @cache
    def options(route):
        prices = (naive_price(instance, route, vehicle) for vehicle in instance.fleet)
        return [(kind, price[1]) for kind, price in enumerate(prices) if price]

    return min(
        sum(cost for _, cost in choice)
        for routes in every_plan(instance.customers, optional=False)
        for choice in itertools.product(*(options(tuple(route)) for route in routes))
        if days.within_fleet(instance, [kind for kind, _ in choice])
    )


class Tachograph:
    """Is told what the driver does, a minute at a time."""

    def __init__(self, vehicle):
        self.limit, self.length = vehicle.break_after_driving or np.inf, vehicle.driving_break
        self.first, self.second = vehicle.break_split or (np.inf, self.length)
        self.driven, self.begun, self.rested = vehicle.driving_so_far, vehicle.break_begun, 0

    def note(self, activity, time):
        while time > ROUNDING:
            minute = min(time, 1)
            time -= minute
            if activity == "rest":
                self.rested += minute
                continue
            if self.rested > (self.second if self.begun else self.length) - ROUNDING:
                self.driven, self.begun = 0, False
            elif self.rested > self.first - ROUNDING and self.driven > 0:
                self.begun = True
            self.rested = 0
            if activity == "drive":
                self.driven += minute
                assert self.driven <= self.limit + ROUNDING


def replay(instance, trip, route, vehicle, waits_count=True):
    """Drive as the timetable says, within all hours. Returns how many pauses cut a drive short."""
    day, clock, cuts = naive_day(instance, route, vehicle), trip.departure[0], 0
    card, idle = Tachograph(vehicle), "rest" if waits_count else "work"
    assert day.opens - ROUNDING <= trip.start[0] <= clock - vehicle.loading_time + ROUNDING
    for at, leg in enumerate(day.legs):
        assert leg.gate[0] - ROUNDING <= clock <= leg.gate[1] + ROUNDING
        left = leg.drive
        for pause in (pause for pause in trip.breaks if pause.after == at):
            assert clock - ROUNDING <= pause.arrival <= pause.start + ROUNDING
            halts, left = moved(clock, left, leg.speeds, pause.arrival)
            card.note("drive", halts - clock)
            card.note(idle, pause.start - halts)
            if pause.index >= 0:
                windows = vehicle.breaks[pause.index].windows
                assert any(a - ROUNDING <= pause.start <= b + ROUNDING for a, b in windows)
            elif left > ROUNDING and waits_count:  # So no later wait could have held it.
                assert card.driven > card.limit - ROUNDING
                cuts += 1
            card.note("rest", pause.end - pause.start)
            clock = pause.end
        arrival = moved(clock, left, leg.speeds)[0]
        card.note("drive", arrival - clock)
        if at + 1 == len(trip.row):
            break
        shown, start, clock = trip.arrival[at + 1], trip.start[at + 1], trip.departure[at + 1]
        assert abs(shown - arrival) < ROUNDING
        assert arrival - ROUNDING <= start <= clock - leg.stay + ROUNDING
        *earlier, (opens, closes) = leg.windows
        windows = [*earlier, (opens, closes + leg.max_late)]
        assert any(a - ROUNDING <= start <= b + ROUNDING for a, b in windows)
        card.note(idle, start - arrival)
        card.note("work", clock - start)
    assert clock <= day.closes + ROUNDING
    taken = {pause.index for pause in trip.breaks}
    for rule in (rule for index, rule in enumerate(day.breaks) if index not in taken):
        assert not rule.always
        begins_after = trip.departure[0] - day.loading >= rule.windows[0][0] - ROUNDING
        assert begins_after or max(clock, arrival) <= rule.windows[-1][1] + ROUNDING
    return cuts
