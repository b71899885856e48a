"""The one declaration of what a compiled search depends on. All else about a problem is data.

A program serves every problem that needs no more than its signature has. A rule that the problem
does not use then gets data that never binds.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from jaxvrp.device.arrays import FEW
from jaxvrp.plans.constraints import Relaxations, deadlines
from jaxvrp.plans.constraints.route_distance import longest_routes
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.constraints.stops import most_stops
from jaxvrp.plans.constraints.visits import serves_first
from jaxvrp.plans.hours import break_table, hours_of
from jaxvrp.plans.objectives import base_of, measure_of
from jaxvrp.problem.calendar import MOST_DAYS
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import RULES
from jaxvrp.problem.weekdays import WEEK

Part = Literal[
    # What objectives read.
    "route times", "starts", "haul", "paper",
    # A fleet, and its prices.
    "depots", "paces", "skills", "prices", "hourly prices", "driving prices", "task prices",
    "tolls", "overtime",
    # Loads.
    "deliveries", "collections", "mixed loads", "shipments", "capacity", "packing", "reloads",
    "splits", "deliver first", "must deliver", "initial load", "goods", "origins",
    # Times.
    "late departure", "soft windows", "shortcuts", "setup", "releases", "break loads",
    "late fees", "loading", "reload hours",
    # Limits on a route.
    "time limit", "unequal time limits", "driving limit", "distance limit", "stop limit",
    # Who must be served.
    "priorities", "prizes", "forfeits", "alternatives",
    # By whom.
    "locks",
]  # fmt: skip

UNROLLED_PERIODS = 8
"""Of traffic. More are taken in a loop, which is slower to run and quicker to compile."""
SEVERAL_WINDOWS = 3
"""A stop that has two windows today may have three tomorrow."""

_READS: dict[str | None, set[Part]] = {
    "time": {"route times"},
    "emissions": {"haul"},
    "money": {"prices"},
    None: {"route times", "haul", "starts"},
}
"""By the objective's measure. A user's own has none, and may read anything."""
_COUNTS = (
    *("kinds", "profiles", "types", "measures", "windows"),
    *("breaks", "break_windows", "pauses", "periods", "road_classes", "reload_depots"),
    *("days", "patterns"),
)


@dataclass(frozen=True, kw_only=True)
class Signature:
    """Its counts are the most that there is room for."""

    nodes: int
    objectives: tuple[str, ...]
    parts: frozenset[Part]
    kinds: int = 0
    """Of vehicle, nobody among them. None at all for identical vehicles."""
    profiles: int = 1
    types: int = 1
    """Of vehicle, that have their own service times."""
    measures: int = 0
    windows: int = 0
    """For each stop. With none, no times are kept."""
    breaks: int = 0
    break_windows: int = 0
    pauses: int = 0
    """Breaks after driving, on one leg."""
    periods: int = 0
    """Of traffic."""
    road_classes: int = 1
    reload_depots: int = 0
    """For each kind, where some reload elsewhere than they start. Spare kinds stand for them."""
    days: int = 0
    patterns: int = 0
    """Where several days are planned: those, and the sets of them that one customer may have."""
    grouped: bool = False
    """Lanes are parts of plans, each with its own data."""
    general: bool = False
    """Data then also says which of its objectives count, whether lanes hold groups or whole plans,
    whether vehicles may leave late, and whether visits are optional."""

    def __contains__(self, part: Part) -> bool:
        return part in self.parts

    def __repr__(self) -> str:
        """The same in every process, which a set's order is not."""
        return repr(vars(self) | {"parts": sorted(self.parts)})

    @property
    def walks(self) -> bool:
        """With soft windows, a segment cannot tell how late its goods make a trip leave."""
        blurred = "soft windows" in self and "releases" in self
        held = self.breaks or self.pauses or self.periods or "reload hours" in self
        return self.windows > 1 or bool(held) or blurred

    @property
    def time_reads(self) -> frozenset[str]:
        """What is read of a timetable, beyond whether it can be kept."""
        read = {
            "time": self.parts & {"route times", "hourly prices", "time limit"},
            "time limit": "time limit" in self,
            "starts": "starts" in self,
            "delay": self.periods and self.parts & {"driving limit", "driving prices"},
        }
        return frozenset(name for name, wanted in read.items() if wanted)

    @property
    def weighed(self) -> list[str]:
        """The objectives that a lane has weights for: all but its base, and vehicles."""
        base = "cost" if "prices" in self else "distance"
        counted = "fleet" if self.days and "fleet" in self.objectives else "routes"
        return [name for name in self.objectives if name not in (base, counted)]

    @property
    def overloads(self) -> bool:
        """Whether a climb may pass through overloaded plans: in groups, where loads only fall."""
        varying = self.parts & {"collections", "shipments"}
        return self.grouped and "packing" in self and not varying

    def covers(self, other: "Signature") -> bool:
        """Whether this general program has the other's objectives and rules, whatever its size."""
        return (
            other.parts - {"packing"} <= self.parts
            and ("splits" in self) == ("splits" in other)
            and set(other.objectives) <= set(self.objectives)
            and all(getattr(other, count) <= getattr(self, count) for count in _COUNTS)
        )


