"""Random days, and slow but obvious answers for them: every place for every break is tried."""

import itertools
from functools import cache

import numpy as np
from fleets import naive_totals, random_fleet
from support import every_plan

from jaxvrp import Break, Vehicle

FEATURES = (
    *("collections", "deliver_first", "must_deliver", "shipments", "openings", "breaks", "always"),
    *("light", "reloads", "releases", "setup", "types", "profiles", "driving", "priorities"),
)
RELOAD = None
"""Its place in a route of rows."""


def random_day(seed, customers=5, features=FEATURES, fleet=("depots", "costs", "windows")):
    base, has = random_fleet(seed, customers, fleet), set(features).__contains__
    random, size = np.random.default_rng([seed, 1]), len(base.ids)
    given = base.arguments()
    loads = base.loads * (random.random((size, 1)) < 0.7 if has("collections") else 1)

    def by_measure(table):
        return dict(zip(base.measures, table.T, strict=True))

    def matrix():
        places = random.uniform(0, 50, (size, 2))
        return np.linalg.norm(places[:, None] - places, axis=2) + random.uniform(0, 3, (size, size))

    pickups = [None] * size
    for pickup in range(1, min(customers, 2 * (1 + customers // 5)), 2) if has("shipments") else ():
        first, second = sorted((pickup, pickup + 1), key=base.opens.__getitem__)
        pickups[second], loads[first] = base.ids[first], 0
    opens = random.uniform(60, 200, size)
    windows = [
        [(opens[row], opens[row] + 25), (opens[row] + 90, opens[row] + 130), (420, 600)][row % 2 :]
        if 0 < row <= customers
        else None
        for row in range(size)
    ]
    given |= {"demands": by_measure(loads), "picked_up_at": pickups}
    options = {
        "collections": {
            "collections": by_measure(base.loads[::-1] * (random.random((size, 1)) < 0.5))
        },
        "deliver_first": {"deliver_first": True},
        "must_deliver": {"must_deliver": True},
        "openings": {"windows": windows},
        "releases": {"releases": random.uniform(0, 260, size)},
        "setup": {"setup": random.uniform(0, 30, size), "sites": random.integers(3, size=size)},
        "types": {
            "service_by_type": {"slow": random.uniform(0, 30, size)},
            "setup_by_type": {"slow": random.uniform(0, 20, size) * has("setup")},
        },
        "profiles": {
            "distances": None,
            "durations": None,
            "profiles": {
                "van": {"durations": matrix(), "distances": matrix()},
                "bike": {"durations": matrix(), "distances": matrix(), "costs": matrix()},
            },
        },
        "priorities": {"priorities": random.choice([0, 0, 1, 50], size)},
    }

    def vehicle(kind, own):
        light = {base.measures[0]: 12} if has("light") else None
        pauses = [
            Break(
                length=25, windows=[(190 - 20 * kind, 215)], always=has("always"), max_load=light
            ),
            Break(length=10, windows=[(250, 255), (300, 330)], always=has("always")),
        ]
        fields = {
            "breaks": {"breaks": pauses[: [2, 1, 0][kind]]},
            "reloads": {"reloads": [1, "any", 0][kind], "reload_time": 6 * kind + 4},
            "types": {"type": ["slow", None, "other"][kind], "cost_per_task_hour": 20 * kind},
            "profiles": {"profile": ["bike", "van", None][kind], "speed_factor": 1 + kind / 3},
            "driving": {"max_driving": [110, 80, None][kind], "cost_per_driving_hour": 30},
            "priorities": {"count": int(kind < 2)},
        }
        return Vehicle(**own.given() | _chosen(fields, has))

    vehicles = [vehicle(kind, own) for kind, own in enumerate(base.fleet)]
    return base.replace(**given | _chosen(options, has) | {"fleet": vehicles})


def _chosen(options, has):
    return {key: value for name in options if has(name) for key, value in options[name].items()}


def naive_day(instance, route, vehicle):
    """Distance, time and cost of a route of rows and reloads; None if it cannot be driven."""
    start, end = (instance.row_of.get(str(place)) for place in (vehicle.start, vehicle.end))
    rows = [start, *(start if row is RELOAD else row for row in route), end]
    customers = [row for row in route if row is not RELOAD]
    loads = _loads(instance, route)
    if loads is None or not _within_limits(instance, route, vehicle, loads):
        return None
    tables = {"distances": instance.distances, "durations": instance.durations}
    if instance.profiles:
        tables = instance.profiles.given()[vehicle.profile or instance.profiles.names[0]]
    pace = instance.speed / vehicle.speed if vehicle.speed and instance.computes_durations else 1
    lengths, drives, tolls = (
        [
            0 if b is None or name not in tables else tables[name][a, b]
            for a, b in itertools.pairwise(rows)
        ]
        for name in ("distances", "durations", "costs")
    )
    drives = [drive * pace / vehicle.speed_factor for drive in drives]
    service = instance.service_by_type.get(vehicle.type, instance.service)
    setup = instance.setup_by_type.get(vehicle.type, instance.setup)
    stays = [
        service[b] + setup[b] * (instance.sites[a] != instance.sites[b]) if b in customers else 0
        for a, b in itertools.pairwise(rows)
    ]
    time = _time(instance, route, vehicle, rows, drives, stays, loads)
    limits = vehicle.max_time, vehicle.max_distance, vehicle.max_driving
    used = zip((time, sum(lengths), sum(drives)), limits, strict=True)
    if time is None or any(limit is not None and amount > limit for amount, limit in used):
        return None
    hourly = vehicle.cost_per_hour * time + vehicle.cost_per_driving_hour * sum(drives)
    hourly += vehicle.cost_per_task_hour * sum(stays)
    cost = vehicle.fixed_cost + vehicle.cost_per_distance * sum(lengths) + sum(tolls) + hourly / 60
    return sum(lengths), time, cost


def _trips(route):
    return [
        list(rows) for reload, rows in itertools.groupby(route, lambda r: r is RELOAD) if not reload
    ]


def _loads(instance, route):
    """On each leg; None if a shipment is not whole and in order, or a trip's order is wrong."""
    loads, carried = [], set()
    for trip in _trips(route):
        for place in range(len(trip) + 1):
            for row in trip[:place][-1:]:
                if instance.picks_up[row]:
                    carried.add(row)
                elif instance.partner[row]:
                    if instance.partner[row] not in carried:
                        return None
                    carried.remove(instance.partner[row])
            parts = instance.loads[trip[place:]], instance.collections[trip[:place]]
            loads.append(sum(part.sum(0) for part in (*parts, instance.shipped[list(carried)])))
        events = "".join(
            "d" * any(instance.loads[row]) + "c" * any(instance.collections[row]) for row in trip
        )
        if instance.limits["deliver_first"] and "cd" in events:
            return None
        if instance.limits["must_deliver"] and events.startswith("c"):
            return None
    return None if carried else loads


def _fits(instance, load, limits):
    limits = limits if isinstance(limits, dict) else {"load": np.inf if limits is None else limits}
    return all(
        load[instance.measures.index(name)] <= limits[name] + 1e-9
        for name in limits
        if name in instance.measures
    )


def _within_limits(instance, route, vehicle, loads):
    customers = [row for row in route if row is not RELOAD]
    return all(
        [
            *(_fits(instance, load, vehicle.capacity) for load in loads),
            vehicle.reloads is None or route.count(RELOAD) <= vehicle.reloads,
            len(customers) <= (vehicle.max_stops or np.inf),
            *(set(instance.needs[r]) <= set(vehicle.skills) for r in customers if instance.needs),
        ]
    )


def _first_moment(time, windows):
    return min((max(time, opens) for opens, closes in windows if time <= closes), default=np.inf)


def _time(instance, route, vehicle, rows, drives, stays, loads):
    breaks, trips = vehicle.breaks, _trips(route)
    releases = (
        np.full(len(instance.ids), -np.inf) if instance.releases is None else instance.releases
    )
    ready = [releases[trip].max() for trip in trips]
    shift_ends = vehicle.closes or np.inf

    def driven(clock, places):
        trip = iter(ready)
        for leg, (stop, row) in enumerate(zip([*route, "end"], rows[1:], strict=True)):
            if leg == 0 or route[leg - 1] is RELOAD:
                clock = max(clock, next(trip))
                if clock > instance.closes[rows[0]]:
                    return np.inf
            left = drives[leg]
            for pause in (breaks[index] for index, place in places.items() if place == leg):
                begins = _first_moment(clock, pause.windows)
                if begins == np.inf or not _fits(instance, loads[leg], pause.max_load):
                    return np.inf
                clock, left = begins + pause.length, max(left - (begins - clock), 0)
            if stop is RELOAD:
                clock += left + vehicle.reload_time
            elif row is None:
                clock += left
            else:
                clock = _first_moment(clock + left, instance.windows_of(row)) + stays[leg]
            if clock == np.inf:
                return clock
        owed = [breaks[index] for index in range(len(breaks)) if index not in places]
        excused = (p.windows[0][0] <= leaving or clock <= p.windows[-1][1] for p in owed)
        return clock if clock <= shift_ends and all(excused) else np.inf

    opening = max(instance.opens[rows[0]], -np.inf if vehicle.opens is None else vehicle.opens)
    late, options = instance.departure == "latest", []
    moments = [p.windows[0][0] for p in breaks if late and p.windows[0][0] > max(opening, ready[0])]
    optional = not any(pause.always for pause in breaks)
    for leaving in [max(opening, ready[0]), *moments]:
        for count in range(0 if optional else len(breaks), len(breaks) + 1):
            for taken, legs in itertools.product(
                itertools.combinations(range(len(breaks)), count),
                itertools.combinations_with_replacement(range(len(drives)), count),
            ):
                places = dict(zip(taken, legs, strict=True))
                if (back := driven(leaving, places)) < np.inf:
                    options.append((back, leaving, places))
    if not options:
        return None
    finish, departures = min(back for back, *_ in options), [opening]
    for _, leaving, places in (o for o in options if late and o[0] <= finish + 1e-9):
        low, high = leaving, finish
        while high - low > 1e-9:
            middle = (low + high) / 2
            low, high = (
                (middle, high) if driven(middle, places) <= finish + 1e-10 else (low, middle)
            )
        departures.append(low)
    return finish - max(departures)


def with_reloads(route):
    """The route with every choice of reloads."""
    for gaps in itertools.product(([], [RELOAD]), repeat=len(route) - 1):
        yield tuple(x for row, gap in zip(route, [*gaps, []], strict=True) for x in (row, *gap))


def as_ids(instance, route, vehicle):
    return [vehicle.start if row is RELOAD else instance.ids[row] for row in route]


def true_day_front(instance, names):
    """By trying every plan, with every choice of vehicles and reloads. Priorities come first."""

    @cache
    def options(route):
        ways = list(with_reloads(route)) if instance.kinds.reloads.any() else [route]
        found = (
            (k, naive_day(instance, w, v))
            for k, v in enumerate(instance.fleet)
            for w in ways
            if v.count != 0
        )
        return {(kind, trip) for kind, trip in found if trip}

    points, ranked = {}, instance.priorities is not None
    for routes in every_plan(instance.customers, optional=ranked):
        served = [row for route in routes for row in route]
        rank = (instance.priorities[served].sum() if ranked else 0, len(served))
        for choice in itertools.product(*(options(tuple(route)) for route in routes)):
            kinds = [kind for kind, _ in choice]
            if all(
                v.count is None or kinds.count(k) <= v.count for k, v in enumerate(instance.fleet)
            ):
                totals = naive_totals([trip for _, trip in choice])
                points.setdefault(rank, set()).add(tuple(round(totals[n], 5) for n in names))
    values = np.array(sorted(points[max(points)] if points else ())).reshape(-1, len(names))
    return values[[(values <= point).all(1).sum() == 1 for point in values]]
