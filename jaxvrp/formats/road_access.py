"""Stops that only some profiles reach, such as those behind a low bridge.

Profiles have no missing legs. So such a stop needs a skill that all other vehicles have, and the
legs that are never driven get some figure.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from jaxvrp.formats.draft import note
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import Vehicle
from jaxvrp.roads.survey import Cells, Marks, Stops, missing_in, require_complete, require_reached
from jaxvrp.roads.table import Table


def access_of(
    instance: Instance,
    fleet: Sequence[Vehicle],
    tables: Mapping[str, Table],
    titles: Mapping[str, str],
    stops: Stops,
) -> dict[str, Any]:
    """The instance's `fleet`, and perhaps its `needs`. The tables' gaps are filled in place."""
    if not any(missing_in(table).any() for table in tables.values()):
        return {"fleet": fleet}
    is_depot = np.isin(np.arange(len(instance.ids)), instance.depots)
    reached: dict[str, Marks] = {}
    for name, table in tables.items():
        homes = _homes(instance, [vehicle for vehicle in fleet if vehicle.profile == name])
        homes, roads = homes if homes.any() else is_depot, ~missing_in(table)
        reached[name] = homes | (roads[homes].any(0) & roads[:, homes].any(1) & ~is_depot)
        if (bridged := _by_way_of(homes, table) & np.outer(reached[name], reached[name])).any():
            note(f"{titles[name]} has no road {stops.legs(bridged)}; the way past the depot counts")
    by_any = np.any(list(reached.values()), axis=0)
    require_reached(is_depot | by_any, stops, f"{titles[name]}, like every other profile,")
    needs = [list(own) for own in instance.needs or [()] * len(is_depot)]
    for name, table in tables.items():
        require_complete(table, stops, titles[name], among=reached[name])
        if (barred := ~reached[name] & ~is_depot).any():
            note(
                f"{titles[name]} has no road to {stops.named(barred)}, or none back, so only other"
                " vehicles go there"
            )
            skill = f"roads closed to {name}"
            for row in np.flatnonzero(barred):
                needs[row].append(skill)
            fleet = [
                v if v.profile == name else replace(v, skills=[*v.skills, skill]) for v in fleet
            ]
    _fill(list(tables.values()))
    return {"fleet": fleet, "needs": needs}


def _homes(instance: Instance, vehicles: Sequence[Vehicle]) -> Marks:
    named = {str(depot) for each in vehicles for depot in (each.start, each.end, *each.reload_at)}
    homes = np.zeros(len(instance.ids), bool)
    homes[[row for row in instance.depots if str(instance.ids[row]) in named]] = True
    return homes


def _by_way_of(homes: Marks, table: Table) -> Cells:
    """Fills the legs that can be driven past a depot, and marks them."""
    missing = missing_in(table)
    table.metres[missing] = table.seconds[missing] = np.nan
    origins, targets = np.nonzero(missing)
    for home in np.flatnonzero(homes):
        metres, seconds = (each[origins, home] + each[home, targets] for each in table)
        quicker = seconds < np.nan_to_num(table.seconds[origins, targets], nan=np.inf)
        at = origins[quicker], targets[quicker]
        table.metres[at], table.seconds[at] = metres[quicker], seconds[quicker]
    return missing & ~missing_in(table)


def _fill(tables: list[Table]) -> None:
    """With another profile's figure where there is one, so that near stops stay near."""
    for matrices in zip(*tables, strict=True):
        longest = np.fmax.reduce(matrices)
        longest[np.isnan(longest)] = np.nanmax(longest)
        for matrix in matrices:
            np.copyto(matrix, longest, where=np.isnan(matrix))
