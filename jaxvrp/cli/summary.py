"""What is printed about an instance and its front."""

import math

import jaxvrp
from jaxvrp.cli.terminal import counted, say, say_table
from jaxvrp.cli.timetable import show_changes, show_reasons
from jaxvrp.formats.bundled import BestKnown, best_known, bundled_path
from jaxvrp.formats.exports.days import days_differ, days_planned
from jaxvrp.formats.exports.itinerary import Uses
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.notes import prizes_forgone
from jaxvrp.formats.exports.remarks import Standing
from jaxvrp.formats.versions import names_measures
from jaxvrp.front.choice import best, best_by_route_count
from jaxvrp.front.recommendation import counted_by, offer, recommended, shorter_day
from jaxvrp.front.result import Result
from jaxvrp.front.shortage import (
    CUT_SHORT,
    fewest_by_load,
    fleet_shortage,
    may_leave_out,
    not_served,
    stops_to_serve,
    who_is_left_out,
)
from jaxvrp.plans.changes import breakdown_stops, own_customers
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.objectives import shows_fleet, spoken
from jaxvrp.plans.timetable import left_out
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle_types import number_of
from jaxvrp.report.ladder import savings

_MOST_ROUTE_COUNTS = 25
_ENDS = {"routes": "fewest routes", "distance": "shortest", "changes": "fewest changes"}
_FLEET_ENDS = _ENDS | {"cost": "cheapest"}
_WEEK_ENDS = _FLEET_ENDS | {"fleet": "fewest vehicles"}


def describe(instance: Instance) -> str:
    measure = "great-circle km" if instance.geographic else "straight lines"
    rounding = f"{measure}, rounding {instance.rounding}"
    parts = [counted(own_customers(instance), "customer")]
    if instance.week:
        parts.append(f"{counted(instance.customers, 'visit')} over {days_planned(instance)}")
    parts.append(_depots(instance))
    parts += _fleet(instance) if shows_fleet(instance) else _identical_vehicles(instance)
    parts += _day(instance)
    given = "km by road" if instance.provenance.on_roads else "distances from a matrix, no rounding"
    parts.append(rounding if instance.computes_distances else given)
    if instance.traffic:
        classes = len(instance.traffic.factors)
        parts.append("traffic" + f" on {classes} classes of road" * (classes > 1))
    if instance.clock != "number":
        parts.append("times in minutes")
    if instance.departure == "latest":
        parts.append("latest departure")
    parts += filter(None, (rule.summary(instance) for rule in instance.rules))
    parts += _roster(instance)
    return f"{instance.name}: {', '.join(parts)}"


def _roster(instance: Instance) -> list[str]:
    if not (roster := instance.roster):
        return []
    parts = [f"{counted(locks, 'stop')} locked"] if (locks := len(Standing(instance).locks)) else []
    if instance.now is None:
        return parts + ["close to an earlier plan"] * roster.has_reference
    parts.append(f"replanned at {Notation(instance, terminal=True).moment(instance.now)}")
    gone = sum(route.out_of_service for route in roster.routes)
    return parts + [f"{counted(gone, 'vehicle')} out of service"] * bool(gone)


def _depots(instance: Instance) -> str:
    count = len(instance.depots)
    return f"depot {instance.label(0)}" if count == 1 else counted(count, "depot")


def _identical_vehicles(instance: Instance) -> list[str]:
    size = min([instance.vehicles or math.inf, *map(number_of, instance.fleet or ())])
    fleet = "no fleet limit" if math.isinf(size) else counted(int(size), "vehicle")
    notation = Notation(instance, terminal=True)
    limits = [
        f"{notation.load_names[measure]} {notation.load(measure, limit)}".strip()
        for measure, limit in enumerate(instance.capacities)
        if math.isfinite(limit)
    ]
    return [fleet, f"capacity {' and '.join(limits)}" if limits else "no load limit"]


def _fleet(instance: Instance) -> list[str]:
    size = sum(map(number_of, instance.fleet or ()))
    kinds = counted(instance.kinds.each_day, "kind")
    vehicles = "any number of vehicles" if math.isinf(size) else counted(int(size), "vehicle")
    parts = [f"{vehicles} of {kinds}"]
    if instance.vehicles is not None and instance.vehicles < size:
        parts.append(f"at most {instance.vehicles:,} in use")
    return parts + [f"loads in {' and '.join(instance.measures)}"] * names_measures(instance)


def _day(instance: Instance) -> list[str]:
    """A replan has priorities and shipments of its own making, which are not told."""
    uses, made_up = Uses(instance), list(breakdown_stops(instance))
    rows = list(instance.customer_row.values())
    shipments = int(instance.picks_up[rows].sum() - instance.picks_up[made_up].sum())
    optional = int(instance.optional[rows].sum())
    used = {
        counted(int(instance.collections[rows].any(1).sum()), "collection"): uses.collections,
        counted(shipments, "shipment"): shipments,
        "hours that differ by day": days_differ(instance),
        "several windows": uses.windows and not days_differ(instance),
        "breaks": any(instance.kinds.breaks),
        "breaks after driving": uses.driving_breaks,
        "overtime": uses.overtime,
        "reloads": uses.reloads,
        "release times": uses.releases,
        "setup times": uses.setup,
        "every stop optional": instance.priorities is not None and instance.now is None,
        counted(optional, "optional stop"): optional,
        "alternatives": instance.stops.choices.one_of,
    }
    return [words for words, present in used.items() if present]


