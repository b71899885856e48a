"""Random days, and slow but obvious answers for them: every place for every break is tried."""

import itertools
from functools import cache
from typing import NamedTuple

import numpy as np
from day_times import ALWAYS, Day, Leg, best_times
from fleets import naive_totals, random_fleet
from support import every_plan

from jaxvrp import Break, Vehicle

FEATURES = (
    *("collections", "deliver_first", "must_deliver", "shipments", "openings", "breaks", "always"),
    *("light", "reloads", "releases", "setup", "types", "profiles", "driving", "priorities"),
)
FURTHER_FEATURES = ("traffic", "splits")
"""Only for those who ask. With splits a day has larger orders, and no shipments or priorities."""
RELOAD = None
"""Its place in a route of rows."""


def random_day(seed, customers=5, features=FEATURES, fleet=("depots", "costs", "windows")):
    refused = {"shipments", "priorities"} if "splits" in features else set()
    base, has = random_fleet(seed, customers, fleet), (set(features) - refused).__contains__
    random, size = np.random.default_rng([seed, 1]), len(base.ids)
    given = base.arguments()
    loads = base.loads * (random.random((size, 1)) < 0.7 if has("collections") else 1)
    loads = loads * (2 if has("splits") else 1)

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
        "traffic": random_traffic(seed, size),
        "splits": {"split_deliveries": True},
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


def random_traffic(seed, size, changes=4):
    """Keywords of an instance, with three classes of road for an odd seed."""
    random, classes = np.random.default_rng([seed, 2]), 1 + 2 * (seed % 2)
    times = np.sort(random.uniform(20, 420, changes))
    return {
        "traffic": np.column_stack([times, random.uniform(0.4, 1.6, (changes, classes))]),
        "road_classes": random.integers(classes, size=(size, size)) if classes > 1 else None,
    }


def narrowed(instance, seed):
    """With short windows, so that a route is often late, or must choose between one and a break."""
    random, each = np.random.default_rng([seed, 4]), 1 if instance.windows is None else 2
    ends = random.uniform(5, 70, (instance.customers, 2 * each)).cumsum(1)
    ends += random.uniform(110, 270, (instance.customers, 1))
    depots = [None] * (len(instance.depots) - 1)
    return instance.replace(windows=[None, *ends.reshape(-1, each, 2).tolist(), *depots])


def _chosen(options, has):
    return {key: value for name in options if has(name) for key, value in options[name].items()}


class Drive(NamedTuple):
    distance: float
    time: float
    cost: float
    lateness: float
    emissions: float
    driving: float
    leaves: float
    starts: list
    """At each stop and reload of the route, and then at its end."""
    lengths: list
    loads: list
    """On each leg, by measure."""
    drivings: list
    """Of all equally quick placements of the breaks. They differ only in traffic."""


def naive_day(instance, route, vehicle, soft=False, shares=None):
    """Distance, time and cost of a route of rows and reloads; None if it cannot be driven."""
    drive = naive_drive(instance, route, vehicle, soft, shares)
    return drive and drive[:3]


def naive_drive(instance, route, vehicle, soft=False, shares=None, limited=True):
    """All that is known of a route; None if it cannot be driven.

    With `soft`, a customer's last window stays open. `shares` has a number for each entry of the
    route. Unless `limited`, the limits on route time and driving time are not held.
    """
    loads = naive_loads(instance, route, shares)
    if loads is None or not _within_limits(instance, route, vehicle, loads):
        return None
    lengths = along(instance, route, vehicle, "distances")
    if _over(sum(lengths), vehicle.max_distance):
        return None
    day = naive_legs(instance, route, vehicle, loads)
    if (times := best_times(day, soft)) is None:
        return None
    time, driving = times.back - times.leaves, times.drivings[0]
    if limited and too_long(instance, vehicle, time, driving):
        return None
    empty, full = instance.emission_rates
    capacity = by_measure(instance, vehicle.capacity, instance.capacities)[0]
    hourly = vehicle.cost_per_hour * time + vehicle.cost_per_driving_hour * driving
    hourly += vehicle.cost_per_task_hour * sum(leg.stay for leg in day.legs if leg.customer)
    tolls = sum(along(instance, route, vehicle, "costs"))
    return Drive(
        distance=sum(lengths),
        time=time,
        cost=vehicle.fixed_cost + vehicle.cost_per_distance * sum(lengths) + tolls + hourly / 60,
        lateness=times.lateness,
        emissions=np.dot(lengths, empty + (full - empty) * np.array(loads)[:, 0] / capacity),
        driving=driving,
        leaves=times.leaves,
        starts=times.starts,
        lengths=lengths,
        loads=loads,
        drivings=times.drivings,
    )


