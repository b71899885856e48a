"""A stream of mixed requests through `jaxvrp serve`, against pyvroom at -x 5 on the same cores.

    jaxvrp prepare && python benchmarks/vroom_stream.py [--first 300] [--count 36]

The two take turns. Our time is the client's, with the request and the answer on the way; VROOM's
is its own `computing_times`. A second request with "l": 0 gets the first plan.
"""

import argparse
import json
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from runpy import run_path
from types import SimpleNamespace
from typing import Any
from urllib.request import urlopen

import numpy as np
from harness import CORES, print_table

days = SimpleNamespace(**run_path(str(Path(__file__).parent.parent / "tests" / "vroom_days.py")))

FEWEST, MOST = 15, 200
MIXES = [[], ["loads"], ["loads", "windows"], None, None, None]
"""None stands for rules that are drawn at random."""
BANDS = (15, 39), (40, 99), (100, 200)


def request(seed: int) -> tuple[int, dict[str, Any]]:
    """Every other size is drawn evenly in the logarithm, so that small ones are common."""
    random = np.random.default_rng([seed, 7])
    tasks = FEWEST * (MOST / FEWEST) ** random.random() if seed % 2 else random.integers(15, 201)
    mix = MIXES[seed // 2 % len(MIXES)]
    features = days.some_features(seed) if mix is None else mix
    return round(tasks), days.day(seed, round(tasks), features)


@contextmanager
def server() -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    words = [sys.executable, "-m", "jaxvrp", "serve", "--port", str(port), "--max-body", "5MB"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        try:
            while process.poll() is None:
                with suppress(OSError), urlopen(f"http://127.0.0.1:{port}/health"):
                    break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/"
        finally:
            process.terminate()


def asked(url: str, problem: dict[str, Any]) -> tuple[float, tuple[int, ...]]:
    body, began = json.dumps(problem).encode(), time.perf_counter()
    with urlopen(url, body) as reply:
        answer = json.load(reply)
    return time.perf_counter() - began, days.rank(answer)


def compared(pairs: list[tuple[tuple[int, ...], tuple[int, ...]]]) -> list[str]:
    """Costs only compare between plans that serve as much."""
    gaps = [ours[2] / theirs[2] - 1 for ours, theirs in pairs if ours[:2] == theirs[:2]] or [np.nan]
    more = sum(ours[:2] < theirs[:2] for ours, theirs in pairs)
    less = sum(ours[:2] > theirs[:2] for ours, theirs in pairs)
    return [f"{np.mean(gaps):+.1%}", f"{max(gaps):+.1%}", f"{more} / {less}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=300, help="seeds below 300 were tuned on")
    parser.add_argument("--count", type=int, default=36)
    options, runs = parser.parse_args(), []
    with server() as url:
        for seed in range(options.first, options.first + options.count):
            tasks, problem = request(seed)
            answer = days.pyvroom_answer(problem, 5, len(CORES))
            theirs = sum(answer["summary"]["computing_times"].values()) / 1000, days.rank(answer)
            first = asked(url, problem | {"options": {"l": 0}})
            runs.append((tasks, theirs, asked(url, problem), first))
            print(seed, *runs[-1], file=sys.stderr)
    for title, column in (("The search", 2), ("The first plan", 3)):
        rows = []
        for low, high in (*BANDS, (FEWEST, MOST)):
            if band := [run for run in runs if low <= run[0] <= high]:
                seconds = (f"{sum(run[side][0] for run in band):.1f}" for side in (column, 1))
                ranks = [(run[column][1], run[1][1]) for run in band]
                rows.append([f"{low} to {high}", len(band), " / ".join(seconds), *compared(ranks)])
        headings = "Requests;Seconds in all, jaxvrp / VROOM;Cost, mean;Worst;Serves more / less"
        print_table([f"{title}: tasks", *headings.split(";")], rows)


if __name__ == "__main__":
    main()
