"""Plans from a VRPLIB solution file or a front.json."""

import re
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.model.instance import USUAL_TERMS, Instance
from jaxvrp.model.objectives import OBJECTIVES
from jaxvrp.model.validation import StopId
from jaxvrp.reading.cells.text import MAX_RESULT_BYTES, decode, parse_json, read_bytes
from jaxvrp.storing.results import FORMAT

_ROUTE = re.compile(r"\s*(?:route|vehicle)\s*#?\s*[0-9]+\s*:(.*)", re.IGNORECASE)
_BY_ROWS = re.compile(r"^Numbering:? rows\s*$", re.MULTILINE)

_COST = re.compile(
    r"^[ \t]*cost[ \t:=]*([0-9]{1,18}(?:\.[0-9]+)?)[ \t]*$", re.IGNORECASE | re.MULTILINE
)


def read_plans(path: Path, instance: Instance) -> list[list[list[StopId]]]:
    """Each plan's routes, in the instance's ids. Stops that it lacks are passed on as they are."""
    path, text = _read(path)
    if text.lstrip().startswith(("{", "[")):
        plans = plans_in_json(parse_json(text, str(path)), str(path))
        if not plans:
            raise InputError(f"{path} holds no plans")
    else:
        plans = [_from_solution(text, str(path), instance)]
    depot = str(instance.ids[0])
    return [[_without_depot(route, depot) for route in plan] for plan in plans]


def read_terms(path: Path) -> tuple[list[str], dict[str, Any]]:
    """The built-in objectives and the `Instance.terms` that a JSON file's plans were made for."""
    path, text = _read(path)
    content = parse_json(text, str(path)) if text.lstrip().startswith("{") else {}
    names, terms = content.get("objectives"), content.get("instance")
    names, terms = (
        names if isinstance(names, list | dict) else [],
        terms if isinstance(terms, dict) else {},
    )
    kept = {name: terms[name] for name in USUAL_TERMS if name in terms}
    return [name for name in map(str, names) if name in OBJECTIVES], kept


def read_cost(path: Path) -> str | None:
    """A solution file's own Cost, as it is written: its decimals say how exact it is."""
    match = _COST.search(_read(path)[1])
    return match[1] if match else None


def _read(path: Path) -> tuple[Path, str]:
    path = path / "front.json" if path.is_dir() else path
    return path, decode(read_bytes(path, MAX_RESULT_BYTES), str(path))


def plans_in_json(content: Any, source: str) -> list[list[list[StopId]]]:
    if isinstance(content, dict) and content.get("format", FORMAT) != FORMAT:
        raise InputError(f"{source} has format {content['format']}; this jaxvrp reads {FORMAT}")
    listed = content.get("plans", [content]) if isinstance(content, dict) else [{"routes": content}]
    if not isinstance(listed, list):
        raise InputError(f"{source} holds no plans")
    plans = []
    for number, plan in enumerate(listed, 1):
        routes = plan.get("routes") if isinstance(plan, dict) else None
        if not isinstance(routes, list) or not all(
            isinstance(route, list) and all(type(stop) in (int, str) for stop in route)
            for route in routes
        ):
            raise InputError(f'{source}, plan {number}: "routes" must be lists of ids')
        plans.append(routes)
    return plans


def _from_solution(text: str, source: str, instance: Instance) -> list[list[StopId]]:
    routes: list[list[StopId]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if match := _ROUTE.match(line):
            routes.append(list(match[1].replace(",", " ").replace("->", " ").split()))
        elif re.match(r"\s*route\s*#?\s*[0-9]", line, re.IGNORECASE):
            raise InputError(f"{source}, line {number}: a route is written 'Route #1: 5 3 7'")
    if not routes and not _BY_ROWS.search(text):
        raise InputError(f"{source} has no line like 'Route #1: 5 3 7', and is not a front.json")
    if not (_BY_ROWS.search(text) or _counts_customers(routes, instance)):
        return routes
    ids = {str(row): stop for row, stop in enumerate(instance.ids)}
    return [[ids.get(str(stop), f"number {stop}") for stop in route] for route in routes]


def _counts_customers(routes: list[list[StopId]], instance: Instance) -> bool:
    """VRPLIB solutions number the customers from 1, whatever the instance calls them."""
    inner = {str(stop) for route in routes for stop in route}
    stops = len(instance.ids)
    as_ids, as_numbers = (
        len(inner & set(list(instance.row_of)[1:])),
        len(inner & set(map(str, range(1, stops)))),
    )
    from_one = instance.ids == tuple(range(1, stops + 1))
    if from_one:
        bracketed = all(len(route) > 1 and route[0] == route[-1] == "1" for route in routes)
        return as_numbers >= as_ids and not bracketed
    return as_numbers > as_ids and (as_ids == 0 or inner - {"0"} == set(map(str, range(1, stops))))


def _without_depot(route: list[StopId], depot: str) -> list[StopId]:
    """Some programs write the depot at both ends."""
    first = int(bool(route) and str(route[0]) == depot)
    return route[first : len(route) - (len(route) > first and str(route[-1]) == depot)]
