"""The parts of which a problem is made. `Instance` builds them, and gives their fields names."""

from typing import Any, Literal

import numpy as np

from jaxvrp.problem.lots import Lots
from jaxvrp.problem.provenance import Provenance
from jaxvrp.problem.roster import Roster
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.traffic import Traffic
from jaxvrp.problem.travel import Travel
from jaxvrp.problem.vehicle_types import VehicleTypes
from jaxvrp.problem.week import Week

Departure = Literal["opening", "latest"]


class Parts:
    stops: Stops
    kinds: VehicleTypes
    travel: Travel
    traffic: Traffic | None
    lots: Lots | None
    """With split deliveries."""
    roster: Roster | None
    """With locks, or a plan to stay close to or to follow."""
    week: Week | None
    """Where several days are planned at once."""
    provenance: Provenance
    departure: Departure
    emission_rates: tuple[float, float]
    limits: dict[str, Any]
    """The terms of all rules, with None for those that are not given."""

    def arguments(self) -> dict[str, Any]:
        raise NotImplementedError

    @property
    def max_routes(self) -> int:
        """No plan has more routes than vehicles, or than `most_trips`."""
        limit = self.most_trips if self.kinds.fleet.limit is None else self.kinds.fleet.limit
        each_day = np.minimum(self.kinds.count.reshape(-1, self.kinds.each_day).sum(1), limit)
        return int(min(each_day.sum(), self.most_trips))

    @property
    def max_fleet(self) -> int:
        """The same of the routes of any one day."""
        limit = self.most_trips if self.kinds.fleet.limit is None else self.kinds.fleet.limit
        return int(min(limit, self.kinds.count.reshape(-1, self.kinds.each_day).sum(1).max()))

    @property
    def most_trips(self) -> int:
        """One for each customer, and more for an order that vehicles must share."""
        return int(self.lots.trips.sum()) if self.lots else self.stops.customers

    @property
    def most_visits(self) -> int:
        """In a plan of the search's."""
        return int(self.lots.visits.sum()) if self.lots else self.stops.customers
