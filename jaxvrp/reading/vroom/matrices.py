"""The matrices of each profile, and whether they cover the vehicles and the places."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.reading.vroom.values import LARGEST, Entry, Place, is_array, is_whole
from jaxvrp.reading.vroom.vehicles import HOUR, USUAL_PROFILE, Van

Profile = dict[str, Float[np.ndarray, "location location"]]
_NO_ROADS = "needs roads, and jaxvrp does not ask a routing server yet"


class RoadsError(InputError):
    """VROOM would ask its routing server."""


def read_profiles(
    problem: Entry, vans: Sequence[Van], places: Sequence[tuple[str, Place]]
) -> dict[str, Profile]:
    """Those that a vehicle drives on. Each place comes with what errors call it."""
    given = _given(problem)
    unnumbered = [title for title, place in places if place.location_index is None]
    if not given and len(unnumbered) == len(places):
        raise RoadsError(
            f"Input without matrices {_NO_ROADS}. Give matrices.{vans[0].profile}.durations, and"
            " each place's location_index, start_index or end_index."
        )
    if not given:
        raise InputError("Unexpected location index, since there are no matrices.")
    if unnumbered:
        raise InputError(f"Missing location index for {unnumbered[0]}, which matrices need.")
    # Without coordinates no server could help, and VROOM too blames the input.
    lacking = RoadsError if all(place.location for _, place in places) else InputError
    any_distances = any("distances" in profile for profile in given.values())
    for van in vans:
        profile, path = given.get(van.profile, {}), f"matrices.{van.profile}"
        if any_distances and "distances" not in profile:
            raise InputError(f"Missing {path}.distances: all profiles have distances, or none.")
        if "durations" not in profile:
            raise (InputError if any_distances else lacking)(
                f"Missing {path}.durations. Without it {van.title} {_NO_ROADS}."
            )
        if van.prices.per_km and not any_distances:
            raise lacking(f"Missing {path}.distances. Without it per_km {_NO_ROADS}.")
        if "costs" in profile and van.prices.per_hour != HOUR:
            raise InputError(f"{path}.costs is incompatible with the per_hour of {van.title}.")
    used = {van.profile: given[van.profile] for van in vans}
    title, last = max(places, key=lambda each: each[1].location_index or 0)
    for name, profile in used.items():
        for kind, matrix in profile.items():
            if len(matrix) <= (last.location_index or 0):
                raise InputError(
                    f"The location_index of {title}, {last.location_index}, exceeds the size of"
                    f" matrices.{name}.{kind}, {len(matrix)}."
                )
    return used


def _given(problem: Entry) -> dict[str, Profile]:
    if "matrix" in problem and "matrices" not in problem:
        return {USUAL_PROFILE: {"durations": _matrix(problem.given["matrix"], "matrix")}}
    profiles = {
        name: {
            kind: _matrix(profile[kind], f"matrices.{name}.{kind}")
            for kind in ("durations", "distances", "costs")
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
        values = row.tolist() if isinstance(row, np.ndarray) else row
        # Asking each of millions of entries takes seconds.
        if set(map(type, values)) == {int} and min(values) >= 0 and max(values) <= LARGEST:
            continue
        for column, value in enumerate(values):
            if not is_whole(value):
                raise InputError(
                    f"Invalid {path}[{index}][{column}]: it must be a whole number from 0 to"
                    f" {LARGEST}, not {value!r:.40}."
                )
    return np.array(rows, float)
