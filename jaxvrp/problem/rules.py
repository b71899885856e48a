"""The rules that a plan may have to keep. `jaxvrp.plans.constraints` judges plans by them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from jaxvrp.problem import validation
from jaxvrp.problem.clock import format_number

if TYPE_CHECKING:
    from jaxvrp.problem.instance import Instance

# Enough to forgive float64's own rounding, so that 0.1 + 0.2 fits in 0.3, and no more.
TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Rule:
    name: str
    title: str
    """What messages call it."""
    applies: Callable[[Instance], bool] = lambda _: True
    summary: Callable[[Instance], str] = lambda _: ""
    """Its part of the line that describes an instance."""
    terms: Mapping[str, Callable[[str, Any], Any]] = field(default_factory=dict)
    """Its keywords of `Instance`, each with what validates a value. Their default is None."""


def load_varies(problem: Instance) -> bool:
    """If so, a route's deliveries do not tell its greatest load, and `collections` takes over."""
    return bool(problem.collections.any() or problem.partner.any() or problem.kinds.reloads.any())


def _has_capacity(problem: Instance) -> bool:
    return bool(np.isfinite(problem.kinds.capacity).any())


def _orders_visits(problem: Instance) -> bool:
    asked = problem.limits["deliver_first"] or problem.limits["must_deliver"]
    return bool(asked and problem.collections.any())


def _limited(column: str, term: str = "") -> Callable[[Instance], bool]:
    """By any vehicle, or by a term that holds for all."""
    return lambda p: bool(p.limits.get(term) or np.isfinite(p.kinds.column(column)).any())


def _saying(term: str, words: str) -> Callable[[Instance], str]:
    return lambda p: words.format(format_number(value)) if (value := p.limits[term]) else ""


# Stored fingerprints rest on the order of the terms.
_TABLE = (
    Rule("breaks", "breaks", lambda p: any(p.kinds.breaks)),
    Rule("capacity", "a capacity", lambda p: _has_capacity(p) and not load_varies(p)),
    Rule("collections", "collections", lambda p: _has_capacity(p) and load_varies(p)),
    Rule(
        "deliver_first",
        "deliveries before collections",
        applies=_orders_visits,
        summary=_saying("deliver_first", "deliveries first"),
        terms={"deliver_first": validation.flag, "must_deliver": validation.flag},
    ),
    Rule("driving", "a limit on driving time", _limited("max_driving")),
    Rule(
        "releases",
        "release times",
        applies=lambda p: p.releases is not None or bool(p.kinds.reloads.any()),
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
    Rule("shipments", "shipments", lambda p: bool(p.partner.any())),
    Rule("skills", "skills", lambda p: bool(p.needs or p.allowed)),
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
