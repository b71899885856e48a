"""What each kind of search starts from, and what it does to the day's working plan."""

import re
from dataclasses import replace
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.changes.roster import with_roster
from jaxvrp.formats.draft import held_notes
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.typed_limits import limits_of
from jaxvrp.front.recommendation import ranks, recommended
from jaxvrp.front.result import Plan, Result
from jaxvrp.plans.objectives import default_objectives, require_priceable
from jaxvrp.problem.instance import Instance
from jaxvrp.search.settings import Settings, default_seconds
from jaxvrp.web.planning.calls import Given, checked
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.earlier import keep_record, subfolders
from jaxvrp.web.planning.fronts import Shown, ended
from jaxvrp.web.planning.locks import with_locks
from jaxvrp.web.planning.pricing import priced
from jaxvrp.web.planning.record import Record, Working
from jaxvrp.web.planning.searching import Search

KINDS = "fresh", "improve", "replan"
_MOST_SECONDS = 24 * 3600
_REWORDED = {
    "Not in .*?, and so taken for new orders": "New orders",
    "Not in .*?, and so cancelled": "Cancelled",
    "Done by then, but not in .*?, so": "Done by then, but no longer among the orders, so",
}
"""A replan's notes name the two files that a command would have been given."""


def new_search(day: Day, record: Record, given: Given) -> Search:
    kind, front = given.get("kind", str) or "fresh", day.any_front()
    if kind not in KINDS:
        raise InputError(f"a search is one of {', '.join(KINDS)}")
    working, options = record.working, dict[str, Any]()
    with held_notes() as notes:
        if kind == "fresh":
            instance = day.reading(record).ready()
        elif not (front and front.plans):
            raise InputError("there is no plan yet, so solve the day first")
        else:
            first = recommended(front.result) if front.result.plans else 0
            working = working or Working.of(front.plans[first], {})
            plan = priced(front.unlocked, working.plan, front.result).plan
            if kind == "replan":
                instance = with_locks(_replanned(day, record, given, plan, front), working)
            else:
                instance = with_locks(front.unlocked, working)
                options = {"objectives": front.result.objectives, "start_from": [plan]}
    if instance.name != record.name:
        instance = instance.replace(name=record.name)
    options = {"objectives": default_objectives(instance), "device": day.desk.device} | options
    options |= turn_of(given, instance, options["objectives"], {}, front)
    options["time_limit"] = seconds_in(given) or default_seconds(instance.customers)
    same = kind == "improve" or bool(front and front.unlocked.fingerprint == instance.fingerprint)
    before = subfolders(day)

    def on_begin() -> None:
        with day.lock:
            keep_record(day, before)
            if not same and day.record.working:  # It is of other data.
                day.change(day.record, plans=[], step=-1)
            solved = day.record.solved if kind == "improve" else record.data_version
            now = None if instance.now is None else Notation(instance).moment(instance.now)
            day.note(solved=solved, search=asked(options) | {"now": now})

    def on_end(result: Result) -> None:
        day.remember(ended(day.folder, result))
        if working and kind != "fresh" and result.plans:
            best = _no_worse(result, plan) if kind == "improve" else recommended(result)
            locks = {s: lock for s, lock in working.locks.items() if s in instance.customer_row}
            with day.lock:
                day.take_step(day.record, Working.of(result.plans[best], locks))

    search = Search(day.folder, kind, instance, options, on_begin, on_end)
    search.warnings += (_for_planners(day.reading(record).worded(note)) for note in notes)
    return search


def resumed_search(day: Day, front: Shown, seconds: float | None, turn: dict[str, Any]) -> Search:
    further = seconds or default_seconds(front.instance.customers)
    options = {"resume": day.folder, "device": day.desk.device, "time_limit": further, **turn}

    def on_end(result: Result) -> None:
        day.remember(ended(day.folder, result))

    search = Search(day.folder, "resume", front.instance, options, lambda: None, on_end)
    search.live = front
    return search


def turn_of(
    given: Given,
    instance: Instance,
    objectives: tuple[str, ...],
    at_most: dict[str, float],
    front: Shown | None,
) -> dict[str, Any]:
    """The objectives and limits that are given. They are checked now, or a run would end on it."""
    turn: dict[str, Any] = {}
    if names := given.each("objectives", str):
        turn["objectives"] = tuple(names)
    if (typed := given.get("at_most", dict)) is not None:
        texts = [f"{name}={checked(name, str(value), str)}" for name, value in typed.items()]
        seen = front.result.figures if texts and front and front.result.plans else {}
        try:
            turn["at_most"] = limits_of(instance, texts, seen)
        except InputError:
            raise InputError(
                "write each limit as its figure is shown, like 12 or 7 h 30 min"
            ) from None
    settings = replace(Settings(objectives=objectives, at_most=at_most), **turn)
    require_priceable(instance, [*settings.objectives, *settings.at_most], ())
    return {name: getattr(settings, name) for name in turn}


def seconds_in(given: Given) -> float | None:
    if (seconds := given.get("seconds", float)) is not None and not 0 < seconds <= _MOST_SECONDS:
        raise InputError(f"a search takes more than 0 seconds, and at most {_MOST_SECONDS:,}")
    return seconds


def asked(options: dict[str, Any]) -> dict[str, Any]:
    """As the record keeps it."""
    limits = dict(options.get("at_most", {}))
    return {
        "objectives": options["objectives"],
        "at_most": limits,
        "seconds": options["time_limit"],
    }


def _replanned(day: Day, record: Record, given: Given, plan: Plan, front: Shown) -> Instance:
    """A folder that a command has written has no files, but its instance will do."""
    reading, now = day.reading(record), given.get("now", str)
    instance = reading.ready() if record.files else front.unlocked
    out = given.each("out_of_service", int)
    if out and not now:
        raise InputError("say at what time the vehicle goes out of service")
    if not now:
        return with_roster(instance, like=plan)
    routes = front.instance.roster.routes if front.instance.roster else ()
    out = sorted(
        {*out, *(r.number for r in routes if r.out_of_service and r.number in (plan.numbers or ()))}
    )
    progress = reading.paths.get("progress")
    try:
        return with_roster(instance, follow=plan, now=now, out_of_service=out, progress=progress)
    except InputError as error:
        raise InputError(reading.worded(error)) from None


def _for_planners(note: str) -> str:
    for pattern, words in _REWORDED.items():
        note = re.sub(f"^{pattern}", words, note)
    return note


def _no_worse(result: Result, plan: Plan) -> int:
    """The best plan among those that give up nothing against the one that was to be improved."""
    limits = [plan.objectives.get(name, float("inf")) for name in result.objectives]
    worse = (result.values > [limit + 1e-6 for limit in limits]).any(1)
    return int((ranks(result) + worse * len(result.plans)).argmin())
