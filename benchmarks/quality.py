"""The tuned search against the paper's Table 3, the best known values and PyVRP.

    python benchmarks/quality.py [PART ...]

The parts are solomon (40 minutes), one-core (10), disguised (2) and hypervolume (50); all by
default. Finished runs are kept in out/quality.jsonl and skipped on a restart.
"""

import argparse
import csv
from concurrent.futures import Executor, ThreadPoolExecutor
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from harness import CORES, Log, print_table, solve, worker
from jaxtyping import Float
from peer import figures_by_pyvrp

import jaxvrp
from jaxvrp.formats.bundled import best_known
from jaxvrp.search.settings import default_seconds

KNOWN = best_known()
ONE_OF_EACH_FAMILY = ("R108", "RC207", "C104", "R201", "RC103", "C204")
LONG_SEEDS = (2, 3, 4)
PARTS = ("solomon", "one-core", "disguised", "hypervolume")

Points = Float[np.ndarray, "plan objective"]


def table3() -> dict[str, Float[np.ndarray, " figure"]]:
    """The paper's three objectives, then the bee colony's distance and routes."""
    with (Path(__file__).parent / "paper_table3.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    return {row[0]: np.array(row[1:], float) for row in rows}


class Runs:
    """Each solver has both cores in its turn, for the default time limit."""

    def __init__(self, log: Log) -> None:
        self.log = log
        self.both, self.first, self.second = map(worker, (CORES[:2], CORES[:1], CORES[1:2]))

    def front(self, key: str, instance: jaxvrp.Instance, **options: Any) -> Points:
        if key not in self.log:
            self.log.add(key, self.both.submit(solve, instance, **options).result())
        return np.array(self.log[key]["front"])

    def side_by_side(self, jobs: dict[str, tuple[jaxvrp.Instance, dict[str, int]]]) -> None:
        """One on each core."""
        waiting = iter([key for key in jobs if key not in self.log])

        def drain(pool: Executor) -> None:
            for key in waiting:
                self.log.add(key, pool.submit(solve, jobs[key][0], **jobs[key][1]).result())

        with ThreadPoolExecutor(2) as threads:
            list(threads.map(drain, (self.first, self.second)))

    def peer(self, name: str, instance: jaxvrp.Instance, **weights: Any) -> dict[str, float]:
        """The better of PyVRP's plans, with one seed on each core, and its weighted "sum"."""
        key, seconds = f"{name} by PyVRP {weights}", default_seconds(instance.customers)
        if key not in self.log:
            jobs = [
                core.submit(figures_by_pyvrp, instance, seconds, seed, **weights)
                for seed, core in enumerate((self.first, self.second), 1)
            ]
            self.log.add(key, [plan for job in jobs if (plan := job.result())])
        plans = [
            plan | {"sum": plan["distance"] + sum(w * plan[goal] for goal, w in weights.items())}
            for plan in self.log[key]
        ]
        nothing = dict.fromkeys(["sum", "distance", "total_time"], np.nan)
        return min(plans, key=lambda plan: plan["sum"], default=nothing)


def ends(front: Points) -> tuple[float, int, float]:
    """The shortest distance, the fewest routes, and the distance with that many."""
    fewest = front[:, 1].min()
    return front[:, 0].min(), int(fewest), front[front[:, 1] == fewest, 0].min()


def matches(front: Points, paper: Float[np.ndarray, " figure"]) -> bool:
    """Whether some plan is as good as a row of Table 3 in all three objectives."""
    return bool((front <= paper[:3] + 0.01).all(1).any())


def solomon(runs: Runs) -> None:
    rows, gaps, fewest_gaps, covered, routes = [], [], [], 0, 0
    for name, paper in table3().items():
        instance, known = jaxvrp.load(name), KNOWN[name]
        front = runs.front(name, instance)
        shortest, fewest, at_fewest = ends(front)
        distances = np.array([shortest, runs.peer(name, instance)["sum"]])
        gaps.append(distances / known.shortest_distance - 1)
        if fewest == known.fewest_routes:
            fewest_gaps.append(at_fewest / known.distance_at_fewest_routes - 1)
        holds = matches(front, paper)
        covered, routes = covered + holds, routes + fewest
        figures = [f"{value:.2f}" for value in (known.shortest_distance, *distances)]
        best = f"{known.fewest_routes} / {known.distance_at_fewest_routes:.2f}"
        rows.append(
            [
                name,
                len(front),
                *figures,
                best,
                f"{fewest} / {at_fewest:.2f}",
                "yes" if holds else "no",
            ]
        )
    front_gap, pyvrp_gap = np.mean(gaps, axis=0)
    print_table(
        ["Figure", "Measured"],
        [
            ["Table 3 rows matched or beaten", f"{covered} of {len(rows)}"],
            ["Shortest plan, mean gap", f"{front_gap:.3%} (PyVRP {pyvrp_gap:.3%})"],
            ["Fewest routes, summed", routes],
            ["Distance at the fewest routes", f"{np.mean(fewest_gaps):.2%} on {len(fewest_gaps)}"],
        ],
    )
    headings = ["Instance", "Plans", "Shortest known", "Front", "PyVRP"]
    print_table([*headings, "Fewest known", "Fewest found", "Table 3"], rows)


def one_core(runs: Runs) -> None:
    """Solomon's instances two at a time and without PyVRP, which takes a quarter as long."""
    runs.side_by_side({f"{name} on one core": (jaxvrp.load(name), {}) for name in table3()})
    figures = []
    for name, paper in table3().items():
        front = np.array(runs.log[f"{name} on one core"]["front"])
        shortest, fewest, _ = ends(front)
        holds = matches(front, paper)
        figures.append([holds, shortest / KNOWN[name].shortest_distance - 1, fewest])
    covered, gaps, routes = np.transpose(figures)
    row = [f"{covered.sum():.0f} of {len(figures)}", f"{gaps.mean():.3%}", f"{routes.sum():.0f}"]
    print_table(["Table 3 rows", "Shortest plan, mean gap", "Fewest routes, summed"], [row])


def disguise(instance: jaxvrp.Instance, factor: float) -> jaxvrp.Instance:
    """The same problem in other units, on a clock that starts in 2023, in another order."""
    order = np.append(0, 1 + np.random.default_rng(0).permutation(instance.customers))
    return jaxvrp.Instance(
        capacity=instance.capacity * factor,
        demands=instance.demands[order] * factor,
        coordinates=instance.coordinates[order] * factor,
        opens=(instance.opens[order] + 2.8e7) * factor,
        closes=(instance.closes[order] + 2.8e7) * factor,
        service=instance.service[order] * factor,
        vehicles=instance.vehicles,
    )


def disguised(runs: Runs) -> None:
    rows = []
    for name, factor in zip(ONE_OF_EACH_FAMILY, (60, 60, 60, 0.001, 0.001, 0.001), strict=True):
        instance = jaxvrp.load(name)
        changed = runs.front(f"{name} x{factor}", disguise(instance, factor)) / [factor, 1, factor]
        fronts = runs.front(name, instance), changed
        holds = "yes" if matches(changed, table3()[name]) else "no"
        figures = ("{:.2f}; {} / {:.2f}".format(*ends(front)) for front in fronts)
        rows.append([name, factor, *figures, holds])
    print_table(["Instance", "Units times", "As published", "Disguised", "Table 3"], rows)


def hypervolume(runs: Runs) -> None:
    """Objectives are scaled to the long runs' ranges, and the reference point is 1.1 in each."""
    rows, jobs = [], {}
    for name in ONE_OF_EACH_FAMILY:
        instance = jaxvrp.load(name)
        runs.front(name, instance)
        longer = {"generations": 10 * runs.log[name]["generations"]}
        jobs |= {f"{name} long {seed}": (instance, longer | {"seed": seed}) for seed in LONG_SEEDS}
    runs.side_by_side(jobs)
    for name in ONE_OF_EACH_FAMILY:
        front = np.array(runs.log[name]["front"])
        fronts = [runs.log[f"{name} long {seed}"]["front"] for seed in LONG_SEEDS]
        union = moocore.filter_dominated(np.concatenate(fronts))
        scaled = [(points - union.min(0)) / np.ptp(union, axis=0) for points in (front, union)]
        ours, theirs = (moocore.hypervolume(points, ref=[1.1] * 3) for points in scaled)
        rows.append([name, len(front), len(union), f"{ours / theirs:.4f}"])
    print_table(["Instance", "Plans", "Plans in the union", "Hypervolume ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART")
    parser.add_argument("--log", type=Path, default=Path("out/quality.jsonl"))
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"{unknown.pop()} is not one of {', '.join(PARTS)}")
    runs = Runs(Log(arguments.log))
    for part in arguments.parts or PARTS:
        dict(zip(PARTS, (solomon, one_core, disguised, hypervolume), strict=True))[part](runs)


if __name__ == "__main__":
    main()
