"""The instances that come with the package, and the best values known for them."""

import csv
from pathlib import Path
from typing import NamedTuple

_PACKAGE = Path(__file__).parent.parent
# A wheel carries the folder inside the package; a checkout has it alongside.
FOLDER = next(f for f in (_PACKAGE / "instances", _PACKAGE.parent / "instances") if f.is_dir())


class BestKnown(NamedTuple):
    """For showing beside a result. No search reads these."""

    fewest_routes: int
    distance_at_fewest_routes: float
    shortest_distance: float


def bundled_path(name: str) -> Path | None:
    return next((path for path in FOLDER.glob("*.txt") if path.stem == name.upper()), None)


def best_known() -> dict[str, BestKnown]:
    with (FOLDER / "best_known.csv").open(encoding="utf-8", newline="") as file:
        _, *rows = csv.reader(file)
    return {name: BestKnown(int(routes), float(a), float(b)) for name, routes, a, b in rows}