def too_long(instance, vehicle, time, driving):
    limits = (time, vehicle.max_time), (time, instance.max_route_time)
    return any(_over(*pair) for pair in (*limits, (driving, vehicle.max_driving)))


def _over(amount, limit):
    return limit is not None and amount > limit + 1e-9


def _rows(instance, route, vehicle):
    """The last is None if the route has no end."""
    start, end = (instance.row_of.get(str(place)) for place in (vehicle.start, vehicle.end))
    return [start, *(start if row is RELOAD else row for row in route), end]


def along(instance, route, vehicle, name):
    tables = {"distances": instance.distances, "durations": instance.durations}
    if instance.profiles:
        tables = instance.profiles.given()[vehicle.profile or instance.profiles.names[0]]
    pairs = itertools.pairwise(_rows(instance, route, vehicle))
    return [0 if b is None or name not in tables else tables[name][a, b] for a, b in pairs]


def _speeds(instance, origin, target):
    if not instance.traffic:
        return [(1, np.inf)]
    table, classes = instance.traffic.table, instance.traffic.classes
    road = 0 if classes is None or target is None else classes[origin, target]
    return list(zip([1, *table[:, 1 + road]], [*table[:, 0], np.inf], strict=True))


def naive_legs(instance, route, vehicle, loads):
    """What `day_times` needs to know of a route."""
    rows, drives = _rows(instance, route, vehicle), along(instance, route, vehicle, "durations")
    pace = instance.speed / vehicle.speed if vehicle.speed and instance.computes_durations else 1
    service = instance.service_by_type.get(vehicle.type, instance.service)
    setup = instance.setup_by_type.get(vehicle.type, instance.setup)
    releases = instance.releases
    ready = (-np.inf if releases is None else releases[trip].max() for trip in _trips(route))
    legs = []
    for at, (a, b) in enumerate(itertools.pairwise(rows)):
        loaded, reload = at == 0 or route[at - 1] is RELOAD, at < len(route) and route[at] is RELOAD
        customer = at < len(route) and not reload
        stay = service[b] + setup[b] * (instance.sites[a] != instance.sites[b]) if customer else 0
        leg = Leg(
            drive=drives[at] * pace / vehicle.speed_factor,
            speeds=_speeds(instance, a, b),
            gate=(next(ready), instance.closes[a]) if loaded else ALWAYS[0],
            allows=[_fits(instance, loads[at], pause.max_load) for pause in vehicle.breaks],
            windows=ALWAYS if reload or b is None else instance.windows_of(b),
            customer=customer,
            stay=vehicle.reload_time if reload else stay,
        )
        legs.append(leg)
    return Day(
        legs=legs,
        breaks=vehicle.breaks,
        opens=max(instance.opens[rows[0]], -np.inf if vehicle.opens is None else vehicle.opens),
        closes=vehicle.closes or np.inf,
        latest=instance.departure == "latest",
        traffic=bool(instance.traffic),
    )


def _trips(route, values=None):
    """Their rows, or else their part of `values`, which has one for each entry of the route."""
    pairs = zip(route, route if values is None else values, strict=True)
    groups = itertools.groupby(pairs, lambda pair: pair[0] is RELOAD)
    return [[value for _, value in group] for reload, group in groups if not reload]


