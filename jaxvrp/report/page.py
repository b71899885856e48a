"""report.html: one file, with its data, style and scripts inside."""

import base64
import json
import zlib
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from jaxvrp.front.hypervolume import REFERENCE
from jaxvrp.front.recommendation import ranks, reason
from jaxvrp.front.result import Result
from jaxvrp.model.schedule import drive
from jaxvrp.model.tours import to_tours
from jaxvrp.report import look
from jaxvrp.report.answers import answers, ladder, shown_objectives
from jaxvrp.storing.export import DECIMALS, HEADINGS
from jaxvrp.version import __version__

_ASSETS = Path(__file__).parent / "assets"
_SCRIPTS = ("drawing.js", "trips.js", "plan.js", "front.js", "main.js")


def page(result: Result) -> str:
    loader = jinja2.FileSystemLoader(_ASSETS)
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    details = {}
    if result.plans:
        packed = zlib.compress(json.dumps(_data(result), separators=(",", ":")).encode(), 3)
        details = {
            "answers": answers(result),
            "reason": reason(result),
            "ladder": ladder(result),
            "labels": {n: look.label(result.instance, n) for n in shown_objectives(result)},
            "data": base64.b64encode(packed).decode(),
            "script": "\n".join((_ASSETS / name).read_text("utf-8") for name in _SCRIPTS),
        }
    return pages.get_template("report.html").render(
        result=result,
        colours=look.PHASE_COLOURS | {"window": look.WINDOW_COLOUR},
        reference=REFERENCE,
        version=__version__,
        **details,
    )


def _data(result: Result) -> dict[str, Any]:
    instance, names = result.instance, shown_objectives(result)
    points = look.map_points(instance)
    return {
        "name": instance.name,
        "clock": instance.clock,
        "capacity": _finite(instance.capacity),
        "ids": list(map(str, instance.ids)),
        "names": instance.names,
        "points": None if points is None else points.tolist(),
        "demands": instance.demands.tolist(),
        "service": instance.service.tolist(),
        "opens": instance.opens.tolist(),
        "closes": list(map(_finite, instance.closes.tolist())),
        "objectives": result.objectives,
        "axes": look.axes_of(result.objectives),
        "labels": {name: look.label(instance, name) for name in names},
        "figures": {name: result.figures[name].tolist() for name in names},
        "ranks": ranks(result).tolist(),
        "history": result.history,
        "colours": look.ROUTE_COLOURS,
        "unservedColour": look.UNSERVED_COLOUR,
        "headings": HEADINGS,
        "decimals": DECIMALS,
        **_routes(result),
    }


def _routes(result: Result) -> dict[str, Any]:
    """Plans share most routes, and routes most legs, so each is stored once."""
    instance, numbers = result.instance, dict[tuple[Any, ...], int]()
    plans = [
        [numbers.setdefault(tuple(route), len(numbers)) for route in plan.routes]
        for plan in result.plans
    ]
    schedule = drive(instance, to_tours(instance, [list(numbers)]))
    pair = schedule.previous * len(instance.ids) + schedule.stop
    _, first, leg = np.unique(pair, return_index=True, return_inverse=True)
    ends = np.flatnonzero(schedule.stop == 0) + 1
    return {
        "plans": plans,
        "leaves": schedule.leaves.tolist(),
        "routes": [route.tolist() for route in np.split(leg, ends)[:-1]],
        "legs": {
            "to": schedule.stop[first].tolist(),
            "distance": schedule.leg[first].tolist(),
            "duration": schedule.duration[first].tolist(),
        },
    }


def _finite(value: float) -> float | None:
    return value if value < np.inf else None
