"""The plan to show first, judged on what planners pay for and feel.

Whoever has given costs or limited the day has said what they want, and gets the fewest vehicles
near the lowest cost. Anyone else gets a balance. Mean time has no say in either: it falls whenever
a vehicle is sent to one near stop.
"""

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.front.limits import excess
from jaxvrp.front.result import Result, schedule_for
from jaxvrp.plans.objectives import base_of, shows_fleet, spoken, vehicle_count

_PROMISES = {"unserved": "leave out the least", "lateness": "are least late"}
"""Where a run may break them, they are kept as well as can be, in this order."""
_NEARLY_CHEAPEST = 0.01
"""Costs are seldom known more closely, so within this a vehicle fewer is the surer saving."""
_MUCH_QUICKER = 0.1
"""A shorter day is worth a planner's look from about here."""
_QUICKER = 0.005
"""Anything less would be shown as 0%."""
_WEIGHTS = {"distance": 1.0, "routes": 0.5, "longest_route": 0.25}
"""On ratios: a tenth more vehicles weighs as much as about 5% more distance."""
_COST_WEIGHTS = {"cost": 1.0, "longest_route": 0.25}
"""A fleet's cost has weighed distance and vehicles already, and small routes too."""
_OTHER_WEIGHT = 0.3
"""For each further objective of the run, from its best to its worst. It may be 0 or negative."""
_MOST_DETOUR = 0.15
_TOKEN_STOPS = 2
_TOKEN_WEIGHT = 0.02
_TOKEN_LOAD = 0.5
"""Of a vehicle. A large order that is split fills vehicles at one stop, which is nothing odd."""
_ORDINARY_STOPS = 6
"""Where the shortest plan's routes average fewer, one of two stops is nothing odd."""
_COUNTS = "changes", "routes"
_NOISE = 1e-9


def recommended(result: Result) -> int:
    return int(ranks(result).argmin())


def counted_by(result: Result) -> str:
    """The objective that has its plans' numbers of vehicles."""
    return vehicle_count(result.instance, result.objectives)


def counted_noun(result: Result) -> str:
    """Over several days, a route is not a vehicle."""
    return "route" if result.instance.week and counted_by(result) == "routes" else "vehicle"


def ranks(result: Result) -> Int[np.ndarray, " plan"]:
    """From 0 for the recommended plan. Under limits, the first that meets them is chosen."""
    figures, shortest = result.figures, _shortest(result)
    base = _base(result)
    keys: list[np.ndarray] = [_excess(result, name) for name in _PROMISES]
    if "changes" in result.objectives:
        near = _within(result, _NEARLY_CHEAPEST)
        keys += [np.where(near, figures["changes"], np.inf), *_by_cost(result)]
    elif _terms_given(result):
        near = _within(result, _NEARLY_CHEAPEST)
        keys += [np.where(near, figures[counted_by(result)], np.inf), *_by_cost(result)]
    else:
        tokens = _token_routes(result, shortest)
        detours = ~_within(result, _MOST_DETOUR) & (base in result.objectives)
        keys += [detours, tokens > 1, _burden(result) + _TOKEN_WEIGHT * tokens]
    return np.lexsort([*keys[::-1], _beyond_limits(result)]).argsort()


def shorter_day(result: Result) -> int | None:
    """The plan to offer beside the recommended one, where that was chosen by cost alone."""
    if not _terms_given(result) or "changes" in result.objectives:
        return None
    plan, longest = recommended(result), result.figures["longest_route"]
    rivals = longest < (1 - _QUICKER) * longest[plan]
    for name in _PROMISES:
        rivals &= _excess(result, name) <= _excess(result, name)[plan]
    slight = longest > (1 - _MUCH_QUICKER) * longest[plan]
    return int(np.lexsort([_burden(result), slight, ~rivals])[0]) if rivals.any() else None