def signature_of(
    instance: Instance,
    nodes: int,
    objectives: Collection[str],
    also: Collection[Part] = (),
    grouped: bool = False,
) -> Signature:
    """The least that it needs, but for what a day's edits often add and costs next to nothing."""
    kinds, table = instance.kinds, break_table(instance)
    parts = _read_by(instance, objectives) | set(also)
    parts |= _load_parts(instance, objectives) | _limit_parts(instance)
    parts |= _present({"locks": instance.roster})
    periods = len(instance.traffic.changes) + 1 if instance.traffic and in_traffic(instance) else 0
    windows = 1 if instance.windows is None else instance.windows.shape[1]
    closing = np.isfinite([*deadlines(instance), *kinds.closes]).any()
    held = any(kinds.breaks) or instance.releases is not None or instance.max_late.any()
    parts |= _fleet_parts(instance, parts, grouped, closing or held)
    timed = parts & {"route times", "hourly prices", "task prices", "time limit", "paper"}
    timed_by_traffic = periods and parts & {"driving limit", "driving prices"}
    loaded = parts & {"deliveries", "shipments", "haul", "break loads", "splits", "paper"}
    counts = {
        "kinds": _rounded_up(len(kinds) + len(reload_places(instance)) + 1, FEW)
        * bool(instance.fleet),
        "reload_depots": kinds.reload_depots.shape[1] * kinds.reloads_elsewhere,
        "profiles": len(instance.profiles.names) if instance.profiles else 1,
        "measures": len(watched_measures(instance, objectives)) if loaded else 0,
    }
    if week := instance.week:
        counts["days"] = min(_rounded_up(len(week.calendar), WEEK), MOST_DAYS)
        counts["patterns"] = _rounded_up(max(week.patterns.shape[1], counts["days"]), FEW)
    if closing or held or timed or timed_by_traffic or RULES["route_time"].applies(instance):
        parts |= _time_parts(instance, objectives)
        counts |= {
            "types": len(kinds.service),
            "windows": 1 if windows == 1 else _rounded_up(windows, SEVERAL_WINDOWS),
            "breaks": table.length.shape[1],
            "break_windows": table.windows.shape[2] * any(kinds.breaks),
            "pauses": hours_of(instance).timetable.most_pauses,
            "periods": _room_for_periods(periods),
            "road_classes": len(instance.traffic.factors) if instance.traffic and periods else 1,
        }
    return Signature(
        nodes=nodes,
        objectives=tuple(sorted(objectives)),
        parts=frozenset(parts),
        grouped=grouped,
        general=False,
        **counts,
    )


def reload_places(instance: Instance) -> list[tuple[int, int]]:
    """Each depot's row with a profile that goes there, if any vehicle reloads elsewhere."""
    kinds = instance.kinds
    pairs = zip(kinds.reload_depots.tolist(), kinds.profile.tolist(), strict=True)
    return sorted({(row, own) for rows, own in pairs for row in rows if kinds.reloads_elsewhere})


def in_traffic(instance: Instance) -> bool:
    return hours_of(instance).timetable.traffic is not None


def watched_measures(instance: Instance, objectives: Collection[str]) -> list[int]:
    """Those that a vehicle or a break limits; and the first, where an objective reads it."""
    watched = np.isfinite(instance.kinds.capacity).any(0)
    watched |= np.isfinite(break_table(instance).max_load).any((0, 1))
    watched[0] |= "haul" in _read_by(instance, objectives) or not watched.any()
    return np.flatnonzero(watched).tolist()


def is_priced(instance: Instance, objectives: Collection[str]) -> bool:
    return base_of(instance, objectives) == "cost"


def _read_by(instance: Instance, objectives: Collection[str]) -> set[Part]:
    return set[Part]().union(*(_READS.get(measure_of(instance, name), ()) for name in objectives))


def _present(parts: dict[Part, object]) -> set[Part]:
    return {part for part, present in parts.items() if present}


