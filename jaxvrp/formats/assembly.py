"""Complete a draft with options and matrices, or list all that is still missing."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.cells import Cell
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.matrices import MatrixFile, read_matrix
from jaxvrp.formats.numbers import is_blank, to_float
from jaxvrp.formats.times import DAY, MINUTES, TimeUnit
from jaxvrp.model.clock import format_time
from jaxvrp.model.geometry import Rounding
from jaxvrp.model.instance import Instance
from jaxvrp.model.validation import StopError, StopId, check_size, positive

_UNIX_SECONDS = 1e9


@dataclass(frozen=True, kw_only=True)
class Options:
    """`jaxvrp.load` describes each field."""

    capacity: float | None
    vehicles: int | None
    depot: StopId | tuple[float, float] | None
    speed: float | None
    rounding: Rounding | None
    distances: Path | None
    durations: Path | None
    time_unit: TimeUnit | None


def assemble(draft: Draft, options: Options) -> Instance:
    check_size(len(draft.ids))
    _place_depot(draft, options.depot)
    files = _matrix_files(draft, options)
    unit = _time_unit(draft, options, files)
    _require_everything(draft, options, files, unit)
    assert draft.depot is not None
    _check_demands(draft)
    if draft.ignored:
        note(f"{draft.source}: ignored the columns {', '.join(map(repr, draft.ignored))}")
    if draft.depot_closes:
        closes = [math.inf] * len(draft.ids)
        closes[draft.depot] = draft.depot_closes
        draft.values["closes"] = closes

    order = [draft.depot, *(row for row in range(len(draft.ids)) if row != draft.depot)]
    values = {name: np.array(column)[order] for name, column in draft.values.items()}
    geographic = "latitude" in values
    axes = [values.pop(axis) for axis in ("x", "y", "longitude", "latitude") if axis in values]
    timing = _timing(draft, options, files, unit or "minutes")
    if "service" in values:
        values["service"] *= timing.pop("service_factors")[order]
    timing.pop("service_factors", None)
    for name in ("distances", "durations"):
        if timing[name] is not None:
            timing[name] = timing[name][np.ix_(order, order)]
    try:
        instance = Instance(
            name=draft.name or Path(draft.source).stem,
            ids=[draft.ids[row] for row in order],
            names=draft.names and [draft.names[row] for row in order],
            capacity=draft.capacity if options.capacity is None else options.capacity,  # type: ignore[arg-type]
            vehicles=draft.vehicles if options.vehicles is None else options.vehicles,
            coordinates=np.transpose(axes) if axes else None,
            geographic=geographic,
            rounding=options.rounding or draft.rounding,
            clock=draft.clock,
            **{"demands": np.zeros(len(order))} | values,
            **timing,
        )
    except StopError as error:
        cells = draft.cells.get(error.field)
        place = cells[order[error.row]].place if cells else draft.source
        raise InputError(f"{place}: {error.cause} (stop {error.stop})") from None
    if draft.from_table:
        _warn_of_oddities(draft, instance, values)
        instance = _with_opening_time(instance, values["opens"])
    return instance


def _place_depot(draft: Draft, depot: StopId | tuple[float, float] | None) -> None:
    """By id, by name, or as a new first stop at a position."""
    if depot is None:
        if draft.rival_depots:
            lines = " and ".join(map(str, draft.rival_depots[:2]))
            raise InputError(
                f"{draft.source}: lines {lines} are both depots, and jaxvrp cannot solve several"
                " depots. If one is a customer, name the other with --depot"
            )
        return
    text = ",".join(map(str, depot)) if isinstance(depot, tuple | list) else str(depot).strip()
    for labels in (list(map(str, draft.ids)), draft.names or []):
        for fold in (str, str.casefold):
            if len(rows := [row for row, label in enumerate(labels) if fold(label) == fold(text)]) == 1:
                draft.depot = rows[0]
                return
    position = [to_float(part, ".") for part in re.split(r"\s*[,; ]\s*", text.strip("() "))]
    axes = ("latitude", "longitude") if "latitude" in draft.values else ("x", "y")
    if len(position) != 2 or None in position:
        raise InputError(f"{draft.source} has no stop {text}; the depot is an id, or {','.join(axes)}")
    known = {"opens": -math.inf, "closes": math.inf} | dict(zip(axes, position, strict=True))
    for name, column in draft.values.items():
        column.insert(0, known.get(name) or 0.0)
    for cells in draft.cells.values():
        cells.insert(0, Cell("", "--depot"))
    taken = set(map(str, draft.ids))
    new: StopId = 0 if isinstance(draft.ids[0], int) and "0" not in taken else "depot"
    while str(new) in taken:
        new = f"new {new}"
    draft.ids.insert(0, new)
    for labels, blank in ((draft.names, "depot"), (draft.service_units, None)):
        if labels:
            labels.insert(0, blank)  # type: ignore[arg-type]
    if draft.distances is not None:
        raise InputError(f"{draft.source} has its own matrix, so the depot must be one of its stops")
    draft.depot = 0


def _matrix_files(draft: Draft, options: Options) -> dict[str, MatrixFile]:
    """One OSRM reply serves for both matrices."""
    labellings = [list(map(str, draft.ids)), *([draft.names] if draft.names else [])]
    paths = {"distances": options.distances, "durations": options.durations}
    if draft.depot is None or len(set(labellings[0])) < len(draft.ids):
        # Their size depends on what is wrong here, which is reported first.
        return {kind: MatrixFile(np.zeros((len(draft.ids),) * 2), {}) for kind in paths if paths[kind]}
    files = {kind: read_matrix(path, kind, labellings) for kind, path in paths.items() if path}
    for file in list(files.values()):
        files = {kind: MatrixFile(values, file.osrm) for kind, values in file.osrm.items()} | files
    return files


def _time_unit(draft: Draft, options: Options, files: dict[str, MatrixFile]) -> TimeUnit | None:
    """What the instance's times count: minutes, unless said otherwise. None if that looks wrong."""
    if draft.clock != "number":
        return "minutes"
    if unit := draft.window_unit or options.time_unit:
        return unit
    limits = [t for name in ("opens", "closes") for t in draft.values.get(name, []) if math.isfinite(t)]
    if limits and min(filter(None, limits), default=0) >= _UNIX_SECONDS and any(draft.values["opens"]) and max(limits) < 5 * _UNIX_SECONDS:
        return "seconds"
    durations = files.get("durations")
    converts = bool(durations.osrm) if durations else options.speed is not None or "latitude" in draft.values
    converts |= any(draft.service_units or [])
    usual = [limit for limit in limits if limit < _UNIX_SECONDS] or [0]
    return None if converts and draft.from_table and (0 < max(usual) <= 24 or max(usual) > 7 * DAY or min(limits, default=0) > _UNIX_SECONDS) else "minutes"


