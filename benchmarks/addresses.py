"""Requests that a real Nominatim gets from a first and a second run of `jaxvrp geocode`.

.ci/nominatim .venv/bin/python benchmarks/addresses.py [--addresses 1000]

Needs the extra test. The table has each address twice.
"""

import argparse
import csv
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from harness import print_table

sys.path.append(str(Path(__file__).parent.parent / "tests"))
import address_town

_SAME_DOOR = 1e-6
"""Degrees."""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--addresses", type=int, default=1000)
    count = parser.parse_args().addresses
    streets = [
        (name, street) for name, town in address_town.TOWNS.items() for street in town.streets
    ]
    houses = math.ceil(count / len(streets))
    doors = [(*street, number + 1) for number in range(houses) for street in streets][:count] * 2
    with tempfile.TemporaryDirectory() as scratch, address_town.nominatim(houses) as server:
        stops, placed = Path(scratch, "stops.csv"), Path(scratch, "placed.csv")
        rows = (f"{street} {number},{town}\n" for town, street, number in doors)
        stops.write_text("Street,Town\n" + "".join(rows), "utf-8")
        command = [sys.executable, "-m", "jaxvrp", "geocode", str(stops), "--out", str(placed)]
        figures = []
        for run in ("first", "second"):
            before = server.searches()
            subprocess.run(
                [*command, "--geocoder", f"nominatim={server.url}"],
                env=os.environ | {"JAXVRP_CACHE": scratch},
                check=True,
            )
            found = list(csv.DictReader(placed.read_text("utf-8-sig").splitlines()))
            right = sum(map(_is_at, found, doors))
            graded = Counter(row["match"] for row in found)["address"]
            figures.append((run, len(found), server.searches() - before, graded, right))
    print_table(["Run", "Rows", "Requests", "Graded `address`", "At the right door"], figures)


def _is_at(row: dict[str, str], door: tuple[str, str, int]) -> bool:
    found = [float(row[axis] or "nan") for axis in ("latitude", "longitude")]
    return math.dist(found, address_town.door(*door)) < _SAME_DOOR


if __name__ == "__main__":
    main()
