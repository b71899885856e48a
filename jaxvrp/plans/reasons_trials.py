"""Try stops on routes, and say what each route would lack for its stop."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints import Constraint, Relaxations, constraints_of
from jaxvrp.plans.constraints.constraint import RouteLimit
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.heuristics.routes import Route
from jaxvrp.plans.locked import insertions
from jaxvrp.plans.schedule import Schedule, drive
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance

_MOST_CELLS = 2_000_000
"""Some rules keep a number for each stop of each plan, and every trial is a plan."""
_MOST_SLOTS = 200_000
_NOISE = 1e-6
ByRoute = Float[np.ndarray, " route"]


class Trial(NamedTuple):
    row: int
    route: Route
    known: int
    """Its vehicle's place in the roster, or `NOBODY`."""


class Outcome(NamedTuple):
    """Of the stop's best place on the route. The less, the nearer it comes to fitting."""

    broken: int
    """How many rules."""
    excess: float
    rules: tuple[str, ...] = ()
    place: Route | None = None
    always: frozenset[str] = frozenset()
    """The rules that are broken at every place."""
    cost: float = 0.0
    """Of the whole route. Only optional stops are weighed against it, so only with those."""


class _Measure(NamedTuple):
    """Of a rule whose excess can be told. Any other is told in the words of its violation."""

    excess: Callable[[Constraint, Schedule], ByRoute]
    words: Callable[[Schedule, int, int, float], str]
    """Of a route, with the row that is tried on it and the excess."""


def outcomes(
    instance: Instance, relaxations: Relaxations, trials: Sequence[Trial]
) -> dict[Trial, Outcome]:
    """Nothing is tried within a vehicle's past."""
    found: dict[Trial, Outcome] = {}
    for batch in _batches(instance, trials):
        places = [place for own in batch.values() for place in own]
        known = [trial.known for trial, own in batch.items() for _ in own]
        schedule, rules = (
            _driven(instance, relaxations, places, known),
            _rules(instance, relaxations),
        )
        broken = np.array([_faulty(rule, schedule) for rule in rules.values()])
        excess = np.zeros(len(places))
        for (name, rule), faulty in zip(rules.items(), broken, strict=True):
            if name in _MEASURES and faulty.any():
                excess += np.where(faulty, _MEASURES[name].excess(rule, schedule), 0)
        sizes, counts = np.array([*map(len, batch.values())]), broken.sum(0)
        firsts, owner = sizes.cumsum() - sizes, np.repeat(np.arange(len(sizes)), sizes)
        # A place that a lock or the like forbids says less than one that falls short by an amount.
        vague = broken[[name not in _MEASURES for name in rules]].sum(0)
        cost = schedule.cost if instance.optional.any() else np.zeros(len(places))
        best = np.lexsort([cost, excess, counts, vague, owner])[firsts]
        always, names = np.logical_and.reduceat(broken, firsts, axis=1).T, np.array([*rules])
        for trial, at, ever in zip(batch, best.tolist(), always, strict=True):
            own = tuple(names[broken[:, at]].tolist())
            found[trial] = Outcome(
                broken=len(own),
                excess=float(excess[at]),
                rules=own,
                place=places[at],
                always=frozenset(names[ever].tolist()),
                cost=float(cost[at]),
            )
    return found


def cost_of(instance: Instance, relaxations: Relaxations, route: Route, known: int) -> float:
    return float(_driven(instance, relaxations, [route], [known]).cost[0]) if route.visits else 0.0


def shortfalls(
    instance: Instance, relaxations: Relaxations, failed: Sequence[tuple[Trial, Outcome]]
) -> list[str]:
    """For each, words that follow the route's name, as in "would be 14 minutes late there"."""
    if not failed:
        return []
    places = [outcome.place for _, outcome in failed if outcome.place]
    schedule = _driven(instance, relaxations, places, [trial.known for trial, _ in failed])
    rules, words = _rules(instance, relaxations), list[list[str]]([] for _ in failed)
    for name, rule in rules.items():
        if routes := [k for k, (_, outcome) in enumerate(failed) if name in outcome.rules]:
            rows = [failed[k][0].row for k in routes]
            for route, said in zip(routes, _said(name, rule, schedule, routes, rows), strict=True):
                words[route] += [said] * bool(said)
    return [", and ".join(own) or "would break a rule" for own in words]


def _said(
    name: str, rule: Constraint, schedule: Schedule, routes: list[int], rows: list[int]
) -> Iterator[str]:
    visits = rule.faulty_visits(schedule)
    excess = _MEASURES[name].excess(rule, schedule) if name in _MEASURES else None
    for route, row in zip(routes, rows, strict=True):
        if excess is not None:  # An endless one is for want of a road, which has its own rule.
            amount = float(excess[route])
            yield _MEASURES[name].words(schedule, route, row, amount) if amount < np.inf else ""
            continue
        own = _visits(schedule, route)
        at = route if visits is None or not visits[own].any() else own[visits[own].argmax()]
        words = rule.violation(schedule, int(at))
        yield words and f"would break a rule ({words})"


def _batches(instance: Instance, trials: Sequence[Trial]) -> Iterator[dict[Trial, list[Route]]]:
    batch, count, slots = dict[Trial, list[Route]](), 0, 0
    for trial in trials:
        places = insertions(instance, trial.route, trial.row)
        if instance.roster and trial.known >= 0:
            under_way = instance.roster.routes[trial.known].under_way
            past = trial.route.visits[: len(under_way.stand_ins) if under_way else 0]
            places = [place for place in places if place.visits[: len(past)] == past]
        batch[trial], count = places, count + len(places)
        slots += len(places) * len(trial.route.visits)
        if count * len(instance.ids) > _MOST_CELLS or slots > _MOST_SLOTS:
            yield batch
            batch, count, slots = {}, 0, 0
    if batch:
        yield batch


