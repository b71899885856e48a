"""Plans that change: a replan at noon, tomorrow's plan, and a run that is steered halfway.

    python benchmarks/changes.py [--parts PART ...] [--stops N ...] [--seeds N ...]

The days are generated: vans with costs serve a town from 7:00 to 17:00, and half of the stops have
a window. Every run has the default time, unless its part says otherwise.
"""

import argparse
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from harness import Log, print_table

import jaxvrp
from jaxvrp.search.settings import default_seconds

NOON, SHARE = 720, 0.05
KINDS = "collections", "deliveries"
"""Any van can take over a collection. One that delivers must come back for further goods."""
STEERED = {
    "R105": ("routes", 14),
    "R201": ("routes", 5),
    "RC106": ("mean_time", 170),
    "wholesale": ("longest_route", 240),
}
WHOLESALE = Path(__file__).parent.parent / "instances" / "wholesale.xlsx"


def town(stops: int, kind: str, seed: int, kept: slice) -> jaxvrp.Instance:
    """Some of the orders of a day that has a twentieth more."""
    random, size = np.random.default_rng([seed, stops]), round(stops * (1 + SHARE))
    side = 30 * (stops / 200) ** 0.25
    centres = random.uniform(0, side, (12, 2))
    clustered = centres[random.integers(12, size=size)] + random.normal(0, side / 20, (size, 2))
    points = np.where(random.random((size, 1)) < 0.5, clustered, random.uniform(0, side, (size, 2)))
    opens, timed = random.choice(np.arange(480, 841, 60), size), random.random(size) < 0.5
    opens[stops:] = np.maximum(opens[stops:], NOON)
    columns = {
        "ids": np.arange(1, size + 1),
        "opens": np.where(timed, opens, 420),
        "closes": np.where(timed, opens + 150, 1020),
        "service": random.integers(8, 20, size),
        "demands": random.integers(10, 90, size),
    }
    depot = {"ids": 0, "opens": 420, "closes": 1020, "service": 0, "demands": 0}
    given: dict[str, Any] = {name: np.append(depot[name], columns[name][kept]) for name in depot}
    if kind == "collections":
        given |= {"collections": given["demands"], "demands": 0 * given["demands"]}
    van = jaxvrp.Vehicle(
        name="Van",
        count="any",
        capacity=700 if kind == "deliveries" else 1200,
        fixed_cost=60,
        cost_per_distance=0.5,
        cost_per_hour=20,
        reloads=2 * (kind == "deliveries"),
        reload_time=20,
    )
    coordinates = np.vstack([[side / 2, side / 2], points[kept]])
    return jaxvrp.Instance(**given, coordinates=coordinates, speed=0.5, fleet=[van], clock="time")


def solved(instance: jaxvrp.Instance, **options: Any) -> jaxvrp.Result:
    """With the program that fits it, compiled beforehand."""
    jaxvrp.solve(instance, **options | {"generations": 0, "time_limit": None, "progress": None})
    return jaxvrp.solve(instance, **options)


def morning(log: Log, stops: int, kind: str, seed: int) -> jaxvrp.Plan:
    """The plan that is to change, from a shorter run."""
    if (name := f"morning {stops} {kind} {seed}") not in log:
        day = town(stops, kind, seed, slice(stops))
        result = solved(day, objectives="cost", time_limit=default_seconds(stops) / 4)
        log.add(name, [result.plans[0].routes, result.plans[0].vehicles])
    return jaxvrp.Plan(log[name][0], {}, log[name][1])


def replan(log: Log, stops: int, kind: str, seed: int) -> list[object]:
    """In a tenth of the default time, against all of it."""
    plan, day = morning(log, stops, kind, seed), town(stops, kind, seed, slice(None))
    given = {"follow": plan, "now": NOON}
    full = solved(day, **given)
    began = time.perf_counter()
    short = jaxvrp.solve(day, time_limit=default_seconds(stops) / 10, **given)
    took = time.perf_counter() - began
    least = [result.figures["cost"].min() for result in (short, full)]
    unserved = [f"{result.figures['unserved'].min():.0f}" for result in (short, full)]
    times = f"{short.run.search_seconds:.1f} s", f"{took:.1f} s"
    return [*times, " / ".join(unserved), *(f"{c:.1f}" for c in least), _above(*least)]