def naive_loads(instance, route, shares=None):
    """On each leg; None if a shipment is not whole and in order, or a trip's order is wrong."""
    loads, carried = [], set()
    shares = [1] * len(route) if shares is None else shares
    for trip, parts in zip(_trips(route), _trips(route, shares), strict=True):
        brought, taken = (
            table[trip] * np.c_[parts] for table in (instance.loads, instance.collections)
        )
        for place in range(len(trip) + 1):
            for row in trip[:place][-1:]:
                if instance.picks_up[row]:
                    carried.add(row)
                elif instance.partner[row]:
                    if instance.partner[row] not in carried:
                        return None
                    carried.remove(instance.partner[row])
            aboard = brought[place:], taken[:place], instance.shipped[list(carried)]
            loads.append(sum(part.sum(0) for part in aboard))
        events = "".join(
            "d" * any(instance.loads[row]) + "c" * any(instance.collections[row]) for row in trip
        )
        if instance.limits["deliver_first"] and "cd" in events:
            return None
        if instance.limits["must_deliver"] and events.startswith("c"):
            return None
    return None if carried else loads


def by_measure(instance, limits, usual):
    if isinstance(limits, dict):
        return [limits.get(*pair) for pair in zip(instance.measures, usual, strict=True)]
    return usual if limits is None else [limits, *usual[1:]]


def _fits(instance, load, limits, usual=None):
    usual = [np.inf] * len(load) if usual is None else usual
    return not any(map(_over, load, by_measure(instance, limits, usual)))


def _within_limits(instance, route, vehicle, loads):
    customers = [row for row in route if row is not RELOAD]
    allowed = [instance.allowed[row] for row in customers if instance.allowed]
    return all(
        [
            *(_fits(instance, load, vehicle.capacity, instance.capacities) for load in loads),
            *(len(set(trip)) == len(trip) for trip in _trips(route)),
            vehicle.reloads is None or route.count(RELOAD) <= vehicle.reloads,
            len(customers) <= (vehicle.max_stops or np.inf),
            *(set(instance.needs[r]) <= set(vehicle.skills) for r in customers if instance.needs),
            *(vehicle.name in names for names in allowed if names),
        ]
    )


def with_reloads(route):
    """The route with every choice of reloads."""
    for gaps in itertools.product(([], [RELOAD]), repeat=len(route) - 1):
        yield tuple(x for row, gap in zip(route, [*gaps, []], strict=True) for x in (row, *gap))


def as_ids(instance, route, vehicle):
    return [vehicle.start if row is RELOAD else instance.ids[row] for row in route]


def day_totals(instance, routes, drives, own=None):
    """Every objective. `own` has, by name, functions of a `Drive` whose values are summed."""
    served = [row for route in routes for row in route if row is not RELOAD]
    return naive_totals([drive[:3] for drive in drives]) | {
        "lateness": sum(drive.lateness for drive in drives),
        "emissions": sum(drive.emissions for drive in drives),
        "unserved": np.delete(instance.prizes, [*instance.depots, *served]).sum(),
        **{name: sum(map(function, drives)) for name, function in (own or {}).items()},
    }


def within_fleet(instance, kinds):
    return all(v.count is None or kinds.count(k) <= v.count for k, v in enumerate(instance.fleet))


def undominated(points, width):
    values = np.array(sorted(points)).reshape(-1, width)
    return values[[(values <= point).all(1).sum() == 1 for point in values]]


def true_day_front(instance, names, own=None):
    """By trying every plan, with every choice of vehicles and reloads. Priorities come first."""

    @cache
    def options(route):
        ways = list(with_reloads(route)) if any(v.reloads != 0 for v in instance.fleet) else [route]
        found = (
            (k, naive_drive(instance, w, v, soft="lateness" in names))
            for k, v in enumerate(instance.fleet)
            for w in ways
            if v.count != 0
        )
        return [(kind, drive) for kind, drive in found if drive]

    points, ranked = {}, instance.priorities is not None
    for routes in every_plan(instance.customers, optional=ranked or "unserved" in names):
        served = [row for route in routes for row in route]
        rank = (instance.priorities[served].sum(), len(served)) if ranked else ()
        for choice in itertools.product(*(options(tuple(route)) for route in routes)):
            if within_fleet(instance, [kind for kind, _ in choice]):
                totals = day_totals(instance, routes, [drive for _, drive in choice], own)
                points.setdefault(rank, set()).add(tuple(round(totals[n], 5) for n in names))
    return undominated(points[max(points)] if points else (), len(names))
