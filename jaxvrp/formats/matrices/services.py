"""The replies of routing services, each as its own documentation lays it out."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from jaxtyping import Bool

from jaxvrp.errors import InputError
from jaxvrp.formats.matrices.entries import unit_in
from jaxvrp.formats.matrices.locations import Places
from jaxvrp.formats.matrices.roads import KINDS, Kind
from jaxvrp.problem.validation import MAX_MATRIX_CUSTOMERS

_NOWHERE = np.nan, np.nan, np.nan


class Reply(NamedTuple):
    service: str
    tables: dict[Kind, Any]
    """Rows of numbers and nulls. Every service counts time in seconds."""
    asking: str
    """How to ask for both tables."""
    distance_unit: str = "m"
    basis: Literal["stated", "service"] = "service"
    places: tuple[Places, Places] | None = None
    addresses: tuple[Sequence[str], Sequence[str]] | None = None
    absent: Bool[np.ndarray, "origin destination"] | None = None
    """Pairs that were not answered, though there may be a road."""


def reply_in(content: Any, source: str) -> Reply | None:
    """None if nothing marks it as a service's."""
    if isinstance(content, list):
        first = content[0] if content and isinstance(content[0], dict) else {}
        _refuse_errors(first, source)
        marks = {
            "originIndex",
            "destinationIndex",
            "origin_index",
            "destination_index",
            "condition",
            "distanceMeters",
        }
        return _google_routes(content, source) if marks & first.keys() else None
    if isinstance(content.get("solution"), dict):  # GraphHopper's batch service
        return _graphhopper(content["solution"])
    _refuse_errors(content, source)
    if "sources_to_targets" in content:
        return _valhalla(content, source)
    if "rows" in content:
        return _google_matrix(content)
    if isinstance(content.get("metadata"), dict) and {"query", "service"} & set(
        content["metadata"]
    ):
        return _openrouteservice(content, source)
    if {"code", "sources"} & content.keys():
        return Reply(
            "OSRM", _tables(content), "annotations=distance,duration", places=_waypoints(content)
        )
    return _graphhopper(content) if {"info", "hints", "weights"} & content.keys() else None


def _refuse_errors(content: dict[str, Any], source: str) -> None:
    error, status = content.get("error"), content.get("status", "OK")
    if str(content.get("code", "Ok")).strip().lower() != "ok":
        fault = f"an OSRM error: {content['code']} {content.get('message', '')}"
    elif error:
        fault = f"a service's error: {error.get('message') if isinstance(error, dict) else error}"
    elif "rows" in content and status != "OK":
        fault = f"an error from Google: {status} {content.get('error_message', '')}"
    elif "message" in content and not {"times", *KINDS} & content.keys():
        fault = f"a service's error: {content['message']}"
    elif status in ("waiting", "processing"):
        fault = f"not the finished matrix: its status is {status}"
    else:
        return
    raise InputError(f"{source} is {' '.join(fault.split())[:300]}")


def _tables(content: dict[str, Any], times: str = "durations") -> dict[Kind, Any]:
    keys: dict[Kind, str] = {"distances": "distances", "durations": times}
    return {kind: content[key] for kind, key in keys.items() if content.get(key) is not None}


def _stated(word: Any, source: str) -> str:
    if not (unit := unit_in(str(word), "distances")):
        raise InputError(f"{source} gives its unit as {str(word)[:40]!r}, not as m, km or miles")
    return unit


def _waypoints(content: dict[str, Any]) -> tuple[Places, Places] | None:
    def place(point: Any) -> tuple[Any, ...]:
        if not isinstance(point, dict) or not point.get("location"):
            return _NOWHERE
        return *point["location"][:2], point.get("distance", point.get("snapped_distance"))

    sources = content.get("sources") or []
    return _both(map(place, sources), map(place, content.get("destinations") or sources))


def _both(*sides: Iterable[tuple[Any, ...]]) -> tuple[Places, Places] | None:
    rows, columns = (np.array(list(side), float).reshape(-1, 3) for side in sides)
    if not all(np.isfinite(side[:, :2]).any() for side in (rows, columns)):
        return None
    return Places(rows[:, :2], rows[:, 2] / 1000), Places(columns[:, :2], columns[:, 2] / 1000)


def _openrouteservice(content: dict[str, Any], source: str) -> Reply:
    units = content["metadata"].get("query", {}).get("units")
    return Reply(
        "openrouteservice",
        _tables(content),
        'the metrics ["distance", "duration"]',
        distance_unit=_stated(units or "m", source),
        basis="stated" if units else "service",
        places=_waypoints(content),
    )


