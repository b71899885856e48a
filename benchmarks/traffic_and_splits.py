"""Traffic on Dabia and others' files, and split deliveries on Belenguer and others'.

    python benchmarks/traffic_and_splits.py FOLDER/R101_100.json FOLDER/S51D4.sd ...

The parts: `alone` searches for the files' own objective, and `front` for it among others.
"""

import json
from pathlib import Path
from typing import Any

import numpy as np
from harness import Log, parser_of_files, print_table

import jaxvrp

PARTS = ("alone", "front")
BEST_KNOWN = {
    # Proven optima, as Catalinachab/TDVRP lists them.
    "C102_100": 97662.6,
    "R101_100": 26857.5,
    "R105_100": 21802.2,
    "RC201_100": 24357.2,
    # As HUST-Smart/Alkaid-SDVRP lists them, with distances to the nearest whole number.
    "S51D4": 1551,
    "S51D6": 2153,
    "S76D2": 1080,
    "S76D4": 2068,
    "S101D2": 1360,
    "S101D3": 1854,
    "S101D5": 2758,
}


def in_traffic(path: Path) -> jaxvrp.Instance:
    """The last vertex is the depot again, and gives the ways back to it."""
    data = json.loads(path.read_text())

    def folded(matrix: Any) -> np.ndarray:
        matrix = np.array(matrix, float)
        matrix[:, 0] = matrix[:, -1]
        return matrix[:-1, :-1]

    opens, closes = np.array(data["time_windows"][:-1]).T
    begins = np.array(data["speed_zones"])[:, 0]
    return jaxvrp.Instance(
        name=path.stem,
        capacity=data["capacity"],
        demands=data["demands"][:-1],
        distances=folded(data["distances"]),
        opens=opens,
        closes=closes,
        service=data["service_times"][:-1],
        departure="latest",
        traffic=np.column_stack([begins, *data["cluster_speeds"]]),
        road_classes=folded(data["clusters"]),
    )


def with_splits(path: Path) -> jaxvrp.Instance:
    """Customers and capacity, the orders, and then positions from the depot on."""
    numbers = np.array(path.read_text().split(), float)
    customers = int(numbers[0])
    return jaxvrp.Instance(
        name=path.stem,
        capacity=numbers[1],
        demands=[0, *numbers[2 : customers + 2]],
        coordinates=numbers[customers + 2 :].reshape(-1, 2),
        rounding="nearest",
        split_deliveries=True,
    )


def read(path: Path) -> tuple[jaxvrp.Instance, str]:
    """With the objective of its family."""
    if path.suffix == ".json":
        return in_traffic(path), "total_time"
    return with_splits(path), "distance"


def searched(path: Path, alone: bool, seconds: float) -> list[float]:
    """The best value, checked again, with that plan's routes and visits."""
    instance, name = read(path)
    chosen = name if alone else None if name == "distance" else ["distance", "routes", name]
    result = jaxvrp.solve(instance, objectives=chosen, time_limit=seconds)
    plan = result.plans[result.figure(name).argmin()]
    verdict = jaxvrp.check(instance, plan.routes, name, amounts=plan.amounts)
    assert verdict.feasible
    return [verdict.objectives[name], len(plan.routes), sum(map(len, plan.routes))]


def cell(name: str, value: float, routes: int, visits: int) -> str:
    gap = f" ({value / BEST_KNOWN[name] - 1:+z.2%})" if name in BEST_KNOWN else ""
    return f"{value:,.1f}{gap}, {routes} / {visits}"


def main() -> None:
    options = parser_of_files(__doc__, PARTS, "out/traffic-and-splits.jsonl").parse_args()
    log, rows, seconds = Log(options.log), [], options.seconds or 20
    for path in options.files:
        rows.append([path.stem, f"{BEST_KNOWN.get(path.stem, np.nan):,.1f}"])
        for part in options.parts:
            if (key := f"{path.stem} {part} {seconds}") not in log:
                log.add(key, searched(path, part == "alone", seconds))
            rows[-1].append(cell(path.stem, *log[key]))
    print_table(["File", "Best known", *options.parts], rows)


if __name__ == "__main__":
    main()