def _load_parts(instance: Instance, objectives: Collection[str]) -> set[Part]:
    relaxations, limits = Relaxations.of(objectives), instance.limits
    preloaded, reloads = instance.kinds.initial_load.any(), instance.kinds.reloads.any()
    collects, goods = instance.collections.any() or preloaded, instance.stops.goods
    limited, ordered = np.isfinite(instance.kinds.capacity).any(), RULES["deliver_first"]
    ranked = serves_first(instance, relaxations)
    saves_routes = {"routes", "fleet"} & {*objectives} or not ranked
    packs = limited and instance.loads.any() and saves_routes and not (instance.lots or reloads)
    return _present(
        {
            "deliveries": instance.loads.any() or collects,
            "collections": collects,
            # With deliveries first, a route's load peaks at one of its ends.
            "mixed loads": preloaded or (collects and not limits["deliver_first"]),
            "initial load": preloaded,
            "goods": goods.classes,
            "origins": goods.has_origins and instance.kinds.reloads_elsewhere,
            "forfeits": instance.optional.any(),
            "alternatives": instance.stops.choices.one_of,
            "shipments": instance.partner.any(),
            "capacity": limited,
            "packing": packs,
            "reloads": reloads,
            "splits": instance.lots,
            "deliver first": ordered.applies(instance),
            "must deliver": ordered.applies(instance) and limits["must_deliver"],
            "break loads": np.isfinite(break_table(instance).max_load).any(),
            "priorities": ranked,
            "prizes": relaxations.optional_visits or instance.optional.any(),
        }
    )


def _limit_parts(instance: Instance) -> set[Part]:
    # Where identical vehicles leave at once, a limit on their time closes the depot instead.
    may_wait = instance.fleet or instance.departure == "latest"
    timed, shifts = RULES["route_time"].applies(instance) and may_wait, longest_shifts(instance)
    return _present(
        {
            "time limit": timed,
            "unequal time limits": timed and (shifts != shifts[0]).any(),
            "driving limit": RULES["driving"].applies(instance),
            "distance limit": np.isfinite(longest_routes(instance)).any(),
            "stop limit": np.isfinite(most_stops(instance)).any(),
        }
    )


def _fleet_parts(instance: Instance, parts: set[Part], grouped: bool, timed: object) -> set[Part]:
    kinds, profiles, priced = instance.kinds, instance.profiles, "prices" in parts
    several = profiles is not None and len(profiles.names) > 1
    unlike = np.ptp(kinds.pace) + kinds.type.max()
    by_driving = kinds.cost_per_driving.any()
    by_the_hour = kinds.cost_per_time.any() or kinds.overtime_premium.any()
    return _present(
        {
            "depots": np.any([kinds.start, kinds.end, kinds.unrooted])
            or "reloads" in parts
            or several,
            "paces": np.ptp(kinds.pace),
            # A stretch is timed for one speed and type, so it shuts out other vehicles.
            "skills": not kinds.permitted_any_day.all() or (grouped and unlike),
            "hourly prices": priced and (by_the_hour or "route times" in parts),
            "overtime": priced and kinds.overtime_premium.any(),
            "driving prices": priced and by_driving,
            "task prices": priced and (kinds.cost_per_task.any() or (by_driving and timed)),
            "tolls": priced and profiles is not None and profiles.costs is not None,
        }
    )


def _time_parts(instance: Instance, objectives: Collection[str]) -> set[Part]:
    kinds, lenient = instance.kinds, instance.max_late.any()
    own_hours = (kinds.reloads_from > kinds.opens) | (kinds.reloads_by != kinds.leaves_by)
    return _present(
        {
            "late departure": instance.departure == "latest",
            "soft windows": Relaxations.of(objectives).soft_windows or lenient,
            "late fees": instance.late_cost.any() and is_priced(instance, objectives),
            "loading": kinds.loading_time.any(),
            "reload hours": (own_hours & (kinds.reloads > 0)).any(),
            # On a map, a visit on the way can be quicker than the direct road by rounding alone.
            # The record then errs by so much, on the safe side, until the route's next refresh.
            "shortcuts": instance.has_matrices,
            "setup": instance.has_setup,
            "releases": instance.releases is not None,
        }
    )


def _room_for_periods(periods: int) -> int:
    unrolled = periods <= UNROLLED_PERIODS
    return _rounded_up(periods, UNROLLED_PERIODS if unrolled else 2 * UNROLLED_PERIODS)


def _rounded_up(count: int, step: int) -> int:
    return -(-count // step) * step
