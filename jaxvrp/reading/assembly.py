"""Complete a draft with options and matrices, or list all that is still missing."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.model.clock import TimeUnit
from jaxvrp.model.instance import USUAL_DEPARTURE, USUAL_TERMS, Instance
from jaxvrp.model.validation import StopError, check_size
from jaxvrp.reading.cells.cell import Broken
from jaxvrp.reading.cells.numbers import is_blank
from jaxvrp.reading.depot import place_depot
from jaxvrp.reading.draft import Draft, columns_flag, note
from jaxvrp.reading.hours import set_depot_hours, unwrap_nights, with_opening_time
from jaxvrp.reading.matrices.supplied import Matrices, supplied_matrices
from jaxvrp.reading.oddities import warn_of_oddities
from jaxvrp.reading.options import Options
from jaxvrp.reading.plain_times import settle_plain_windows
from jaxvrp.reading.units import converted, shift_limit, time_unit, unit_question


def assemble(draft: Draft, options: Options) -> Instance:
    check_size(len(draft.ids))
    place_depot(draft, options.depot)
    settle_plain_windows(draft, options)
    matrices = supplied_matrices(draft, options)
    unit = time_unit(draft, options.time_unit, options.speed, matrices)
    set_depot_hours(draft, options.depot_hours, unit)
    if draft.clock != "number":
        unit = "minutes"
    _require_everything(draft, options, matrices, unit)
    assert draft.depot is not None
    assert unit is not None
    _check_cells(draft)
    unwrap_nights(draft)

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
        if arguments[name] is None or arguments[name] is USUAL_DEPARTURE:
            arguments[name] = stated
    if draft.fleet:
        arguments |= {"fleet": draft.fleet, "depots": [draft.ids[r] for r in draft.other_depots]}
        for name, wishes in (("needs", draft.needs), ("allowed", draft.allowed)):
            arguments[name] = wishes and [wishes[row] for row in order]
    try:
        instance = Instance(**arguments)
    except StopError as error:
        cells = draft.cells.get(error.field)
        place = cells[order[error.row]].place if cells else draft.source
        advice = _advice(draft, error, order[error.row])
        raise InputError(f"{place}: {error.cause} (stop {error.stop}){advice}") from None
    warn_of_oddities(draft, options, instance)
    return with_opening_time(instance, arguments["opens"]) if draft.from_table else instance


def _require_everything(
    draft: Draft, options: Options, matrices: Matrices, unit: TimeUnit | None
) -> None:
    geographic = "latitude" in draft.values
    placed = geographic or "x" in draft.values or draft.distances is not None
    position = "LAT,LON" if geographic else "X,Y"
    needs = {
        "the stops' positions: columns x and y, or latitude and longitude, or a table of them as"
        " --sites FILE, or --distances FILE": (not placed and matrices.distances is None),
        "the demands: a column for them (or --capacity inf, if loads do not matter)": (
            "demands" not in draft.values and options.capacity != math.inf
        ),
        f"a depot, since the first stop has a demand: --depot ID, or --depot {position}": (
            draft.depot is None
        ),
        "the vehicles' capacity: --capacity Q": (
            draft.capacity is None and options.capacity is None and not draft.fleet
        ),
        "the speed, to turn kilometres into time: --speed KMH, or --durations FILE": (
            (geographic or draft.clock != "number")
            and options.speed is None
            and matrices.durations is None
        ),
        unit_question(draft): unit is None,
    }
    if missing := [f"  - {need}" for need, lacking in needs.items() if lacking]:
        if draft.depot_doubt:
            missing.append(f"  - perhaps a depot: {draft.depot_guess()}")
        if draft.listing:
            mapping = ". Map others with --columns FIELD=HEADING." if draft.ignored else ""
            missing.append(draft.listing + mapping)
        raise InputError("\n".join([f"{draft.source} is missing:", *missing]))


def _check_cells(draft: Draft) -> None:
    """A failed lookup is no blank. The depot alone needs neither demand nor service."""
    doubtful = []
    for name in ("ids", "demands", "opens", "closes", "service"):
        for row, cell in enumerate(draft.cells.get(name, [])):
            if row == draft.depot and name in ("demands", "service"):
                continue
            if isinstance(cell.text, Broken):
                raise cell.error(cell.text.cause)
            if name == "demands" and is_blank(cell.text):
                raise cell.error(
                    f"the demand of stop {draft.ids[row]} is empty; write 0 if it has none"
                )
            if cell.text == "#N/A" and name != "ids":
                doubtful.append(cell)
    if doubtful:
        more = f", as in {len(doubtful) - 1} more cells" if doubtful[1:] else ""
        note(f"{doubtful[0].place}: #N/A, a lookup that failed, is read as empty{more}")


def _advice(draft: Draft, error: StopError, row: int) -> str:
    headings = draft.headings
    if error.field == "latitude" and "latitude" in headings and draft.lines[row]:
        latitudes, longitudes = (np.abs(draft.values[axis]) for axis in ("latitude", "longitude"))
        if longitudes.max() <= 90 < np.median(latitudes) <= 180:
            swapped = columns_flag(latitude=headings["longitude"], longitude=headings["latitude"])
            return f"; if the columns are swapped, give {swapped}"
    if (
        error.field == "latitude"
        and abs(draft.values["longitude"][row]) <= 90 < abs(draft.values["latitude"][row]) <= 180
    ):
        return "; are latitude and longitude swapped?"
    if error.field == "ids" and "id" in headings:
        return f"; to number the rows instead, give {columns_flag(ignore=headings['id'])}"
    return ""
