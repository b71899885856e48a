"""The published method: the time of a full run, and a generation against plain Python.

python benchmarks/paper.py
"""

import time

from harness import print_table, solve
from plain_paper import PlainPaper

import jaxvrp
from jaxvrp.device.hardware.discovery import find_devices
from jaxvrp.front.store import Front
from jaxvrp.search.paper.search import PaperSearch
from jaxvrp.search.settings import Settings


def budget() -> None:
    run = solve(jaxvrp.load("C101"), method="paper")
    row = [run["generations"], *(f"{run[key]:.1f}" for key in ("seconds", "compile_seconds"))]
    print_table(["Generations on C101", "Search s", "Compile s"], [row])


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
    budget()
    speed()
