"""Hold a fleet against its stops: names, depots and measures, or what is wrong."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.validation import StopError, StopId
from jaxvrp.problem.vehicle import OPEN_END, Vehicle, VehicleError, capacities

ANY_DEPOT = -1
"""For the depot where a stop's goods lie."""
MOST = {
    "depots at which one vehicle may reload": 8,
    "depots": 500,
    "rows of vehicles": 20_000,
    "kinds of vehicle": 500,
    "kinds of vehicle times days": 4_000,
    "measures of load": 200,
    "skills": 1_000,
    "profiles": 200,
    "matrix entries over all profiles": 500_000_000,
}


class Fleet(NamedTuple):
    vehicles: tuple[Vehicle, ...] | None
    """None where all are alike."""
    limit: int | None
    """How many may be used."""
    capacities: Float[np.ndarray, " measure"]
    """Of those that have none of their own."""

    @classmethod
    def of(
        cls, vehicles: tuple[Vehicle, ...] | None, limit: Any, capacity: Any, measures: list[str]
    ) -> "Fleet":
        if isinstance(capacity, Mapping):
            capacity = capacities("capacity", capacity)
        elif capacity is not None or vehicles is None:
            capacity = validation.positive("capacity", capacity)
        return cls(
            vehicles=vehicles,
            capacities=by_measure(capacity, measures),
            limit=None if limit is None else validation.whole("vehicles", limit, 0),
        )


def check_count(what: str, count: int) -> None:
    if count > MOST[what]:
        raise InputError(f"{count:,} {what} is past the limit of {MOST[what]:,}")


def placed(
    fleet: Sequence[Vehicle] | None,
    depots: Sequence[StopId],
    ids: Sequence[StopId],
    names: Sequence[str] | None,
    from_depot: Sequence[StopId | None] | None = None,
) -> tuple[tuple[Vehicle, ...] | None, list[int], Int[np.ndarray, " stop"]]:
    """The vehicles, each with a name and its depots' ids; the rows of all depots, from 0; and for
    each stop that of the depot where its goods lie."""
    labels = [list(map(str, ids)), list(names or ())]
    known: dict[str, list[int]] = {}
    for fold in (str.casefold, str):  # What is spelt exactly wins, and an id over a name.
        for column in reversed(labels):
            rows: dict[str, list[int]] = {}
            for row, label in enumerate(column):
                rows.setdefault(fold(label), []).append(row)
            known |= rows

    def row_of(place: StopId) -> int | None:
        found = known.get(str(place)) or known.get(str(place).casefold(), [])
        return found[0] if len(found) == 1 else None

    homes = {0}
    for depot in depots:
        if (home := row_of(depot)) is None:
            raise InputError(f"the depot {depot} is not among the stops")
        homes.add(home)
    depots_given, origins = set(homes), _origins(from_depot, ids, row_of)
    if fleet is None:
        if len(homes) > 1:
            raise InputError("several depots need a fleet, which says where each vehicle starts")
        return None, [0], _among(origins, homes, ids)
    if isinstance(fleet, Vehicle | str) or not len(fleet):
        raise InputError("the fleet must be a list of at least one jaxvrp.Vehicle")
    check_count("rows of vehicles", len(fleet))
    vehicles, named = [], set()
    for row, vehicle in enumerate(fleet):
        if not isinstance(vehicle, Vehicle):
            raise InputError(f"fleet[{row}] is {vehicle!r}, not a jaxvrp.Vehicle")
        name = row + 1 if vehicle.name is None else vehicle.name
        if str(name) in named:
            raise VehicleError("name", row, name, f"the name {name} is used twice")
        named.add(str(name))
        ends: dict[str, Any] = {"start": ids[0] if vehicle.start is None else vehicle.start}
        ends["end"] = ends["start"] if vehicle.end is None else vehicle.end
        for field, place in ends.items():
            if str(place).lower() == OPEN_END and (field == "end" or row_of(place) is None):
                ends[field] = OPEN_END
            elif (home := row_of(place)) is None:
                cause = f"its {field}, {place}, is not the id or name of one stop"
                raise VehicleError(field, row, name, cause)
            else:
                homes.add(home)
                ends[field] = ids[home]
        for place in (place for place in vehicle.reload_at if row_of(place) is None):
            cause = f"it is to reload at {place}, which is not the id or name of one stop"
            raise VehicleError("reload_at", row, name, cause)
        reload_rows = sorted({row_of(place) or 0 for place in vehicle.reload_at})
        check_count("depots at which one vehicle may reload", len(reload_rows))
        homes.update(reload_rows)
        reload_at = [ids[home] for home in reload_rows if reload_rows != [row_of(ends["start"])]]
        vehicles.append(replace(vehicle, name=name, reload_at=reload_at, **ends))
    check_count("depots", len(homes))
    several = len(depots_given) > 1 or any(v.start not in (ids[0], OPEN_END) for v in vehicles)
    for row, vehicle in enumerate(fleet):
        if vehicle.start is None and several:
            cause = "there are several depots, so it needs a start"
            raise VehicleError("start", row, vehicles[row].name, cause)
    return tuple(vehicles), sorted(homes), _among(origins, homes, ids)


def _origins(
    given: Any, ids: Sequence[StopId], row_of: Callable[[StopId], int | None]
) -> Int[np.ndarray, " stop"]:
    origins = np.full(len(ids), ANY_DEPOT)
    for row, place in enumerate(Numbering(ids, [0]).entries("from_depot", given)):
        if place not in (None, ""):
            if (found := row_of(place)) is None:
                cause = f"its goods lie at {place}, which is not the id or name of one stop"
                raise StopError("from_depot", row, ids[row], cause)
            origins[row] = found
    return origins


def _among(
    origins: Int[np.ndarray, " stop"], homes: set[int], ids: Sequence[StopId]
) -> Int[np.ndarray, " stop"]:
    for row in np.flatnonzero(~np.isin(origins, [ANY_DEPOT, *homes]))[:1].tolist():
        cause = f"its goods lie at {ids[origins[row]]}, which is not a depot"
        raise StopError("from_depot", row, ids[row], cause)
    return origins


def by_measure(
    capacity: float | Mapping[str, float] | None,
    measures: Sequence[str],
    otherwise: Float[np.ndarray, " measure"] | float = np.inf,
) -> Float[np.ndarray, " measure"]:
    """A single number needs a single measure."""
    limits = np.full(len(measures), otherwise, float)
    if capacity is None or capacity == np.inf:
        return limits if capacity is None else limits + np.inf
    if not isinstance(capacity, Mapping):
        if len(measures) > 1:
            raise InputError(f"the loads are in {', '.join(measures)}, so name each capacity")
        return np.array([capacity], float)
    for name, limit in capacity.items():
        if name not in measures:
            raise InputError(
                f"there is a capacity in {name}, but no demand; only in {', '.join(measures)}"
            )
        limits[list(measures).index(name)] = limit
    return limits
