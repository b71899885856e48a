"""The vehicles that stops name, by themselves, their type or their driver."""

from collections.abc import Sequence
from dataclasses import replace

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.draft import Draft, some_of
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.tables.wanted import listed_in, name_key
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle


def allowed_vehicles(
    draft: Draft, fleet: GivenFleet, vehicles: Sequence[Vehicle]
) -> list[list[StopId]] | None:
    names = [row + 1 if each.name is None else each.name for row, each in enumerate(vehicles)]
    own = {name_key(str(name)): [name] for name in names}
    others = {label: [names[row] for row in rows] for label, rows in fleet.aliases.items()}
    driven = {label: [names[row] for row in rows] for label, rows in fleet.drivers.items()}
    own |= {str(name): [name] for name in names}  # Two may differ only in an accent.
    by_vehicle, by_driver = others | own, others | own | driven
    allowed = [_named(listed, by_vehicle) for listed in draft.allowed or [[]] * len(draft.ids)]
    for row, cell in enumerate(draft.cells.get("drivers", [])):
        if row not in draft.depots and (theirs := _of_drivers(cell, by_driver)):
            both = [name for name in theirs if name in (allowed[row] or theirs)]
            if not both:
                asked = some_of(list(map(str, allowed[row])))
                raise cell.error(
                    f"{cell.text[:40]} does not drive {asked}, which this row asks for"
                )
            allowed[row] = both
    return allowed if draft.allowed or any(allowed) else None


def with_types(draft: Draft, fleet: GivenFleet, vehicles: Sequence[Vehicle]) -> list[Vehicle]:
    """Each has that by which the stops give it a service or a setup of its own."""
    types: dict[int, str] = {}
    for label in (*draft.types_timed("service"), *draft.types_timed("setup")):
        for row in fleet.aliases[label]:
            if types.setdefault(row, label) != label:
                raise InputError(
                    f"{fleet.place(row, 'name')}: {draft.source} has times for it both as"
                    f" {types[row]} and as {label}; call it one way in those headings"
                )
    return [replace(v, type=types[row]) if row in types else v for row, v in enumerate(vehicles)]


def _of_drivers(cell: Cell, known: dict[str, list[StopId]]) -> list[StopId]:
    for name in _parts(listed_in(cell.text), known):
        if name_key(name) not in known:
            raise cell.error(
                f"no vehicle of the fleet has the driver {name[:40]!r}; correct it, or leave it"
                " empty if anyone may come"
            )
    return _named(listed_in(cell.text), known)


def _named(listed: Sequence[StopId], known: dict[str, list[StopId]]) -> list[StopId]:
    found = (
        name
        for part in _parts(listed, known)
        for name in known.get(part) or known.get(name_key(part), [part])
    )
    return list(dict.fromkeys(found))


def _parts(listed: Sequence[StopId], known: dict[str, list[StopId]]) -> list[str]:
    """Commas part names too, unless a name holds one."""
    texts = list(map(str, listed))
    return [p.strip() for t in texts for p in ([t] if name_key(t) in known else t.split(","))]