def _driven(
    instance: Instance, relaxations: Relaxations, routes: Sequence[Route], known: Sequence[int]
) -> Schedule:
    """Each as a plan of its own."""
    entries = [route.entries for route in routes]
    sizes = np.array([*map(len, entries)])
    tours = np.zeros((len(routes), sizes.max() + 2), np.int32)
    tours[np.arange(tours.shape[1]) < sizes[:, None]] = [*chain.from_iterable(entries)]
    schedule = drive(instance, tours, soft_windows=relaxations.soft_windows)
    return replace(schedule, stated=np.array(known)) if instance.roster else schedule


def _rules(instance: Instance, relaxations: Relaxations) -> dict[str, Constraint]:
    names = (rule.name for rule in instance.rules)
    return dict(zip(names, constraints_of(instance, relaxations), strict=True))


def _faulty(rule: Constraint, schedule: Schedule) -> Bool[np.ndarray, " route"]:
    faulty = np.zeros(len(schedule.plan), bool)
    if (visits := rule.faulty_visits(schedule)) is not None:
        faulty[schedule.route[visits]] = True
    routes = rule.faulty_routes(schedule)
    return faulty if routes is None else faulty | routes


def _visits(schedule: Schedule, route: int) -> Int[np.ndarray, " visit"]:
    return np.arange(schedule.first[route], schedule.last[route] + 1)


def _overloads(schedule: Schedule) -> Float[np.ndarray, "route measure"]:
    peaks = np.maximum.reduceat(schedule.legs.loads, schedule.legs.first)
    return np.maximum(peaks - schedule.instance.kinds.capacity[schedule.kind], 0)


def _no_room(schedule: Schedule, route: int, *_: float) -> str:
    instance, legs = schedule.instance, schedule.legs
    peaks = legs.loads[legs.first[route] : legs.last[route] + 1].max(0)
    lacking, units = peaks - instance.kinds.capacity[schedule.kind[route]], [""] * len(peaks)
    if len(instance.provenance.units.loads) == len(peaks):
        units = list(instance.provenance.units.loads)
    amounts = [
        _amount(amount, unit or (f"in {measure}" if len(peaks) > 1 else "in load"))
        for amount, unit, measure in zip(lacking.tolist(), units, instance.measures, strict=True)
        if amount > _NOISE**2
    ]
    return f"would be over its capacity by {' and '.join(amounts)}"


def _lateness(rule: Constraint, schedule: Schedule) -> ByRoute:
    late = rule.faulty_visits(schedule)
    assert late is not None
    return np.maximum.reduceat(np.where(late, schedule.lateness, 0), schedule.first)


def _late(schedule: Schedule, route: int, row: int, amount: float) -> str:
    own, instance = _visits(schedule, route), schedule.instance
    stop = schedule.stop[own[abs(schedule.lateness[own] - amount).argmin()]]
    if not stop:
        return f"would end its day {_duration(instance, amount)} late"
    where = (
        "there" if stop == row and not instance.partner[row] else f"at stop {instance.label(stop)}"
    )
    most = instance.max_late[stop]
    allowed = f", against the {_duration(instance, most)} allowed" if 0 < most < np.inf else ""
    return f"would be {_duration(instance, amount)} late {where}{allowed}"


def _beyond_limit(rule: Constraint, schedule: Schedule) -> ByRoute:
    assert isinstance(rule, RouteLimit)
    with np.errstate(invalid="ignore"):
        return rule.sums(schedule) - rule.limits(schedule.instance)[schedule.kind]


def _overtime(_: Constraint, schedule: Schedule) -> ByRoute:
    with np.errstate(invalid="ignore"):
        return schedule.time - longest_shifts(schedule.instance)[schedule.kind]


def _over(what: str, written: Callable[[Instance, float], str]) -> Callable[..., str]:
    return lambda s, _route, _row, by: (
        f"would be {written(s.instance, by)} over its limit on {what}"
    )


def _duration(instance: Instance, length: float) -> str:
    if instance.clock == "number" and not instance.geographic and instance.time_unit == "minutes":
        return _amount(length, "")
    if instance.time_unit == "hours":
        return _amount(length, "hours")
    count = max(math.ceil(length - _NOISE), 1)
    return f"{count:,} {instance.time_unit.removesuffix('s' * (count == 1))}"


def _distance(instance: Instance, length: float) -> str:
    measured = instance.computes_distances or instance.provenance.on_roads
    unit = "km" if instance.geographic and measured else instance.provenance.units.distance
    return _amount(length, unit)


def _amount(value: float, unit: str) -> str:
    """Rounded up, so that it is enough, to three digits or a whole number."""
    decimals = min(max(2 - math.floor(math.log10(max(value, _NOISE))), 0), 6)
    enough = max(math.ceil(value * 10**decimals - _NOISE), 1) / 10**decimals
    return f"{format_number(enough, decimals, ',')} {unit}".strip()


_MEASURES = {
    "capacity": _Measure(lambda _, schedule: _overloads(schedule).sum(1), _no_room),
    "driving": _Measure(_beyond_limit, _over("driving", _duration)),
    "route_distance": _Measure(_beyond_limit, _over("distance", _distance)),
    "route_time": _Measure(_overtime, _over("time", _duration)),
    "stops": _Measure(lambda _, s: 0.0 * s.kind, lambda *_: "has as many stops as it may have"),
    "windows": _Measure(_lateness, _late),
}
