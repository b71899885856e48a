"""The matrices that the options name, in the order of the draft's stops."""

from pathlib import Path
from typing import NamedTuple, cast

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft, note, some_of
from jaxvrp.formats.matrices import scales
from jaxvrp.formats.matrices.files import open_matrix
from jaxvrp.formats.matrices.fit import Legs, disorder, legs_of, typical_ratio, unplaced_legs
from jaxvrp.formats.matrices.matching import matched
from jaxvrp.formats.matrices.readings import stops_of
from jaxvrp.formats.matrices.roads import KINDS, Found, Kind, Matrix, Roads, Stops
from jaxvrp.formats.options import Options
from jaxvrp.problem.clock import TimeUnit

_DRIVING_METRES_A_SECOND = 2.5, 40.0
"""Kilometres a minute come to less."""


class Matrices(NamedTuple):
    distances: Matrix | None = None
    """In kilometres, wherever their unit is known."""
    durations: Matrix | None = None
    duration_unit: TimeUnit | None = None
    """None if neither their file nor an option says."""
    in_kilometres: bool = False


def supplied_matrices(draft: Draft, options: Options) -> Matrices:
    """A file that holds both kinds serves for both."""
    if draft.depot is None or len(set(map(str, draft.ids))) < len(draft.ids):
        # Their size depends on what is wrong here, which is reported first.
        blank = np.broadcast_to(0.0, (len(draft.ids),) * 2)
        return Matrices(
            distances=blank if options.distances else None,
            durations=blank if options.durations else None,
        )
    found = _read(draft, options)
    _place_depots(draft, found)
    stops = stops_of(draft)
    if draft.unmeasurable and "distances" not in found:
        raise draft.unmeasurable
    if "distances" not in found and draft.distances is not None and options.distance_unit:
        found["distances"] = Roads(source=draft.source, values=draft.distances, located=True)
    _apply_options(found, draft, options, stops)
    if found:
        _hold_against_stops(found, draft, options, stops)
    lengths, times = found.get("distances"), found.get("durations")
    return Matrices(
        distances=None if lengths is None else scales.kilometres(lengths),
        durations=None if times is None else times.values,
        duration_unit=None if times is None else cast("TimeUnit | None", times.unit),
        in_kilometres=lengths is not None and bool(lengths.unit or stops.geographic),
    )


def _read(draft: Draft, options: Options) -> Found:
    found: Found = {}
    for kind, path in zip(KINDS, (options.distances, options.durations), strict=True):
        if path and not (kind in found and found[kind].source == str(Path(path))):
            reader = open_matrix(Path(path), kind, len(draft.ids))
            held = matched(reader, str(Path(path)), draft, options.matrix_by)
            found = held | found | {kind: held[kind]}
    if options.matrix_by and not found and options.road_classes is None:
        note("--matrix-by is not used, since there is no matrix")
    return found


def _place_depots(draft: Draft, found: Found) -> None:
    """Those without a position are where a service's reply says, or else nowhere."""
    gaps = np.isnan([draft.values.get(axis, []) for axis in draft.axes]).any(0)
    if not gaps.any():
        return
    points = next((roads.points for roads in found.values() if roads.points is not None), None)
    if points is not None and draft.geographic:
        draft.values["longitude"], draft.values["latitude"] = points.T.tolist()
        return
    depots = some_of([str(draft.ids[row]) for row in np.flatnonzero(gaps)])
    lack = f"{draft.source} has no position for the depot {depots}"
    remedy = "write it in a row of the table"
    if draft.matrix_depots and not draft.other_depots:
        remedy += f", or give --depot {'LAT,LON' if draft.geographic else 'X,Y'}"
    if "distances" not in found:
        raise InputError(
            f"{lack}, so its distances are unknown; {remedy}, or give --distances FILE"
        )
    note(f"{lack}, so the plans have no maps or positions. For those, {remedy}")


def _apply_options(found: Found, draft: Draft, options: Options, stops: Stops) -> None:
    # A title counts only where the rest of the data is in real units too.
    real = {"distances": stops.geographic, "durations": draft.clock != "number"}
    for kind, unit in zip(KINDS, (options.distance_unit, options.duration_unit), strict=True):
        if kind in found:
            if found[kind].basis == "title" and not real[kind]:
                found[kind].unit = None
            scales.apply_option(found[kind], kind, unit)
        elif unit:
            note(f"{scales.unit_flag(kind)} is not used, since there is no matrix of {kind}")


def _hold_against_stops(found: Found, draft: Draft, options: Options, stops: Stops) -> None:
    lengths, times, legs = found.get("distances"), found.get("durations"), legs_of(stops)
    if legs and lengths and stops.geographic:
        scales.guess_distance_unit(lengths, legs)
    misfits: dict[str, str | None] = {roads.source: None for roads in found.values()}
    for kind, roads in found.items():
        if legs and not misfits[roads.source]:
            misfits[roads.source] = _misfit(roads, kind, legs, stops)
    for source, cause in misfits.items():
        if cause:
            note(f"{source} does not fit the stops' positions: {cause}")
    sample = legs or unplaced_legs(stops)
    if times:
        driven = sample.of(times.values)
        plain = options.time_unit or draft.window_unit
        measured = lengths and lengths.unit and lengths.basis != "presumed"
        if lengths and (measured or stops.geographic) and not misfits[lengths.source]:
            scales.check_speed(times, driven, sample.of(scales.kilometres(lengths)), plain, draft)
        elif stops.geographic:
            scales.check_speed(times, driven, sample.straight, plain, draft)
        elif draft.clock != "number" and not (times.unit or plain):
            scales.check_length_of_legs(times, driven)
    _say_what_is_presumed(found, sample)


def _misfit(roads: Roads, kind: Kind, legs: Legs, stops: Stops) -> str | None:
    on_globe = kind == "distances" and stops.geographic
    if on_globe and (cause := scales.wrong_scale(roads, legs)):
        return cause
    if roads.located:
        return None
    if cause := disorder(roads.values, legs, stops):
        return f"{cause}. Put it in the order of the stops, or label it with their ids"
    return scales.shortcuts(roads, legs, stops) if on_globe else None


def _say_what_is_presumed(found: Found, legs: Legs) -> None:
    """JSON with a service's keys, but no other mark of one, that the map has not settled."""
    presumed = {k: roads for k, roads in found.items() if roads.unit and roads.basis == "presumed"}
    if not presumed:
        return
    source = next(iter(presumed.values())).source
    if len(presumed) == 2:
        speed = typical_ratio(*(legs.of(presumed[kind].values) for kind in KINDS))
        if speed and not _DRIVING_METRES_A_SECOND[0] <= speed <= _DRIVING_METRES_A_SECOND[1]:
            raise InputError(
                f"{source} names no units; give them, as in --distance-unit km"
                " --duration-unit minutes"
            )
    flags = " ".join(f"{scales.unit_flag(kind)} {roads.unit}" for kind, roads in presumed.items())
    note(f"{source} names no unit, and is read as a routing service's: as if with {flags}")
