"""The objectives in float64. `jaxvrp.kernels.objectives` has their twins for the device."""

from collections.abc import Callable, Sequence

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.model.schedule import Schedule

OBJECTIVES: dict[str, Callable[[Schedule], Float[np.ndarray, " plan"]]] = {
    "distance": lambda s: s.over_visits(s.leg),
    "routes": lambda s: s.routes,
    "mean_time": lambda s: s.over_routes(s.time) / np.maximum(s.routes, 1),
}
DEFAULT_OBJECTIVES = ("distance", "routes", "mean_time")


def objective_key(name: str) -> str:
    return str(name).strip().lower().replace("-", "_")


def spoken(name: str) -> str:
    return name.replace("_", " ")


def objective_names(given: str | Sequence[str]) -> tuple[str, ...]:
    """Accepts a list, or text with commas, and `mean-time` for `mean_time`."""
    listed = given.split(",") if isinstance(given, str) else given
    names = tuple(map(objective_key, listed))
    known = ", ".join(OBJECTIVES).replace("_", "-")
    if not names:
        raise InputError(f"choose at least one objective from {known}")
    for name in names:
        if name not in OBJECTIVES:
            raise InputError(f"{name!r} is not an objective; choose from {known}")
        if names.count(name) > 1:
            raise InputError(f"the objective {name} is listed twice")
    return names


def price(schedule: Schedule, names: Sequence[str]) -> Float[np.ndarray, "plan objective"]:
    return np.stack([OBJECTIVES[name](schedule) for name in names], axis=1)


def named(names: Sequence[str], values: Float[np.ndarray, " objective"]) -> dict[str, float]:
    """Plain Python numbers, with counts as integers."""
    pairs = zip(names, values.tolist(), strict=True)
    return {name: int(value) if name == "routes" else value for name, value in pairs}
