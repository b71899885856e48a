"""Days are replanned at random times, twice over, and each plan is replayed naively."""

import numpy as np
import pytest
from replans import (
    EXACT,
    RULED,
    News,
    any_day,
    as_result,
    assert_can_be_driven,
    is_depot,
    shown,
    without,
)
from support import thorough

import jaxvrp
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.plans.constraints import STRICT, drivable
from jaxvrp.plans.construction import closest_tour, first_tour
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.heuristics.routes import Route, routes_of, tour_of
from jaxvrp.plans.locked import insertions
from jaxvrp.plans.objectives import built_in, named, price
from jaxvrp.plans.past import whole_day
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import stacked
from jaxvrp.problem.clock import format_time
from jaxvrp.problem.rest_of_day import to_search

pytestmark = pytest.mark.filterwarnings("ignore::jaxvrp.JaxvrpWarning")
SEEDS = [*range(24), *map(thorough, range(24, 100))]
SEEDS += [*range(RULED, RULED + 8), *map(thorough, range(RULED + 8, RULED + 100))]


def morning(day):
    tour = tour_of(routes_of(first_tour(day))[: day.max_routes])
    return as_result(day, tour, {"unserved": 0}).plans[0]


def source_of(plan, how, folder):
    """And how exactly that states times."""
    if how == "plan":
        return plan, EXACT
    jaxvrp.export(plan.made_for, plan, path := folder / f"{len(list(folder.iterdir()))}.{how}")
    return path, 0.51 if how == "xlsx" else 0.02


def shaken(rest, tour, random, steps=12):
    """A random walk through plans that the package holds to be feasible, as a search's are."""
    for row in random.integers(1, rest.customers + 1, steps if rest.customers else 0).tolist():
        routes = [route.without({row, int(rest.partner[row])} - {0}) for route in routes_of(tour)]
        trials = [
            tour_of([*routes[:at], longer, *routes[at + 1 :]])
            for at, route in enumerate([*routes, *map(Route, range(len(rest.kinds)))])
            for longer in insertions(rest, route, row)
        ]
        schedule = drive(rest, tours := stacked(*(t[None] for t in [tour_of(routes), *trials])))
        sound = drivable(schedule, STRICT) & (schedule.routes <= rest.max_routes)
        tour = random.permutation(tours[sound])[0] if sound.any() else tour
    return tour


def replans(day, random):
    rest = to_search(day)
    require_servable(rest, ["distance"])
    closest, names = closest_tour(rest), list(built_in(day))
    names = [name for name in names if name != "emissions"]
    tours = [closest, shaken(rest, closest, random)]
    if (drive(rest, (greedy := greedy_tour(rest))[None]).routes <= rest.max_routes).all():
        tours.insert(1, greedy)
    for tour in tours:
        assert drivable(drive(rest, tour[None], soft_windows=False)).all()
        whole = whole_day(day, tour[None])
        figures = named(names, price(drive(day, whole), names)[0])
        (plan,) = as_result(day, whole[0], figures).plans
        verdict = jaxvrp.check(day, plan, "distance,changes,total_time")
        assert verdict.violations == []
        assert verdict.objectives == pytest.approx({n: figures[n] for n in verdict.objectives})
        yield plan


def changed(day, random):
    """Some windows move, and some orders grow or shrink."""
    size, given = len(day.ids), day.arguments()
    shift = random.uniform(-120, 60, size) * (random.random(size) < 0.15)
    shift[day.depots] = 0
    factor = np.where(random.random(size) < 0.1, random.uniform(0.5, 2, size), 1)
    loads = (day.loads + np.maximum(-day.shipped, 0)) * factor[:, None]
    by_measure = dict(zip(day.measures, loads.T, strict=True))
    windows = [
        None if row in day.depots else day.windows_of(row) + shift[row] for row in range(size)
    ]
    demands = by_measure if isinstance(given["demands"], dict) else loads[:, 0]
    return day.replace(demands=demands, windows=[w if w is None else w.tolist() for w in windows])


