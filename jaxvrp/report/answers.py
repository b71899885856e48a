"""The few plans that the page opens on, and what each costs against the others."""

from typing import NamedTuple

from jaxvrp.formats.exports.units import unit
from jaxvrp.front.choice import best, best_by_route_count, fullest, yardstick
from jaxvrp.front.recommendation import recommended, shorter_day
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import base_of, measure_of, spoken
from jaxvrp.report.look import noun

_RECOMMENDED, _SHORTER_DAY = "recommended plan", "shorter day"
_TITLES = {"routes": "fewest vehicles", "distance": "shortest distance"}
_COST_TITLES = {"cost": "lowest cost", "routes": "fewest vehicles"}


class Answer(NamedTuple):
    plan: int
    title: str
    figures: list[tuple[str, str]]
    comparisons: list[tuple[str, str]]
    """Another answer's title, and how this plan differs from that one."""


class Step(NamedTuple):
    """The best plan with some number of vehicles."""

    plan: int
    vehicles: int
    value: str
    change: str


def shown_objectives(result: Result) -> list[str]:
    costs = ["cost"] if result.instance.fleet else []
    day = ["longest_route"] if result.plans and shorter_day(result) is not None else []
    return list(dict.fromkeys([*costs, "routes", "distance", *result.objectives, *day]))


def answers(result: Result) -> list[Answer]:
    """The recommended plan, then any shorter day. A plan with several titles appears once."""
    figures, values = result.figures, result.values
    earned: dict[int, list[str]] = {}
    ends = _COST_TITLES if base_of(result.instance, result.objectives) == "cost" else _TITLES
    for name, title in ends.items():
        earned.setdefault(best(fullest(result, name), values), []).append(title)
    if optional := "unserved" in result.objectives:
        for titles in earned.values():
            titles[-1] += " at fullest service"
    for plan, title in ((shorter_day(result), _SHORTER_DAY), (recommended(result), _RECOMMENDED)):
        if plan is not None:
            earned = {plan: [title, *earned.pop(plan, [])], **earned}
    for name in result.objectives:
        if name not in (*ends, "unserved") and len(earned) < 3:
            title = f"least {spoken(name)}" + " at fullest service" * optional
            earned.setdefault(best(fullest(result, name), values), []).append(title)
    return [
        Answer(
            plan,
            _heading(titles),
            [(noun(n), amount(result, n, figures[n][plan])) for n in shown_objectives(result)],
            [
                (earned[rival][0], _against(result, plan, rival))
                for rival in earned
                if rival != plan
            ],
        )
        for plan, titles in earned.items()
    ]


def ladder(result: Result) -> tuple[str, list[Step]]:
    """An objective's name, and its best value for each number of vehicles."""
    name = yardstick(result)
    goal = result.figures[name]
    steps: list[Step] = []
    for count, plan in best_by_route_count(result).items():
        change = ""
        if steps:
            more, saved = count - steps[-1].vehicles, goal[steps[-1].plan] - goal[plan]
            verb = ("save" if saved > 0 else "add") + ("s" if more == 1 else "")
            who = "One more vehicle" if more == 1 else f"{more} more vehicles"
            change = f"{who} {verb} {amount(result, name, abs(saved))}"
            change += " unserved" * (name == "unserved")
        steps.append(Step(plan, count, amount(result, name, goal[plan]), change))
    return spoken(name), steps


def amount(result: Result, name: str, value: float) -> str:
    if name == "routes" or (name == "unserved" and value % 1 == 0):
        return f"{value:,.0f}"
    if measure_of(result.instance, name) == "money":
        return f"{value:,.2f}"
    digits = f"{value:,.1f}" if abs(value) >= 1 or value == 0 else f"{value:.2g}"
    return f"{digits} {unit(result.instance, name)}".strip()


def _against(result: Result, plan: int, rival: int) -> str:
    changes = {
        n: result.figures[n][plan] - result.figures[n][rival] for n in shown_objectives(result)
    }
    saved = [_with_noun(result, name, -change) for name, change in changes.items() if change < 0]
    added = [_with_noun(result, name, change) for name, change in changes.items() if change > 0]
    parts = [
        f"{verb} {_listed(items)}" for verb, items in (("saves", saved), ("adds", added)) if items
    ]
    return "; ".join(parts)


def _with_noun(result: Result, name: str, value: float) -> str:
    if name == "routes":
        return "one vehicle" if value == 1 else f"{value:,.0f} vehicles"
    text = amount(result, name, value)
    if name == "unserved":
        return f"{text} unserved"
    return text if name == "distance" and text.endswith("km") else f"{text} in {spoken(name)}"


def _heading(titles: list[str]) -> str:
    if titles[0] == _RECOMMENDED and titles[1:]:
        return f"Recommended: {_listed(titles[1:])}"
    return _listed(titles).capitalize()


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
