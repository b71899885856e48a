"""Alternatives, and days with overtime, reload depots and optional stops, against PyVRP.

    python benchmarks/rules.py [FILE ...] [--days N ...] [--seconds S]

The files are VRPLIB's, with groups of alternatives. The days are generated, in whole numbers. Both
solvers get two cores and the same seconds, for PyVRP as the better of two seeds. PyVRP prices both
plans. Its finished runs are kept in out/rules.jsonl.
"""

import argparse
from pathlib import Path

import numpy as np
import pyvrp
from harness import CORES, Log, print_table, worker
from pyvrp.stop import MaxRuntime

import jaxvrp
from jaxvrp.search.settings import default_seconds

SIZES = 60, 100, 150
"""Of the days, by turns."""
DEPOTS, DAY, NORMAL, LONGEST = 3, 660, 420, 540
Case = Path | int


def generated(seed: int) -> jaxvrp.Instance:
    """Vans from two depots reload at either or at a third. A third of the stops are optional."""
    random = np.random.default_rng([seed, 27])
    size = DEPOTS + SIZES[seed % len(SIZES)]
    opens, timed = random.integers(0, 420, size), random.random(size) < 0.4
    timed[:DEPOTS] = False
    van = {
        "count": size // 15,
        "fixed_cost": 200,
        "cost_per_hour": 60,
        "overtime_after": NORMAL,
        "overtime_cost_per_hour": 120,
        "max_time": LONGEST,
        "reloads": 3,
        "reload_time": 15,
        "reload_at": range(DEPOTS),
    }
    return jaxvrp.Instance(
        coordinates=np.vstack(
            [[(20, 25), (60, 55), (55, 15)], random.integers(0, 80, (size - 3, 2))]
        ),
        rounding="nearest",
        demands=random.integers(5, 30, size) * (np.arange(size) >= DEPOTS),
        service=random.integers(5, 20, size),
        opens=opens * timed,
        closes=np.where(timed, opens + 180, DAY),
        optional=random.random(size) < 1 / 3,
        prizes=random.integers(15, 80, size),
        depots=range(DEPOTS),
        fleet=[jaxvrp.Vehicle(start=home, capacity=100 + 50 * home, **van) for home in (0, 1)],
    )


def as_data(day: jaxvrp.Instance) -> pyvrp.ProblemData:
    """With our rows as its locations."""

    def client(row: int) -> pyvrp.Client:
        hours = map(int, (day.service[row], day.opens[row], day.closes[row]))
        prize, required = int(day.prizes[row] * day.optional[row]), not day.optional[row]
        return pyvrp.Client(
            row, [int(day.demands[row])], [], *hours, prize=prize, required=required
        )

    # PyVRP loads before the first trip too, and so the start is a depot of its own.
    homes = [pyvrp.Depot(row, 0, DAY) for row in day.depots]
    docks = [pyvrp.Depot(row, 0, DAY, service_duration=15) for row in day.depots]
    vans = [
        pyvrp.VehicleType(
            *(van.count, [int(van.capacity)], van.start, van.start, int(van.fixed_cost), 0, DAY),
            shift_duration=NORMAL,
            max_overtime=LONGEST - NORMAL,
            unit_duration_cost=1,
            unit_overtime_cost=1,
            reload_depots=list(range(DEPOTS, 2 * DEPOTS)),
            max_reloads=van.reloads,
        )
        for van in day.fleet
    ]
    places, ways = [pyvrp.Location(*point) for point in day.coordinates], day.distances.astype(int)
    clients = list(map(client, range(1, day.customers + 1)))
    return pyvrp.ProblemData(places, clients, homes + docks, vans, [ways], [ways])


def both_forms(case: Case) -> tuple[jaxvrp.Instance, pyvrp.ProblemData]:
    if isinstance(case, Path):
        return jaxvrp.load(case), pyvrp.read(case, round_func="round")
    return (day := generated(case)), as_data(day)


def priced(solution: pyvrp.Solution) -> float:
    parts = solution.distance_cost(), solution.duration_cost(), solution.fixed_vehicle_cost()
    return sum(parts) + solution.uncollected_prizes() if solution.is_feasible() else np.inf


def by_pyvrp(case: Case, seconds: float, seed: int) -> float:
    data = both_forms(case)[1]
    return priced(pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best)


def by_jaxvrp(case: Case, seconds: float, seed: int) -> float:
    day, data = both_forms(case)
    objective = "cost" if day.fleet else "distance"
    jaxvrp.solve(day, objectives=objective, generations=0)
    (plan,) = jaxvrp.solve(day, objectives=objective, time_limit=seconds, seed=seed).plans

    def activity(stop: object) -> pyvrp.Activity:
        if (row := day.row_of[str(stop)]) in day.depots:
            return pyvrp.Activity(pyvrp.ActivityType.DEPOT, DEPOTS + day.depots.index(row))
        return pyvrp.Activity(pyvrp.ActivityType.CLIENT, row - 1)

    kinds = [day.kinds.of[str(name)] for name in plan.vehicles or [None] * len(plan.routes)]
    pairs = zip(plan.routes, kinds, strict=True)
    routes = [pyvrp.Route(data, list(map(activity, route)), kind) for route, kind in pairs]
    cost = priced(pyvrp.Solution(data, routes))
    assert np.isclose(cost, plan.objectives[objective]), (cost, plan.objectives)
    return cost


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--days", type=int, nargs="*", default=range(6), help="their seeds")
    parser.add_argument("--seconds", type=float, help="in place of the default time limit")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--log", type=Path, default=Path("out/rules.jsonl"))
    given = parser.parse_args()
    log, peers, gaps = Log(given.log), [worker([core]) for core in CORES[:2]], []

    def row(case: Case) -> list[object]:
        name = case.stem if isinstance(case, Path) else f"Day {case}"
        stops = both_forms(case)[0].customers
        seconds = given.seconds or default_seconds(stops)
        if (key := f"{name} {seconds}") not in log:
            runs = [each.submit(by_pyvrp, case, seconds, seed) for seed, each in enumerate(peers)]
            log.add(key, min(run.result() for run in runs))
        gaps.append((own := by_jaxvrp(case, seconds, given.seed)) / log[key] - 1)
        return [name, stops, f"{seconds:g}", own, log[key], f"{gaps[-1]:+.2%}"]

    rows = map(row, [*given.files, *given.days])
    print_table(["Instance", "Stops", "Seconds", "jaxvrp", "PyVRP", "Difference"], rows)
    print(f"On average {np.mean(gaps):+.2%}, and at worst {max(gaps):+.2%}")


if __name__ == "__main__":
    main()
