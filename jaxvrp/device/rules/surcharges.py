"""What an edge costs beside its distance: its driving time, its toll and the visit at its end.

It forbids nothing, and is kept for the objective `cost`.
"""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.fleet import Kind, Vehicle
from jaxvrp.device.insertion import Insertion, Splice
from jaxvrp.device.problem import DeviceProblem, floored
from jaxvrp.device.routes import RouteArrays
from jaxvrp.device.rules import stays
from jaxvrp.device.rules.rule import BuildContext, Fields, Fold, Hop, Rule
from jaxvrp.device.ways import Flag, Nodes, Way, sets_out
from jaxvrp.problem.instance import Instance


class Bill(NamedTuple):
    extra: Float[Array, " node"]
    """In the problem's `cost_unit`."""


def has_surcharges(instance: Instance) -> bool:
    kinds, profiles = instance.kinds, instance.profiles
    tolls = profiles is not None and profiles.costs is not None
    return bool(tolls or kinds.cost_per_driving.any() or kinds.cost_per_task.any())


class Surcharges(Rule):
    service: Int[Array, " node"]

    by_stop = ("service",)
    whole_routes = True

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        return cls(service=floored(context.instance.service, context.time_unit))

    def blank(self, zeros: Int[Array, " node"]) -> Bill:
        return Bill(extra=zeros.astype(jnp.float32))

    def outward(self, kind: Kind) -> Fold:
        def each(_: None, hop: Hop) -> Fields:
            ends = hop.origin, hop.target
            return {"extra": self._extra(hop.problem, ends, hop.way, hop.vehicle, hop.reloads)}

        return Fold(depot=None, edge=lambda _: None, join=lambda *_: None, each=each)

    def inserted(self, new: Insertion, splice: Splice) -> Bill:
        return Bill(extra=splice.edges(*self._halves(new), extras(new.links)))

    def added(self, new: Insertion) -> Float[Array, "*edge"]:
        return jnp.add(*self._halves(new)) - extras(new.edge)

    def _halves(self, new: Insertion) -> tuple[Array, Array]:
        problem, vehicle, customer = new.problem, new.edge.vehicle, new.customer
        return (
            self._extra(problem, (new.origin, customer), new.way_in, vehicle, new.reloads_in),
            self._extra(
                problem, (customer, new.edge.onward), new.way_out, vehicle, new.reloads_out
            ),
        )

    def _extra(
        self,
        problem: DeviceProblem,
        ends: tuple[Nodes, Nodes],
        way: Way,
        vehicle: Vehicle | None,
        reloads: Flag,
    ) -> Float[Array, "*edge"]:
        assert vehicle is not None
        extra: Any = 0 if way.toll is None else way.toll.astype(jnp.float32)
        if vehicle.per_driving is not None:
            extra += way.drive * vehicle.per_driving
        if vehicle.per_task is not None:
            stay = stays.at_target(
                problem, *ends, vehicle.kind, sets_out(problem, ends[0]) | reloads
            )
            extra += (at(self.service, ends[1]) if stay is None else stay) * vehicle.per_task
        return extra


def extras(links: RouteArrays) -> Float[Array, "*edge"]:
    return links.kept[Surcharges.name].extra


RULE = Surcharges
