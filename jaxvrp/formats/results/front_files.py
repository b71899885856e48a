"""A result as front.json and front.csv."""

import csv
import io
import json
from dataclasses import asdict

from jaxvrp.formats.exports.parts import share_text, stated_amounts
from jaxvrp.formats.exports.remarks import reason_fields, visits_fields
from jaxvrp.formats.versions import format_of
from jaxvrp.front.missing import left_out_once, missing_visits
from jaxvrp.front.result import Plan, Result
from jaxvrp.front.shortage import cheap_reasons, may_leave_out
from jaxvrp.plans.objectives import built_in, shows_fleet
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId


def front_json(result: Result) -> str:
    """One plan to a line."""
    instance = result.instance
    own = [name for name in result.objectives if name not in built_in(instance)]
    head = {
        "format": format_of(instance),
        "instance": {
            "name": instance.name,
            "customers": len(instance.customer_row),
            **({"visits": instance.customers, "days": instance.days} if instance.week else {}),
            "rounding": instance.rounding if instance.computes_distances else None,
            **conditions(instance),
            "fingerprint": instance.fingerprint,
        },
        "objectives": result.objectives,
        **({"own_objectives": own} if own else {}),
        **({"at_most": result.at_most} if result.at_most else {}),
        "run": asdict(result.run),
        "history": [moment._asdict() for moment in result.history],
    }
    lines = [f"  {_json(key)}: {_json(value)}," for key, value in head.items()]
    reasons, plans = cheap_reasons(result), []
    for index, plan in enumerate(result.plans):
        why = visits_fields(instance, missing_visits(instance, plan))
        why |= reason_fields(instance, reasons.get(index, {}))
        plans.append(f"    {_json(plan_fields(plan) | _left_out(instance, plan) | why)}")
    return "\n".join(["{", *lines, '  "plans": [', ",\n".join(plans), "  ]", "}\n"])


def conditions(instance: Instance) -> dict[str, object]:
    """What the plans were made for. `check` takes over the terms, and asks for the traffic."""
    return instance.terms | ({"traffic": True} if instance.traffic else {})


def plan_fields(plan: Plan) -> dict[str, object]:
    names = "objectives", "routes", "days", "amounts", "vehicles", "numbers"
    return {name: value for name in names if (value := getattr(plan, name)) is not None}


def _left_out(instance: Instance, plan: Plan) -> dict[str, list[StopId]]:
    """With priorities or optional stops, no objective need show that anyone is."""
    if not may_leave_out(instance):
        return {}
    return {"unserved": [instance.ids[row] for row in left_out_once(instance, plan)]}


def front_csv(result: Result) -> str:
    """One plan to a row, with `>` between stops and `|` between routes, days and vehicles."""
    text, instance = io.StringIO(), result.instance
    writer = csv.writer(text)
    of_routes = ["days"] * bool(instance.week) + ["vehicles"] * shows_fleet(instance)
    further = of_routes + ["not served"] * may_leave_out(instance)
    writer.writerow(
        ["plan", *result.objectives, "stops", *["amounts"] * bool(instance.lots), *further]
    )
    for number, plan in enumerate(result.plans, 1):
        stops = " | ".join(" > ".join(map(str, route)) for route in plan.routes)
        lists = (getattr(plan, name) for name in of_routes)
        said = [as_text(" | ".join(map(str, each))) for each in lists if each is not None]
        missing = [as_text(" | ".join(map(str, ids))) for ids in _left_out(instance, plan).values()]
        cells = as_text(stops), *_amounts(instance, plan), *said, *missing
        writer.writerow([number, *plan.objectives.values(), *cells])
    return csv_text(text.getvalue())


def _amounts(instance: Instance, plan: Plan) -> list[str]:
    if (amounts := stated_amounts(instance, plan.routes, plan.amounts)) is None:
        return []
    return [" | ".join(" > ".join(map(share_text, shares)) for shares in amounts)]


def csv_text(content: str) -> str:
    """Spreadsheets need the mark to recognise UTF-8."""
    return content if content.isascii() else "\ufeff" + content


def as_text(cell: str) -> str:
    """Keep a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _json(value: object) -> str:
    return json.dumps(value, allow_nan=False)