def prices(instance: Instance, objectives: dict[str, float]) -> str:
    figure = Notation(instance, terminal=True).figure
    return ", ".join(f"{spoken(name)} {figure(name, value)}" for name, value in objectives.items())


def show_front(result: Result) -> None:
    """The ends, the recommended plan, any shorter day, and the best plan for each fleet size.

    With the objective `changes`, the best for each number of those instead.
    """
    run, values, names = result.run, result.values, result.objectives
    say(
        f"{counted(len(values), 'plan')} after {run.search_seconds:.1f} s of search and"
        f" {run.compile_seconds:.1f} s of compiling ({run.method}, {run.device},"
        f" {counted(run.generations, 'generation')}, seed {run.seed})"
    )
    notes: dict[int, list[str]] = {}
    ends = _WEEK_ENDS if result.instance.week else _FLEET_ENDS if result.instance.fleet else _ENDS
    for column, name in enumerate(names):
        notes.setdefault(best(values[:, column], values), []).append(
            ends.get(name, f"least {spoken(name)}")
        )
    if len(values) > 1:
        notes.setdefault(recommended(result), []).append("recommended")
    if (quicker := shorter_day(result)) is not None:
        notes.setdefault(quicker, []).append("shorter day")
    notation = Notation(result.instance, terminal=True)
    saved = {plan: words for _, plan, words in savings(result, notation)}
    for index in saved or list(best_by_route_count(result).values())[:_MOST_ROUTE_COUNTS]:
        notes.setdefault(index, [])

    known = (
        _best_known(result.instance)
        if "distance" in names and not any(Relaxations.of(names))
        else None
    )
    rows, lengths, counts = [], result.figures["distance"], result.figures[counted_by(result)]
    order = result.figures["changes"] if saved else counts
    for index in sorted(notes, key=lambda index: (order[index], index)):
        figures = [notation.figure(*each) for each in result.plans[index].objectives.items()]
        gap = [_gap(known, lengths[index], counts[index])] if known else []
        said = ", ".join(notes[index]), saved.get(index)
        rows.append([str(index + 1), *figures, *gap, "; ".join(filter(None, said))])
    headings = ["plan", *map(spoken, names), *["gap"] * bool(known), ""]
    say_table(headings, rows, words=[""])
    if quicker is not None:
        say(f"Plan {recommended(result) + 1} is recommended. {offer(result)}")
    if result.instance.roster:
        plan = recommended(result)
        show_changes(result.instance, result.plans[plan], f"Plan {plan + 1}, ", moves=False)
    _show_left_out(result)
    if known:
        say(
            f"Gap to the best known: {known.distance_at_fewest_routes:.2f} with"
            f" {known.fewest_routes} routes, {known.shortest_distance:.2f} with any number"
        )


def _show_left_out(result: Result) -> None:
    """With priorities all plans leave out as many stops, but not always the same."""
    if not may_leave_out(result.instance, result.objectives):
        return
    plan = recommended(result)
    if missing := not_served(result.instance, result.plans[plan]):
        share = f"{len(missing):,} of {counted(stops_to_serve(result.instance), 'stop')}"
        if result.instance.week:
            lacking = len(left_out(result.instance, result.plans[plan].routes))
            share = f"{lacking:,} of {counted(stops_to_serve(result.instance), 'visit')}"
        words = who_is_left_out(result.instance, result.plans[plan])
        say(f"Plan {plan + 1} leaves out {share}. {words}".strip())
        show_reasons(result.instance, result.plans[plan])
    if prizes := prizes_forgone(result.instance, result.plans[plan].routes):
        money = Notation(result.instance, terminal=True).money(prizes)
        say(f"Plan {plan + 1}'s cost includes {money} for the prizes of stops that it leaves out.")


def why_no_plan(result: Result) -> str:
    instance, fewest = result.instance, result.run.fewest_routes_found
    if result.run.stopped_by == "interrupted":
        return CUT_SHORT
    if instance.fleet:
        return f"No feasible plan was found for this fleet. {fleet_shortage(result)}"
    if fewest is None:
        return "No feasible plan: none was found that serves every customer. Try a longer search."
    reason = f"the fleet has {counted(instance.max_routes, 'vehicle')}"
    needed = fewest_by_load(instance)
    advice = f"Try --vehicles {fewest}, or a longer search."
    if needed > instance.max_routes:
        advice = f"The demand alone needs {needed}. Try --vehicles {fewest}."
    return f"No feasible plan: {reason}, and the fewest routes found is {fewest}. {advice}"


def _best_known(instance: Instance) -> BestKnown | None:
    """Only for the very problem that the values belong to."""
    path = bundled_path(instance.name)
    if path is None or jaxvrp.load(path).fingerprint != instance.fingerprint:
        return None
    return best_known()[path.stem]


def _gap(known: BestKnown, distance: float, routes: int) -> str:
    record = (
        known.distance_at_fewest_routes
        if routes <= known.fewest_routes
        else known.shortest_distance
    )
    return f"{round(distance, 2) / record - 1:+.2%}"
