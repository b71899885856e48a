"""Complete a draft with options and matrices, or list all that is still missing."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.clock import TimeUnit
from jaxvrp.model.instance import USUAL_TERMS, Instance
from jaxvrp.model.validation import StopError, check_size
from jaxvrp.reading.cells.numbers import is_blank
from jaxvrp.reading.depot import place_depot, with_opening_time
from jaxvrp.reading.draft import Draft, note
from jaxvrp.reading.matrices.supplied import Matrices, supplied_matrices
from jaxvrp.reading.options import Options
from jaxvrp.reading.units import converted, shift_limit, time_unit


def assemble(draft: Draft, options: Options) -> Instance:
    check_size(len(draft.ids))
    place_depot(draft, options.depot)
    matrices = supplied_matrices(draft, options)
    unit = time_unit(draft, options.time_unit, options.speed, matrices)
    _require_everything(draft, options, matrices, unit)
    assert draft.depot is not None
    assert unit is not None
    _check_demands(draft)

    order = [draft.depot, *(row for row in range(len(draft.ids)) if row != draft.depot)]
    arguments: dict[str, Any] = {"demands": [0.0] * len(order), **draft.values}
    arguments |= converted(draft, matrices, options.speed, unit, options.time_unit or unit)
    for name, value in arguments.items():
        if np.ndim(value):
            arguments[name] = np.asarray(value)[np.ix_(*[order] * np.ndim(value))]
    if draft.depot_closes:
        arguments["closes"] = [draft.depot_closes] + [None] * (len(order) - 1)
    axes = [
        arguments.pop(axis) for axis in ("x", "y", "longitude", "latitude") if axis in arguments
    ]
    arguments |= {
        "name": draft.name or Path(draft.source).stem,
        "ids": [draft.ids[row] for row in order],
        "names": draft.names and [draft.names[row] for row in order],
        "capacity": draft.capacity if options.capacity is None else options.capacity,
        "vehicles": draft.vehicles if options.vehicles is None else options.vehicles,
        "coordinates": np.transpose(axes) if axes else None,
        "geographic": "latitude" in draft.values,
        "rounding": options.rounding or draft.rounding,
        "clock": draft.clock,
        "time_unit": unit,
        **{name: getattr(options, name) for name in USUAL_TERMS},
        "max_route_time": shift_limit(options.max_route_time, unit, options.time_unit or unit),
    }
    for name, stated in draft.terms.items():
        if arguments[name] == USUAL_TERMS[name]:
            arguments[name] = stated
    try:
        instance = Instance(**arguments)
    except StopError as error:
        cells = draft.cells.get(error.field)
        place = cells[order[error.row]].place if cells else draft.source
        raise InputError(f"{place}: {error.cause} (stop {error.stop})") from None
    _warn_of_oddities(draft, options, instance)
    return with_opening_time(instance, arguments["opens"]) if draft.from_table else instance


def _require_everything(
    draft: Draft, options: Options, matrices: Matrices, unit: TimeUnit | None
) -> None:
    geographic = "latitude" in draft.values
    placed = geographic or "x" in draft.values or draft.distances is not None
    position = "LAT,LON" if geographic else "X,Y"
    needs = {
        "the stops' positions: columns x and y, or latitude and longitude, or --distances FILE": (
            not placed and matrices.distances is None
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
            (geographic or draft.clock != "number")
            and options.speed is None
            and matrices.durations is None
        ),
        "the windows' unit: --time-unit seconds, minutes or hours (or format them as times)": unit
        is None,
    }
    if missing := [f"  - {need}" for need, lacking in needs.items() if lacking]:
        if draft.ignored:
            unknown = ", ".join(map(repr, draft.ignored))
            missing.append(
                f"Columns not recognised: {unknown}. Map them with --columns FIELD=HEADING."
            )
        raise InputError("\n".join([f"{draft.source} is missing:", *missing]))


def _check_demands(draft: Draft) -> None:
    for row, cell in enumerate(draft.cells.get("demands", [])):
        if row != draft.depot and is_blank(cell.text):
            raise cell.error(
                f"the demand of stop {draft.ids[row]} is empty; write 0 if it has none"
            )


def _warn_of_oddities(draft: Draft, options: Options, instance: Instance) -> None:
    if draft.ignored:
        note(f"{draft.source}: ignored the columns {', '.join(map(repr, draft.ignored))}")
    if options.rounding and not instance.computes_distances:
        note("the rounding is not used: it applies to distances computed from coordinates")
    for name, what in (("demands", "demand"), ("service", "service time")):
        # One service time for all stops is the usual way to mean all customers.
        if len(set(values := draft.values.get(name, []))) > 1 and values[draft.depot or 0]:
            note(f"{draft.source}: ignored the {what} of the depot, {instance.label(0)}")
    flat = instance.computes_distances and not instance.geographic
    if flat and instance.coordinates is not None and _look_like_degrees(instance.coordinates):
        note(
            f"{draft.source}: x and y look like degrees, but are read as a flat map."
            " If they are degrees, add --columns longitude=x,latitude=y"
        )


def _look_like_degrees(points: Float[np.ndarray, "stop 2"]) -> bool:
    """Close together, in decimals, and away from the origin."""
    spread, reach = np.ptp(points, axis=0).max(), abs(points).max()
    return bool(0 < spread < 5 < reach <= 180 and (points % 1 != 0).mean() > 0.5)