def reason(result: Result) -> str:
    """Why the recommended plan was chosen, in a sentence, and any `offer` in another."""
    if len(result.plans) == 1:
        return "Chosen because no other plan that was found is better on any count."
    plan, shortest = recommended(result), _shortest(result)
    priced = _base(result) == "cost"
    kept = [words for name, words in _PROMISES.items() if _excess(result, name).any()]
    kept += ["keep best to the limits"] * bool(_beyond_limits(result).any())
    among = f", among the plans that {' and '.join(kept)}" if kept else ""
    rival = f"the {'cheapest' if priced else 'shortest'} {'of those' if kept else 'plan'}"
    verdict = f"it is {rival}" if plan == shortest else _against(result, plan, shortest, rival)
    return f"Chosen for {_rule(result)}{among}: {verdict}. {offer(result)}".strip()


def offer(result: Result) -> str:
    """What the `shorter_day` gains and takes, in a sentence. Empty if there is none."""
    if (plan := shorter_day(result)) is None:
        return ""
    first, counts = recommended(result), result.figures[counted_by(result)]
    more = int(counts[plan] - counts[first])
    vehicles = _vehicles(result, more) if more else f"as many {counted_noun(result)}s"
    quicker = -_change(result, "longest_route", plan, first)
    return (
        f"For a shorter day, see plan {plan + 1}: with {vehicles} it {_price(result, plan, first)},"
        f" and its longest route is {quicker:.0%} quicker."
    )


def _beyond_limits(result: Result) -> Float[np.ndarray, " plan"]:
    beyond = np.zeros(len(result.plans)) + excess(result.at_most, result.figure)
    return beyond - beyond.min()


def _terms_given(result: Result) -> bool:
    """Whether the user has said what vehicles cost, or how long a day may be.

    A depot's closing counts only on a real clock or map, since every benchmark has a horizon.
    """
    instance = result.instance
    real = instance.clock != "number" or instance.geographic
    # Each of several days ends at midnight, which nobody has said.
    ends = instance.closes[instance.depots] if instance.week else instance.kinds.closes
    closes = real and np.isfinite(ends).all()
    given = shows_fleet(instance) or instance.max_route_time or closes
    return bool(given) and _base(result) in result.objectives


def _rule(result: Result) -> str:
    least = "lowest cost" if _base(result) == "cost" else "shortest distance"
    vehicles = f"{counted_noun(result)}s"
    if "changes" in result.objectives:
        return f"the fewest changes within {_NEARLY_CHEAPEST:.0%} of the {least}"
    if _terms_given(result):
        return f"the fewest {vehicles} within {_NEARLY_CHEAPEST:.0%} of the {least}"
    weighed = "distance", vehicles, "longest route", *map(spoken, _others(result))
    *most, last = dict.fromkeys(weighed)
    return f"the best balance of {', '.join(most)} and {last}"


def _against(result: Result, plan: int, shortest: int, rival: str) -> str:
    counts = result.figures[counted_by(result)]
    saved = int(counts[shortest] - counts[plan])
    gains = [_vehicles(result, -saved)] if saved > 0 else []
    if (quicker := -_change(result, "longest_route", plan, shortest)) > _QUICKER:
        gains.append(f"a longest route {quicker:.0%} quicker")
    figures = result.figures
    less = [name for name in _others(result) if figures[name][plan] < figures[name][shortest]]
    less = [name for name in less if name not in _weights(result)]
    gains += [f"{'fewer' if name in _COUNTS else 'less'} {spoken(name)}" for name in less]
    if not gains and np.diff(_token_routes(result, shortest)[[shortest, plan]]) < 0:
        gains.append("fewer routes of one or two stops")
    loss = _price(result, plan, shortest)
    return f"it {loss} than {rival}" + f", with {' and '.join(gains)}" * bool(gains)


def _change(result: Result, name: str, plan: int, rival: int) -> float:
    own, other = result.figures[name][[plan, rival]]
    return float(own / other - 1) if other else 0.0


def _vehicles(result: Result, more: int) -> str:
    noun = counted_noun(result)
    count = f"one {noun}" if abs(more) == 1 else f"{abs(more)} {noun}s"
    return f"{count} {'more' if more > 0 else 'fewer'}"


