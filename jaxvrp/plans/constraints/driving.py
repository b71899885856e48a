"""A route's driving takes no longer than its vehicle's `max_driving`."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import RouteLimit
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


def longest_drives(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_driving") * (1 + TOLERANCE)


class Driving(RouteLimit):
    shuts_out = "the drive is too long for every vehicle"
    exceeded = "its driving time of {} is more than the limit of {}"
    out_of_reach = "a route there drives for at least {}, and the limit is {}"
    limits = staticmethod(longest_drives)

    def sums(self, routes: Schedule | Bounds) -> Float[np.ndarray, " route"]:
        return routes.driving

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"] | bool:
        driving = route.end.driving
        return not driving or driving[0] <= longest_drives(route.instance)[route.kind]
