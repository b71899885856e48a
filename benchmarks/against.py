"""This checkout's steps a second, plans and compile time against another's, rule by rule.

    python benchmarks/against.py OTHER_CHECKOUT [CASE ...] [--rounds N] [--seconds S]

The cases are those of benchmarks/cases.py. The checkouts take turns on two cores, and make default
fronts, with another seed in each round. A ratio is the median of the rounds' own, ours over the
other's. Compiling starts from an empty cache.
"""

import argparse
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from cases import CASES
from harness import CORES, counted, print_table, worker

import jaxvrp

HERE = Path(__file__).parent.parent


def run(case: str, seconds: float, seed: int, cache: str) -> list[float]:
    """Steps a second, the front's least first objective, and the seconds of compiling."""
    os.environ["JAXVRP_CACHE"] = cache
    try:
        result, steps = counted(CASES[case](), time_limit=seconds, seed=seed)
    except jaxvrp.InputError:  # That checkout refuses the case.
        return [np.nan] * 3
    return [steps / result.run.search_seconds, result.values[0, 0], result.run.compile_seconds]


def package() -> str:
    return jaxvrp.__file__


def worker_in(checkout: Path) -> Any:
    """A new process takes over this one's path when it starts."""
    sys.path.insert(0, str(checkout.resolve()))
    pool = worker(CORES[:2])
    assert pool.submit(package).result().startswith(sys.path[0])
    sys.path.pop(0)
    return pool


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--seconds", type=float, default=2)
    given = parser.parse_args()
    pools = [worker_in(checkout) for checkout in (HERE, given.other)]
    figures = np.zeros((len(given.cases), 3, 2, given.rounds))
    with tempfile.TemporaryDirectory() as folder:
        for turn, index, order in np.ndindex(given.rounds, len(given.cases), 2):
            side = (order + turn) % 2
            arguments = given.cases[index], given.seconds, turn + 1, f"{folder}/{side}"
            figures[index, :, side, turn] = pools[side].submit(run, *arguments).result()
    rows = [
        [
            case,
            " / ".join(f"{rate:,.0f}" for rate in np.median(rates, 1)),
            f"{np.median(rates[0] / rates[1]):.2f}",
            f"{best[0].mean() / best[1].mean() - 1:+z.2%}",
            " / ".join(f"{seconds:.1f}" for seconds in compiling[:, 0]),
        ]
        for case, (rates, best, compiling) in zip(given.cases, figures, strict=True)
    ]
    print_table(["Case", "Steps a second", "Ratio", "Best plan", "Compiling, s"], rows)


if __name__ == "__main__":
    main()
