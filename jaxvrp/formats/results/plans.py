"""Plans from a table, a VRPLIB solution file, a front.json or VROOM's answer."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.text import MAX_RESULT_BYTES, decode, parse_json, read_bytes
from jaxvrp.formats.cells.workbooks.formats import is_workbook
from jaxvrp.formats.draft import held_notes
from jaxvrp.formats.exports.itinerary import NOT_SERVED
from jaxvrp.formats.results.belonging import note_other_instance
from jaxvrp.formats.results.cordeau_solutions import cordeau_cost, cordeau_plan
from jaxvrp.formats.results.listed import ListedRoute, ListedVisit
from jaxvrp.formats.results.plan_days import require_days
from jaxvrp.formats.results.plan_headings import PLAN
from jaxvrp.formats.results.plan_rows import PlanRow, RowReader
from jaxvrp.formats.results.plan_table import route_of, table_routes
from jaxvrp.formats.results.progress import read_progress as read_progress  # noqa: PLC0414
from jaxvrp.formats.results.solutions import IN_TRAFFIC, is_solution, solution_plan
from jaxvrp.formats.tables.files import best_delimiter
from jaxvrp.formats.versions import PLAIN, require_known_format
from jaxvrp.formats.vroom.answered import answered_routes, as_plan, is_answer
from jaxvrp.front.result import Plan
from jaxvrp.plans.objectives import built_in
from jaxvrp.plans.tours import Amounts, Days, Vehicles, visits_in
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.terms import USUAL_TERMS
from jaxvrp.problem.validation import StopId

_RECORDS = re.compile(r"\s*\[\s*\{")
_COST = re.compile(
    r"^[ \t]*cost[ \t:=]*([0-9]{1,18}(?:\.[0-9]+)?)[ \t]*$", re.IGNORECASE | re.MULTILINE
)


def read_listed(path: Path, instance: Instance) -> list[list[ListedRoute]]:
    """Each plan's routes. Stops that the instance lacks are passed on as they are.

    A .sol or a .json may list routes without visits, and those are kept.
    """
    if is_table(path):
        return [table_routes(path, instance)]
    path, text = _read(path)
    if cordeau_cost(text):
        plans = [cordeau_plan(text, str(path), instance)]
    elif not _is_json(text):
        plans = [solution_plan(text, str(path), instance)]
    elif is_answer(content := parse_json(text, str(path))):
        plans = [answered_routes(content, instance, str(path))]
    else:
        plans = _listed_in_json(content, str(path), instance)
        note_other_instance(path, content)
    depots = {str(instance.ids[row]) for row in instance.depots}
    return [[_between(route, depots) for route in plan] for plan in plans]


def read_unserved(path: Path, instance: Instance) -> list[str]:
    """The stops that a table, or one plan's JSON, lists as not served."""
    with held_notes():
        if is_table(path):
            rows = (row for sheet in RowReader(instance).sheets(path) for row in sheet)
            return [str(row.stop) for row in rows if row.duty == NOT_SERVED]
    path, text = _read(path)
    listed = parse_json(text, str(path)).get("unserved") if text.lstrip().startswith("{") else []
    return list(map(str, listed)) if _is_ids(listed) else []


def routes_in(plan: Sequence[ListedRoute]) -> list[list[StopId]]:
    return [[visit.stop for visit in route.visits] for route in plan]


def vehicles_in(plan: Sequence[ListedRoute]) -> list[StopId] | None:
    """None unless every route names its own."""
    names = [route.vehicle for route in plan if route.vehicle is not None]
    return names if names and len(names) == len(plan) else None


def days_in(plan: Sequence[ListedRoute]) -> list[Day] | None:
    """None unless every route names its own."""
    days = [route.day for route in plan if route.day is not None]
    return days if days and len(days) == len(plan) else None


def plan_in(listed: Sequence[ListedRoute]) -> Plan:
    """Not priced yet."""
    said = vehicles_in(listed), amounts_in(listed), [route.number for route in listed]
    return Plan(routes_in(listed), {}, *said, days=days_in(listed))


def amounts_in(plan: Sequence[ListedRoute]) -> list[list[float]] | None:
    """None if no share is stated. Otherwise a visit without one brings the whole order."""
    if all(visit.share is None for route in plan for visit in route.visits):
        return None
    return [[1.0 if v.share is None else v.share for v in route.visits] for route in plan]


def read_plans(path: Path, instance: Instance) -> list[list[list[StopId]]]:
    """Of `read_listed`, only the ids."""
    return list(map(routes_in, read_listed(path, instance)))


def read_vehicles(path: Path, instance: Instance) -> list[Vehicles] | None:
    """For each of `read_plans`, what the file says drives its routes. None without a fleet."""
    with held_notes():
        return list(map(vehicles_in, read_listed(path, instance))) if instance.fleet else None


def is_table(path: Path) -> bool:
    """By its content. Text that is nothing else is left to the reader of solutions to refuse."""
    path, text = _read(path)
    if not text or _RECORDS.match(text):
        return True
    if _is_json(text) or is_solution(text):
        return False
    if path.suffix.lower() in (".csv", ".tsv"):
        return True
    fields = best_delimiter(text, str(path), PLAN)[1].fields
    return len(fields) > 1 and not fields.isdisjoint({"id", "position"})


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
    match = _COST.search(text := _read(path)[1])
    return match[1] if match else cordeau_cost(text)