def _graphhopper(content: dict[str, Any]) -> Reply:
    tables = _tables(content) | _tables(content, "times")
    return Reply("GraphHopper", tables, 'the out_arrays ["distances", "times"]')


def _valhalla(content: dict[str, Any], source: str) -> Reply:
    def places(side: str) -> Iterable[tuple[Any, ...]]:
        points = content.get(side) or []
        points = points[0] if points and isinstance(points[0], list) else points  # Older versions
        return ((point["lon"], point["lat"], None) if point else _NOWHERE for point in points)

    given, absent = content["sources_to_targets"], None
    if isinstance(given, dict):
        tables = _tables(given)
    else:
        legs = [
            (leg.get("from_index", i), leg.get("to_index", j), leg.get("distance"), leg.get("time"))
            for i, row in enumerate(given)
            for j, leg in enumerate(row if isinstance(row, list) else [row])
        ]
        tables, absent = _from_legs(legs, source)
    return Reply(
        "Valhalla",
        tables,
        "sources_to_targets",
        distance_unit=_stated(content.get("units", "km"), source),
        basis="stated" if "units" in content else "service",
        places=_both(places("sources"), places("targets")),
        absent=absent,
    )


def _google_matrix(content: dict[str, Any]) -> Reply:
    """Its values are metres and seconds, whatever units its texts show."""

    def value(element: dict[str, Any], *keys: str) -> Any:
        routed = element.get("status", "OK") == "OK"
        return next((element[key]["value"] for key in keys if routed and key in element), None)

    rows = [row["elements"] for row in content["rows"]]
    tables: dict[Kind, Any] = {
        "distances": [[value(e, "distance") for e in row] for row in rows],
        "durations": [[value(e, "duration_in_traffic", "duration") for e in row] for row in rows],
    }
    origins, ends = (content.get(f"{side}_addresses") or [] for side in ("origin", "destination"))
    addresses = list(map(str, origins)), list(map(str, ends))
    return Reply("Google", tables, "distances and durations", addresses=addresses)


def _google_routes(elements: list[dict[str, Any]], source: str) -> Reply:
    """Elements come in any order, and leave out every field that is zero."""
    legs, fields = [], set[str]()
    for given in elements:
        element = {key.replace("_", "").lower(): value for key, value in given.items()}
        fields.update(element)
        if (element.get("status") or {}).get("code"):
            continue
        time = element.get("duration", element.get("staticduration"))
        seconds = time.get("seconds", 0) if isinstance(time, dict) else str(time or 0).rstrip("s")
        routed = element.get("condition") != "ROUTE_NOT_FOUND"
        amounts = (element.get("distancemeters", 0), seconds) if routed else (None, None)
        legs.append((element.get("originindex", 0), element.get("destinationindex", 0), *amounts))
    asking = "originIndex,destinationIndex,distanceMeters,duration,condition,status"
    if not {"originindex", "destinationindex"} <= fields:
        raise InputError(f"{source} does not say which stops it joins; ask Google for {asking}")
    tables, absent = _from_legs(legs, source)
    if "distancemeters" not in fields:
        del tables["distances"]
    if not {"duration", "staticduration"} & fields:
        del tables["durations"]
    return Reply("Google", tables, f"the fields {asking}", absent=absent)


def _from_legs(
    legs: Sequence[tuple[Any, ...]], source: str
) -> tuple[dict[Kind, Any], Bool[np.ndarray, "origin destination"]]:
    """Each leg is an origin's index, a destination's, a distance and a duration."""
    values = np.array(legs, float).reshape(-1, 4)
    if not ((values[:, :2] >= 0) & (values[:, :2] <= MAX_MATRIX_CUSTOMERS)).all():
        raise InputError(f"{source} has an index outside 0 to {MAX_MATRIX_CUSTOMERS:,}")
    at = tuple(values[:, :2].astype(int).T)
    absent = np.ones([index.max(initial=-1) + 1 for index in at], bool)
    absent[at] = False
    if absent.size - absent.sum() < len(legs):
        raise InputError(
            f"{source} answers some pairs twice; if it joins several replies, make their indices"
            " count through all the stops"
        )
    tables: dict[Kind, Any] = {kind: np.full(absent.shape, np.nan) for kind in KINDS}
    tables["distances"][at], tables["durations"][at] = values[:, 2], values[:, 3]
    return tables, absent
