"""The objectives in float64. `jaxvrp.kernels.objectives` has their twins for the device."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.schedule import Schedule

Measure = Literal["distance", "count", "time", "emissions", "prize"]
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
    rate = empty + (full - empty) * s.aboard / s.instance.capacity
    return s.over_visits(np.multiply(s.leg, rate, out=np.zeros(len(rate)), where=rate > 0))


OBJECTIVES = {
    "distance": Objective("distance", lambda s: s.over_visits(s.leg)),
    "routes": Objective("count", lambda s: s.routes),
    "mean_time": Objective("time", lambda s: s.over_routes(s.time) / np.maximum(s.routes, 1)),
    "total_time": Objective("time", lambda s: s.over_routes(s.time)),
    "longest_route": Objective("time", lambda s: s.longest),
    "imbalance": Objective("time", lambda s: s.spread),
    "emissions": Objective("emissions", _emissions),
    "lateness": Objective("time", lambda s: s.over_visits(np.where(s.stop > 0, s.lateness, 0))),
    "unserved": Objective("prize", lambda s: ((s.visits == 0) * s.instance.prizes).sum(1)),
}
DEFAULT_OBJECTIVES = ("distance", "routes", "mean_time")
MOST_OBJECTIVES = 4


def objective_key(name: str) -> str:
    return str(name).strip().lower().replace("-", "_")


def spoken(name: str) -> str:
    return name.replace("_", " ")


def own_functions(given: Chosen) -> dict[str, Function]:
    functions = {_function_name(entry): entry for entry in _listed(given) if callable(entry)}
    for name in functions.keys() & {*OBJECTIVES, "plan", "stops"}:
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
    return {name: int(value) if name == "routes" else value for name, value in pairs}


def _listed(given: Chosen) -> Sequence[str | Function]:
    return given.split(",") if isinstance(given, str) else [given] if callable(given) else given


def _function_name(function: Function) -> str:
    name = getattr(getattr(function, "func", function), "__name__", "")
    return objective_key(name) if name.isidentifier() else "own"