def _price(result: Result, plan: int, rival: int) -> str:
    base = _base(result)
    own, other = result.figures[base][[plan, rival]]
    change = abs(_change(result, base, plan, rival))
    size = f"{change:.1%}" if change >= 0.001 else "under 0.1%"
    if own == other:
        size = "no"
    elif not other:  # Nothing has no percentages.
        size = f"{own:,.2f}"
    verb, more = ("costs", "more") if base == "cost" else ("drives", "farther")
    return f"{verb} {size} {more if own >= other else 'less'}"


def _base(result: Result) -> str:
    return base_of(result.instance, result.objectives)


def _weights(result: Result) -> dict[str, float]:
    weights = _COST_WEIGHTS if _base(result) == "cost" else _WEIGHTS
    return {counted_by(result) if name == "routes" else name: w for name, w in weights.items()}


def _excess(result: Result, promise: str) -> Float[np.ndarray, " plan"]:
    """Over the best plan's, with sums that differ only in their last bits made equal."""
    instance, values = result.instance, result.figures[promise]
    waived = instance.optional if promise == "unserved" else instance.max_late
    if waived.any() and promise not in result.objectives:  # The user has put a price on it.
        return np.zeros(len(values))
    return np.round((values - values.min()) / (_NOISE * max(values.max(), 1)))


def _shortest(result: Result) -> int:
    """Or cheapest. Among the plans that keep the promises best: serving nobody always wins."""
    keys = *(_excess(result, name) for name in _PROMISES), *_by_cost(result)
    return int(np.lexsort([*keys[::-1], _beyond_limits(result)])[0])


def _by_cost(result: Result) -> list[Float[np.ndarray, " plan"]]:
    """Keys to sort by: cost or distance, and what breaks its ties."""
    return [result.figures[name] for name in (_base(result), counted_by(result), "longest_route")]


def _within(result: Result, share: float) -> Bool[np.ndarray, " plan"]:
    """Of the cost or distance of the `_shortest`."""
    values = result.figures[_base(result)]
    return values <= (1 + share + _NOISE) * values[_shortest(result)]


def _others(result: Result) -> list[str]:
    # Several days have the longest route among their objectives without anyone asking for it.
    weighed = _weights(result) if _base(result) == "cost" or result.instance.week else ["distance"]
    judged = *_PROMISES, *weighed, counted_by(result), "mean_time"
    return [name for name in result.objectives if name not in judged]


def _burden(result: Result) -> Float[np.ndarray, " plan"]:
    figures = result.figures
    burden = np.zeros(len(result.plans))
    for name, weight in _weights(result).items():
        burden += weight * np.log(np.maximum(figures[name], _NOISE))
    for name in _others(result):
        values = figures[name]
        burden += _OTHER_WEIGHT * (values - values.min()) / (np.ptp(values) or 1)
    return burden


def _token_routes(result: Result, shortest: int) -> Int[np.ndarray, " plan"]:
    if _base(result) == "cost":
        return np.zeros(len(result.plans), int)
    homes = [result.instance.ids[row] for row in np.unique(result.instance.kinds.reload_depots)]
    reloads = homes if result.instance.kinds.reloads.any() else []
    count = (lambda route: len(route) - sum(map(route.count, reloads))) if reloads else len
    stops = [list(map(count, plan.routes)) for plan in result.plans]
    if sum(stops[shortest]) < _ORDINARY_STOPS * len(stops[shortest]):
        return np.zeros(len(result.plans), int)
    if result.instance.lots:
        schedule = schedule_for(result.instance, result.plans)
        capacity = result.instance.kinds.capacity[schedule.kind]
        light = (schedule.loads <= _TOKEN_LOAD * capacity).all(1)
        few = np.bincount(schedule.route, schedule.stop > 0) <= _TOKEN_STOPS
        return schedule.over_routes((few & light).astype(float)).astype(int)
    return np.array([sum(count <= _TOKEN_STOPS for count in plan) for plan in stops])
