"""What a run returns."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from jaxtyping import Float

from jaxvrp.model.front import Front
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import named
from jaxvrp.model.tours import to_routes
from jaxvrp.model.validation import StopId

StoppedBy = Literal["time_limit", "generations", "interrupted", "nothing_to_search"]


@dataclass(frozen=True)
class Plan:
    """A feasible plan, priced in float64. Routes list the instance's ids, without the depot."""

    routes: list[list[StopId]]
    objectives: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Run:
    method: str
    device: str
    seed: int
    generations: int
    compile_seconds: float
    search_seconds: float
    stopped_by: StoppedBy
    fewest_routes_found: int | None
    """Even if that is more than the fleet; None if no plan served every customer."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """Mutually non-dominated plans, sorted by the first objective; none if none was feasible."""

    instance: Instance
    objectives: tuple[str, ...]
    plans: list[Plan] = field(repr=False)
    run: Run

    @property
    def values(self) -> Float[np.ndarray, "plan objective"]:
        rows = [[plan.objectives[name] for name in self.objectives] for plan in self.plans]
        return np.array(rows, float).reshape(-1, len(self.objectives))


def plans_of(front: Front) -> list[Plan]:
    return [
        Plan(to_routes(front.instance, tour), named(front.objectives, values))
        for tour, values in zip(front.tours, front.values, strict=True)
    ]


def knee(values: Float[np.ndarray, "plan objective"]) -> int:
    """The plan nearest to the best of every objective, with each divided by its range."""
    span = np.ptp(values, axis=0)
    scaled = (values - values.min(0)) / np.where(span > 0, span, 1)
    return int(np.linalg.norm(scaled, axis=1).argmin())
