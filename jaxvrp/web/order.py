"""What a request asks for: a problem within the server's limits, and its `options`."""

import math
import re
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.problem import parsed
from jaxvrp.formats.vroom.values import LARGEST, Entry, is_number
from jaxvrp.runs.vroom import FULL_EXPLORATION
from jaxvrp.web.answers import too_large
from jaxvrp.web.settings import Limits

_NUMBER = re.compile(r"[0-9]{1,10}(\.[0-9]+)?")


class Order(NamedTuple):
    """Only a number or a switch comes from the options, so a request names no file or server."""

    problem: dict[str, Any]
    tasks: int
    vehicles: int
    time_limit: float | None
    exploration: int
    geometry: bool
    choose_eta: bool


def order_of(body: bytes, limits: Limits) -> Order:
    problem = Entry(content := parsed(body), "the input")
    tasks = len(problem.array("jobs")) + 2 * len(problem.array("shipments"))
    vehicles = len(problem.array("vehicles"))
    if not (tasks and vehicles):
        raise InputError("The input needs vehicles, and jobs or shipments.")
    counts = ("locations", tasks, limits.locations), ("vehicles", vehicles, limits.vehicles)
    for what, count, most in counts:
        if count > most:
            raise too_large(
                f"Too many {what}: {count:,} is past the limit of {most:,} (--max-{what})."
            )
    options = Entry({} if content.get("options") is None else content["options"], "options")
    _whole(options, "t")  # The cores are chosen once, when the server starts.
    level = _whole(options, "x")
    return Order(
        problem=content,
        tasks=tasks,
        vehicles=vehicles,
        time_limit=_number(options, "l"),
        exploration=FULL_EXPLORATION if level is None else level,
        geometry=_switch(options, "g"),
        choose_eta=_switch(options, "c"),
    )


def _switch(options: Entry, key: str) -> bool:
    """Some clients send their values as text, which vroom-express lets pass."""
    value = options.given.get(key)
    if value not in (None, True, False, "true", "false"):
        options.refuse(key, "true or false")
    return value in (True, "true")


def _number(options: Entry, key: str) -> float | None:
    value = options.given.get(key)
    if isinstance(value, str) and _NUMBER.fullmatch(value):
        value = float(value)
    if value is None:
        return None
    if not is_number(value) or value < 0:
        options.refuse(key, "a number, 0 or more")
    return float(min(value, LARGEST))


def _whole(options: Entry, key: str) -> int | None:
    if (value := _number(options, key)) is None:
        return None
    return int(value) if value == math.floor(value) else options.refuse(key, "a whole number")
