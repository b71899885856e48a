"""An instance's arguments for other rows: some of its own, or copies of them."""

from collections.abc import Callable, Mapping, Sequence
from operator import methodcaller
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.problem.parts import Parts

Rows = Int[np.ndarray, " row"]
_BY_STOP = (
    *("ids", "names", "demands", "collections", "service", "opens", "closes", "prizes", "needs"),
    *("allowed", "picked_up_at", "windows", "releases", "setup", "service_by_type"),
    *("setup_by_type", "priorities", "lines", "late_cost", "max_late", "optional", "one_of"),
    *("goods", "from_depot", "patterns"),
)
_BY_PLACE = "coordinates", "sites"
MATRICES = "distances", "durations", "profiles", "road_classes"


def selected(problem: Parts, rows: Rows, places: Rows) -> dict[str, Any]:
    """Each new row has the orders and hours of one of `rows`, and lies at one of `places`.

    All that is by stop may be changed in place. Loads are by measure, and windows are listed.
    """
    stops, orders, stays = problem.stops, problem.stops.orders, problem.stops.stays
    loads = orders.loads + np.maximum(-orders.shipped, 0)
    pickups = [stops.ids[row] if orders.picks_up[row] else None for row in orders.partner]
    listed = map(stops.hours.windows_of, range(len(stops.ids)))
    arguments = problem.arguments() | {
        "demands": dict(zip(orders.measures, loads.T, strict=True)),
        "collections": dict(zip(orders.measures, orders.collections.T, strict=True)),
        "picked_up_at": pickups,
        "windows": [own if len(own) > 1 else None for own in listed],
        "setup": stays.setup.usual,
        "sites": stays.sites,
        "lines": problem.provenance.lines,
    }
    changes: dict[Sequence[str], Callable[[Any], Any]] = {
        _BY_STOP: lambda values: _taken(values, rows),
        _BY_PLACE: lambda values: values[places],
        MATRICES: lambda values: values[np.ix_(places, places)],
    }
    for names, change in changes.items():
        arguments |= {name: each(change, arguments.get(name)) for name in names}
    return arguments


def each(change: Callable[[Any], Any], given: Any) -> Any:
    """An argument may be None, an array or a list, or hold those by name."""
    if isinstance(given, Mapping):
        return {name: each(change, part) for name, part in given.items()}
    return None if given is None else change(given)


def cleared(arguments: dict[str, Any], rows: Sequence[int]) -> None:
    """Make these stops mere places, without orders, hours or wishes."""
    blank = dict.fromkeys(("demands", "collections", "service", "setup", "prizes"), 0.0)
    blank |= dict.fromkeys(("service_by_type", "setup_by_type", "priorities"), 0.0)
    blank |= dict.fromkeys(("late_cost", "max_late", "optional"), 0.0)
    blank |= {"opens": -np.inf, "closes": np.inf, "releases": -np.inf}
    for name, value in blank.items():
        each(methodcaller("put", list(rows), value), arguments[name])
    for name in ("needs", "allowed", "picked_up_at", "windows", "one_of", "goods", "from_depot"):
        for row in rows if arguments[name] is not None else ():
            arguments[name][row] = None


def _taken(values: Any, rows: Rows) -> Any:
    return values[rows] if isinstance(values, np.ndarray) else [values[row] for row in rows]
