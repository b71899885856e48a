"""A fleet's cost against its longest route: one default front, and PyVRP under each limit.

    python benchmarks/fleets_middle.py FILE.vrp ...

The limits lie a third and two thirds of the way from the longest route of the front's cheapest plan
to the least on the front. The front is that of fleets.py, with which it shares its log.
"""

import sys
from pathlib import Path

import numpy as np
from fleets import Judged, Runs, judged, label
from harness import Log, print_table
from jaxtyping import Float
from peer import plan_by_pyvrp

import jaxvrp
from jaxvrp.search.settings import default_seconds

SHARES = {"A third": 1 / 3, "Two thirds": 2 / 3}


def figures(instance: jaxvrp.Instance, entries: Judged) -> Float[np.ndarray, "2 plan"]:
    names = "cost", "longest_route"
    verdicts = [
        jaxvrp.check(instance, list(plan.values()), names, vehicles=list(map(int, plan)))
        for plan in (entry["plan"] for entry in entries)
    ]
    return np.reshape([list(verdict.objectives.values()) for verdict in verdicts], (-1, 2)).T


def row(runs: Runs, path: Path) -> list[str]:
    instance, cells = jaxvrp.load(path), [label(path)]
    costs, longest = figures(instance, runs.of(path)["front"])
    for share in SHARES.values():
        limit = (1 - share) * longest[costs.argmin()] + share * longest.min()
        if (key := f"{label(path)} pyvrp within {limit:g}") not in runs.log:
            seconds = default_seconds(instance.customers)
            jobs = [
                pool.submit(plan_by_pyvrp, path, seconds, seed, limit)
                for seed, pool in enumerate(runs.single, 1)
            ]
            runs.log.add(key, judged(path, instance, [p for job in jobs if (p := job.result())]))
        ours, theirs = costs[longest <= limit].min(), figures(instance, runs.log[key])[0]
        gap = f"{ours / theirs.min() - 1:+.2%}" if len(theirs) else "PyVRP has no plan"
        cells += [f"{limit:,.0f}", f"{ours:,.0f} ({gap})"]
    return cells


if __name__ == "__main__":
    runner = Runs(Log(Path("out/fleets.jsonl")), ["front"], None)
    headings = [part for name in SHARES for part in (f"{name}: limit", "Cost, to PyVRP")]
    print_table(["File", *headings], [row(runner, Path(file).absolute()) for file in sys.argv[1:]])
