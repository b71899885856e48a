"""Matrices in JSON: a routing service's reply, or someone's own."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.matrices.locations import degrees_of, matched, with_depots
from jaxvrp.formats.matrices.roads import Found, Kind, Matrix, Roads, Stops, note_gaps, wrong_size
from jaxvrp.formats.matrices.services import Reply, reply_in
from jaxvrp.formats.matrices.triangles import mirrored
from jaxvrp.problem.validation import MAX_MATRIX_CUSTOMERS

Order = Int[np.ndarray, " stop"]
_OWN_KEYS: dict[Kind, tuple[str, ...]] = {
    "distances": ("distances", "distance_matrix"),
    "durations": ("durations", "times", "duration_matrix", "time_matrix"),
}
_AS_SERVICES = {"distances": "m", "durations": "seconds", "times": "seconds"}


class _Placing(NamedTuple):
    """Where the stops are among a reply's origins and destinations."""

    down: Order
    across: Order
    points: Float[np.ndarray, "stop 2"] | None = None
    labels: Sequence[str] = ()


def read_reply(content: Any, source: str, kind: Kind, stops: Stops) -> Found | None:
    """None if it is not a service's."""
    try:
        reply = reply_in(content, source) if isinstance(content, dict | list) else None
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(
            f"{source} begins like a routing service's reply, but is not laid out as one ({error})"
        ) from None
    if reply is None:
        return None
    if kind not in reply.tables:
        raise InputError(f"{source} has no {kind}; ask {reply.service} for {reply.asking}")
    tables = {each: _table(rows, f"{source} ({each})") for each, rows in reply.tables.items()}
    shape = tables[kind].shape
    if not tables[kind].size:
        raise InputError(f"{source} is a reply from {reply.service} that holds no routes")
    if any(table.shape != shape for table in tables.values()):
        raise InputError(f"{source}: its distances and durations differ in size")
    located = _by_location(reply, shape, stops, source)
    placing = located or _by_address(reply, shape, stops, source)
    at = np.ix_(placing.down, placing.across)
    tables = {each: table[at] for each, table in tables.items()}
    if reply.absent is not None:
        note_gaps(reply.absent[at], stops, source)
    _drop_negatives(tables, stops, source)
    if (
        isinstance(content, dict)
        and isinstance(guessed := content.get("fallback_speed_cells"), list)
        and guessed
    ):
        note(f"{source}: OSRM found no road for {len(guessed):,} pairs, and gave straight lines")
    return {
        each: Roads(
            source=source,
            values=values,
            unit=reply.distance_unit if each == "distances" else "seconds",
            basis=reply.basis if each == "distances" else "service",
            located=bool(located),
            points=placing.points,
            labels=placing.labels,
        )
        for each, values in tables.items()
    }


def read_own(content: Any, source: str, kind: Kind, stops: Stops) -> Found:
    """Rows of numbers, alone or under the names of their kinds."""
    if not isinstance(content, dict):
        return {kind: Roads(source=source, values=checked(content, source, stops.size, kind))}
    if kind == "classes":
        raise InputError(f"{source} must be a list of rows of classes, as in [[0, 1], [1, 0]]")
    found: Found = {}
    for each, keys in _OWN_KEYS.items():
        if key := next((key for key in keys if key in content), None):
            values = checked(content[key], f"{source} ({key})", stops.size)
            unit = _AS_SERVICES.get(key)
            found[each] = Roads(source=source, values=values, unit=unit, basis="presumed")
    if kind not in found:
        raise InputError(
            f'{source} has no "{kind}", and is not a matrix from OSRM, openrouteservice,'
            " GraphHopper, Valhalla or Google"
        )
    return found


def checked(given: object, source: str, size: int, kind: Kind | None = None) -> Matrix:
    values = _table(given, source)
    if values.shape != (size, size):
        raise wrong_size(source, f"is {' x '.join(map(str, values.shape))}", size)
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(
            f"{source}, row {row + 1}, column {column + 1}: {values[row, column]:g} is negative"
        )
    return mirrored(values, source, kind)


def _table(given: object, source: str) -> Float[np.ndarray, "origin destination"]:
    try:
        values = np.asarray(given, float)
    except (TypeError, ValueError, OverflowError):
        values = None
    if values is None or (values.ndim != 2 and values.size):
        raise InputError(f"{source} must hold numbers, in rows of equal length")
    if max(values.shape) > MAX_MATRIX_CUSTOMERS + 1:
        raise InputError(f"{source} is past the limit of {MAX_MATRIX_CUSTOMERS:,} customers")
    return values if values.size else np.zeros((0, 0))


def _by_location(
    reply: Reply, shape: tuple[int, ...], stops: Stops, source: str
) -> _Placing | None:
    if reply.places is None:
        return None
    origins, destinations = reply.places
    if (len(origins.points), len(destinations.points)) != shape:
        raise InputError(
            f"{source} is {shape[0]} x {shape[1]}, but lists {len(origins.points)} sources and"
            f" {len(destinations.points)} destinations"
        )
    if min(shape) < stops.size and shape[0] != shape[1]:
        raise wrong_size(source, f"is {shape[0]} x {shape[1]}", stops.size)
    points = degrees_of(stops, origins)
    if points is None and shape != (stops.size, stops.size):
        return None
    # Stops without positions are in the order of the sources, but the destinations may not be.
    points = None if points is None else with_depots(points, origins, stops, source)
    sought = origins.points if points is None else points
    down, across = (matched(sought, places, stops, source) for places in reply.places)
    if doubt := down.doubt or across.doubt:
        note(doubt)
    return _Placing(down.order, across.order, points)


def _by_address(reply: Reply, shape: tuple[int, ...], stops: Stops, source: str) -> _Placing:
    """Failing that, by order."""
    if reply.addresses and tuple(map(len, reply.addresses)) == shape:
        down, across = map(stops.places_of, reply.addresses)
        if down and across:
            return _Placing(np.array(down), np.array(across), labels=reply.addresses[0])
    if shape != (stops.size, stops.size):
        raise wrong_size(source, f"is {shape[0]} x {shape[1]}", stops.size)
    return _Placing(np.arange(stops.size), np.arange(stops.size))


def _drop_negatives(tables: dict[Kind, Matrix], stops: Stops, source: str) -> None:
    negative = np.any([table < 0 for table in tables.values()], axis=0)
    np.fill_diagonal(negative, False)
    for table in tables.values():
        table[negative] = np.nan
        np.fill_diagonal(table, 0)
    if negative.any():
        note(
            f"{source} has a negative entry {stops.first_leg(negative)}; going on without that road"
        )
