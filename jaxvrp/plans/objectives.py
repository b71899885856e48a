"""The objectives in float64. `jaxvrp.device.objectives` has their twins for the device."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.features import require_combinable
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import PLAIN_VEHICLE

Measure = Literal["distance", "count", "time", "emissions", "prize", "money"]
Function = Callable[[Any], Any]
"""A user's own objective: a JAX function from a `PlanSchedule` to a number."""
Functions = Mapping[str, Function | None]
"""By name. A stored run keeps only the names."""
Chosen = str | Function | Sequence[str | Function]


class Priced(Protocol):
    def price(self, schedule: Schedule) -> Float[np.ndarray, " plan"]: ...


Owned = Mapping[str, Priced]
"""A user's objectives by name, ready to be priced. That takes JAX, so it is done further up."""


class Objective(NamedTuple):
    measure: Measure
    """Gives it a unit in the report, and the search a first idea of what it is worth."""
    price: Callable[[Schedule], Float[np.ndarray, " plan"]]


def _emissions(s: Schedule) -> Float[np.ndarray, " plan"]:
    empty, full = s.instance.emission_rates
    legs, lengths = s.legs, s.legs.measured[0]
    capacity = s.instance.kinds.capacity[legs.kind, 0]
    rate = empty + (full - empty) * legs.loads[:, 0] / np.where(capacity > 0, capacity, np.inf)
    emitted = np.multiply(lengths, rate, out=np.zeros(len(rate)), where=rate > 0)
    return s.over_visits(legs.by_visit(emitted))


OBJECTIVES = {
    "distance": Objective("distance", lambda s: s.over_visits(s.leg)),
    "routes": Objective("count", lambda s: s.routes),
    "mean_time": Objective("time", lambda s: s.over_routes(s.time) / np.maximum(s.routes, 1)),
    "total_time": Objective("time", lambda s: s.over_routes(s.time)),
    "longest_route": Objective("time", lambda s: s.longest),
    "imbalance": Objective("time", lambda s: s.spread),
    "emissions": Objective("emissions", _emissions),
    "lateness": Objective("time", lambda s: s.over_visits(np.where(s.stop > 0, s.lateness, 0))),
    "unserved": Objective("prize", lambda s: (s.lacking * s.instance.prizes).sum(1)),
    "cost": Objective("money", lambda s: s.over_routes(s.cost) + s.forfeits),
    "changes": Objective("count", lambda s: s.over_visits(1.0 * s.moved)),
    "fleet": Objective("count", lambda s: s.fleet),
}
DEFAULT_OBJECTIVES = ("distance", "routes", "mean_time")
FLEET_OBJECTIVES = ("cost", "routes", "longest_route")
MOST_OBJECTIVES = 4
_CONDITIONAL = {
    "cost": ("in a fleet", "a fleet, whose vehicles have costs: --fleet FILE"),
    "changes": ("beside an earlier plan", "a plan to count them against: --like or --follow"),
    "fleet": ("over several days", "several days, as in --days Mon-Fri; on one it is routes"),
}


def default_objectives(instance: Instance) -> tuple[str, ...]:
    usual = FLEET_OBJECTIVES if instance.fleet else DEFAULT_OBJECTIVES
    if instance.week:
        usual = "distance" if costs_only_distance(instance) else "cost", "fleet", "longest_route"
    return (*usual[:2], "changes") if "changes" in built_in(instance) else usual


def costs_only_distance(instance: Instance) -> bool:
    """Identical vans that only a rule has made a fleet, and no price of any stop."""
    vans = [vehicle.name for vehicle in instance.fleet or ()] == [PLAIN_VEHICLE]
    kinds = instance.kinds
    rates = [kinds.fixed_cost, kinds.cost_per_distance - 1, kinds.cost_per_time]
    rates += [kinds.cost_per_task, kinds.cost_per_driving, kinds.overtime_premium]
    return vans and not (np.any(rates) or instance.optional.any() or instance.late_cost.any())


