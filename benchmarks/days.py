"""Backhauls, reloads, shipments and collections, against PyVRP or the best known.

    python benchmarks/days.py FILE ... [--parts PART ...] [--seconds S] [--seed N]

The parts are alone (the keepers' objectives), front (the default objectives) and pyvrp (one seed on
each core, of which the best counts; only for .vrp files). Each has two cores and the default time
limit. A .sol beside a file is its best known plan. Finished runs are kept in out/days.jsonl.
"""

from pathlib import Path
from typing import Any

import pyvrp
from harness import CORES, Log, parser_of_files, print_table, worker
from pyvrp.stop import MaxRuntime

import jaxvrp
from jaxvrp.formats.results.plans import read_plans, read_vehicles
from jaxvrp.search.settings import default_seconds

PARTS = ("alone", "front", "pyvrp")
KNOWN = {
    "lc103": (9, 1035.35),
    "lr104": (9, 1013.39),
    "lrc201": (4, 1406.94),
    "lr1_2_1": (20, 4819.12),
    "cdp103": (10, 895.29),
    "rdp104": (10, 985.32),
    "rcdp105": (14, 1548.35),
}
"""The best known for Li and Lim's shipments; and for Wang and Chen's collections, the file's fleet
and the distance that Helsgaun's LKH-3 finds with it."""
ROUNDINGS = {"nearest": ("round", 1), "truncate1": ("dimacs", 10)}

Figures = dict[str, Any] | None


def by_jaxvrp(path: Path, part: str, seconds: float, seed: int) -> Figures:
    """Shipments count routes first, and all others distance alone."""
    instance = jaxvrp.load(path)
    names = ["routes", "distance"] if instance.partner.any() else ["distance"]
    objectives = names if part == "alone" else None
    result = jaxvrp.solve(instance, objectives=objectives, time_limit=seconds, seed=seed)
    found = [
        jaxvrp.check(instance, plan.routes, "routes,distance", plan.vehicles)
        for plan in result.plans
    ]
    assert all(verdict.feasible for verdict in found)
    best = min((v.objectives for v in found), key=lambda v: [v[n] for n in names], default=None)
    return best and best | {"compile_seconds": result.run.compile_seconds}


def by_pyvrp(path: Path, seconds: float, seed: int) -> Figures:
    rounding, scale = ROUNDINGS[jaxvrp.load(path).rounding]
    data = pyvrp.read(path, round_func=rounding)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
    figures = {"routes": best.num_routes(), "distance": best.distance() / scale}
    return figures if best.is_feasible() else None


def best_known(path: Path) -> Figures:
    if not (solution := path.with_suffix(".sol")).exists():
        known = KNOWN.get(path.stem)
        return known and dict(zip(("routes", "distance"), known, strict=True))
    instance = jaxvrp.load(path)
    vehicles = read_vehicles(solution, instance)
    routes = read_plans(solution, instance)[0]
    return jaxvrp.check(instance, routes, "routes,distance", vehicles and vehicles[0]).objectives


def shown(figures: Figures, base: Figures = None) -> str:
    if not figures:
        return ""
    gap = f" ({figures['distance'] / base['distance'] - 1:+.2%})" if base else ""
    return f"{figures['routes']} / {figures['distance']:,.2f}{gap}"


def main() -> None:
    parser = parser_of_files(__doc__, PARTS, "out/days.jsonl")
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    log, seed, rows = Log(arguments.log), arguments.seed, []
    both, single = worker(CORES[:2]), [worker([core]) for core in CORES[:2]]

    def measured(path: Path, part: str, seconds: float) -> Figures:
        if part != "pyvrp":
            return both.submit(by_jaxvrp, path, part, seconds, seed).result()
        if path.suffix != ".vrp":
            return None
        jobs = [pool.submit(by_pyvrp, path, seconds, seed + k) for k, pool in enumerate(single)]
        found = filter(None, (job.result() for job in jobs))
        return min(found, key=lambda figures: figures["distance"], default=None)

    for path in arguments.files:
        seconds = arguments.seconds or default_seconds(jaxvrp.load(path).customers)
        keys = {part: f"{path.stem} {part} {seconds:g} {seed}" for part in PARTS}
        for part in (part for part in arguments.parts if keys[part] not in log):
            log.add(keys[part], measured(path, part, seconds))
        known = best_known(path)
        found = (shown(log.get(keys[part]), known) for part in PARTS)
        rows.append([path.stem, f"{seconds:g}", shown(known), *found])
    print_table(["File", "Seconds", "Best known", "Ours", "Best of our front", "PyVRP"], rows)


if __name__ == "__main__":
    main()
