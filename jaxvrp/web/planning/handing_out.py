"""A day's exports, and two days side by side."""

from pathlib import Path
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.exports.export import exported
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.results.front_files import front_csv, front_json
from jaxvrp.front.recommendation import recommended
from jaxvrp.plans.objectives import shows_fleet
from jaxvrp.problem.known_routes import route_title
from jaxvrp.report.answers import shown_objectives
from jaxvrp.report.look import noun
from jaxvrp.report.page import page
from jaxvrp.web.planning.calls import Download, Json
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.fronts import Shown
from jaxvrp.web.planning.pricing import Priced, priced
from jaxvrp.web.planning.record import Working
from jaxvrp.web.planning.views import difference

EXPORTS: list[Json] = [
    {"format": "html", "label": "Drivers' lists, to print"},
    {"format": "xlsx", "label": "Workbook, with a sheet for each driver"},
    {"format": "csv", "label": "Table of stops"},
    {"format": "gpx", "label": "GPX, for navigation", "needs": "geographic"},
    {"format": "geojson", "label": "GeoJSON, for maps", "needs": "geographic"},
    {"format": "json", "label": "JSON"},
    {"format": "sol", "label": "VRPLIB solution"},
    {"format": "vroom", "label": "VROOM's answer", "needs": "vroom"},
]


def export_of(day: Day, shown: Shown, kind: str, index: int | None, inline: bool) -> Download:
    """Of that plan of the front, or else of the one that the day goes by."""
    result, name, desk = shown.result, day.record.name, day.desk
    tiles = desk.tiles if result.instance.geographic else None
    whole = {
        "report": lambda: page(result, tiles, desk.tiles_credit),
        "front.csv": lambda: front_csv(result),
        "front.json": lambda: front_json(result),
    }
    if kind in whole:
        content = whole[kind]().encode(errors="backslashreplace")
        return Download(content, name=f"{name} {kind}{'.html' * (kind == 'report')}")
    if kind not in (each["format"] for each in EXPORTS):
        raise InputError(f"{kind[:40]!r} is not a kind of export")
    own = _plan_of(day, shown, index)
    suffix: Any = kind
    content = exported(
        own.result.instance,
        own.plan,
        Path(f"plan.{'json' if kind == 'vroom' else kind}"),
        suffix,
        streets=result.streets,
        number=None if index is None else index + 1,
        faults=own.faults,
    )
    if inline and kind == "html":
        return Download(content, "text/html")
    return Download(content, name=f"{name}.{'json' if kind == 'vroom' else kind}")


def comparison(first: Day, second: Day) -> Json:
    days = first, second
    plans = [_plan_of(day, day.front(), None) for day in days]
    a, b = (plan.result for plan in plans)
    notations, figures = (Notation(a.instance), Notation(b.instance)), []
    for name in dict.fromkeys([*shown_objectives(a), *shown_objectives(b)]):
        if name in a.figures and name in b.figures:
            one, other = float(a.figures[name][0]), float(b.figures[name][0])
            alike = notations[0].unit(name) == notations[1].unit(name)
            figures.append(
                {
                    "name": name,
                    "noun": noun(a.instance, name),
                    "a": notations[0].figure(name, one),
                    "b": notations[1].figure(name, other),
                    "difference": difference(notations[1], name, other - one) * alike,
                }
            )
    here, there = map(_whereabouts, plans)
    return {
        "days": [
            {"id": day.folder.name, "name": day.record.name, "feasible": not plan.faults}
            | {"plan": _origin(day.record.working)}
            for day, plan in zip(days, plans, strict=True)
        ],
        "figures": figures,
        "only_a": [label for stop, (label, _) in here.items() if stop not in there],
        "only_b": [label for stop, (label, _) in there.items() if stop not in here],
        "moved": [
            {"stop": label, "a": routes, "b": there[stop][1]}
            for stop, (label, routes) in here.items()
            if stop in there and routes != there[stop][1]
        ],
    }


def _plan_of(day: Day, shown: Shown, index: int | None) -> Priced:
    if index is None and (working := day.record.working):
        return priced(shown.unlocked, working.plan, shown.result)
    if index is None:
        index = recommended(shown.result) if shown.result.plans else 0
    return priced(shown.instance, shown.plan(index), shown.result)


def _origin(working: Working | None) -> str:
    return "recommended" if not working else "edited" if working.edited else "chosen"


def _whereabouts(own: Priced) -> dict[str, tuple[str, str]]:
    """For each stop that is served: its label, and its routes."""
    instance, titles = own.result.instance, dict[str, list[str]]()
    for route in Working.of(own.plan, {}).routes:
        title = route_title(
            route.number, route.vehicle if shows_fleet(instance) else None, route.day
        )
        for stop in map(str, route.stops):
            titles.setdefault(stop, []).append(title)
    rows = instance.customer_row
    return {s: (instance.label(rows[s]), ", ".join(on)) for s, on in titles.items() if s in rows}