def shows_fleet(instance: Instance) -> bool:
    """Whether outputs name and price vehicles. Several days make a fleet of identical vans too."""
    return bool(instance.fleet) and not (instance.week and costs_only_distance(instance))


def vehicle_count(instance: Instance, objectives: Collection[str]) -> str:
    """The objective by which plans are told apart as having so many vehicles."""
    by_routes = "routes" in objectives and "fleet" not in objectives
    return "fleet" if instance.week and not by_routes else "routes"


def built_in(instance: Instance) -> dict[str, Objective]:
    """Where one has no meaning, its name is free for a user's own function."""
    changing = instance.roster and instance.roster.has_reference
    meant = {"cost": instance.fleet, "changes": changing, "fleet": instance.week}
    return {name: each for name, each in OBJECTIVES.items() if meant.get(name, True)}


def measure_of(instance: Instance, name: str) -> Measure | None:
    """None for a user's own."""
    return OBJECTIVES[name].measure if name in built_in(instance) else None


def base_of(instance: Instance, objectives: Collection[str]) -> str:
    """What the other objectives are weighed against."""
    return "cost" if instance.fleet and "cost" in objectives else "distance"


def require_priceable(instance: Instance, names: Collection[str], own: Collection[str]) -> None:
    require_combinable(instance, own)
    for name, (where, needs) in _CONDITIONAL.items():
        if name in own and name in built_in(instance):
            raise InputError(f"{where} the name {name} is taken; give your function another")
        if name in names and name not in own and name not in built_in(instance):
            raise InputError(f"the objective {name} needs {needs}")


def objective_key(name: str) -> str:
    return str(name).strip().lower().replace("-", "_")


def spoken(name: str) -> str:
    return name.replace("_", " ")


def own_functions(given: Chosen) -> dict[str, Function]:
    functions = {_function_name(entry): entry for entry in _listed(given) if callable(entry)}
    for name in functions.keys() & {*OBJECTIVES, "plan", "stops"} - {*_CONDITIONAL}:
        raise InputError(f"the name {name} is taken; give your function another")
    return functions


def objective_names(given: Chosen, own: Collection[str] = ()) -> tuple[str, ...]:
    """Accepts a list, or text with commas, and `mean-time` for `mean_time`."""
    names = tuple(_function_name(e) if callable(e) else objective_key(e) for e in _listed(given))
    known = ", ".join(OBJECTIVES).replace("_", "-")
    for name in names:
        if name not in OBJECTIVES and name not in own:
            raise InputError(f"{name!r} is not an objective; choose from {known}")
        if names.count(name) > 1:
            raise InputError(f"the objective {name} is listed twice")
    if not names:
        raise InputError(f"choose at least one objective from {known}")
    if len(names) > MOST_OBJECTIVES:
        raise InputError(f"choose at most {MOST_OBJECTIVES} objectives, not {len(names)}")
    return names


def price(
    schedule: Schedule, names: Sequence[str], own: Owned | None = None
) -> Float[np.ndarray, "plan objective"]:
    known: dict[str, Objective | Priced] = {**OBJECTIVES, **(own or {})}
    columns = [known[name].price(schedule) for name in names]
    return np.reshape(columns, (len(names), schedule.plans)).T


def named(names: Sequence[str], values: Float[np.ndarray, " objective"]) -> dict[str, float]:
    """Plain Python numbers, with counts as integers."""
    pairs = zip(names, values.tolist(), strict=True)
    counts = [name for name, each in OBJECTIVES.items() if each.measure == "count"]
    return {name: int(v) if name in counts and v % 1 == 0 else v for name, v in pairs}


def _listed(given: Chosen) -> Sequence[str | Function]:
    return given.split(",") if isinstance(given, str) else [given] if callable(given) else given


def _function_name(function: Function) -> str:
    name = getattr(getattr(function, "func", function), "__name__", "")
    return objective_key(name) if name.isidentifier() else "own"
