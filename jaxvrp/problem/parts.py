"""The parts of which a problem is made. `Instance` builds them, and gives their fields names."""

from typing import Any, Literal

from jaxvrp.problem.lots import Lots
from jaxvrp.problem.provenance import Provenance
from jaxvrp.problem.roster import Roster
from jaxvrp.problem.stops import Stops
from jaxvrp.problem.traffic import Traffic
from jaxvrp.problem.travel import Travel
from jaxvrp.problem.vehicle_types import VehicleTypes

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
    provenance: Provenance
    departure: Departure
    emission_rates: tuple[float, float]
    limits: dict[str, Any]
    """The terms of all rules, with None for those that are not given."""

    @property
    def max_routes(self) -> int:
        """No plan has more routes than vehicles, or than `most_trips`."""
        limit = self.most_trips if self.kinds.fleet.limit is None else self.kinds.fleet.limit
        return int(min(limit, self.most_trips, self.kinds.count.sum()))

    @property
    def most_trips(self) -> int:
        """One for each customer, and more for an order that vehicles must share."""
        return int(self.lots.trips.sum()) if self.lots else self.stops.customers

    @property
    def most_visits(self) -> int:
        """In a plan of the search's."""
        return int(self.lots.visits.sum()) if self.lots else self.stops.customers
