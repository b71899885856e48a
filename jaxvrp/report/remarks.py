"""What `remarks.js` needs: why stops are left out, and what changed, is done or is locked."""

from typing import Any

import numpy as np

from jaxvrp.formats.exports.drivers.lists import route_names
from jaxvrp.formats.exports.remarks import DROPPED, MOVED, NEW, Remarks, Standing
from jaxvrp.formats.exports.stop_list import cell
from jaxvrp.front.missing import explained
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import Result
from jaxvrp.front.shortage import cheap_reasons
from jaxvrp.report.steps import shown_times


def reasons_data(result: Result) -> dict[str, Any]:
    """Plans share most sentences, so each is stored once. A large front's later plans get none."""
    found, first, places = cheap_reasons(result), recommended(result), dict[tuple[str, str], int]()
    found[first] = explained(result.instance, result.plans[first])
    plans = {
        plan: {row: places.setdefault(reason, len(places)) for row, reason in reasons.items()}
        for plan, reasons in found.items()
        if reasons
    }
    return {"plans": plans, "texts": list(places)}


def roster_data(result: Result) -> dict[str, Any] | None:
    instance = result.instance
    if not instance.roster:
        return None
    standing, now = Standing(instance), instance.now
    return {
        "now": None if now is None else shown_times(instance, np.array([now]))[0],
        "headings": standing.keys,
        "stops": [_stop(standing, row) for row in range(len(instance.ids))],
        "plans": [_plan(Remarks(instance, plan, standing)) for plan in result.plans],
    }


def _stop(standing: Standing, row: int) -> dict[str, Any]:
    """A stop's words for each way in which it can change."""
    ways = (MOVED, DROPPED) if row in standing.usual else (NEW,)
    facts = {
        "cells": {k: cell(k, v) for k, v in standing.record(row, ways[0]).items() if v},
        "state": standing.state(row),
        "lock": standing.lock(row),
        "breakdown": row in standing.breakdowns,
        "from": row in standing.usual and standing.usual[row].title,
        **{way: standing.change(row, way) for way in ways},
    }
    return {key: value for key, value in facts.items() if value}


def _plan(remarks: Remarks) -> dict[str, Any]:
    names = route_names(remarks)
    return {
        "changed": remarks.changed,
        "routes": remarks.routes,
        "notices": {number: remarks.notice(number) for number in remarks.routes},
        "emptied": [(route.number, names.title(route)) for route in remarks.emptied],
        **(
            {"days": [str(route.day) for route in remarks.emptied]} if remarks.instance.week else {}
        ),
        "summary": remarks.summary(),
    }
