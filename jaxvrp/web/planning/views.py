"""A day, its front and its working plan, as the page gets them."""

from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.missing import explained, visit_rows
from jaxvrp.front.recommendation import recommended
from jaxvrp.front.result import Result
from jaxvrp.front.shortage import CUT_SHORT, fleet_shortage, partial_plan, why_left_out
from jaxvrp.report.answers import shown_objectives
from jaxvrp.report.look import noun
from jaxvrp.report.page import plans_data, views
from jaxvrp.web.planning.adjusting import spares
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.data_view import summary_of
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.fronts import Shown
from jaxvrp.web.planning.pricing import Priced, priced
from jaxvrp.web.planning.record import Record, Working
from jaxvrp.web.planning.settings import Desk


def day_view(day: Day) -> Json:
    # The search first: once it shows as ended, all that it has changed is there.
    run, record, front = day.search and day.search.view(), day.record, day.front_version
    settings = "name revision options columns fleet_columns fleet on_roads search data_version"
    return {
        "id": day.folder.name,
        "folder": str(day.folder),
        **{name: getattr(record, name) for name in settings.split()},
        "files": {
            role: {"name": file.name, "size": file.size, "edited": file.edited}
            for role, file in record.files.items()
        },
        "front_version": front,
        "stale": bool(front and record.files and record.solved != record.data_version),
        "has_plan": record.working is not None,
        "can_go_back": record.earlier is not None,
        "now": record.search.get("now"),
        "run": run,
    }


def front_view(shown: Shown, desk: Desk) -> Json:
    if shown.view is None:
        result = drawn = shown.result
        if result.partial:
            drawn = priced(result.instance, result.partial, result).result
        shown.view = {
            "version": shown.version,
            "plans": len(result.plans),
            "recommended": recommended(result) if result.plans else None,
            "objectives": result.objectives,
            "at_most": result.at_most,
            "vroom": bool(result.instance.provenance.vroom and not result.instance.week),
            "summary": summary_of(result.instance),
            "no_plan": None if result.plans else _no_plan(result),
            **(_report_views(drawn, desk) if drawn.plans else {"html": "", "data": None}),
        }
    return shown.view


def plan_view(shown: Shown, record: Record, working: Working, before: Working | None) -> Json:
    instance = shown.unlocked
    own = priced(instance, working.plan, shown.result)
    earlier = before and priced(instance, before.plan, shown.result)
    rows, reasons = visit_rows(instance, own.plan), explained(instance, own.plan)
    on_route = {
        (route.number, str(instance.ids[row])): row
        for route, visits in zip(working.routes, rows, strict=True)
        for row in visits
    }
    return {
        "revision": record.revision,
        "overlay": plans_data(own.result),
        "routes": [
            {"number": r.number, "vehicle": _text(r.vehicle), "day": _text(r.day)}
            | {
                "stops": list(map(str, r.stops)),
                "rows": [
                    on_route.get((r.number, str(s))) or instance.row_of[str(s)] for s in r.stops
                ],
            }
            for r in working.routes
        ],
        "spare": [
            {"vehicle": _text(vehicle), "day": _text(day)}
            for vehicle, day in spares(instance, working)
        ],
        "locks": working.locks,
        "locked_rows": {
            row: working.locks[stop] for (_, stop), row in on_route.items() if stop in working.locks
        },
        "feasible": not own.faults,
        "faults": [
            {
                "text": str(fault),
                "route": fault.number,
                "stop": (stop := _text(fault.stop)),
                "row": on_route.get((fault.number or 0, stop or ""))
                or instance.customer_row.get(stop or ""),
            }
            for fault in own.faults
        ],
        "figures": _figures(own, earlier),
        "left_out": [
            {"stop": str(instance.ids[row]), "row": row, "label": instance.label(row)}
            | {"reason": reason.reason}
            for row, reason in reasons.items()
        ],
        "can_undo": record.step > 0,
        "can_redo": record.step < len(record.plans) - 1,
        "edited": working.edited,
    }


def difference(notation: Notation, name: str, change: float) -> str:
    """Empty where it is too small to show."""
    text = notation.figure(name, abs(change))
    nothing = abs(change) < 1e-6 or text == notation.figure(name, 0)
    return "" if nothing else "−+"[int(change > 0)] + text


def _figures(own: Priced, earlier: Priced | None) -> list[Json]:
    instance, figures = own.result.instance, []
    notation = Notation(instance)
    for name in shown_objectives(own.result):
        value = float(own.result.figures[name][0])
        change = value - float(earlier.result.figures[name][0]) if earlier else 0
        words = difference(notation, name, change)
        figures.append(
            {"name": name, "noun": noun(instance, name), "value": value}
            | {"text": notation.figure(name, value), "change": words}
            | {"better": change < 0 if words else None}
        )
    return figures


def _no_plan(result: Result) -> Json:
    instance, fewest = result.instance, result.run.fewest_routes_found
    words = "No plan was found that serves everyone. "
    if result.run.stopped_by == "interrupted":
        words = CUT_SHORT
    elif instance.fleet:
        words += fleet_shortage(result)
    elif fewest:
        words += f"That took {fewest} vehicles, and only {instance.max_routes} may be used."
    else:
        words += "Try a longer search."
    why = why_left_out(instance, result.partial) if result.partial else []
    return {
        "words": words,
        "partial": partial_plan(result).replace("PARTIAL", "partial", 1),
        "why": why,
    }


def _report_views(result: Result, desk: Desk) -> Json:
    tiles = desk.tiles if result.instance.geographic else None
    return views(result, tiles, desk.tiles_credit)


def _text(value: object) -> str | None:
    return None if value is None else str(value)
