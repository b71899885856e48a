"""The measures that a fleet and `--capacity` limit, and the capacity of vehicles without one."""

import math
import shlex
from collections.abc import Mapping
from typing import cast

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import amount
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import Draft, Load
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.options import Options
from jaxvrp.formats.tables.measures import Limit, Measure, measure_in
from jaxvrp.formats.tables.wanted import Wanted, name_key

_FLAG = "--capacity"


def wanted_by(fleet: GivenFleet | None, options: Options) -> Wanted:
    limits = {limit.measure: limit for limit in fleet.limits} if fleet else {}
    if isinstance(options.capacity, Mapping):
        limits |= {m: Limit(m, _FLAG, True) for m in map(measure_in, options.capacity)}
    elif fleet and options.capacity not in (None, math.inf) and not limits:
        limits = {Measure(): Limit(Measure(), _FLAG)}
    pairs = fleet.places if fleet else []
    reloading = {cell.text for cells in (fleet.reload_places if fleet else ()) for cell in cells}
    places = frozenset(cell.text for pair in pairs for cell in pair) | reloading
    return Wanted(
        fleet=fleet is not None,
        limits=tuple(limits.values()),
        places=places - {""},
        columns=options.columns,
        drivers=frozenset(fleet.aliases if fleet else ()),
        service=options.service is not None or bool(options.times_per_unit),
        handled=tuple(filter(None, options.times_per_unit)),
        loading_places=frozenset(map(name_key, {start.text for start, _ in pairs} | reloading)),
        classes=options.classes,
        splits=bool(options.split_deliveries),
        days=options.days is not None,
    )


def name_only_load(draft: Draft, wanted: Wanted) -> None:
    """A benchmark file's demands have no name, so go with the only limit."""
    if len(wanted.limits) > 1:
        names = " and ".join(limit.measure.name for limit in wanted.limits)
        raise InputError(f"{draft.source} has one measure of load, but the vehicles limit {names}")
    for limit in wanted.limits:
        draft.loads[limit.measure.name] = Load("demands", None)


def usual_capacity(draft: Draft, options: Options) -> float | dict[str, float] | None:
    given = options.capacity
    if not isinstance(given, Mapping):
        if len(draft.loads) > 1 and given not in (None, math.inf):
            each = shlex.quote(",".join(f"{name}=Q" for name in draft.loads))
            raise InputError(f"{_FLAG}: there are several measures of load, so write {each}")
        if len(draft.loads) > 1:
            return None
        return draft.capacity if given is None else cast(float, given)
    limits = {}
    for written, most in given.items():
        name, cell = measure_in(written).name, Cell(str(most).strip(), f"{_FLAG} {written}")
        unit = draft.loads[name].unit if name in draft.loads else None
        limits[name] = amount(cell, None if isinstance(most, str) else ".", unit)
        if not limits[name] > 0:
            raise cell.error(f"the capacity must be above 0, not {cell.text or 'empty'}")
    return draft.as_capacity(limits)
