"""Goods of incompatible classes share no trip, and a trip begins where its stops' goods lie."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.legs import Legs, running
from jaxvrp.plans.partial_route import PartialRoute
from jaxvrp.plans.schedule import Schedule
from jaxvrp.problem.fleet import ANY_DEPOT


class Goods(Constraint):
    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        return schedule.legs.at_visits(_clashes(schedule.legs) > 0)

    def violation(self, schedule: Schedule, index: int) -> str:
        goods, row = schedule.instance.stops.goods, schedule.stop[index]
        own, other = goods.has[row], schedule.legs.of_visits(_clashes(schedule.legs))[index]
        cause = f"which may not share a trip with {goods.names(int(other))}"
        return f"customer {schedule.instance.label(row)} has {goods.names(own)}, {cause}"

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        goods = route.instance.stops.goods
        return goods.bans[route.candidates] & np.bitwise_or.reduce(goods.has[route.stops]) == 0


class Origins(Constraint):
    shuts_out = "no vehicle loads where its goods lie"
    depends_on_the_way = False

    def faulty_visits(self, schedule: Schedule) -> Bool[np.ndarray, " visit"]:
        legs, instance = schedule.legs, schedule.instance
        begins = np.where(legs.opens_route & instance.kinds.unrooted[legs.kind], -2, legs.origin)
        depot = instance.stops.goods.depot[legs.stop]
        loaded_at = begins[legs.opens_trip][legs.opens_trip.cumsum() - 1]
        return legs.at_visits((depot != ANY_DEPOT) & (depot != loaded_at))

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, row = schedule.instance, schedule.stop[index]
        depot = instance.label(instance.stops.goods.depot[row])
        return (
            f"customer {instance.label(row)} has its goods at {depot}, where its trip did not begin"
        )

    def obstacles(self, bounds: Bounds) -> dict[int, str]:
        instance, rows = (
            bounds.instance,
            bounds.rows(~bounds.instance.kinds.supplied[:, bounds.kind]),
        )
        return {
            r: f"its goods lie at {instance.label(instance.stops.goods.depot[r])}" for r in rows
        }

    def admits(self, route: PartialRoute) -> Bool[np.ndarray, " candidate"]:
        kinds, depot = route.instance.kinds, route.instance.stops.goods.depot[route.candidates]
        at_start = (depot == kinds.start[route.kind]) & ~kinds.unrooted[route.kind]
        return (depot == ANY_DEPOT) | at_start


def _clashes(legs: Legs) -> Int[np.ndarray, " leg"]:
    """The classes so far on each stop's trip with which its own do not go."""
    goods = legs.instance.stops.goods
    return running(goods.has[legs.stop], legs.opens_trip, np.bitwise_or) & goods.bans[legs.stop]
