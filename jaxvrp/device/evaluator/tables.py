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
from jaxvrp.plans.relaxations import Relaxations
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


class Kinds(NamedTuple):
    """Limits that do not exist are infinite."""

    start: Int[Array, " kind"]
    end: Int[Array, " kind"]
    profile: Int[Array, " kind"]
    type: Int[Array, " kind"]
    pace: ByKind
    reload_time: ByKind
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
    vehicles: Float[Array, ""]
    """How many may be used in all."""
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
        "stops": _stops(instance),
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


def _stops(instance: Instance) -> Any:
    kinds, lots = instance.kinds, instance.lots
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
        "permitted": kinds.permitted,
        "prizes": instance.prizes,
        "priorities": instance.priorities,
        "lots": lots and lots.count,
        "lot_share": lots and lots.share,
        "last_lot_share": lots and 1 - (lots.count - 1) * lots.share,
    }
    return Stops(**fields)


def _kinds(instance: Instance) -> Any:
    derived: dict[str, Any] = {
        "max_stops": most_stops(instance),
        "max_distance": longest_routes(instance),
        "max_driving": longest_drives(instance),
        "max_time": longest_shifts(instance),
        "vehicles": np.inf if instance.vehicles is None else float(instance.vehicles),
        "emission_rates": np.array(instance.emission_rates, float),
    }
    others = {name: getattr(instance.kinds, name) for name in Kinds._fields if name not in derived}
    return Kinds(**derived, **others)
