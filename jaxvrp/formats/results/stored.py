"""`load_result`: read an output folder, verifying and pricing its plans again."""

import os
import warnings
from dataclasses import fields, replace
from pathlib import Path

import numpy as np

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.cells.text import MAX_RESULT_BYTES, decode, parse_json, read_bytes
from jaxvrp.formats.exports.parts import stated_amounts
from jaxvrp.formats.results.belonging import Belonging, MixedFolderError
from jaxvrp.formats.results.checkpoint import stored_fingerprint
from jaxvrp.formats.results.folder import FRONT_JSON, INSTANCE, STREETS, stored_instance
from jaxvrp.formats.results.plans import (
    amounts_in_json,
    days_in_json,
    plans_in_json,
    vehicles_in_json,
)
from jaxvrp.formats.results.streets import read_streets
from jaxvrp.front.hypervolume import Moment
from jaxvrp.front.limits import limits_of
from jaxvrp.front.result import Plan, Result, Run, legs_of, plan_of
from jaxvrp.front.streets import drawn_straight
from jaxvrp.plans.constraints import Relaxations, drivable
from jaxvrp.plans.faults import faults_of
from jaxvrp.plans.objectives import built_in, named, objective_names, price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import shares_in, to_days, to_routes, to_tours, to_vehicles


def load_result(folder: str | os.PathLike[str]) -> Result:
    """The result that `solve` wrote to `out`. Objectives of the user's own keep their values.

    Raises:
        InputError: If a file is missing, damaged or from another run, or a plan is not feasible.
    """
    path = Path(folder) if Path(folder).is_file() else Path(folder) / FRONT_JSON
    if not path.exists():
        raise InputError(f"{folder} has no {FRONT_JSON}; name the folder that solve's --out wrote")
    result = _verified(path)
    return _with_streets(result, path.parent) if result.instance.provenance.on_roads else result


def require_own_front(folder: Path) -> None:
    """Before a resumed run replaces it. One that is missing or damaged is no loss."""
    try:
        _verified(folder / FRONT_JSON)
    except MixedFolderError:
        raise
    except InputError:
        pass


def _verified(path: Path) -> Result:
    content = parse_json(decode(read_bytes(path, MAX_RESULT_BYTES), str(path)), str(path))
    instance, routes = stored_instance(path.parent), plans_in_json(content, str(path))
    belonging = Belonging(path, content, instance)
    belonging.require_same_problem()
    vehicles, days = vehicles_in_json(content, str(path)), days_in_json(content, str(path))
    amounts = amounts_in_json(content, str(path), instance)
    try:
        objectives = objective_names(content["objectives"], content.get("own_objectives", ()))
        columns = {
            name: np.array([plan["objectives"][name] for plan in content["plans"]], float)
            for name in objectives
            if name not in built_in(instance)
        }
        run = Run(**{field.name: content["run"][field.name] for field in fields(Run)})
        history = [
            Moment(*(float(moment[name]) for name in Moment._fields))
            for moment in content.get("history", [])
        ]
        at_most = limits_of(content.get("at_most", {}))
        tours = to_tours(instance, routes, vehicles=vehicles, days=days)
        shares = shares_in(instance, routes, amounts)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path} is not a front as solve writes it (at {error})") from None

    schedule, relaxations = drive(instance, tours, shares), Relaxations.of(objectives)
    feasible = drivable(schedule, relaxations) & (schedule.routes <= instance.max_routes)
    for index in np.flatnonzero(~feasible):
        for fault in faults_of(
            instance, routes[index], relaxations, vehicles[index], amounts[index], days=days[index]
        )[1]:
            raise InputError(f"{path}, plan {index + 1} is not feasible: {fault}")
    known = [name for name in objectives if name in built_in(instance)]
    priced = dict(zip(known, price(schedule, known).T, strict=True))
    belonging.require_same_figures(priced, routes)
    columns |= priced
    table = np.stack([columns[name] for name in objectives], axis=1)
    plans = []
    for tour, values, given in zip(tours, table, amounts, strict=True):
        if instance.roster:
            plans.append(plan_of(instance, tour, named(objectives, values)))
            continue
        driven, names = to_routes(instance, tour), to_vehicles(instance, tour)
        stated = stated_amounts(instance, driven, given and list(filter(None, given)))
        plans.append(
            Plan(driven, named(objectives, values), names, stated, days=to_days(instance, tour))
        )
    return Result(
        instance=instance,
        objectives=objectives,
        plans=plans,
        run=run,
        history=history,
        at_most=at_most,
    )


def _with_streets(result: Result, folder: Path) -> Result:
    fingerprint = stored_fingerprint(folder / INSTANCE) or result.instance.fingerprint
    streets = read_streets(folder / STREETS, result.instance, fingerprint)
    if message := drawn_straight(legs_of(result), streets):
        advice = f"jaxvrp solve --resume {folder} fetches them, if the roads can be had"
        message = f"{message}, since {folder} lacks their streets; {advice}"
        warnings.warn(message, JaxvrpWarning, stacklevel=3)
    return replace(result, streets=streets)
