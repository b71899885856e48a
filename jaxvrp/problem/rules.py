"""The rules that a plan may have to keep. `jaxvrp.plans.constraints` judges plans by them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from jaxvrp.problem import validation
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.goods import clashes_of
from jaxvrp.problem.parts import Parts
from jaxvrp.problem.validation import TOLERANCE

__all__ = ["RULES", "TOLERANCE", "Rule", "load_varies"]


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    title: str
    """What messages call it."""
    applies: Callable[[Parts], bool] = lambda _: True
    summary: Callable[[Parts], str] = lambda _: ""
    """Its part of the line that describes an instance."""
    terms: Mapping[str, Callable[[str, Any], Any]] = field(default_factory=dict)
    """Its keywords of `Instance`, each with what validates a value. Their default is None."""

    def __reduce__(self) -> tuple[Any, ...]:
        """An instance keeps its rules, and must survive pickling, which their functions do not."""
        return _named, (self.name,)


def _named(name: str) -> Rule:
    return RULES[name]


def load_varies(problem: Parts) -> bool:
    """If so, a route's deliveries do not tell its greatest load."""
    orders = problem.stops.orders
    parts = orders.collections, orders.partner, problem.kinds.reloads, problem.kinds.initial_load
    return any(part.any() for part in parts)


def _has_capacity(problem: Parts) -> bool:
    return bool(np.isfinite(problem.kinds.capacity).any())


def _orders_visits(problem: Parts) -> bool:
    asked = problem.limits["deliver_first"] or problem.limits["must_deliver"]
    return bool(asked and problem.stops.orders.collections.any())


def _limited(column: str, term: str = "") -> Callable[[Parts], bool]:
    """By any vehicle, or by a term that holds for all."""
    return lambda p: bool(p.limits.get(term) or np.isfinite(p.kinds.column(column)).any())


def _saying(term: str, words: str) -> Callable[[Parts], str]:
    return lambda p: words.format(format_number(value)) if (value := p.limits[term]) else ""


# Stored fingerprints rest on the order of the terms.
_TABLE = (
    Rule("breaks", "breaks", lambda p: any(p.kinds.breaks)),
    Rule("capacity", "a capacity", _has_capacity),
    Rule("days", "several days", lambda p: bool(p.week)),
    Rule(
        "deliver_first",
        "deliveries before collections",
        applies=_orders_visits,
        summary=_saying("deliver_first", "deliveries first"),
        terms={"deliver_first": validation.flag, "must_deliver": validation.flag},
    ),
    Rule("driving", "a limit on driving time", _limited("max_driving")),
    Rule(
        "goods",
        "incompatible goods",
        applies=lambda p: bool(p.stops.goods.classes),
        terms={"incompatible": clashes_of},
    ),
    Rule("origins", "an order's own depot", lambda p: p.stops.goods.has_origins),
    Rule("locks", "locks", lambda p: bool(p.roster and p.roster.has_locks)),
    Rule(
        "releases",
        "release times",
        applies=lambda p: p.stops.hours.releases is not None or bool(p.kinds.reloads.any()),
    ),
    Rule("reloads", "reloads", lambda p: bool(p.kinds.reloads.any())),
    Rule("roads", "missing roads"),
    Rule("route_distance", "a limit on a route's distance", _limited("max_distance")),
    Rule(
        "route_time",
        "a limit on a route's time",
        applies=_limited("max_time", "max_route_time"),
        summary=_saying("max_route_time", "route time at most {}"),
        terms={"max_route_time": validation.limit},
    ),
    Rule("shipments", "shipments", lambda p: bool(p.stops.orders.partner.any())),
    Rule("skills", "skills", lambda p: any(p.stops.access)),
    Rule(
        "splits",
        "split deliveries",
        applies=lambda p: bool(p.limits["split_deliveries"]),
        summary=_saying("split_deliveries", "split deliveries"),
        terms={"split_deliveries": validation.flag},
    ),
    Rule(
        "stops",
        "a limit on a route's stops",
        applies=_limited("max_stops", "max_stops"),
        summary=_saying("max_stops", "stops on a route at most {}"),
        terms={"max_stops": partial(validation.whole, least=1)},
    ),
    Rule("visits", "optional visits", lambda p: not p.limits["split_deliveries"]),
    Rule("windows", "time windows"),
)
RULES = {rule.name: rule for rule in _TABLE}
