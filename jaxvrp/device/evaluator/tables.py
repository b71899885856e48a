"""Any instance as the arrays that the evaluator reads, in float32 and the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.evaluator.clock import Clock
from jaxvrp.plans.constraints import all_required
from jaxvrp.plans.constraints.driving import longest_drives
from jaxvrp.plans.constraints.route_distance import longest_routes
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.constraints.stops import most_stops
from jaxvrp.plans.constraints.visits import priorities_of
from jaxvrp.plans.constraints.windows import allowed_lateness
from jaxvrp.plans.hours import hours_of
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance

ByKind = Float[Array, " kind"]
Loads = Float[Array, "stop measure"]


class Roads(NamedTuple):
    distances: Float[Array, "profile stop stop"]
    durations: Float[Array, "profile stop stop"] | None
    """None if they equal the distances."""
    tolls: Float[Array, "profile stop stop"] | None
    classes: Int[Array, "stop stop"] | None


class Stops(NamedTuple):
    customers: Int[Array, ""]
    """Their rows are from 1 to this."""
    loads: Loads
    collections: Loads | None
    shipped: Loads | None
    partner: Int[Array, " stop"]
    picks_up: Bool[Array, " stop"]
    service: Float[Array, "type stop"]
    setup: Float[Array, "type stop"] | None
    sites: Int[Array, " stop"]
    permitted: Bool[Array, "stop kind"]
    prizes: Float[Array, " stop"]
    priorities: Float[Array, " stop"] | None
    lots: Int[Array, " stop"] | None
    lot_share: Float[Array, " stop"] | None
    last_lot_share: Float[Array, " stop"] | None
    allowed_lateness: Float[Array, " stop"]
    late_price: Float[Array, " stop"] | None
    """For each unit of time."""
    expected: Bool[Array, " stop"]
    forfeits: Float[Array, " stop"]
    leader: Int[Array, " stop"] | None
    """These three as in `Choices`."""
    goods: Int[Array, "stop 2"] | None
    """The classes that it has, and those that it bans."""
    depot: Int[Array, " stop"] | None
    """Where its goods lie."""
    patterns: Int[Array, "stop pattern"] | None
    first_visit: Int[Array, " stop"] | None
    """Over several days: both as in `Week`."""


class Kinds(NamedTuple):
    """Limits that do not exist are infinite."""

    start: Int[Array, " kind"]
    end: Int[Array, " kind"]
    profile: Int[Array, " kind"]
    type: Int[Array, " kind"]
    day: Int[Array, " kind"]
    pace: ByKind
    reload_time: ByKind
    loading_time: ByKind
    reload_depots: Int[Array, "kind depot"]
    unrooted: Bool[Array, " kind"]
    initial_load: Float[Array, "kind measure"] | None
    capacity: Float[Array, "kind measure"]
    count: ByKind  # type: ignore[assignment]
    reloads: ByKind
    max_stops: ByKind
    max_distance: ByKind
    max_driving: ByKind
    max_time: ByKind
    fixed_cost: ByKind
    cost_per_distance: ByKind
    cost_per_time: ByKind
    cost_per_driving: ByKind
    cost_per_task: ByKind
    overtime_after: ByKind
    overtime_premium: ByKind
    vehicles: Float[Array, ""]
    """How many may be used in all, on one day."""
    emission_rates: Float[Array, " 2"]


class Terms(NamedTuple):
    """With the arrays' shapes, all that compiled code depends on."""

    objectives: tuple[str, ...]
    rules: tuple[str, ...]
    soft_windows: bool
    all_required: bool
    may_wait: bool
    """Whether vehicles leave as late as they can."""
    deliver_first: bool
    must_deliver: bool
    most_pauses: int


@jax.tree_util.register_dataclass
@dataclass(frozen=True)
class Tables:
    roads: Roads
    stops: Stops
    kinds: Kinds
    clock: Clock
    terms: Terms = field(metadata={"static": True})


def tables_of(instance: Instance, objectives: Sequence[str], relaxations: Relaxations) -> Tables:
    arrays = {
        "roads": _roads(instance),
        "stops": _stops(instance, relaxations),
        "kinds": _kinds(instance),
        "clock": Clock.of(instance),
    }
    terms = Terms(
        objectives=tuple(objectives),
        rules=tuple(rule.name for rule in instance.rules),
        soft_windows=relaxations.soft_windows,
        all_required=all_required(instance, relaxations),
        may_wait=instance.departure == "latest",
        deliver_first=bool(instance.limits["deliver_first"]),
        must_deliver=bool(instance.limits["must_deliver"]),
        most_pauses=hours_of(instance).timetable.most_pauses,
    )
    return Tables(**jax.tree.map(_in_32_bits, arrays), terms=terms)


def _in_32_bits(values: Any) -> Array:
    values = np.asarray(values)
    narrow = {"float64": np.float32, "int64": np.int32}.get(values.dtype.name, values.dtype)
    with np.errstate(over="ignore"):  # A limit too large for float32 is none.
        return jnp.asarray(values.astype(narrow))


def _roads(instance: Instance) -> Any:
    classes: Any = instance.traffic and instance.traffic.classes
    tables: Any = instance.profiles and instance.profiles[1:]
    if not tables:
        same = instance.durations is instance.distances
        tables = instance.distances[None], None if same else instance.durations[None], None
    distances, durations, tolls = tables
    return Roads(distances=distances, durations=durations, tolls=tolls, classes=classes)


def _stops(instance: Instance, relaxations: Relaxations) -> Any:
    kinds, lots = instance.kinds, instance.lots
    choices, goods = instance.stops.choices, instance.stops.goods
    late_price = instance.late_cost * MINUTES[instance.time_unit] / 60
    fields: dict[str, Any] = {
        "customers": instance.customers,
        "loads": instance.loads,
        "collections": instance.collections if instance.collections.any() else None,
        "shipped": instance.shipped if instance.shipped.any() else None,
        "partner": instance.partner,
        "picks_up": instance.picks_up,
        "service": kinds.service,
        "setup": kinds.setup if instance.has_setup else None,
        "sites": instance.sites,
        "permitted": kinds.qualified,
        "prizes": instance.prizes,
        "priorities": None if instance.priorities is None else priorities_of(instance),
        "lots": lots and lots.count,
        "lot_share": lots and lots.share,
        "last_lot_share": lots and 1 - (lots.count - 1) * lots.share,
        "allowed_lateness": allowed_lateness(instance, relaxations),
        "late_price": late_price if late_price.any() else None,
        "expected": choices.expected,
        "forfeits": choices.forfeits,
        "leader": choices.leader if choices.one_of else None,
        "goods": np.column_stack([goods.has, goods.bans]) if goods.classes else None,
        "depot": goods.depot if goods.has_origins else None,
        "patterns": instance.week and instance.week.patterns,
        "first_visit": instance.week and instance.week.leader,
    }
    return Stops(**fields)


def _kinds(instance: Instance) -> Any:
    initial_load = instance.kinds.initial_load
    derived: dict[str, Any] = {
        "initial_load": initial_load if initial_load.any() else None,
        "max_stops": most_stops(instance),
        "max_distance": longest_routes(instance),
        "max_driving": longest_drives(instance),
        "max_time": longest_shifts(instance),
        "vehicles": np.inf if instance.vehicles is None else float(instance.vehicles),
        "emission_rates": np.array(instance.emission_rates, float),
    }
    others = {name: getattr(instance.kinds, name) for name in Kinds._fields if name not in derived}
    return Kinds(**derived, **others)
