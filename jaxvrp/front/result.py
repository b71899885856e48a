"""What a run returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.front.hypervolume import Moment
from jaxvrp.front.store import Front
from jaxvrp.front.streets import Leg, Streets
from jaxvrp.plans.numbering import numbered
from jaxvrp.plans.objectives import built_in, named, objective_key
from jaxvrp.plans.reasons import Reason, reasons_of
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule, schedule_of
from jaxvrp.plans.tours import to_amounts, to_days, to_routes, to_vehicles
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tour
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle_types import NOWHERE

StoppedBy = Literal[
    "time_limit", "generations", "deadline", "converged", "interrupted", "nothing_to_search"
]


class _Origin:
    """No field, so that a plan stays plain data to compare, copy and store."""

    __slots__ = ("_instance", "_partial")

    @property
    def made_for(self) -> Instance | None:
        """Of a result's plan: the instance, by whose clock a replan follows it."""
        return getattr(self, "_instance", None)

    @property
    def is_partial(self) -> bool:
        """Whether it stands in for a plan that serves everyone, where none was found."""
        return getattr(self, "_partial", False)

    def __getstate__(self) -> dict[str, object]:
        return vars(self)


@dataclass(frozen=True)
class Plan(_Origin):
    """A feasible plan, priced in float64. Routes list the instance's ids.

    They leave out the depots at their ends. A depot's id inside a route is a reload.
    """

    routes: list[list[StopId]]
    objectives: dict[str, float]
    vehicles: list[StopId] | None = None
    """In a fleet: the name of the row that drives each route."""
    amounts: list[list[float]] | None = None
    """With split deliveries, in the shape of `routes`: the share of its order that a stop gets."""
    numbers: list[int] | None = None
    """What each route is called, where it keeps the number that it has in an earlier plan.
    Otherwise they count from 1."""
    days: list[Day] | None = None
    """Where several are planned: that of each route."""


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
    history: list[Moment] = field(default_factory=list, repr=False)
    """Hypervolume over the seconds of search, measured against the final front."""
    streets: Streets | None = field(default=None, repr=False)
    """None for a run without roads."""
    unwritten: tuple[Path, ...] = field(default=(), repr=False)
    """The files of `out` that could not be written, each of which had its warning."""
    partial: Plan | None = field(default=None, repr=False)
    """Only where `plans` is empty: the plan that leaves out the least, and breaks no other rule."""
    at_most: dict[str, float] = field(default_factory=dict, repr=False)
    """The limits that the search last kept to. The recommended plan is within them, if any is."""

    def __post_init__(self) -> None:
        for plan in filter(None, [*self.plans, self.partial]):
            object.__setattr__(plan, "_instance", self.instance)
            object.__setattr__(plan, "_partial", plan is self.partial)

    @property
    def values(self) -> Float[np.ndarray, "plan objective"]:
        rows = [[plan.objectives[name] for name in self.objectives] for plan in self.plans]
        return np.array(rows, float).reshape(-1, len(self.objectives))

    @cached_property
    def figures(self) -> dict[str, Float[np.ndarray, " plan"]]:
        """Each plan's value of every objective, chosen or not. The chosen ones come first."""
        schedule = schedule_for(self.instance, self.plans)
        chosen = dict(zip(self.objectives, self.values.T, strict=True))
        others = built_in(self.instance).items()
        return chosen | {name: each.price(schedule) for name, each in others if name not in chosen}

    def figure(self, objective: str) -> Float[np.ndarray, " plan"]:
        """One of `figures`, spelt with a hyphen or an underscore."""
        key = objective if objective in self.figures else objective_key(objective)
        if key not in self.figures:
            known = ", ".join(self.figures).replace("_", "-")
            raise InputError(f"{objective!r} is not an objective; choose from {known}")
        return self.figures[key]

    def reasons(self, plan: Plan) -> dict[StopId, Reason]:
        """Why the plan leaves stops out: by id, a `code` and the `reason` as a sentence."""
        found = reasons_for(self.instance, plan)
        return {self.instance.ids[row]: reason for row, reason in found.items()}


def reasons_for(instance: Instance, plan: Plan) -> dict[int, Reason]:
    """By row."""
    relaxations = Relaxations.of(plan.objectives)
    if plan.is_partial:
        relaxations = relaxations._replace(optional_visits=False)
    said = plan.vehicles, plan.amounts, plan.numbers, plan.days
    return reasons_of(instance, plan.routes, relaxations, *said)


def plans_of(front: Front) -> list[Plan]:
    pairs = zip(front.tours, front.values, strict=True)
    return [plan_of(front.instance, tour, named(front.objectives, own)) for tour, own in pairs]


def plan_of(instance: Instance, tour: Tour, objectives: dict[str, float]) -> Plan:
    if instance.roster:
        return Plan(objectives=objectives, **numbered(instance, tour)._asdict())
    routes, vehicles = to_routes(instance, tour), to_vehicles(instance, tour)
    return Plan(
        routes, objectives, vehicles, to_amounts(instance, tour), days=to_days(instance, tour)
    )


def legs_of(result: Result) -> set[Leg]:
    """All that its plans drive."""
    instance = result.instance
    if not any(plan.routes for plan in result.plans):
        return set()
    legs = schedule_for(instance, result.plans).legs
    table = np.stack([instance.kinds.profile[legs.kind], legs.origin, legs.target])
    driven = (legs.target != NOWHERE) & ~(legs.opens_route & instance.kinds.unrooted[legs.kind])
    return set(map(Leg._make, set(zip(*table[:, driven].tolist(), strict=True))))


def schedule_for(instance: Instance, plans: Sequence[Plan]) -> Schedule:
    routes, vehicles = [plan.routes for plan in plans], [plan.vehicles for plan in plans]
    amounts, days = [plan.amounts for plan in plans], [plan.days for plan in plans]
    return schedule_of(instance, routes, vehicles, amounts, days)
