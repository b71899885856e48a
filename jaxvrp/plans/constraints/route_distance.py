"""A route is no longer than its vehicle's `max_distance`."""

import numpy as np
from jaxtyping import Bool, Float

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import RouteLimit
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE


def longest_routes(instance: Instance) -> Float[np.ndarray, " kind"]:
    return instance.kinds.column("max_distance") * (1 + TOLERANCE)


class RouteDistance(RouteLimit):
    shuts_out = "it is too far for every vehicle"
    exceeded = "its distance of {} is more than the limit of {}"
    out_of_reach = "a route there is at least {} long, and the limit is {}"
    limits = staticmethod(longest_routes)

    def sums(self, routes: Schedule | Bounds) -> Float[np.ndarray, " route"]:
        return routes.length

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        return route.length <= longest_routes(route.instance)[route.kind]
