"""What searching for an objective gains over the default front, and weighted sums beside PyVRP.

    python benchmarks/objectives.py

It takes 22 minutes. Finished runs are kept in out/quality.jsonl and skipped on a restart.
"""

from pathlib import Path

import numpy as np
from harness import Log, print_table
from jaxtyping import Float
from quality import ONE_OF_EACH_FAMILY, Runs

import jaxvrp
from jaxvrp.plans.constraints import RELAXING

STRICT = ("total_time", "longest_route", "imbalance", "emissions")
WEIGHTS = {"total_time": (1, 4), "unserved": (8, 16)}
ALLOWANCE = 1.05


def figures(
    runs: Runs, name: str, goal: str | None = None
) -> dict[str, Float[np.ndarray, " plan"]]:
    key = f"{name} {goal}" if goal else name
    runs.front(key, jaxvrp.load(name), objectives=goal and ("distance", goal))
    return {figure: np.array(column) for figure, column in runs.log[key]["figures"].items()}


def gains(runs: Runs) -> None:
    rows = []
    for name in ONE_OF_EACH_FAMILY:
        rows.append([name])
        for goal in STRICT:
            fronts = figures(runs, name), figures(runs, name, goal)
            limit = ALLOWANCE * min(front["distance"].min() for front in fronts)
            before, after = (f[goal][f["distance"] <= limit].min() for f in fronts)
            rows[-1].append(f"{before:.1f} → {after:.1f}")
    print_table(["Instance", *STRICT], rows)


def relaxations(runs: Runs) -> None:
    """The default front has none of either, so show both ends instead."""
    rows = []
    for name in ONE_OF_EACH_FAMILY:
        shortest = figures(runs, name)["distance"].min()
        late, unserved = (figures(runs, name, goal) for goal in sorted(RELAXING))
        ends = [
            late["distance"][late["lateness"] == 0],
            late["distance"],
            *(unserved["distance"][unserved["unserved"] <= most] for most in (0, 5)),
        ]
        rows.append([name, *(f"{end.min(initial=np.inf) / shortest - 1:+.1%}" for end in ends)])
    print_table(["Instance", "Never late", "Any lateness", "All served", "Five left out"], rows)


def weighted_sums(runs: Runs) -> None:
    rows = []
    for name in ONE_OF_EACH_FAMILY:
        rows.append([name])
        for goal, weights in WEIGHTS.items():
            front = figures(runs, name, goal)
            for weight in weights:
                theirs = runs.peer(name, jaxvrp.load(name), **{goal: weight})["sum"]
                ours = (front["distance"] + weight * front[goal]).min()
                rows[-1].append(f"{ours / theirs - 1:+.2%}")
    sums = [f"+ {weight} x {goal}" for goal, weights in WEIGHTS.items() for weight in weights]
    print_table(["Instance", *sums], rows)


if __name__ == "__main__":
    finished = Runs(Log(Path("out/quality.jsonl")))
    for part in (gains, relaxations, weighted_sums):
        part(finished)
