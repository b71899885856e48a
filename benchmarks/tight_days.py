"""How long a tight day waits for its first full plan, or how many stops the best partial one lacks.

    python benchmarks/tight_days.py [--stops N] [--seeds N ...] [--seconds S]

Each day is made around a plan that is known to be feasible: vehicles of 30 stops that all differ,
with two breaks and up to two reloads each. Windows lie within some minutes of that plan, and each
limit is what the plan needs and some share more.
"""

import argparse
import threading

import numpy as np
from harness import print_table

import jaxvrp

TIGHTNESS = ((30, 0.3), (15, 0.3), (15, 0.1), (10, 0.0))
"""The most minutes that a window reaches either side, and the spare room."""
ROUTE, SIDE_KM = 30, 14
CHOICES = 12
"""The known plan goes on to one of so many nearest stops."""


def tight_day(stops: int, minutes: float, spare: float, seed: int) -> jaxvrp.Instance:
    random = np.random.default_rng(seed)
    points = np.vstack([[[4, 7], [10, 7]], random.uniform(0, SIDE_KM, (stops, 2))])
    km = np.linalg.norm(points[:, None] - points, axis=2)
    service, weight = random.integers(5, 13, stops + 2), random.integers(1, 30, stops + 2) * 5
    service[:2] = weight[:2] = 0
    starts, waiting = np.zeros(stops + 2), list(range(2, stops + 2))
    fleet, routes = [], []
    while waiting:
        home, speed = len(fleet) % 2, random.choice([25, 32, 40]) / 60
        leaves = time = random.uniform(360, 450)
        rests, reloads = (random.choice(ROUTE - 1, 2, replace=False) + 1 for _ in range(2))
        here, length, loads, breaks, route = home, 0.0, [0], [], []
        for visit in range(min(ROUTE, len(waiting))):
            if visit in rests:
                window = time - random.uniform(0, minutes), time + random.uniform(0, minutes)
                breaks.append(jaxvrp.Break(length=random.choice([15, 30]), windows=[window]))
                time += breaks[-1].length
            if visit in reloads and random.random() < 0.7:
                time, length = time + km[here, home] / speed + 10, length + km[here, home]
                here, loads, route = home, [*loads, 0], [*route, home]
            stop = int(random.choice(sorted(waiting, key=km[here].__getitem__)[:CHOICES]))
            starts[stop] = time + km[here, stop] / speed
            time, length = starts[stop] + service[stop], length + km[here, stop]
            here, loads[-1] = stop, loads[-1] + weight[stop]
            route.append(stop)
            waiting.remove(stop)
        routes.append(route)
        vehicle = jaxvrp.Vehicle(
            start=home,
            capacity=max(loads) * (1 + spare),
            opens=leaves,
            closes=time + km[here, home] / speed + minutes,
            max_distance=(length + km[here, home]) * (1.1 + spare),
            max_stops=int((ROUTE + 1) * (1 + spare)),
            cost_per_distance=random.choice([0.3, 0.5, 1]),
            cost_per_hour=18,
            speed=speed,
            breaks=breaks,
            reloads=2,
            reload_time=10,
        )
        fleet.append(vehicle)
    opens, closes = (starts + side * random.uniform(0, minutes, stops + 2) for side in (-1, 1))
    opens[:2], closes[:2] = 300, 1400
    day = jaxvrp.Instance(
        demands=weight, coordinates=points, service=service, opens=opens, closes=closes, fleet=fleet
    )
    assert jaxvrp.check(day, routes, vehicles=range(1, len(fleet) + 1)).feasible
    return day


def first_plan(day: jaxvrp.Instance, seconds: float | None) -> str:
    stop = threading.Event()
    result = jaxvrp.solve(
        day, time_limit=seconds, stop=stop, progress=lambda state: state.plans and stop.set()
    )
    if result.plans:
        return f"{result.run.search_seconds:.0f} s"
    partial = getattr(result, "partial", None)  # Earlier versions have none.
    return f"lacks {partial.objectives['unserved']:.0f}" if partial else "none"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--stops", type=int, default=600)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--seconds", type=float, help="in place of the default time limit")
    given = parser.parse_args()

    def row(minutes: float, spare: float) -> list[str]:
        days = (tight_day(given.stops, minutes, spare, seed) for seed in given.seeds)
        return [f"{minutes}", f"{spare:.0%}", *(first_plan(day, given.seconds) for day in days)]

    headings = ["Windows, minutes", "Spare room", *(f"Day {seed}" for seed in given.seeds)]
    print_table(headings, (row(*each) for each in TIGHTNESS))


if __name__ == "__main__":
    main()