def news_of(routes, now, random):
    seen, out = {}, []
    for number, route in routes.items():
        if " stopped" in route.stops[-1]:
            continue
        left = np.array(route.departure[: -route.returns or None]) + random.uniform(-25, 60)
        if random.random() < 0.25 and (place := (left < now).sum() - 1) >= 0:
            place *= route.departure[0] < now
            seen[number] = int(place), float(np.floor(max(left[place], route.departure[0])))
        if random.random() < 0.15:
            out.append(number)
    return News(now, seen, out)


def options_of(day, routes, news, folder):
    lines = [
        f"{number},{routes[number].stops[place]},{format_time(left, day.clock)}\n"
        for number, (place, left) in news.seen.items()
    ]
    (path := folder / "progress.csv").write_text("route,id,left\n" + "".join(lines))
    out = [f"route {number}" for number in news.out]
    return {"now": news.now, "out_of_service": out, "progress": path if lines else None}


def some_time(day, routes, random, earliest=-np.inf):
    times = [time for route in routes.values() for time in route.departure]
    first = max(min(times) - 10, day.kinds.opens.min(), earliest)
    return float(np.ceil(random.uniform(first, max(*times, first) + 10)))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_replan_keeps_the_past_and_can_be_driven(seed, tmp_path):
    random, everyone = np.random.default_rng(seed), any_day(seed, 12)
    customers = random.permutation(list(everyone.customer_row)).tolist()
    plan, now, cargo, rounding = morning(without(everyone, customers[:3])), -np.inf, {}, 0
    seen = ()
    for absent in (customers[:1] + customers[3:4], customers[3:5]):
        routes = shown(plan)
        if len({stop for route in routes.values() for stop in route.stops}) < 5:
            return
        everyone, now = changed(everyone, random), some_time(everyone, routes, random, now)
        today, news = without(everyone, absent), news_of(routes, now, random)
        lost = [n for n, route in routes.items() if {*route.stops} - today.row_of.keys()]
        news, seen = news._replace(seen_before=seen), (*news.seen, *lost)
        follow, stated = source_of(plan, random.choice(["plan", "plan", "csv", "xlsx"]), tmp_path)
        rounding = max(rounding, stated)
        cargo = cargo if follow is plan else {}  # A table does not say where such goods are.
        day = with_roster(today, follow=follow, **options_of(today, routes, news, tmp_path))
        for plan in replans(day, random):
            left_over = assert_can_be_driven(routes, plan, news, cargo, rounding)
        cargo = left_over


@pytest.mark.parametrize("seed", SEEDS)
def test_where_nothing_has_changed_the_plan_stands_at_any_time(seed, tmp_path):
    random, day = np.random.default_rng(seed), any_day(seed)
    plan = morning(day)
    routes, names = shown(plan), ["distance", "total_time", *["cost"] * bool(day.fleet)]
    figures = jaxvrp.check(day, plan, [*names, "unserved"]).objectives | {"changes": 0}
    moments = [time for r in routes.values() for time in (*r.arrival, *r.departure)]
    times = [*random.choice(moments, 2), *(some_time(day, routes, random) for _ in range(3))]
    for now, how in zip(times, ["plan", "plan", "plan", "csv", "xlsx"], strict=True):
        follow, _ = source_of(plan, how, tmp_path)
        replan = with_roster(day, follow=follow, now=now)
        verdict = jaxvrp.check(replan, plan, [*names, "changes"])
        assert verdict.violations == []
        # Where time counts from the opening, that of a vehicle still at its depot counts from now.
        # With breaks after driving, the departures that are tried depend on the earliest one.
        idle = [route.vehicle for route in routes.values() if route.departure[0] >= now]
        waits = any(day.departure == "opening" or each.break_after_driving for each in idle)
        same = ["distance", "changes"] if waits else list(verdict.objectives)
        assert [verdict.objectives[n] for n in same] == pytest.approx([figures[n] for n in same])
        closest = whole_day(replan, closest_tour(to_search(replan))[None])[0]
        after = shown(as_result(replan, closest).plans[0])
        for number, route in routes.items():
            kept = [s for s in after[number].stops if s in route.stops and not is_depot(s)]
            assert kept == [stop for stop in route.stops if not is_depot(stop)]
