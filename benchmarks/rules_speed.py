"""What breaks after driving cost the search in speed.

    python benchmarks/rules_speed.py [NAME ...] [--seconds S] [--rounds N] [--objectives NAMES]

Solomon's R2 and RC2 are scaled so that the depot is open for 13 hours. Each is solved by the same
fleet with and without a break of 45 minutes after 4:30 of driving, which may be split. The two take
turns on two cores, and the ratio is the median of each turn's own.
"""

import argparse

import numpy as np
from harness import CORES, counted, print_table, worker

import jaxvrp

NAMES = ("R201", "R204", "R208", "RC201", "RC204", "RC208")
DAY = 13 * 60
BREAKS = {"break_after_driving": 270, "driving_break": 45, "break_split": (15, 30)}


def as_a_day(name: str, breaks: bool) -> jaxvrp.Instance:
    plain = jaxvrp.load(name)
    scale = DAY / plain.closes[0]
    lorry = jaxvrp.Vehicle(count=25, capacity=plain.capacity, **BREAKS if breaks else {})
    return jaxvrp.Instance(
        coordinates=plain.coordinates * scale,
        demands=plain.demands,
        opens=plain.opens * scale,
        closes=plain.closes * scale,
        service=plain.service * scale,
        fleet=[lorry],
    )


def measured(name: str, breaks: bool, seconds: float, objectives: str | None) -> list[float]:
    """Steps a second, with the host's work between generations; and the cheapest plan's cost."""
    result, steps = counted(as_a_day(name, breaks), time_limit=seconds, objectives=objectives)
    cheapest = min((plan.objectives["cost"] for plan in result.plans), default=np.nan)
    return [steps / result.run.search_seconds, cheapest]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("names", nargs="*", default=NAMES, metavar="NAME")
    parser.add_argument("--seconds", type=float, default=3, help="of each search")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--objectives", help="with cost among them; by default a fleet's usual")
    arguments, rows = parser.parse_args(), []
    options = arguments.seconds, arguments.objectives
    with worker(CORES[:2]) as process:
        for name in arguments.names:
            runs = [
                [process.submit(measured, name, on, *options).result() for on in (False, True)]
                for _ in range(arguments.rounds)
            ]
            rates, costs = np.transpose(runs)
            rows.append([name, *(f"{np.median(own):,.0f}" for own in rates)])
            rows[-1].append(f"{np.median(rates[1] / rates[0]):.0%}")
            rows[-1] += [f"{np.median(own):,.1f}" for own in costs]
    headings = "Instance;Steps a second;With breaks;Ratio;Cheapest;With breaks"
    print_table(headings.split(";"), rows)


if __name__ == "__main__":
    main()