def _require_everything(
    draft: Draft, options: Options, files: dict[str, MatrixFile], unit: TimeUnit | None
) -> None:
    geographic = "latitude" in draft.values
    placed = geographic or "x" in draft.values or draft.distances is not None
    position = "LAT,LON" if geographic else "X,Y"
    needs = {
        "the stops' positions: columns x and y, or latitude and longitude, or --distances FILE": (
            not placed and "distances" not in files
        ),
        "the demands: a column for them (or --capacity inf, if loads do not matter)": (
            "demands" not in draft.values and options.capacity != math.inf
        ),
        f"a depot, since the first stop has a demand: --depot ID, or --depot {position}": (
            draft.depot is None
        ),
        "the vehicles' capacity: --capacity Q": (
            draft.capacity is None and options.capacity is None
        ),
        "the speed, to turn kilometres into time: --speed KMH, or --durations FILE": (
            (geographic or draft.clock != "number") and options.speed is None and "durations" not in files
        ),
        "the unit of the time windows: --time-unit seconds, minutes or hours": unit is None,
    }
    if missing := [f"  - {need}" for need, lacking in needs.items() if lacking]:
        if draft.ignored:
            unknown = ", ".join(map(repr, draft.ignored))
            missing.append(f"Columns not recognised: {unknown}. Map them with --columns FIELD=HEADING.")
        raise InputError("\n".join([f"{draft.source} is missing:", *missing]))


def _check_demands(draft: Draft) -> None:
    for row, cell in enumerate(draft.cells.get("demands", [])):
        if row != draft.depot and is_blank(cell.text):
            raise cell.error(f"the demand of stop {draft.ids[row]} is empty; write 0 if it has none")


def _timing(
    draft: Draft, options: Options, files: dict[str, MatrixFile], unit: TimeUnit
) -> dict[str, Any]:
    """Bring matrices, speed and service to the instance's unit of time."""
    plain = options.time_unit or unit

    def factor(given: TimeUnit) -> float:
        return MINUTES[given] / MINUTES[unit]

    distances, durations = draft.distances, None
    if file := files.get("distances"):
        distances = file.values / 1000 if file.osrm else file.values
    if file := files.get("durations"):
        durations = file.values * factor("seconds" if file.osrm else plain)
        if options.speed is not None:
            note("the speed is not used, since there is a matrix of durations")
    if options.rounding and distances is not None:
        note("the rounding is not used: it applies to distances computed from coordinates")
    speed = 1.0 if options.speed is None else positive("speed", options.speed) / factor("hours")
    units = draft.service_units or [None] * len(draft.ids)
    factors = np.array([factor(given or plain) for given in units])
    return {"distances": distances, "durations": durations, "speed": speed, "service_factors": factors}


def _warn_of_oddities(draft: Draft, instance: Instance, values: dict[str, np.ndarray]) -> None:
    for name, what in (("demands", "demand"), ("service", "service time")):
        if name in values and values[name][0]:
            note(f"{draft.source}: ignored the {what} of the depot, {instance.label(0)}")
    points = instance.coordinates
    if points is not None and instance.computes_distances and not instance.geographic:
        nearby = 0 < np.ptp(points, axis=0).max() < 5 and abs(points).max() <= 180
        if nearby and (np.round(points, 2) != points).mean() > 0.5 and abs(points).max() > 2:
            note(
                f"{draft.source}: x and y look like degrees, but are read as a flat map."
                " If they are degrees, add --columns longitude=x,latitude=y"
            )


def _with_opening_time(instance: Instance, given: np.ndarray) -> Instance:
    """On a real clock, a depot without hours opens as late as it can without delaying anyone."""
    stated = given[np.isfinite(given)]
    dated = instance.clock == "date" or stated.min(initial=math.inf) >= _UNIX_SECONDS
    times = np.concatenate([stated, instance.closes[np.isfinite(instance.closes)]])
    if np.isfinite(given[0]) or not (dated or instance.clock == "time") or not len(times) or not len(given[1:]):
        return instance
    if not len(stated) and instance.clock == "number":
        return instance
    day = DAY * (60 if instance.clock == "number" else 1)
    midnight = times.min() // day * day if dated else 0
    useful = np.where(np.isfinite(given), given - np.nan_to_num(instance.durations[0], posinf=day), midnight)
    opening = min(max(np.floor(useful[1:].min()), -math.inf if dated else 0), instance.closes.min())
    note(f"the depot has no opening time, so vehicles leave at {format_time(opening, instance.clock)}")
    return instance.replace(opens=[opening, *given[1:]])
