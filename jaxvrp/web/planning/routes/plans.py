"""Routes for the working plan, and for exports."""

from http import HTTPStatus
from typing import Any, get_args

from jaxvrp.errors import InputError
from jaxvrp.front.missing import visit_rows
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.known_routes import Lock
from jaxvrp.web.planning.adjusting import new_route, route_numbered, with_lock, with_move
from jaxvrp.web.planning.calls import Download, Given, Json, PageError
from jaxvrp.web.planning.handing_out import export_of
from jaxvrp.web.planning.locks import locks_of
from jaxvrp.web.planning.record import Record, Route, Working
from jaxvrp.web.planning.routes.call import Call
from jaxvrp.web.planning.views import plan_view


def show(call: Call) -> Json:
    record = call.day.record
    before = record.plans[record.step - 1] if record.step > 0 else None
    return plan_view(call.day.front(), record, _working(record), before)


def change(call: Call) -> Json:
    """A step is saved only once it has been priced."""
    day, given, trying = call.day, call.given, "try" in call.query
    record, action = day.record if trying else call.record, given.need("do", str)
    shown = day.front()
    if action == "choose":
        chosen_from = day.front(given.get("version", str))
        if chosen_from.unlocked.fingerprint != shown.unlocked.fingerprint:
            raise PageError("The plans have changed meanwhile.", HTTPStatus.CONFLICT, conflict=True)
        plan = chosen_from.plan(given.need("plan", int))
        working = Working.of(plan, locks_of(chosen_from.instance))
    elif action == "move":
        working = _moved(shown.unlocked, _working(record), given)
    elif action == "lock":
        working = _locked(shown.unlocked, _working(record), given)
    elif action in ("undo", "redo"):
        step = record.step + (1 if action == "redo" else -1)
        if not 0 <= step < len(record.plans):
            raise InputError(f"there is nothing to {action}")
        working = record.plans[step]
    else:
        raise InputError("what is done to a plan is choose, move, lock, undo or redo")
    view = plan_view(shown, record, working, record.working)
    if trying:
        return view
    undoing = action in ("undo", "redo")
    record = day.change(record, step=step) if undoing else day.take_step(record, working)
    steps = {"can_undo": record.step > 0, "can_redo": record.step < len(record.plans) - 1}
    return view | steps | {"revision": record.revision}


def export(call: Call) -> Download:
    index = call.number("plan")
    shown = call.day.front(None if index is None else call.query.get("version"))
    return export_of(call.day, shown, call.parts["format"], index, "inline" in call.query)


def _working(record: Record) -> Working:
    if not record.working:
        raise PageError("No plan has been chosen yet.", HTTPStatus.NOT_FOUND)
    return record.working


def _moved(instance: Instance, working: Working, given: Given) -> Working:
    row, number = given.get("row", int), given.get("from", int)
    stop = _stop(instance, given.need("stop", str) if row is None else row)
    visited = [route for route in working.routes if stop in map(str, route.stops)]
    if number is not None:
        if not (visited := [route for route in visited if route.number == number]):
            raise InputError(f"route {number} does not visit {stop}")
    elif row is not None and instance.week:
        pairs = zip(working.routes, visit_rows(instance, working.plan), strict=True)
        visited = [route for route, rows in pairs if row in rows]
    if visited[1:]:
        raise InputError(f"{stop} is on several routes, so say from which it moves")
    target: Route | None = None
    if isinstance(to := given.values.get("to"), dict):
        wanted = Given(to)
        target = new_route(instance, working, wanted.get("vehicle", str), wanted.get("day", str))
    elif to is not None:
        target = route_numbered(working, given.need("to", int))
    source = visited[0] if visited else None
    return with_move(instance, working, stop, source, target, given.get("position", int))


def _locked(instance: Instance, working: Working, given: Given) -> Working:
    lock: Any = given.get("lock", str)
    if lock not in (None, *get_args(Lock)):
        raise InputError(f"a lock is one of {', '.join(get_args(Lock))}")
    named: list[str | int] = [*given.each("stops", str), *given.each("rows", int)]
    stops = [_stop(instance, each) for each in named]
    if (number := given.get("route", int)) is not None:
        on_route = map(str, route_numbered(working, number).stops)
        stops += [stop for stop in on_route if stop in instance.customer_row]
    return with_lock(working, stops, lock)


def _stop(instance: Instance, named: str | int) -> str:
    """By its id, or by its row."""
    if isinstance(named, int) and 0 < named <= instance.customers:
        return str(instance.ids[named])
    if not isinstance(named, str) or named not in instance.customer_row:
        raise InputError(f"{str(named)[:40]} is not a customer")
    return named
