"""Words for what the further rules add to a timetable, and to a plan's cost."""

from collections import Counter

import numpy as np

from jaxvrp.formats.exports.days import midnight
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.plans.timetable import AFTER_DRIVING, Pause, Trip, not_chosen
from jaxvrp.plans.tours import Routes
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance

_NOISE = 1e-6
_MOST_NAMED = 10


def stop_notes(notation: Notation, trip: Trip) -> list[str]:
    """For each of `trip.row`."""
    instance, notes = notation.instance, [_outset(notation, trip), *[""] * (len(trip.row) - 1)]
    late = trip.start + midnight(instance, trip.day) - instance.closes[trip.row]
    for at in np.flatnonzero((late > _NOISE) & (instance.max_late[trip.row] > 0)).tolist():
        if 0 < (row := trip.row[at]) <= instance.customers:
            fee = instance.late_cost[row] * _hours(instance, late[at])
            notes[at] = f"{notation.duration(late[at])} late"
            notes[at] += ", as allowed" * bool(late[at] <= instance.max_late[row] + _NOISE)
            notes[at] += f", for a fee of {notation.money(fee)}" * bool(fee)
    return notes


def break_note(notation: Notation, trip: Trip, pause: Pause) -> str:
    """Empty for a break in a window, which its window explains."""
    if pause.index != AFTER_DRIVING:
        return ""
    length = pause.end - pause.start
    whole = notation.instance.kinds.vehicles[trip.kind][0].driving_break
    part = "as part of the break " * bool(length < whole - _NOISE)
    return f"{notation.duration(length)}, {part}after driving"


def goods_note(instance: Instance, row: int) -> str:
    """The class of a stop's goods, and where they lie."""
    goods = instance.stops.goods
    what = " and ".join(goods.named[row]) if goods.named else ""
    where = f"from {instance.label(goods.depot[row])}" if goods.depot[row] >= 0 else ""
    return f"Goods: {', '.join(filter(None, (what, where)))}" if what or where else ""


def overtime_facts(instance: Instance, trip: Trip) -> dict[str, float]:
    """Its whole price, which is part of the route's cost. Empty if there is none."""
    if trip.overtime < _NOISE:
        return {}
    rate = instance.kinds.vehicles[trip.kind][0].overtime_cost_per_hour or 0
    return {"overtime": trip.overtime, "overtime_cost": rate * _hours(instance, trip.overtime)}


def overtime_note(notation: Notation, trip: Trip, priced: bool = True) -> str:
    if not (facts := overtime_facts(notation.instance, trip)):
        return ""
    price = f" for {notation.money(facts['overtime_cost'])}" * priced
    return f"{notation.duration(trip.overtime)} of overtime{price}"


def prizes_forgone(instance: Instance, routes: Routes) -> float:
    """What a plan costs beyond its routes."""
    forfeits, rows = instance.stops.choices.forfeits.copy(), instance.customer_row
    if forfeits.any():
        visits = Counter(rows.get(str(stop), 0) for route in routes for stop in route)
        for row, count in visits.items():
            forfeits[
                row : row + (min(count, instance.week.visits[row]) if instance.week else 1)
            ] = 0
    return float(forfeits.sum())


def plan_notes(notation: Notation, routes: Routes, routes_cost: float) -> list[str]:
    """Why it costs more than its routes, and which alternatives it passes over."""
    instance, money, notes = notation.instance, notation.money, []
    if prizes := prizes_forgone(instance, routes):
        notes.append(
            f"The cost of {money(routes_cost + prizes)} is {money(routes_cost)} for the routes, and"
            f" {money(prizes)} for the prizes of optional stops that are not visited."
        )
    if rows := not_chosen(instance, routes):
        named = ", ".join(map(instance.label, rows[:_MOST_NAMED]))
        more = f" and {len(rows) - _MOST_NAMED:,} more" * (len(rows) > _MOST_NAMED)
        notes.append(f"Not chosen, since an alternative is served: {named}{more}.")
    return notes


def _outset(notation: Notation, trip: Trip) -> str:
    kinds = notation.instance.kinds
    loading, aboard = kinds.loading_time[trip.kind], kinds.initial_load[trip.kind]
    notes = {
        f"Loading begins at {notation.moment(trip.departure[0] - loading)}": loading,
        f"{notation.loads(aboard)} on board from the outset": aboard.any(),
        "The route begins at its first stop": trip.unrooted,
    }
    return ". ".join(note for note, holds in notes.items() if holds)


def _hours(instance: Instance, time: float) -> float:
    return float(time * MINUTES[instance.time_unit] / 60)
