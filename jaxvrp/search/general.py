"""The programs that `jaxvrp prepare` compiles. Between them they can start nearly any problem."""

from dataclasses import replace

from jaxvrp.device.signature import Part, Signature
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, OBJECTIVES

SMALL, LARGE = 128, 256
"""Nodes. A problem that needs more is improved in groups."""

_FLEET: set[Part] = {
    *("depots", "paces", "skills", "prices", "deliveries", "capacity", "stop limit"),
    *("late departure", "shortcuts", "priorities"),
}
_BY_DRIVING: set[Part] = {"driving prices", "task prices"}
_TIMED: set[Part] = {"route times", "hourly prices", "time limit", "unequal time limits"}
_COLLECTING: set[Part] = {"collections", "mixed loads"}
_LIMITS: set[Part] = {"driving limit", "distance limit"}
_FURTHER: set[Part] = {"overtime", "forfeits", "alternatives", "goods", "loading"}
_DEPOTS: set[Part] = {"initial load", "origins", "reload hours"}
_AFRESH = tuple(sorted({*OBJECTIVES} - {"changes", "fleet"}))
_PUNCTUAL = tuple(sorted({*_AFRESH} - {"lateness"}))

_DELIVERIES = Signature(
    nodes=LARGE,
    objectives=("cost",),
    parts=frozenset(_FLEET | _BY_DRIVING),
    kinds=32,
    measures=2,
    windows=1,
    general=True,
)
_VROOM = replace(
    _DELIVERIES,
    parts=_DELIVERIES.parts
    | _COLLECTING
    | _LIMITS
    | {"shipments", "setup", "tolls", "break loads"},
    profiles=2,
    types=2,
    measures=3,
    windows=3,
    breaks=2,
    break_windows=2,
)
_FRONTS = replace(
    _DELIVERIES,
    objectives=_AFRESH,
    parts=frozenset(_FLEET | _TIMED | {"haul", "distance limit", "soft windows", "prizes"}),
    kinds=64,
    measures=3,
)
_DAY = replace(
    _VROOM,
    objectives=_PUNCTUAL,
    parts=_VROOM.parts.union(
        _TIMED, {"haul", "prizes", "reloads", "releases", "deliver first", "must deliver"}
    ),
    kinds=256,
    profiles=4,
    types=3,
    measures=4,
    windows=4,
)
_TRAFFIC = replace(
    _FRONTS,
    objectives=_PUNCTUAL,
    parts=_FRONTS.parts - {"soft windows"} | _BY_DRIVING | _COLLECTING | _LIMITS | {"setup"},
    breaks=1,
    break_windows=1,
    periods=112,
    road_classes=4,
)
_SPLITS = replace(
    _TRAFFIC,
    parts=_TRAFFIC.parts - _BY_DRIVING - {"priorities", "driving limit", "setup"} | {"splits"},
    breaks=0,
    break_windows=0,
)


def _with_changes(signature: Signature, *parts: Part, kinds: int = 0) -> Signature:
    """With limits on its day, each vehicle under way is a kind of its own."""
    return replace(
        signature,
        objectives=tuple(sorted([*signature.objectives, "changes"])),
        parts=signature.parts | {"locks", *parts},
        kinds=kinds or signature.kinds,
    )


_CHOICES = _with_changes(_FRONTS, *_FURTHER, "late fees", kinds=128)
_LORRIES = replace(
    _with_changes(_DAY, *_FURTHER, *_DEPOTS, "soft windows", "late fees"),
    objectives=tuple(sorted([*_AFRESH, "changes"])),
    profiles=2,
    types=2,
    measures=3,
    windows=2,
    breaks=1,
    break_windows=1,
    pauses=2,
    reload_depots=3,
)
_LORRIES_IN_TRAFFIC = replace(_with_changes(_TRAFFIC, *_FURTHER, "shipments", kinds=128), pauses=1)
_WEEKS = replace(_FRONTS, objectives=tuple(sorted([*_AFRESH, "fleet"])), days=7, patterns=8)

GENERAL = {
    "the cheapest plan for up to about 100 deliveries": replace(_DELIVERIES, nodes=SMALL),
    "the cheapest plan for deliveries": _DELIVERIES,
    "fronts for deliveries": _FRONTS,
    "the cheapest plan with shipments and breaks, for about 100": replace(_VROOM, nodes=SMALL),
    "the cheapest plan with shipments and breaks": _VROOM,
    "split deliveries": _SPLITS,
    "traffic": _TRAFFIC,
    "deliveries with changes, overtime and choices among stops": _CHOICES,
    "a driver's day, and changes to it": _with_changes(_DAY),
    "drivers' hours, late visits and further depots": _LORRIES,
    "changes and drivers' hours in traffic": _LORRIES_IN_TRAFFIC,
    "up to seven days": _WEEKS,
}
"""The quickest first. A problem takes the first that has room for it. One program for all of it
would take longer to compile than these together."""

PLAIN = Signature(
    nodes=SMALL,
    objectives=tuple(sorted(DEFAULT_OBJECTIVES)),
    parts=frozenset({"route times", "deliveries", "capacity", "packing"}),
    measures=1,
    windows=1,
)
"""It fits identical vans and about 100 stops on a map, which is what most people try first."""
