"""What judges plans by a rule, on the host. `jaxvrp.device.rules` has the twins for the device."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance


class Tally(NamedTuple):
    what: str
    amounts: Float[np.ndarray, " stop"]
    limits: Float[np.ndarray, " kind"]


class Constraint:
    """It overrides what concerns it. A rule is broken by a route, at a visit, or about a stop."""

    shuts_out: str = "no vehicle can serve it"
    """Of a customer whom it keeps from every vehicle of a fleet."""
    depends_on_the_way: bool = True
    """Whether a way through other customers could get round its obstacles."""

    def faulty_routes(self, schedule: Schedule) -> Bool[np.ndarray, " route"] | None:
        return None

    def faulty_visits(
        self, schedule: Schedule, relaxations: Relaxations
    ) -> Bool[np.ndarray, " visit"] | None:
        return None

    def faulty_stops(
        self, schedule: Schedule, relaxations: Relaxations
    ) -> Bool[np.ndarray, "plan stop"] | None:
        return None

    def violation(self, schedule: Schedule, index: int) -> str:
        """The words for a faulty route, visit or stop of one plan; none if another's explain it."""
        raise NotImplementedError

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        """The rows of the customers whom one kind of vehicle cannot serve under it, and why."""
        return {}

    def excuses(self, instance: Instance, relaxations: Relaxations) -> bool:
        """Whether customers may be left out."""
        return False

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        """Who may come next on a route of the first, greedy plan."""
        return True

    def tallies(self, instance: Instance) -> list[Tally]:
        """What it limits of sums over a route's customers. These bound the fleet that is needed."""
        return []

    def last_return(self, instance: Instance) -> float:
        """From the depot's opening. Where a rule comes down to this, the device needs no more."""
        return np.inf
