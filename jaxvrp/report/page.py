"""report.html: one file, with its data, style and scripts inside."""

import base64
import json
import zlib
from functools import cache
from typing import Any

import jinja2
import numpy as np

from jaxvrp.formats.exports.days import days_planned
from jaxvrp.formats.exports.drivers.lists import MAPS, Place, Places
from jaxvrp.formats.exports.itinerary import Uses
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.notes import overtime_facts, overtime_note, plan_notes
from jaxvrp.formats.exports.parts import stated_amounts, trips_of
from jaxvrp.formats.exports.stop_list import DECIMALS, cell, headings, measured
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.hypervolume import REFERENCE
from jaxvrp.front.missing import visit_rows
from jaxvrp.front.recommendation import counted_by, counted_noun, ranks, reason
from jaxvrp.front.result import Plan, Result
from jaxvrp.front.shortage import fleet_shortage, partial_plan, who_is_left_out, why_left_out
from jaxvrp.plans.changes import own_customers
from jaxvrp.plans.objectives import measure_of, shows_fleet
from jaxvrp.plans.timetable import Trip
from jaxvrp.plans.tours import kinds_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId
from jaxvrp.report import bundle, look
from jaxvrp.report.answers import answers, shown_objectives
from jaxvrp.report.day import day_data
from jaxvrp.report.ladder import changes_ladder, ladder
from jaxvrp.report.remarks import reasons_data, roster_data
from jaxvrp.report.steps import steps_data
from jaxvrp.report.streets import streets_data
from jaxvrp.report.tiles import tiles_data
from jaxvrp.report.week import week_data
from jaxvrp.version import __version__


@cache
def template() -> jinja2.Template:
    for read_once in (bundle.styles, bundle.script, bundle.leaflet):
        read_once()
    bundle.templates().get_template("views.html")
    return bundle.templates().get_template("report.html")


def page(result: Result, tiles: str | None = None, tiles_credit: str | None = None) -> str:
    instance, street_map = result.instance, tiles_data(result.instance, tiles, tiles_credit)
    details: dict[str, Any] = {}
    if result.plans:
        data = _data(result, street_map)
        packed = zlib.compress(json.dumps(data, separators=(",", ":")).encode(), 3)
        details = {
            **_front_words(result, data),
            "data": base64.b64encode(packed).decode(),
            "leaflet": "" if instance.coordinates is None else bundle.leaflet(),
            "script": bundle.script(),
        }
    return template().render(
        styles=bundle.styles(),
        shortage=fleet_shortage(result) if instance.fleet and not result.plans else "",
        partial=partial_plan(result),
        why=why_left_out(instance, result.partial) if result.partial else [],
        own_customers=own_customers(instance),
        street_map=bool(street_map),
        version=__version__,
        **_words(result),
        **details,
    )


def views(
    result: Result, tiles: str | None = None, tiles_credit: str | None = None
) -> dict[str, Any]:
    """The markup and the data that `mount.js` takes, for a result with plans."""
    data = _data(result, tiles_data(result.instance, tiles, tiles_credit))
    markup = bundle.templates().get_template("views.html")
    return {"html": markup.render(**_words(result), **_front_words(result, data)), "data": data}


def _words(result: Result) -> dict[str, Any]:
    instance, notation = result.instance, Notation(result.instance)
    return {
        "result": result,
        "days": days_planned(instance) if instance.week else "",
        "fleet": shows_fleet(instance),
        "now": None if instance.now is None else notation.moment(instance.now),
        "utc": (notation.clock, notation.minute) == ("date", 60),
        "peaks": Uses(instance).rising_loads,
        "measured": names_measures(instance),
        "colours": [*look.phase_colours(instance), "window"],
    }


def _front_words(result: Result, data: dict[str, Any]) -> dict[str, Any]:
    return {
        "answers": answers(result),
        "reason": reason(result),
        "left_out": lambda plan: who_is_left_out(result.instance, result.plans[plan]),
        "ladder": ladder(result),
        "changes_ladder": changes_ladder(result),
        "labels": data["labels"],
        "vehicle": counted_noun(result),
        "counts": (counted_by(result), "routes", "changes"),
        "reference": REFERENCE,
    }


