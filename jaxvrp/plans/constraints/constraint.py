"""What judges plans by a rule, on the host. `jaxvrp.device.rules` has the twins for the device."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance


class Tally(NamedTuple):
    what: str
    amounts: Float[np.ndarray, " stop"]
    limits: Float[np.ndarray, " kind"]

    def held(self, instance: Instance, team: Bool[np.ndarray, " kind"] | bool = True) -> float:
        """By the largest vehicles of these kinds, as far as they may be used together."""
        counts = np.minimum(instance.kinds.count, instance.max_routes).astype(int) * team
        return np.sort(np.repeat(self.limits, counts))[-instance.max_routes :].sum()


class Constraint:
    """It overrides what concerns it. A rule is broken by a route, at a visit, or about a stop."""

    shuts_out: str = "no vehicle can serve it"
    """Of a customer whom it keeps from every vehicle of a fleet."""
    depends_on_the_way: bool = True
    """Whether a way through other customers could get round its obstacles."""

    def __init__(self, relaxations: Relaxations) -> None:
        self.relaxations = relaxations

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"] | None:
        return None

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"] | None:
        return None

    def faulty_stops(self, schedule: Schedule) -> Bool[np.ndarray, "plan stop"] | None:
        return None

    def violation(self, schedule: Schedule, index: int) -> str:
        """The words for a faulty route, visit or stop of one plan; none if another's explain it."""
        raise NotImplementedError

    def absence(self, schedule: Schedule, index: int) -> str:
        """Those for a faulty stop, where the rule has faulty routes or visits too."""
        return self.violation(schedule, index)

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        """The rows of the customers whom one kind of vehicle cannot serve under it, and why."""
        return {}

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        """Who may come next on a route of the first, greedy plan."""
        return True

    def tallies(self, instance: Instance) -> list[Tally]:
        """What it limits of sums over a route's customers. These bound the fleet that is needed."""
        return []


class RouteLimit(Constraint):
    """A sum over a route's legs is at most its vehicle's limit."""

    limits: Callable[[Instance], Float[np.ndarray, " kind"]]
    exceeded: str
    out_of_reach: str
    """The words for a violation and for an obstacle, with places for the sum and the limit."""

    def sums(self, routes: Schedule | Bounds) -> Float[np.ndarray, " route"]:
        raise NotImplementedError

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"]:
        return self.sums(schedule) > self.limits(schedule.instance)[schedule.kind]

    def violation(self, schedule: Schedule, index: int) -> str:
        if np.isinf(own := self.sums(schedule)[index]):
            return ""
        limit = self.limits(schedule.instance)[schedule.kind[index]]
        return self.exceeded.format(format_number(own), format_number(limit))

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        least, limit = self.sums(bounds), self.limits(bounds.instance)[bounds.kind]
        return {
            row: self.out_of_reach.format(format_number(least[row]), format_number(limit))
            for row in bounds.rows(np.isfinite(least) & (least > limit))
        }
