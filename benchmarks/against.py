"""This checkout's speed and compile time against another's, on problems that both can solve.

    python benchmarks/against.py OTHER_CHECKOUT [--rounds N] [--starts N]

They take turns on two cores. Each ratio is the median of the turns' own, ours over the other's.
Compiling is timed in a fresh process with an empty cache, and includes importing JAX.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any

from harness import CORES, print_table, worker

import jaxvrp

HERE = Path(__file__).parent.parent
CASES = {"R105": 12, str(HERE / "instances" / "wholesale.xlsx"): 6}
"""With the generations of a turn."""


def run(name: str, generations: int, cache: str) -> dict[str, Any]:
    os.environ["JAXVRP_CACHE"] = cache
    result = jaxvrp.solve(jaxvrp.load(name), generations=generations)
    return vars(result.run) | {"front": result.values.tolist(), "package": jaxvrp.__file__}


def worker_in(checkout: Path) -> Any:
    """A new process takes over this one's path when it starts."""
    sys.path.insert(0, str(checkout.resolve()))
    (pool := worker(CORES[:2])).submit(int).result()
    sys.path.pop(0)
    return pool


def compared(name: str, checkouts: list[Path], starts: int, rounds: int) -> list[str]:
    def turn(pools: list[Any], order: int, cache: str) -> list[dict[str, Any]]:
        jobs = [(pool, f"{cache}/{side}") for side, pool in enumerate(pools)][::order]
        return [pool.submit(run, name, CASES[name], own).result() for pool, own in jobs][::order]

    compiling, pools = [], []
    with tempfile.TemporaryDirectory() as folder:
        for start in range(starts):
            for pool in pools:
                pool.shutdown()
            pools = list(map(worker_in, checkouts))
            ours, theirs = turn(pools, (-1) ** start, f"{folder}/{start}")
            compiling.append((ours["compile_seconds"], theirs["compile_seconds"]))
        turns = [turn(pools, (-1) ** index, folder) for index in range(rounds)]
    assert ours["package"] != theirs["package"]
    rate = median(other["search_seconds"] / own["search_seconds"] for own, other in turns)
    seconds = " / ".join(f"{median(side):.1f}" for side in zip(*compiling, strict=True))
    slower = median(own / other for own, other in compiling)
    same = "yes" if ours["front"] == theirs["front"] else "no"
    return [Path(name).stem, f"{rate:.2f}", seconds, f"{slower:.2f}", same]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("--rounds", type=int, default=15)
    parser.add_argument("--starts", type=int, default=4)
    options = parser.parse_args()
    checkouts = [HERE, options.other]
    rows = [compared(name, checkouts, options.starts, options.rounds) for name in CASES]
    print_table(["Instance", "Rate", "Compiling, seconds", "Compiling", "Same front"], rows)


if __name__ == "__main__":
    main()
