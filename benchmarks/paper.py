"""The published method: one full run against Table 3, and a generation against plain Python.

python benchmarks/paper.py [quality] [speed]
"""

import sys
import time
from pathlib import Path

import numpy as np
from harness import Log, print_table, solve
from plain_paper import PlainPaper
from quality import table3

import jaxvrp
from jaxvrp.devices import find_devices
from jaxvrp.model.front import Front
from jaxvrp.search.paper.search import PaperSearch
from jaxvrp.settings import Settings

INSTANCES = "C101 C104 C201 C204 R101 R108 R201 R206 RC102 RC105 RC202 RC207"


def quality() -> None:
    log, rows, gaps = Log(Path("out/paper.jsonl")), [], []
    for name in INSTANCES.split():
        if name not in log:
            log.add(name, solve(jaxvrp.load(name), method="paper"))
        run, published = log[name], table3()[name][0]
        shortest = min(run["front"])[0]
        gaps.append(shortest / published - 1)
        times = (f"{run[key]:.1f}" for key in ("seconds", "compile_seconds"))
        rows.append(
            [name, published, f"{shortest:.2f}", f"{gaps[-1]:+.1%}", run["generations"], *times]
        )
    rows.append(["Mean", "", "", f"{np.mean(gaps):+.1%}", "", "", ""])
    print_table(
        ["Instance", "Table 3", "One run", "Gap", "Generations", "Search s", "Compile s"], rows
    )


def speed() -> None:
    """Both start from the same archive, 20 generations in, and take turns."""
    rows = []
    for name in ("R108", "RC202"):
        instance, settings = jaxvrp.load(name), Settings(method="paper")
        search = PaperSearch(Front(instance, settings.objectives), settings, find_devices("cpu"))
        search.start(None)
        for generation in range(20):
            search.step(generation, 0)
        archive = jaxvrp.decode(instance, search.archive.tours)
        plain = PlainPaper(instance, settings.paper.bias_for(min(map(len, archive))))
        theirs = ours = 0.0
        for turn in range(2):
            began = time.perf_counter()
            archive = plain.generation(archive)
            theirs += (time.perf_counter() - began) / 2
            began = time.perf_counter()
            for generation in range(10):
                search.step(20 + 10 * turn + generation, 0)
            ours += (time.perf_counter() - began) / 20
        rows.append([name, f"{theirs:.1f}", f"{ours:.3f}", f"{theirs / ours:.0f}"])
    print_table(["Instance", "Plain Python, s", "jaxvrp, s", "Ratio"], rows)


if __name__ == "__main__":
    for part in sys.argv[1:] or ("quality", "speed"):
        {"quality": quality, "speed": speed}[part]()