def _data(result: Result, street_map: dict[str, Any] | None) -> dict[str, Any]:
    instance, points = result.instance, look.map_points(result.instance)
    return {
        "name": instance.name,
        "clock": instance.clock,
        "notation": Notation(instance).for_page(),
        "customers": instance.customers,
        "measures": instance.measures if names_measures(instance) else None,
        "capacities": [list(map(_finite, kind)) for kind in instance.kinds.capacity.tolist()],
        "ids": list(map(str, instance.ids)),
        "names": instance.names,
        "points": None if points is None else points.tolist(),
        "demands": instance.loads.tolist(),
        "day": day_data(instance) if instance.day_features else None,
        "colours": len(look.ROUTE_COLOURS),
        "unservedColour": look.UNSERVED_COLOUR,
        "headings": headings(instance),
        "demandHeadings": measured(instance, "demand"),
        "loadHeadings": measured(instance, "load"),
        "decimals": DECIMALS,
        "lists": _lists(instance),
        "tiles": street_map,
        "streets": streets_data(result),
        **plans_data(result),
    }


def plans_data(result: Result) -> dict[str, Any]:
    """The part of the views' data that changes with the plans."""
    instance, names = result.instance, shown_objectives(result)
    notation = Notation(instance)
    return {
        "objectives": result.objectives,
        "axes": look.axes_of(result),
        "count": counted_by(result),
        "nouns": {name: look.noun(instance, name) for name in names},
        "labels": {name: _label(notation, name) for name in names},
        "figures": {name: result.figures[name].tolist() for name in names},
        "ranks": ranks(result).tolist(),
        "history": result.history,
        "reasons": reasons_data(result),
        "roster": roster_data(result),
        **_routes(result),
    }


def _label(notation: Notation, objective: str) -> str:
    """On the page, hours and minutes carry their own units."""
    timed = measure_of(notation.instance, objective) == "time"
    return (look.noun if timed else look.label)(notation.instance, objective)


def _lists(instance: Instance) -> dict[str, Any]:
    places = map(Places(instance).at, range(len(instance.ids)))
    return {
        "places": dict(zip(Place._fields, zip(*places, strict=True), strict=True)),
        "maps": MAPS,
    }


def _routes(result: Result) -> dict[str, Any]:
    """Plans share most routes, so each is stored once."""
    instance, numbers = result.instance, dict[tuple[Any, ...], int]()
    plans = []
    for plan in result.plans:
        kinds = kinds_of(instance, plan.routes, plan.vehicles, plan.days)
        shares = stated_amounts(instance, plan.routes, plan.amounts) or [[]] * len(kinds)
        rows = visit_rows(instance, plan) if instance.week else [[]] * len(kinds)
        keys = zip(kinds, *(map(tuple, each) for each in (plan.routes, shares, rows)), strict=True)
        plans.append([numbers.setdefault(key, len(numbers)) for key in keys])
    models: list[StopId] = [str(instance.kinds.name(kind)) for kind, *_ in numbers]
    routes = [route for _, route, *_ in numbers]
    amounts = [shares for _, _, shares, _ in numbers] if instance.lots else None
    days = [instance.days[instance.kinds.day[k]] for k, *_ in numbers] if instance.days else None
    trips = trips_of(instance, Plan(routes, {}, models, amounts, days=days))
    for trip, (*_, visits) in zip(trips, numbers, strict=True) if days else ():
        # Which of a customer's rows a visit has depends on the rest of its own plan.
        trip.row[(trip.row > 0) & (trip.row <= instance.customers)] = visits
    notation = Notation(instance)
    fleet = (
        {
            "vehicles": [list(map(str, plan.vehicles or ())) for plan in result.plans],
            "costs": [trip.cost for trip in trips],
            "overtime": {
                k: _overtime(notation, trip) for k, trip in enumerate(trips) if trip.overtime
            },
        }
        if shows_fleet(instance)
        else None
    )
    return {
        "planNotes": [
            plan_notes(notation, plan.routes, sum(trips[route].cost for route in own))
            for plan, own in zip(result.plans, plans, strict=True)
        ],
        "plans": plans,
        "numbers": [plan.numbers for plan in result.plans],
        "fleet": fleet,
        "kinds": [trip.kind for trip in trips],
        "week": week_data(result, trips),
        "steps": steps_data(instance, trips),
    }


def _overtime(notation: Notation, trip: Trip) -> dict[str, Any]:
    facts = overtime_facts(notation.instance, trip)
    return {
        "cells": {heading: cell(heading, value) for heading, value in facts.items()},
        "words": overtime_note(notation, trip, priced=False),
        "priced": overtime_note(notation, trip),
    }


def _finite(value: float) -> float | None:
    return value if value < np.inf else None
