"""Complete a draft with options and matrices, or list all that is still missing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.by_profile import by_profile
from jaxvrp.formats.capacities import usual_capacity
from jaxvrp.formats.cells.amounts import spelt
from jaxvrp.formats.completeness import check_cells, require_everything, require_positions
from jaxvrp.formats.depot import place_depot
from jaxvrp.formats.draft import Draft, collected, columns_flag, handled, note, some_of
from jaxvrp.formats.fleets.depot_sheet import DepotSheet
from jaxvrp.formats.fleets.depots import Ends, named_places, place_fleet
from jaxvrp.formats.fleets.drivers_hours import set_drivers_hours
from jaxvrp.formats.fleets.given import GivenFleet, Units
from jaxvrp.formats.fleets.wishes import allowed_vehicles, with_types
from jaxvrp.formats.further_windows import gather_windows
from jaxvrp.formats.hours import (
    Written,
    depot_hours_as_written,
    set_depot_hours,
    with_opening_times,
)
from jaxvrp.formats.matrices.depots import add_matrix_depots
from jaxvrp.formats.matrices.supplied import Matrices, supplied_matrices
from jaxvrp.formats.moments import read_releases, set_releases
from jaxvrp.formats.nights import unwrap_nights
from jaxvrp.formats.oddities import is_odd_speed, warn_of_oddities
from jaxvrp.formats.on_roads import on_roads, stand_ins, take_profiles
from jaxvrp.formats.options import Options
from jaxvrp.formats.plain_times import settle_plain_windows
from jaxvrp.formats.service import service_times
from jaxvrp.formats.stop_rules import rule_arguments
from jaxvrp.formats.tables.shipments import settle_shipments
from jaxvrp.formats.tables.stop_headings import DAYS
from jaxvrp.formats.traffic.classes import read_classes
from jaxvrp.formats.traffic.given import read_traffic
from jaxvrp.formats.units import converted, shift_limit, time_unit
from jaxvrp.formats.weeks.given import GivenWeek
from jaxvrp.formats.weeks.horizon import begin_days, require_one_day, spans_days, stated_calendar
from jaxvrp.formats.weeks.visits import cell_of
from jaxvrp.problem.clock import TimeUnit
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.provenance import UnitNames, source_of
from jaxvrp.problem.terms import USUAL_DEPARTURE, USUAL_TERMS
from jaxvrp.problem.validation import StopError, check_size
from jaxvrp.problem.vehicle import VehicleError


def assemble(draft: Draft, options: Options, fleet: GivenFleet | None = None) -> Instance:
    """A `fleet` takes the place of any vehicles that the file describes."""
    check_size(len(draft.ids))
    calendar = stated_calendar(draft, options)
    sheet = DepotSheet(fleet.depots, draft) if fleet and fleet.depots else None
    ends: list[Ends] = []
    listed = sheet.added if sheet else []
    homeless = not (fleet and (sheet or all(start.text for start, _ in fleet.places)))
    add_matrix_depots(draft, options, named_places(fleet, listed) if fleet else [], homeless)
    if fleet:
        ends = place_fleet(draft, fleet, listed, options.depot)
    elif draft.fleet:
        _check_own_fleet(draft, options)
    else:
        place_depot(draft, options.depot)
    require_positions(draft, options)
    stated = options
    if fleet and options.speed is None and all(fleet.speeds):
        options = replace(options, speed=fleet.speeds[0])
    settle_plain_windows(draft, options)
    matrices = (stand_ins if options.roads else supplied_matrices)(draft, options)
    if matrices.durations is not None:
        options = stated
    unit = time_unit(draft, options.time_unit, options.speed, matrices)
    if not (calendar or spans_days(draft, _written_hours(draft, options, fleet, sheet, unit))):
        require_one_day(draft)
    elif begin_days(draft):
        options = replace(options, time_unit=options.time_unit or unit)
    if sheet:
        sheet.set_hours(draft, unit)
    set_depot_hours(draft, options.depot_hours, unit)
    if fleet:
        fleet.read_shifts(draft, unit)
    week = GivenWeek(draft, calendar) if draft.several_days else None
    releases = read_releases(draft, unit)
    traffic = read_traffic(draft, options, unit)
    if draft.clock != "number":
        unit = "minutes"
    require_everything(draft, options, fleet, matrices, unit)
    assert draft.depot is not None
    assert unit is not None
    check_cells(draft)
    settle_shipments(draft)
    unwrap_nights(draft)
    windows = gather_windows(draft)
    if releases:
        set_releases(draft, releases, unit)
    units = Units(unit, options.time_unit, draft.geographic or options.distance_unit is not None)
    if fleet:
        _take_fleet(draft, fleet, ends, units, matrices)
    else:
        set_drivers_hours(draft, options, unit)
    profiles = take_profiles(draft, options)
    if week:
        windows = week.settle(fleet, windows)

    # As the instance orders them, so that its rows lead back to cells.
    customers = sorted(set(range(len(draft.ids))) - set(draft.depots))
    order = [draft.depot, *customers, *sorted(draft.depots[1:])]
    arguments = _arguments(draft, options, matrices, units, order)
    arguments["source"] = source_of(draft.details, units=_unit_names(draft, fleet, matrices))
    windows = windows and [windows[row] for row in order]
    with _naming_cells(draft, fleet, order):
        instance = Instance(**arguments, windows=windows)
        if week and options.roads:  # So that nobody waits for roads only to hear of a fault.
            week.applied(instance, order, arguments["departure"])
    classes = None
    if traffic and options.road_classes is not None:
        classes = read_classes(options, draft, instance, traffic.classes, traffic.source)
    warn_of_oddities(draft, stated, instance)
    if fleet and options.follow is None:
        _warn_of_loaded_starts(fleet, ends, instance)
    if options.roads:
        instance = on_roads(instance, options, profiles)
    elif options.matrix:
        instance = by_profile(instance, draft, options, profiles)
    if draft.from_table:
        slowest = traffic.slowest if traffic else 1.0
        instance = with_opening_times(instance, arguments["opens"], windows, slowest)
    if week:
        with _naming_cells(draft, fleet, order):
            return week.applied(instance, order, arguments["departure"], traffic, classes)
    return traffic.applied(instance, classes) if traffic else instance


@contextmanager
def _naming_cells(draft: Draft, fleet: GivenFleet | None, order: list[int]) -> Iterator[None]:
    try:
        yield
    except StopError as error:
        row, key = order[error.row], _key_of(draft, error.field)
        place = draft.cells[key][row].place if draft.cells.get(key) else draft.source
        if key in DAYS:
            cells = [cell_of(draft, name, row) for name in (key, *DAYS)]
            place = next((cell for cell in cells if cell.text), cells[0]).place
        advice = _advice(draft, error, row)
        raise InputError(f"{place}: {error.cause} (stop {error.stop}){advice}") from None
    except VehicleError as error:
        at = error.row
        place = fleet.place(at, error.field) if fleet and at is not None else draft.source
        raise InputError(f"{place}: {error.cause} (vehicle {error.name})") from None


def _written_hours(
    draft: Draft,
    options: Options,
    fleet: GivenFleet | None,
    sheet: DepotSheet | None,
    unit: TimeUnit | None,
) -> Iterator[Written]:
    yield fleet.shifts_as_written(draft, unit) if fleet else Written([], draft.clock)
    yield depot_hours_as_written(draft, options.depot_hours, unit)
    if sheet:
        yield sheet.hours_as_written(draft, unit)


def _check_own_fleet(draft: Draft, options: Options) -> None:
    if options.depot is not None:
        raise InputError(f"{draft.source} says where its vehicles start, so it takes no --depot")
    if options.capacity is not None and all(v.capacity is not None for v in draft.fleet or ()):
        note(f"{draft.source}: the capacity is not used, since each vehicle has its own")


def _take_fleet(
    draft: Draft, fleet: GivenFleet, ends: list[Ends], units: Units, matrices: Matrices
) -> None:
    vehicles = with_types(draft, fleet, fleet.vehicles(draft, units))
    draft.fleet = [
        replace(vehicle, start=own.start, end=own.end, reload_at=own.reload_at)
        for vehicle, own in zip(vehicles, ends, strict=True)
    ]
    draft.vehicles = None
    draft.allowed = allowed_vehicles(draft, fleet, vehicles)
    timed = [row for row, speed in enumerate(fleet.speeds) if speed]
    if timed and matrices.durations is not None:
        place = fleet.place(timed[0], "speed")
        note(f"{place}: the vehicles' speeds are not used, since there is a matrix of durations")
    elif odd := [row for row in timed if units.kilometres and is_odd_speed(fleet.speeds[row] or 0)]:
        speed = f"a speed of {fleet.speeds[odd[0]]:g} km/h"
        note(f"{fleet.place(odd[0], 'speed')}: {speed} is not a vehicle's; check its unit")


def _warn_of_loaded_starts(fleet: GivenFleet, ends: list[Ends], instance: Instance) -> None:
    rows = [row for row, own in enumerate(ends) if own.away]
    if rows and instance.fleet and instance.loads.any() and not instance.stops.goods.has_origins:
        note(
            f"{fleet.place(rows[0], 'start')}: a vehicle that starts away from the depots"
            f" ({some_of([str(instance.fleet[row].name) for row in rows])}) is taken to have on"
            " board whatever it delivers. For goods that lie at a depot, name it under from_depot"
            " in the stops; for a day under way, give --follow"
        )


def _arguments(
    draft: Draft, options: Options, matrices: Matrices, units: Units, order: list[int]
) -> dict[str, Any]:
    unit = units.time
    service = service_times(draft, options, unit)
    arguments: dict[str, Any] = {"service": service}
    others = {"service", *map(handled, options.times_per_unit)}
    values = {name: each for name, each in draft.values.items() if name not in others}
    arguments |= {"demands": [0.0] * len(order), **values}
    arguments |= converted(draft, matrices, options.speed, unit, options.time_unit or unit)
    for name, value in arguments.items():
        if np.ndim(value):
            arguments[name] = np.asarray(value)[np.ix_(*[order] * np.ndim(value))]
    _gather_loads(draft, arguments)
    arguments |= rule_arguments(draft, options, units, service, order)
    if draft.picked_up_at:
        arguments["picked_up_at"] = [draft.picked_up_at[row] for row in order]
        lines = (draft.lines[row] for row in order)
        arguments["lines"] = [f"line {line}" if line else "" for line in lines]
    if draft.depot_closes:
        arguments["closes"] = [draft.depot_closes] + [None] * (len(order) - 1)
    axes = [
        arguments.pop(axis) for axis in ("x", "y", "longitude", "latitude") if axis in arguments
    ]
    arguments |= {
        "name": draft.name or Path(draft.source).stem,
        "ids": [draft.ids[row] for row in order],
        "names": draft.names and [draft.names[row] for row in order],
        "capacity": usual_capacity(draft, options),
        "vehicles": draft.vehicles if options.vehicles is None else options.vehicles,
        "coordinates": np.transpose(axes) if axes and not np.isnan(axes).any() else None,
        "geographic": draft.geographic,
        "rounding": options.rounding or draft.rounding,
        "clock": draft.clock,
        "time_unit": unit,
        **{name: getattr(options, name, None) for name in USUAL_TERMS},
        "max_route_time": shift_limit(options.max_route_time, unit, options.time_unit or unit),
    }
    for name, stated in draft.terms.items():
        if arguments[name] is None or arguments[name] is USUAL_DEPARTURE:
            arguments[name] = stated
    if options.deliver_first is False:
        arguments["must_deliver"] = None
    if draft.fleet:
        arguments |= {"fleet": draft.fleet, "depots": [draft.ids[r] for r in draft.other_depots]}
        for name, wishes in (("needs", draft.needs), ("allowed", draft.allowed)):
            arguments[name] = wishes and [wishes[row] for row in order]
    return arguments


def _unit_names(draft: Draft, fleet: GivenFleet | None, matrices: Matrices) -> UnitNames:
    return UnitNames(
        currency=fleet.currency if fleet else "",
        distance="km" if matrices.in_kilometres else "",
        loads=list(map(spelt, draft.load_units)) if any(draft.load_units) else (),
    )


def _gather_loads(draft: Draft, arguments: dict[str, Any]) -> None:
    if len(draft.loads) > 1:
        keys = {name: load.key for name, load in draft.loads.items()}
        arguments["demands"] = {name: arguments.pop(key) for name, key in keys.items()}
        found = {name: collected(key) for name, key in keys.items() if collected(key) in arguments}
        arguments["collections"] = {name: arguments.pop(key) for name, key in found.items()}
    else:
        arguments["collections"] = arguments.pop(collected("demands"), None)


def _key_of(draft: Draft, field: str) -> str:
    """Of the cells that a field of `Instance` came from."""
    keys = {"collections": collected("demands"), "windows": "closes", "priorities": "priority"}
    keys["allowed_days"] = "days"
    for name, load in draft.loads.items():
        keys |= {name: load.key, f"collect {name}": collected(load.key)}
    return keys.get(field, field)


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
