"""What a command's user waits, from the launch: with an empty cache, a warm one, and after prepare.

    python benchmarks/starting.py [--parts cold prepared deadlines stopping] [--cache FOLDER]

`jaxvrp prepare` runs into --cache, unless that folder exists already.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from runpy import run_path
from statistics import median

import numpy as np
from harness import print_table

ROOT = Path(__file__).parent.parent
ROUNDS = 3
SEARCH = ("--time-limit", "0.5")
PARTS = "cold", "prepared", "deadlines", "stopping"
days = run_path(str(ROOT / "tests" / "vroom_days.py"))


class Machine:
    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch

    def environment(self, cache: Path | None) -> dict[str, str]:
        """Without a cache, a new and empty one."""
        own = {name: value for name, value in os.environ.items() if "BYTECODE" not in name}
        return own | {"JAXVRP_CACHE": str(cache or tempfile.mkdtemp(dir=self.scratch))}

    def seconds(self, words: Sequence[object], cache: Path | None) -> float:
        began, command = time.perf_counter(), [sys.executable, *map(str, words)]
        subprocess.run(command, env=self.environment(cache), capture_output=True, check=True)
        return time.perf_counter() - began

    def jax_alone(self) -> float:
        return self.seconds(["-c", "import jax; jax.devices()"], None)

    def outside_search(self, words: Sequence[object], cache: Path | None) -> float:
        if words[0] == "vroom":
            return self.seconds(["-m", "jaxvrp", *words, "-l", SEARCH[1]], cache) - float(SEARCH[1])
        out = Path(tempfile.mkdtemp(dir=self.scratch))
        seconds = self.seconds(["-m", "jaxvrp", *words, *SEARCH, "--out", out], cache)
        return seconds - json.loads((out / "front.json").read_text())["run"]["search_seconds"]

    def day(self, tasks: int, features: Sequence[str]) -> Path:
        path = self.scratch / f"day-{tasks}-{len(features)}.json"
        path.write_text(json.dumps(days["day"](1, tasks, features)))
        return path

    def town(self, stops: int) -> Path:
        random, path = np.random.default_rng(stops), self.scratch / f"town-{stops}.csv"
        rows = np.column_stack([np.arange(stops + 1), random.integers(1000, size=(stops + 1, 3))])
        rows[:, 3] = np.sign(rows[:, 0]) * (1 + rows[:, 3] % 20)
        np.savetxt(path, rows, "%d", ",", header="id,x,y,demand", comments="")
        return path

    def traffic(self) -> Path:
        (path := self.scratch / "traffic.csv").write_text("from,factor\n40,0.6\n90,1\n180,0.8\n")
        return path

    def cases(self) -> dict[str, list[object]]:
        return {
            "R105": ["solve", "R105"],
            "R105 in traffic": ["solve", "R105", "--traffic", self.traffic()],
            "R105 with split deliveries": ["solve", "R105", "--split-deliveries"],
            "`wholesale.xlsx`": ["solve", ROOT / "instances" / "wholesale.xlsx"],
            "200 stops": ["solve", self.town(200), "--capacity", 150],
            "`vroom`, 20 jobs": ["vroom", "-i", self.day(20, ["loads"])],
            "`vroom`, 200 tasks, every rule": ["vroom", "-i", self.day(200, days["FEATURES"])],
            "10,000 stops": ["solve", self.town(10_000), "--capacity", 150],
        }


def cold(machine: Machine) -> None:
    rows = []
    for name, words in machine.cases().items():
        cache = Path(tempfile.mkdtemp(dir=machine.scratch))
        rows.append([name, *(f"{machine.outside_search(words, cache):.1f}" for _ in range(2))])
    print_table(["Outside the search, s", "First run", "Second run"], rows)


def prepared(machine: Machine, cache: Path) -> None:
    rows = []
    for name, words in machine.cases().items():
        pairs = [(machine.outside_search(words, cache), machine.jax_alone()) for _ in range(ROUNDS)]
        ours, jax = map(median, zip(*pairs, strict=True))
        rows.append([name, f"{ours:.1f}", f"{jax:.1f}", f"{ours / jax:.2f}"])
    print_table(["Outside the search, s", "After `prepare`", "JAX alone", "Ratio"], rows)


def deadlines(machine: Machine, cache: Path) -> None:
    cases, rows, limits = machine.cases(), [], (1, 3, 10)
    for name in ("R105", "`vroom`, 200 tasks, every rule"):
        out = ["--out", machine.scratch / "out"] * (cases[name][0] == "solve")
        words = ["-m", "jaxvrp", *cases[name], *out, "--deadline"]
        for title, folder in (("empty", None), ("prepared", cache)):
            times = [f"{machine.seconds([*words, limit], folder):.2f}" for limit in limits]
            rows.append([name, title, *times])
    print_table(["Seconds in all", "Cache", *(f"`--deadline {limit}`" for limit in limits)], rows)


def stopping(machine: Machine, cache: Path) -> None:
    def seconds(folder: Path | None, until: str, number: int) -> str:
        words = [sys.executable, "-m", "jaxvrp", "solve", "R101", "--out", machine.scratch / "out"]
        pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
        process = subprocess.Popen(words, env=machine.environment(folder), **pipes)
        assert any(until in line for line in process.stderr)
        time.sleep(1.5)
        began = time.perf_counter()
        process.send_signal(number)
        assert process.wait() == 130
        return f"{time.perf_counter() - began:.1f}"

    rows = [
        ["Ctrl-C while compiling", seconds(None, "Compiling", signal.SIGINT)],
        ["SIGTERM while searching", seconds(cache, "s left", signal.SIGTERM)],
    ]
    print_table(["Until the command ends", "Seconds"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cache", type=Path)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        machine, cache = Machine(Path(scratch)), options.cache or Path(scratch) / "prepared"
        machine.seconds(["-m", "jaxvrp", "solve", "R105", "--deadline", 1], None)  # For bytecode.
        if "cold" in options.parts:
            cold(machine)
        if not cache.exists():
            print(f"`prepare`: {machine.seconds(['-m', 'jaxvrp', 'prepare'], cache):.0f} s\n")
        for part in (prepared, deadlines, stopping):
            if part.__name__ in options.parts:
                part(machine, cache)


if __name__ == "__main__":
    main()