def _read(path: Path) -> tuple[Path, str]:
    """A workbook has no text."""
    path = path / "front.json" if path.is_dir() else path
    content = read_bytes(path, MAX_RESULT_BYTES)
    return path, "" if is_workbook(content) else decode(content, str(path))


def _content(path: Path, text: str, instance: Instance) -> Any:
    content = parse_json(text, str(path))
    return as_plan(content, instance, str(path)) if is_answer(content) else content


def _is_json(text: str) -> bool:
    return text.lstrip().startswith(("{", "["))


def _listed_in_json(content: Any, source: str, instance: Instance) -> list[list[ListedRoute]]:
    if not (plans := plans_in_json(content, source)):
        raise InputError(f"{source} holds no plans")
    fleets = vehicles_in_json(content, source) if instance.fleet else [None] * len(plans)
    amounts, numbers = amounts_in_json(content, source, instance), numbers_in_json(content, source)
    listed, dates = [], days_in_json(content, source)
    for index, fields in enumerate(_listed(content, source)):
        where, routes = f"{source}, plan {index + 1}" if plans[1:] else source, []
        names, shares, called, days = fleets[index], amounts[index], numbers[index], dates[index]
        for k, stops in enumerate(plans[index]):
            number = called[k] if called else k + 1
            place = f"{where}, route {number}"
            visits = [
                ListedVisit(
                    stop, f"{place}, stop {at + 1}", share=shares[k][at] if shares else None
                )
                for at, stop in enumerate(stops)
            ]
            name, day = names[k] if names else None, days[k] if days else None
            routes.append(ListedRoute(number, name, visits, place, day=day))
        require_days(routes, instance, 'a list "days" beside "routes" does')
        listed.append(_timed(routes, fields.get("stops"), instance))
    return listed


def _timed(routes: list[ListedRoute], records: Any, instance: Instance) -> list[ListedRoute]:
    """With the times of a plan's "stops", for the routes that these still describe."""
    if not isinstance(records, list) or not all(isinstance(each, dict) for each in records):
        return routes
    reader, rows = RowReader(instance), dict[object, list[PlanRow]]()
    kept = "id", "activity", "arrival", "start", "departure"
    blank = dict.fromkeys((*PLAN.names, "row"), Cell("", ""))
    for record in records:
        cells = {key: Cell(str(record[key]), "") for key in kept if record.get(key) is not None}
        own = rows.setdefault(str(record.get("route", record.get("vehicle"))), [])
        own.append(reader.row(blank | cells, (None, None), ".", ""))
    timed = []
    for route in routes:
        stated = route_of(own, 0, None) if (own := rows.get(str(route.number), [])) else route
        if [str(v.stop) for v in stated.visits] == [str(v.stop) for v in route.visits]:
            pairs = zip(route.visits, stated.visits, strict=True)
            visits = [visit._replace(stay=other.stay) for visit, other in pairs]
            times = stated.leaves, stated.returns, stated.breaks
            timed.append(
                ListedRoute(route.number, route.vehicle, visits, route.place, *times, route.day)
            )
        else:
            timed.append(route)
    return timed


def numbers_in_json(content: Any, source: str) -> list[list[int] | None]:
    plans: list[list[int] | None] = []
    for index, plan in enumerate(_listed(content, source), 1):
        if (numbers := plan.get("numbers")) is not None:
            whole = isinstance(numbers, list) and all(type(n) is int and n > 0 for n in numbers)
            if not (whole and len(set(numbers)) == len(numbers) == len(plan["routes"])):
                cause = "must give each route a whole number of its own"
                raise InputError(f'{source}, plan {index}: "numbers" {cause}')
        plans.append(numbers)
    return plans


def plans_in_json(content: Any, source: str) -> list[list[list[StopId]]]:
    plans = []
    for number, plan in enumerate(_listed(content, source), 1):
        routes = plan.get("routes")
        if not isinstance(routes, list) or not all(map(_is_ids, routes)):
            raise InputError(f'{source}, plan {number}: "routes" must be lists of ids')
        plans.append(routes)
    return plans


def vehicles_in_json(content: Any, source: str) -> list[Vehicles]:
    return _one_for_each_route("vehicles", content, source)


def days_in_json(content: Any, source: str) -> list[Days]:
    return _one_for_each_route("days", content, source)


def _one_for_each_route(key: str, content: Any, source: str) -> list[Sequence[int | str] | None]:
    plans: list[Sequence[int | str] | None] = []
    for number, plan in enumerate(_listed(content, source), 1):
        names = plan.get(key)
        if names is not None and not (_is_ids(names) and len(names) == len(plan["routes"])):
            raise InputError(f'{source}, plan {number}: "{key}" must name one for each route')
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


def _between(route: ListedRoute, depots: set[str]) -> ListedRoute:
    """Some programs write a depot at both ends."""
    visits = route.visits
    first = int(bool(visits) and str(visits[0].stop) in depots)
    last = len(visits) - (len(visits) > first and str(visits[-1].stop) in depots)
    return route._replace(visits=visits[first:last])
