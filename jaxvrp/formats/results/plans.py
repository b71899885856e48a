"""Plans from a VRPLIB solution file, a front.json or VROOM's answer."""

import re
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.text import MAX_RESULT_BYTES, decode, parse_json, read_bytes
from jaxvrp.formats.results.belonging import note_other_instance
from jaxvrp.formats.results.solutions import (
    IN_TRAFFIC,
    solution_amounts,
    solution_routes,
    solution_vehicles,
)
from jaxvrp.formats.versions import PLAIN, require_known_format
from jaxvrp.formats.vroom.answered import as_plan, is_answer
from jaxvrp.plans.objectives import built_in
from jaxvrp.plans.tours import Amounts, Vehicles, visits_in
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.terms import USUAL_TERMS
from jaxvrp.problem.validation import StopId

_COST = re.compile(
    r"^[ \t]*cost[ \t:=]*([0-9]{1,18}(?:\.[0-9]+)?)[ \t]*$", re.IGNORECASE | re.MULTILINE
)


def read_plans(path: Path, instance: Instance) -> list[list[list[StopId]]]:
    """Each plan's routes, in the instance's ids. Stops that it lacks are passed on as they are."""
    path, text = _read(path)
    if _is_json(text):
        content = _content(path, text, instance)
        if not (plans := plans_in_json(content, str(path))):
            raise InputError(f"{path} holds no plans")
        note_other_instance(path, content)
    else:
        plans = [solution_routes(text, str(path), instance)]
    depots = _depots(instance)
    return [[route[_between(route, depots)] for route in plan] for plan in plans]


def read_amounts(path: Path, instance: Instance) -> list[Amounts]:
    """For each of `read_plans`, the shares that the file states, if any."""
    path, text = _read(path)
    if _is_json(text):
        content = _content(path, text, instance)
        plans = plans_in_json(content, str(path))
        amounts = amounts_in_json(content, str(path), instance)
    else:
        plans = [solution_routes(text, str(path), instance)]
        amounts = [solution_amounts(text, str(path))]
    depots = _depots(instance)
    return [
        given
        and [shares[_between(route, depots)] for route, shares in zip(plan, given, strict=True)]
        for plan, given in zip(plans, amounts, strict=True)
    ]


def read_vehicles(path: Path, instance: Instance) -> list[Vehicles] | None:
    """For each of `read_plans`, what the file says drives its routes. None without a fleet."""
    if not instance.fleet:
        return None
    path, text = _read(path)
    if _is_json(text):
        return vehicles_in_json(_content(path, text, instance), str(path))
    return [solution_vehicles(text, instance)]


def read_terms(path: Path, instance: Instance) -> tuple[list[str], dict[str, Any]]:
    """The built-in objectives and the `Instance.terms` that a JSON file's plans were made for."""
    path, text = _read(path)
    content = _content(path, text, instance) if text.lstrip().startswith("{") else {}
    names, terms = content.get("objectives"), content.get("instance")
    names = names if isinstance(names, list | dict) else []
    terms = terms if isinstance(terms, dict) else {}
    kept = {name: terms[name] for name in USUAL_TERMS if name in terms}
    own = content.get("own_objectives")
    known = built_in(instance).keys() - set(map(str, own) if isinstance(own, list) else ())
    return [name for name in map(str, names) if name in known], kept


def planned_in_traffic(path: Path, instance: Instance) -> bool:
    path, text = _read(path)
    if not _is_json(text):
        return bool(IN_TRAFFIC.search(text))
    content = _content(path, text, instance)
    terms = content.get("instance") if isinstance(content, dict) else None
    return isinstance(terms, dict) and bool(terms.get("traffic"))


def read_cost(path: Path) -> str | None:
    """A solution file's own Cost, as it is written: its decimals say how exact it is."""
    match = _COST.search(_read(path)[1])
    return match[1] if match else None


def _read(path: Path) -> tuple[Path, str]:
    path = path / "front.json" if path.is_dir() else path
    return path, decode(read_bytes(path, MAX_RESULT_BYTES), str(path))


def _content(path: Path, text: str, instance: Instance) -> Any:
    content = parse_json(text, str(path))
    return as_plan(content, instance, str(path)) if is_answer(content) else content


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def plans_in_json(content: Any, source: str) -> list[list[list[StopId]]]:
    plans = []
    for number, plan in enumerate(_listed(content, source), 1):
        routes = plan.get("routes")
        if not isinstance(routes, list) or not all(map(_is_ids, routes)):
            raise InputError(f'{source}, plan {number}: "routes" must be lists of ids')
        plans.append(routes)
    return plans


def vehicles_in_json(content: Any, source: str) -> list[Vehicles]:
    plans: list[Vehicles] = []
    for number, plan in enumerate(_listed(content, source), 1):
        names = plan.get("vehicles")
        if names is not None and not (_is_ids(names) and len(names) == len(plan["routes"])):
            raise InputError(f'{source}, plan {number}: "vehicles" must name one for each route')
        plans.append(names)
    return plans


def amounts_in_json(content: Any, source: str, instance: Instance) -> list[Amounts]:
    plans: list[Amounts] = []
    for number, plan in enumerate(_listed(content, source), 1):
        if (amounts := plan.get("amounts")) is not None:
            try:
                if not isinstance(amounts, list) or not all(map(_is_numbers, amounts)):
                    raise InputError('"amounts" must be lists of numbers, in the shape of "routes"')
                visits_in(instance, plan["routes"], amounts)
            except InputError as error:
                raise InputError(f"{source}, plan {number}: {error}") from None
        plans.append(amounts)
    return plans


def _listed(content: Any, source: str) -> list[dict[str, Any]]:
    if not isinstance(content, dict):
        return [{"routes": content}]
    require_known_format(content.get("format", PLAIN), source)
    listed = content.get("plans", [content])
    if not isinstance(listed, list):
        raise InputError(f"{source} holds no plans")
    return [plan if isinstance(plan, dict) else {} for plan in listed]


def _is_ids(given: Any) -> bool:
    return isinstance(given, list) and all(type(entry) in (int, str) for entry in given)


def _is_numbers(given: Any) -> bool:
    """JSON's whole numbers may be too large for a float."""
    return isinstance(given, list) and all(
        type(entry) is float or (type(entry) is int and entry.bit_length() < 64) for entry in given
    )


def _depots(instance: Instance) -> set[str]:
    return {str(instance.ids[row]) for row in instance.depots}


def _between(route: list[StopId], depots: set[str]) -> slice:
    """Some programs write a depot at both ends."""
    first = int(bool(route) and str(route[0]) in depots)
    return slice(first, len(route) - (len(route) > first and str(route[-1]) in depots))
