"""How long the command takes to start searching and to stop, and how well it keeps a time limit.

python benchmarks/latency.py
"""

import json
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import print_table


def launch(folder: Path, name: str, seconds: float, until: str) -> tuple[subprocess.Popen, float]:
    """A run, once it has printed `until`, and how long that took."""
    began = time.perf_counter()
    options = [name, "--time-limit", str(seconds), "--out", str(folder / name)]
    process = subprocess.Popen(
        [sys.executable, "-m", "jaxvrp", "solve", *options],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | {"JAXVRP_CACHE": str(folder / "cache")},
    )
    assert any(until in line for line in process.stderr)
    return process, time.perf_counter() - began


def seconds_to_stop(process: subprocess.Popen, number: int) -> float:
    time.sleep(1.5)
    began = time.perf_counter()
    process.send_signal(number)
    assert process.wait() == 130
    return time.perf_counter() - began


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        compiling = seconds_to_stop(launch(folder, "C101", 20, "Compiling")[0], signal.SIGINT)
        process, first = launch(folder, "R101", 20, "s left")
        searching = seconds_to_stop(process, signal.SIGTERM)
        process, second = launch(folder, "RC208", 2, "s left")
        process.wait()
        used = json.loads((folder / "RC208" / "front.json").read_text())["run"]["search_seconds"]
    figures = {
        "First run, until it searches": first,
        "Second run, on another instance": second,
        "Ctrl-C while compiling, until the end": compiling,
        "SIGTERM while searching, until the end": searching,
        "Search under `--time-limit 2`": used,
    }
    print_table(["What", "Seconds"], [(name, f"{value:.2f}") for name, value in figures.items()])
