"""The matrices of each profile, and whether they cover the vehicles and the places."""

import reprlib
import struct
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError, RoadsError
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.road_networks import note_stand_ins
from jaxvrp.formats.vroom.roads import Routing, Titled
from jaxvrp.formats.vroom.values import LARGEST, Entry, is_array, is_whole
from jaxvrp.formats.vroom.vehicles import HOUR, Van
from jaxvrp.roads.sources import USUAL_PROFILE, source_for

Profile = dict[str, Float[np.ndarray, "location location"]]
_KINDS = "durations", "distances", "costs"
_NO_ROADS = "needs roads: name a server with -a {0}:HOST -p {0}:PORT, or give --roads"


def has_matrices(problem: Entry) -> bool:
    profiles = problem.part("matrices").given.values()
    newer = any(isinstance(each, Mapping) and each.keys() & _KINDS for each in profiles)
    return newer or ("matrix" in problem and "matrices" not in problem)


def read_profiles(
    problem: Entry, vans: Sequence[Van], places: Titled, routing: Routing
) -> tuple[dict[str, Profile], bool]:
    """Those that a vehicle drives on, and whether an answer has distances.

    What the input lacks comes from the roads.
    """
    given = _given(problem)
    for title in (title for title, place in places if place.location_index is None):
        raise InputError(f"Missing location index for {title}, which matrices need.")
    # Without coordinates no server could help, and VROOM too blames the input.
    located = all(place.location for _, place in places)
    any_distances = any("distances" in profile for profile in given.values())
    priced = {van.profile for van in vans if van.prices.per_km}
    lacking = {}
    for van in vans:
        profile, path = given.get(van.profile, {}), f"matrices.{van.profile}"
        if any_distances and "distances" not in profile:
            raise InputError(f"Missing {path}.distances: all profiles have distances, or none.")
        if "costs" in profile and van.prices.per_hour != HOUR:
            raise InputError(f"{path}.costs is incompatible with the per_hour of {van.title}.")
        if not given:
            lacking[van.profile] = "Input without matrices"
        elif "durations" not in profile:
            lacking[van.profile] = f"Missing {path}.durations. Without it {van.title}"
        elif (van.profile in priced or routing.geometry) and not any_distances:
            user = "per_km" if van.profile in priced else "-g (--geometry)"
            lacking[van.profile] = f"Missing {path}.distances. Without it {user}"
    for name, cause in lacking.items():
        if any_distances:
            raise InputError(f"Missing matrices.{name}.durations, which its distances need.")
        if not located:
            raise InputError(f"{cause} needs roads, and so a location for every place.")
        if not source_for(routing.sources, name):
            raise RoadsError(f"{cause} {_NO_ROADS.format(name)}.")
    _require_large_enough({van.profile: given.get(van.profile, {}) for van in vans}, places)
    depots = sum(bool(van.start) + bool(van.end) for van in vans)
    networks = routing.networks(lacking)
    note_stand_ins(networks, routing.sources)
    for name, network in networks.items():
        given[name] = routing.matrices(network, places, depots) | given.get(name, {})
    used = {van.profile: given[van.profile] for van in vans}
    answered = any_distances or bool(priced) or routing.geometry or lacking.keys() == used.keys()
    _settle_distances(used, vans, answered)
    return used, answered


def _settle_distances(used: dict[str, Profile], vans: Sequence[Van], answered: bool) -> None:
    """Afterwards all profiles have distances, or none. As in VROOM, unknown ones are 0."""
    unknown = [name for name, profile in used.items() if "distances" not in profile]
    limited = [van for van in vans if van.max_distance is not None]
    if ignored := [van.title for van in limited if van.profile in unknown]:
        note(
            f"max_distance is not used for {some_of(ignored)}, as in VROOM: there is no matrix of"
            " distances"
        )
    if not answered and len(ignored) == len(limited):
        for profile in used.values():
            profile.pop("distances", None)
        return
    for name in unknown:
        used[name]["distances"] = np.zeros_like(used[name]["durations"])
    if unknown and answered:
        note(
            f"distances count as 0 for {some_of(unknown)}, as in VROOM: there is no matrix of them"
        )


def _require_large_enough(used: dict[str, Profile], places: Titled) -> None:
    title, last = max(places, key=lambda each: each[1].location_index or 0)
    for name, profile in used.items():
        for kind, matrix in profile.items():
            if len(matrix) <= (last.location_index or 0):
                raise InputError(
                    f"The location_index of {title}, {last.location_index}, exceeds the size of"
                    f" matrices.{name}.{kind}, {len(matrix)}."
                )


def _given(problem: Entry) -> dict[str, Profile]:
    if "matrix" in problem and "matrices" not in problem:
        return {USUAL_PROFILE: {"durations": _matrix(problem.given["matrix"], "matrix")}}
    profiles = {
        name: {
            kind: _matrix(profile[kind], f"matrices.{name}.{kind}")
            for kind in _KINDS
            if kind in profile
        }
        for name, profile in problem.part("matrices").given.items()
        if isinstance(profile, Mapping)
    }
    return {name: profile for name, profile in profiles.items() if profile}


def _matrix(rows: Any, path: str) -> Float[np.ndarray, "location location"]:
    if not is_array(rows) or not len(rows):
        raise InputError(f"Invalid {path}: it must be a square array of arrays, and not empty.")
    for index, row in enumerate(rows):
        if not is_array(row) or len(row) != len(rows):
            raise InputError(f"Invalid {path}[{index}]: a line must have {len(rows)} entries.")
    matrix, packing = np.empty((len(rows),) * 2), struct.Struct(f"={len(rows)}I")
    for index, row in enumerate(rows):
        values = row.tolist() if isinstance(row, np.ndarray) else row
        # Asking each of millions of entries takes seconds. Of what is wrong, only booleans pack.
        try:
            matrix[index] = line = np.frombuffer(packing.pack(*values), np.uint32)
            suspects: Sequence[int] = (line <= 1).nonzero()[0].tolist()
        except (struct.error, TypeError):
            suspects = range(len(values))
        for column in suspects:
            if not is_whole(values[column]):
                raise InputError(
                    f"Invalid {path}[{index}][{column}]: it must be a whole number from 0 to"
                    f" {LARGEST}, not {reprlib.repr(values[column])}."
                )
    return matrix
