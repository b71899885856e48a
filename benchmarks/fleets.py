"""The cost of fleets against PyVRP and the best known, on files in PyVRP's VRPLIB dialect.

    python benchmarks/fleets.py FILE.vrp ... [--parts PART ...] [--seconds S]

The parts are cost (that objective alone), front (the default objectives) and pyvrp (one seed on
each core, of which the best counts). Each has two cores and the default time limit. A file's folder
names its family, and a .sol beside it is its best known plan. Finished runs are kept in
out/fleets.jsonl and skipped on a restart; the tables show all that the log has on these files.
"""

from pathlib import Path
from typing import Any

import numpy as np
import vrplib
from harness import CORES, Log, parser_of_files, print_table, worker
from peer import Driven, plan_by_pyvrp, verdicts_by_pyvrp

import jaxvrp
from jaxvrp.search.settings import default_seconds

PARTS = ("cost", "front", "pyvrp")
GAPS = {
    "Ours to PyVRP": ("cost", "pyvrp"),
    "Ours to best known": ("cost", "known"),
    "PyVRP to best known": ("pyvrp", "known"),
    "Front to ours": ("front", "cost"),
}

Judged = list[dict[str, Any]]
"""For each plan of a run: the plan, our checker's verdict, and PyVRP's."""
Costs = dict[str, float | None]


def plans_by_jaxvrp(path: Path, part: str, seconds: float) -> list[Driven]:
    objectives = "cost" if part == "cost" else None
    result = jaxvrp.solve(jaxvrp.load(path), objectives=objectives, time_limit=seconds)
    return [dict(zip(plan.vehicles, plan.routes, strict=True)) for plan in result.plans]


def judged(path: Path, instance: jaxvrp.Instance, plans: list[Driven]) -> Judged:
    entries = []
    for plan, theirs in zip(plans, verdicts_by_pyvrp(path, plans), strict=True):
        ours = jaxvrp.check(instance, list(plan.values()), "cost", vehicles=list(plan))
        verdict = {"cost": ours.objectives["cost"], "faults": list(map(str, ours.violations))}
        entries.append({**verdict, "pyvrp": theirs, "plan": plan})
    return entries


def best_known(path: Path, instance: jaxvrp.Instance) -> Judged:
    """Priced again, because the Cost lines differ in their scale."""
    if not (solution := path.with_suffix(".sol")).exists():
        return []
    routes = enumerate(vrplib.read_solution(solution)["routes"], 1)
    plan = {vehicle: [node + 1 for node in route] for vehicle, route in routes if route}
    return judged(path, instance, [plan] if plan else [])


class Runs:
    def __init__(self, log: Log, parts: list[str], seconds: float | None) -> None:
        self.log, self.parts, self.seconds = log, parts, seconds
        self.both, self.single = worker(CORES[:2]), [worker([core]) for core in CORES[:2]]

    def of(self, path: Path) -> dict[str, Judged]:
        instance = jaxvrp.load(path)
        seconds = self.seconds or default_seconds(instance.customers)
        keys = {part: f"{label(path)} {part} {seconds:g}" for part in PARTS}
        for part in self.parts:
            if keys[part] not in self.log:
                self.log.add(keys[part], judged(path, instance, self._plans(path, part, seconds)))
        found = {part: self.log[key] for part, key in keys.items() if key in self.log}
        return found | {"known": best_known(path, instance)}

    def _plans(self, path: Path, part: str, seconds: float) -> list[Driven]:
        if part != "pyvrp":
            return self.both.submit(plans_by_jaxvrp, path, part, seconds).result()
        jobs = [
            pool.submit(plan_by_pyvrp, path, seconds, seed)
            for seed, pool in enumerate(self.single, 1)
        ]
        return [plan for job in jobs if (plan := job.result())]


def label(path: Path) -> str:
    return f"{path.parent.name}/{path.stem}"


def gap(costs: Costs, part: str, base: str) -> float | None:
    cost, other = costs.get(part), costs.get(base)
    return cost / other - 1 if cost and other else None


def percent(share: float | None) -> str:
    return "" if share is None else f"{share:+.2%}"


def print_files(costs: dict[Path, Costs]) -> None:
    def written(found: Costs, part: str) -> str:
        cost = found.get(part)
        return f"{cost:,.2f}" if cost else "no plan" if part in PARTS and part in found else ""

    rows = [
        [
            label(path),
            *(written(found, part) for part in ("known", "pyvrp", "cost", "front")),
            *(percent(gap(found, *pair)) for pair in GAPS.values()),
        ]
        for path, found in costs.items()
    ]
    print_table(["File", "Best known", "PyVRP", "Ours", "Front's cheapest", *GAPS], rows)


def print_families(costs: dict[Path, Costs]) -> None:
    def summary(files: list[Costs], pair: tuple[str, str]) -> str:
        gaps = [share for found in files if (share := gap(found, *pair)) is not None]
        some = f", of {len(gaps)} files" if len(gaps) < len(files) else ""
        return f"{np.mean(gaps):+.2%} (worst {max(gaps):+.2%}{some})" if gaps else ""

    families: dict[str, list[Costs]] = {}
    for path, found in costs.items():
        families.setdefault(path.parent.name, []).append(found)
    rows = [
        [family, len(files), *(summary(files, pair) for pair in GAPS.values())]
        for family, files in families.items()
    ]
    print_table(["Family", "Files", *GAPS], rows)
    gaps = [[gap(found, part, "known") for part in ("cost", "pyvrp")] for found in costs.values()]
    if both := [pair for pair in gaps if None not in pair]:
        ours, theirs = np.mean(both, axis=0)
        print(f"Our gap to the best known, {ours:.2%}, is {ours / theirs:.2f} of PyVRP's.\n")


def print_disputes(runs: dict[Path, dict[str, Judged]]) -> None:
    """PyVRP rounds each leg to thousandths, so either side may find a plan late by a hair."""
    rows, differences = [], []
    for path, parts in runs.items():
        for part, plans in parts.items():
            differences += [abs(plan["pyvrp"]["cost"] / plan["cost"] - 1) for plan in plans]
            ranked = sorted(plans, key=lambda plan: plan["cost"])
            for rank, plan in enumerate(ranked, 1):
                theirs, place = plan["pyvrp"], [label(path), part, f"{rank} of {len(plans)}"]
                if plan["faults"]:
                    rows.append([*place, "jaxvrp", "; ".join(plan["faults"][:3])])
                if not theirs["feasible"]:
                    other = ", and breaks another rule" if theirs["other_faults"] else ""
                    rows.append([*place, "PyVRP", f"late by {theirs['late']:g}{other}"])
    print(
        f"Both checkers priced {len(differences)} plans, and differ by at most"
        f" {max(differences, default=0):.5%}. The costs above are by ours.",
        "They include these plans:\n" if rows else "Both hold all of them feasible.",
    )
    if rows:
        print_table(["File", "Run", "Plan, by cost", "Refused by", "Why"], rows)


def main() -> None:
    parser = parser_of_files(__doc__, PARTS, "out/fleets.jsonl")
    arguments = parser.parse_args()
    runner = Runs(Log(arguments.log), arguments.parts, arguments.seconds)
    runs = {path: runner.of(path) for path in map(Path.absolute, arguments.files)}
    costs = {
        path: {
            part: min((plan["cost"] for plan in plans), default=None)
            for part, plans in parts.items()
        }
        for path, parts in runs.items()
    }
    print_files(costs)
    print_families(costs)
    print_disputes(runs)


if __name__ == "__main__":
    main()
