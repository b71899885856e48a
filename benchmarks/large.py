"""The ends and the middle of one default front, against PyVRP aimed at each in turn.

    python benchmarks/large.py [--ends FILE ...] [--middle FILE ...] [--seeds N] [--picture PNG]

For the ends, PyVRP minimises distance. For the middle it is also given distance plus summed route
time, under each weight, and ours is the mean of some seeds. A file may have ,DISTANCES,DURATIONS
after it if it has matrices of its own, and a .sol beside it as its best known plan. Finished runs
are kept in out/quality.jsonl and skipped on a restart.
"""

import argparse
from pathlib import Path

import moocore
import numpy as np
import vrplib
from harness import Log, print_table
from matplotlib.figure import Figure
from quality import Runs, ends

import jaxvrp

WEIGHTS = (0.25, 1, 4)


def loaded(file: str) -> jaxvrp.Instance:
    path, *matrices = file.split(",")
    return jaxvrp.load(path, **dict(zip(("distances", "durations"), matrices, strict=False)))


def label(file: str) -> str:
    return Path(file.split(",", maxsplit=1)[0]).stem


def best_known(file: str, instance: jaxvrp.Instance) -> float:
    """Priced as our own plans are, since the published figures round each leg."""
    if not (solution := Path(file).with_suffix(".sol")).exists():
        return np.nan
    routes = [[instance.ids[row] for row in r] for r in vrplib.read_solution(solution)["routes"]]
    return jaxvrp.check(instance, routes).objectives["distance"]


def print_ends(runs: Runs, files: list[str]) -> None:
    rows, gaps = [], []
    for file in files:
        name, instance = label(file), loaded(file)
        shortest, fewest, _ = ends(runs.front(name, instance))
        theirs, known = runs.peer(name, instance)["sum"], best_known(file, instance)
        gaps.append([theirs / known - 1, shortest / known - 1, shortest / theirs - 1])
        lengths = [f"{d:,.0f}" if np.isfinite(d) else "" for d in (known, theirs, shortest)]
        rows.append([name, instance.customers, *lengths, *map(percent, gaps[-1]), fewest])
    means = np.nanmean(gaps, axis=0)
    rows.append(["Mean", "", "", "", "", *map(percent, means), ""])
    headings = ["Instance", "Customers", "Best known", "PyVRP", "Front's shortest", "PyVRP's gap"]
    print_table([*headings, "Ours", "To PyVRP", "Fewest routes"], rows)
    print(f"Our gap to the best known is {means[1] / means[0]:.2f} of PyVRP's.\n")


def percent(share: float) -> str:
    return f"{share:+.2%}" if np.isfinite(share) else ""


def print_middle(runs: Runs, files: list[str], seeds: int) -> None:
    rows = []
    for file in files:
        name, instance = label(file), loaded(file)
        fronts = [runs.front(name, instance)]
        fronts += [runs.front(f"{name} {n}", instance, seed=n) for n in range(2, seeds + 1)]
        rows.append([name, instance.customers, round(np.mean(list(map(len, fronts))))])
        for weight in WEIGHTS:
            ours = np.mean([(f[:, 0] + weight * f[:, 1] * f[:, 2]).min() for f in fronts])
            theirs = runs.peer(name, instance, total_time=weight)["sum"]
            rows[-1].append(f"{ours:,.0f} ({ours / theirs - 1:+.2%})")
    print_table(["Instance", "Customers", "Plans", *(f"Weight {w}" for w in WEIGHTS)], rows)


def draw(runs: Runs, files: list[str], path: Path) -> None:
    """Plans that are on the front only for their mean time or their routes are left out."""
    figure = Figure(figsize=(3.2 * len(files), 3.2), layout="constrained")
    for axes, file in zip(figure.subplots(1, len(files), squeeze=False)[0], files, strict=True):
        name, instance = label(file), loaded(file)
        distance, routes, mean_time = runs.front(name, instance).T
        ours = moocore.filter_dominated(np.column_stack([distance, routes * mean_time]))
        plans = [runs.peer(name, instance, total_time=weight) for weight in WEIGHTS]
        theirs = [(p["distance"], p["total_time"]) for p in (runs.peer(name, instance), *plans)]
        axes.plot(*ours.T / 1000, ".", label="jaxvrp, one run")
        axes.plot(*np.transpose(theirs) / 1000, "D", fillstyle="none", label="PyVRP, a run each")
        axes.set(title=f"{name}, {instance.customers:,} customers", xlabel="Distance, thousands")
    figure.axes[0].set_ylabel("Summed route time, thousands")
    figure.axes[0].legend()
    figure.savefig(path, dpi=100)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--ends", nargs="+", default=[], metavar="FILE")
    parser.add_argument("--middle", nargs="+", default=[], metavar="FILE")
    parser.add_argument("--seeds", type=int, default=1, help="how many, for the middle")
    parser.add_argument("--picture", type=Path, help="of the files for the middle")
    parser.add_argument("--log", type=Path, default=Path("out/quality.jsonl"))
    arguments = parser.parse_args()
    runs = Runs(Log(arguments.log))
    if arguments.middle:
        print_middle(runs, arguments.middle, arguments.seeds)
    if arguments.middle and arguments.picture:
        draw(runs, arguments.middle, arguments.picture)
    if arguments.ends:
        print_ends(runs, arguments.ends)


if __name__ == "__main__":
    main()