def tomorrow(log: Log, stops: int, kind: str, seed: int) -> list[object]:
    """The first twentieth of the stops has given way to as many new ones."""
    day = town(stops, kind, seed, slice(round(stops * SHARE), None))
    if (name := f"fresh {stops} {kind} {seed}") not in log:
        log.add(name, solved(day).figures["cost"].min())
    result = solved(day, like=morning(log, stops, kind, seed))
    costs, changes = result.figures["cost"], result.figures["changes"]
    ends = np.lexsort([costs, changes])[0], costs.argmin()
    cells = [
        cell for end in ends for cell in (f"{changes[end]:.0f}", _above(costs[end], log[name]))
    ]
    return [len(result.plans), *cells]


def steering(log: Log, name: str, seed: int) -> list[object]:
    """Within the limit: the best of the first objective, and the hypervolume."""
    instance, (limited, most) = (
        jaxvrp.load(WHOLESALE if name == "wholesale" else name),
        STEERED[name],
    )
    seconds = default_seconds(instance.customers)

    def turn(progress: Any) -> jaxvrp.Steer | None:
        return jaxvrp.Steer(at_most={limited: most}) if progress.seconds >= seconds / 2 else None

    def inside(result: jaxvrp.Result) -> list[list[float]]:
        return result.values[result.figures[limited] <= most].tolist()

    if (key := f"unsteered {name} {most} {seed}") not in log:
        log.add(key, inside(solved(instance, time_limit=2 * seconds, seed=seed)))
    own, other = np.array(inside(solved(instance, progress=turn, seed=seed))), np.array(log[key])
    if not (len(own) and len(other)):
        return [f"{limited} ≤ {most}", f"{len(own)} plans within, against {len(other)}", ""]
    corner = 1.1 * np.vstack([own, other]).max(0)
    volumes = [moocore.hypervolume(values, ref=corner) for values in (own, other)]
    return [f"{limited} ≤ {most}", _above(own[:, 0].min(), other[:, 0].min()), _above(*volumes)]


def _above(value: float, other: float) -> str:
    return f"{value / other - 1:+.2%}"


def main() -> None:
    parts = "replan", "tomorrow", "steering"
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=parts)
    parser.add_argument("--stops", type=int, nargs="+", default=[200, 1000])
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=KINDS)
    parser.add_argument("--steered", nargs="+", choices=STEERED, default=list(STEERED))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--log", type=Path, default=Path("out/changes.jsonl"))
    given = parser.parse_args()
    log = Log(given.log)
    warnings.simplefilter("ignore", jaxvrp.JaxvrpWarning)

    def days(measure: Any) -> Iterator[list[object]]:
        for stops in given.stops:
            for kind, seed in ((kind, seed) for kind in given.kinds for seed in given.seeds):
                yield [stops, kind, seed, *measure(log, stops, kind, seed)]

    if "replan" in given.parts:
        headings = "Search", "Call", "Unserved", "Cost", "Cost in full time", "Above"
        print_table(["Stops", "Orders", "Day", *headings], days(replan))
    if "tomorrow" in given.parts:
        headings = "Plans", "Fewest changes", "Above fresh", "Cheapest's changes", "Above fresh"
        print_table(["Stops", "Orders", "Day", *headings], days(tomorrow))
    if "steering" in given.parts:
        cases = ((name, seed) for name in given.steered for seed in given.seeds)
        rows = ([name, seed, *steering(log, name, seed)] for name, seed in cases)
        print_table(["Instance", "Seed", "Limit", "Best", "Hypervolume"], rows)


if __name__ == "__main__":
    main()
