"""`--matrix`: distances, durations and costs for the vehicles of one profile.

A profile has the usual matrix of each kind that it does not give.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.matrices.files import open_matrix
from jaxvrp.formats.matrices.matching import matched
from jaxvrp.formats.matrices.roads import KINDS, Matrix
from jaxvrp.formats.matrices.supplied import supplied_matrices
from jaxvrp.formats.options import Options
from jaxvrp.formats.units import converted
from jaxvrp.problem.instance import Instance

_USUAL = "usual"
"""The profile of vehicles that name none with files of its own."""
_GIVEN = re.compile(r"(?:([^=:]+):)?(distances|durations|costs)=(.+)", re.I)


def files_of(options: Options) -> dict[str, dict[str, Path]]:
    """By profile and kind."""
    given, files = options.matrix or (), dict[str, dict[str, Path]]()
    for text in [given] if isinstance(given, str) else given:
        match = _GIVEN.fullmatch(str(text))
        if not match or not (match[1] or match[2].lower() == "costs"):
            raise InputError(
                "--matrix is like bicycle:durations=FILE, bicycle:distances=FILE or costs=FILE,"
                f" not {text!r}"
            )
        profile = (match[1] or _USUAL).strip().casefold()
        files.setdefault(profile, {})[match[2].lower()] = Path(match[3])
    return files


def with_usual_matrices(options: Options, fleet: GivenFleet | None) -> Options:
    """Where every vehicle has a matrix of a kind, the first one's stands in for the usual."""
    if not (files := files_of(options)):
        return options
    if fleet is None or options.roads:
        cause = "does not go with --roads" if options.roads else "needs a fleet: --fleet FILE"
        raise InputError(f"--matrix {cause}")
    names = [(name or "").casefold() for name in fleet.profiles]
    if unused := sorted(files.keys() - {_USUAL, *names}):
        note(f"--matrix: no vehicle has the profile {' or '.join(unused)}")
    if unknown := sorted(set(names) - {"", *files}):
        note(f"--matrix does not name {' or '.join(unknown)}, which has the usual matrices")
    covered = (kind for kind in KINDS if all(kind in files.get(name, ()) for name in names))
    usual: dict[str, Any] = {k: getattr(options, k) or files[names[0]][k] for k in covered}
    return replace(options, **usual)


def by_profile(
    instance: Instance, draft: Draft, options: Options, profiles: list[str | None]
) -> Instance:
    files = files_of(options)
    names = [key if (key := (name or "").casefold()) in files else _USUAL for name in profiles]
    measured = instance.travel.given_durations is None
    tables, paced = {}, set()
    for name in dict.fromkeys(names):
        own = _read(instance, draft, options, files.get(_USUAL, {}) | files.get(name, {}))
        own.setdefault("distances", instance.distances)
        if measured and "durations" not in own:
            paced.add(name)
            own["durations"] = own["distances"] / instance.travel.map.speed
        tables[name] = {"durations": instance.durations} | own
        for kind, values in tables[name].items():
            for row, column in np.argwhere(~np.isfinite(values))[:1]:
                raise InputError(
                    f"{files.get(name, {}).get(kind, f'the {kind}')}: with --matrix every entry is"
                    f" needed, but none leads from {instance.ids[row]} to {instance.ids[column]}"
                )
    # Beside matrices of durations a vehicle's speed does not count, but a factor does.
    fleet = [
        replace(
            v, profile=name, speed_factor=1 / instance.kinds.pace[instance.kinds.of[str(v.name)]]
        )
        if name in paced
        else replace(v, profile=name)
        for v, name in zip(instance.fleet or (), names, strict=True)
    ]
    return instance.replace(profiles=tables, fleet=fleet, distances=None, durations=None)


def _read(
    instance: Instance, draft: Draft, options: Options, files: dict[str, Path]
) -> dict[str, Matrix]:
    """In the instance's order and units."""
    found: dict[str, Any] = {}
    if files.keys() & set(KINDS):
        own = replace(
            options,
            distances=files.get("distances"),
            durations=files.get("durations"),
            distance_unit=options.distance_unit if "distances" in files else None,
            duration_unit=options.duration_unit if "durations" in files else None,
        )
        read = replace(draft, distances=None, unmeasurable=None)
        unit = instance.time_unit
        found = converted(read, supplied_matrices(read, own), None, unit, options.time_unit or unit)
    if path := files.get("costs"):
        reader = open_matrix(path, "distances", len(draft.ids))
        found["costs"] = matched(reader, str(path), draft, options.matrix_by)["distances"].values
    row_of = {str(stop): row for row, stop in enumerate(draft.ids)}
    order = [row_of[str(stop)] for stop in instance.ids]
    return {kind: each[np.ix_(order, order)] for kind, each in found.items() if each is not None}
