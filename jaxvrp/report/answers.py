"""The few plans that the page opens on, and what each costs against the others."""

from typing import NamedTuple

from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.choice import best, fullest
from jaxvrp.front.recommendation import counted_by, counted_noun, recommended, shorter_day
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import base_of, shows_fleet, spoken
from jaxvrp.report.look import noun

_RECOMMENDED, _SHORTER_DAY = "recommended plan", "shorter day"


class Answer(NamedTuple):
    plan: int
    title: str
    figures: list[tuple[str, str]]
    comparisons: list[tuple[str, str]]
    """Another answer's title, and how this plan differs from that one."""


def shown_objectives(result: Result) -> list[str]:
    costs = ["cost"] if shows_fleet(result.instance) else []
    counts = [counted_by(result), "routes"]
    day = ["longest_route"] if result.plans and shorter_day(result) is not None else []
    return list(dict.fromkeys([*costs, *counts, "distance", *result.objectives, *day]))


def answers(result: Result) -> list[Answer]:
    """The recommended plan, then any shorter day. A plan with several titles appears once."""
    figures, values, notation = result.figures, result.values, Notation(result.instance)
    earned: dict[int, list[str]] = {}
    instance, fewest = result.instance, {counted_by(result): f"fewest {counted_noun(result)}s"}
    ends = fewest | {"distance": "shortest distance"}
    if base_of(instance, result.objectives) == "cost":
        ends = {"cost": "lowest cost"} | fewest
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
            title = f"{'fewest' if name in ('changes', 'routes') else 'least'} {spoken(name)}"
            title += " at fullest service" * optional
            titles = earned.setdefault(best(fullest(result, name), values), [])
            if not (name == "longest_route" and _SHORTER_DAY in titles):
                titles.append(title)
    return [
        Answer(
            plan,
            _heading(titles),
            [
                (noun(instance, n), notation.figure(n, figures[n][plan]))
                for n in shown_objectives(result)
            ],
            [
                (earned[rival][0], _against(result, plan, rival))
                for rival in earned
                if rival != plan
            ],
        )
        for plan, titles in earned.items()
    ]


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
    if name in (counted_by(result), "routes"):
        things = noun(result.instance, name)
        return f"one {things[:-1]}" if value == 1 else f"{value:,.0f} {things}"
    notation = Notation(result.instance)
    text = notation.figure(name, value)
    if name == "changes":
        return "one change" if value == 1 else f"{text} changes"
    if name == "unserved":
        return f"{text} unserved"
    plain = name in ("distance", "cost") and notation.unit(name)
    return text if plain else f"{text} in {spoken(name)}"


def _heading(titles: list[str]) -> str:
    if titles[0] == _RECOMMENDED and titles[1:]:
        return f"Recommended: {_listed(titles[1:])}"
    return _listed(titles).capitalize()


def _listed(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
