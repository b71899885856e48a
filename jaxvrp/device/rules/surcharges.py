"""What an edge costs beside its distance: its driving time, its toll and the visit at its end.

It forbids nothing, and is kept for the objective `cost`.
"""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.routes import ABSENT, PlanView
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.times.data import TimeData
from jaxvrp.device.rules.times.record import Ticks
from jaxvrp.device.rules.times.retiming import Retiming, traffic_delays
from jaxvrp.device.traits import Fields, Fold, RouteState
from jaxvrp.device.ways import Hop, Way, sets_out


class Bill(NamedTuple):
    extra: Float[Array, " node"]
    """In the problem's `cost_unit`, and at a factor of traffic of 1."""


class Surcharges(RouteState):
    name = "surcharges"

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        priced = context.signature.parts & {"tolls", "driving prices", "task prices"}
        return cls() if priced else None

    @property
    def joins_stops(self) -> bool:
        return False

    def blank(self, zeros: Int[Array, " node"]) -> Bill:
        return Bill(extra=zeros.astype(jnp.float32))

    def outward(self, kind: Kind) -> Fold:
        def each(_: None, hop: Hop) -> Fields:
            stay = None
            if hop.vehicle and hop.vehicle.per_task is not None:
                data, from_depot = hop.problem.rule(TimeData), sets_out(hop.problem, hop.origin)
                site = None if data.site is None else at(data.site, hop.origin)
                stay = data.stay(hop.target, kind, site, from_depot | hop.reloads)
            return {"extra": _extra(hop.way, hop.vehicle, stay)}

        return Fold(depot=None, edge=lambda _: None, join=lambda *_: None, each=each)

    def inserted(self, new: Insertion, splice: Splice) -> Bill:
        return Bill(extra=splice.edges(*_halves(new), new.links.kept[self.name].extra))

    def added(self, new: Insertion) -> Float[Array, "*#edge"]:
        return jnp.add(*_halves(new)) - new.edge.kept[self.name].extra

    def bill(self, view: PlanView) -> Float[Array, " node"]:
        links, delays = view.links, traffic_delays(view.links)
        bill = jnp.where(links.route != ABSENT, links.kept[self.name].extra, 0)
        if delays is None or links.vehicle is None or links.vehicle.per_driving is None:
            return bill
        return bill + jnp.where(view.used, delays * links.vehicle.per_driving, 0)


def _halves(new: Insertion) -> tuple[Array, Array]:
    vehicle, own, following = new.edge.vehicle, None, None
    if vehicle and vehicle.per_task is not None:
        timed = Retiming(new)
        own, following = timed.visit.stay, timed.next_stay
    return _extra(new.way_in, vehicle, own), _extra(new.way_out, vehicle, following)


def _extra(way: Way, vehicle: Any, stay: Ticks | None) -> Float[Array, "*#edge"]:
    extra: Any = 0 if way.toll is None else way.toll.astype(jnp.float32)
    if vehicle.per_driving is not None:
        extra += way.drive * vehicle.per_driving
    return extra if stay is None else extra + stay * vehicle.per_task
