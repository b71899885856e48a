"""The plan to show first, judged on what planners pay for and feel.

Mean time has no say: it falls whenever a vehicle is sent to one near stop.
"""

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.front.result import Result, schedule_for
from jaxvrp.plans.objectives import base_of, spoken

_PROMISES = {"unserved": "leave out the least", "lateness": "are least late"}
"""Where a run may break them, they are kept as well as can be, in this order."""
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
_NOISE = 1e-9


def recommended(result: Result) -> int:
    return int(ranks(result).argmin())


def ranks(result: Result) -> Int[np.ndarray, " plan"]:
    """From 0 for the recommended plan. Under limits, the first that meets them is chosen."""
    figures, shortest = result.figures, _shortest(result)
    base = _base(result)
    detours = figures[base] > (1 + _MOST_DETOUR) * figures[base][shortest]
    tokens = _token_routes(result, shortest)
    keys = [
        *(_excess(result, name) for name in _PROMISES),
        detours & (base in result.objectives),
        tokens > 1,
        _burden(result) + _TOKEN_WEIGHT * tokens,
    ]
    return np.lexsort(keys[::-1]).argsort()


def reason(result: Result) -> str:
    """Why the recommended plan was chosen, in a sentence."""
    if len(result.plans) == 1:
        return "Chosen because no other plan that was found is better on any count."
    plan, shortest = recommended(result), _shortest(result)
    priced = _base(result) == "cost"
    weighed = ["cost"] if priced else ["distance", "vehicles"]
    *most, last = dict.fromkeys([*weighed, "longest route", *map(spoken, _others(result))])
    kept = [words for name, words in _PROMISES.items() if _excess(result, name).any()]
    among = f", among the plans that {' and '.join(kept)}" if kept else ""
    rival = f"the {'cheapest' if priced else 'shortest'} {'of those' if kept else 'plan'}"
    verdict = f"it is {rival}" if plan == shortest else _against(result, plan, shortest, rival)
    return f"Chosen for the best balance of {', '.join(most)} and {last}{among}: {verdict}."


def _against(result: Result, plan: int, shortest: int, rival: str) -> str:
    def change(name: str) -> float:
        own, other = result.figures[name][[plan, shortest]]
        return float(own / other - 1) if other else 0.0

    saved = int(result.figures["routes"][shortest] - result.figures["routes"][plan])
    gains = [f"{saved} vehicles fewer" if saved > 1 else "one vehicle fewer"] if saved > 0 else []
    if change("longest_route") < -0.005:
        gains.append(f"a longest route {-change('longest_route'):.0%} quicker")
    figures = result.figures
    less = [name for name in _others(result) if figures[name][plan] < figures[name][shortest]]
    gains += [f"less {spoken(name)}" for name in less if name not in _weights(result)]
    if not gains and np.diff(_token_routes(result, shortest)[[shortest, plan]]) < 0:
        gains.append("fewer routes of one or two stops")
    base = _base(result)
    more = f"{change(base):.1%}" if change(base) >= 0.001 else "under 0.1%"
    loss = f"costs {more} more" if base == "cost" else f"drives {more} farther"
    return f"it {loss} than {rival}" + f", with {' and '.join(gains)}" * bool(gains)


def _base(result: Result) -> str:
    return base_of(result.instance, result.objectives)


def _weights(result: Result) -> dict[str, float]:
    return _COST_WEIGHTS if _base(result) == "cost" else _WEIGHTS


def _excess(result: Result, promise: str) -> Float[np.ndarray, " plan"]:
    """Over the best plan's, with sums that differ only in their last bits made equal."""
    values = result.figures[promise]
    return np.round((values - values.min()) / (_NOISE * max(values.max(), 1)))


def _shortest(result: Result) -> int:
    """Or cheapest. Among the plans that keep the promises best: serving nobody always wins."""
    keys = *(_excess(result, name) for name in _PROMISES), result.figures[_base(result)]
    return int(np.lexsort(keys[::-1])[0])


def _others(result: Result) -> list[str]:
    weighed = _COST_WEIGHTS if _base(result) == "cost" else ["distance"]
    return [n for n in result.objectives if n not in (*_PROMISES, *weighed, "routes", "mean_time")]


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
    homes = [result.instance.ids[row] for row in set(result.instance.kinds.start.tolist())]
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
