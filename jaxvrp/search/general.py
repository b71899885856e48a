"""The programs that `jaxvrp prepare` compiles. Between them they can start nearly any problem."""

from dataclasses import replace

from jaxvrp.device.signature import Part, Signature
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, OBJECTIVES

SMALL, LARGE = 128, 256
"""Nodes. A problem that needs more is improved in groups."""

_FLEET: set[Part] = {
    *("depots", "paces", "skills", "prices", "deliveries", "capacity", "stop limit"),
    *("late departure", "shortcuts", "priorities"),
}  # fmt: skip
_BY_DRIVING: set[Part] = {"driving prices", "task prices"}
_FOR_FRONTS: set[Part] = {"route times", "hourly prices", "time limit", "unequal time limits"}
_CARRYING: set[Part] = {"collections", "mixed loads", "shipments"}
_LIMITS: set[Part] = {"driving limit", "distance limit"}
_REST: set[Part] = {
    *("haul", "tolls", "reloads", "deliver first", "must deliver", "soft windows", "setup"),
    *("releases", "break loads", "prizes"),
}  # fmt: skip
_ALL = _FLEET | _BY_DRIVING | _FOR_FRONTS | _CARRYING | _LIMITS | _REST

_DELIVERIES = Signature(
    nodes=SMALL,
    objectives=("cost",),
    parts=frozenset(_FLEET | _BY_DRIVING),
    kinds=32,
    measures=2,
    windows=1,
    general=True,
)
_SHIPMENTS = replace(
    _DELIVERIES,
    nodes=LARGE,
    parts=_DELIVERIES.parts | _CARRYING | _LIMITS | {"setup", "tolls"},
    profiles=2,
    types=2,
)
_BREAKS = replace(
    _SHIPMENTS, parts=_SHIPMENTS.parts | {"break loads"}, windows=3, breaks=2, break_windows=2
)
_FRONTS = replace(
    _DELIVERIES,
    nodes=LARGE,
    objectives=tuple(sorted({*OBJECTIVES} - {"lateness", "unserved"})),
    parts=frozenset(_FLEET | _FOR_FRONTS | {"haul", "distance limit"}),
)
_EVERYTHING = Signature(
    nodes=LARGE,
    objectives=tuple(sorted(OBJECTIVES)),
    parts=frozenset(_ALL),
    kinds=256,
    profiles=4,
    types=4,
    measures=4,
    windows=4,
    breaks=2,
    break_windows=2,
    periods=112,
    road_classes=8,
    general=True,
)

GENERAL = {
    "the cheapest plan for deliveries, up to about 100 stops": _DELIVERIES,
    "the cheapest plan for deliveries": replace(_DELIVERIES, nodes=LARGE),
    "the cheapest plan with shipments and collections": _SHIPMENTS,
    "fronts for deliveries": _FRONTS,
    "the cheapest plan with breaks, up to about 100 stops": replace(_BREAKS, nodes=SMALL),
    "the cheapest plan with breaks": _BREAKS,
    "every rule and objective": _EVERYTHING,
    "split deliveries": replace(_FRONTS, parts=_FRONTS.parts - {"priorities"} | {"splits"}),
}
"""The quickest first. A problem takes the first that has room for it."""

PLAIN = Signature(
    nodes=SMALL,
    objectives=tuple(sorted(DEFAULT_OBJECTIVES)),
    parts=frozenset({"route times", "deliveries", "capacity", "packing"}),
    measures=1,
    windows=1,
)
"""It fits identical vans and about 100 stops on a map, which is what most people try first."""
