"""A trip leaves once the goods for all its stops are ready. The rule `clock` waits for them."""

from typing import Any, NamedTuple, Self

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at, choose
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion
from jaxvrp.device.problem import SPAN, DeviceProblem, floored
from jaxvrp.device.routes import RouteArrays
from jaxvrp.device.rules.rule import BuildContext, Fold, Hop, Ranking, Rule
from jaxvrp.device.ways import unless
from jaxvrp.plans.constraints import deadlines

Moments = list[Int[Array, "*edge"]]


class Goods(NamedTuple):
    ready: Int[Array, " node"]
    """The last release among the stops ahead on this trip; past a reload, on the next."""
    busy: Int[Array, " node"]
    """Since the trip left, without waiting."""
    last_call: Int[Array, " node"]
    """The latest that it may leave, for the stops so far."""
    reloads: Int[Array, " node"]


class Releases(Rule):
    release: Int[Array, " node"]
    closes: Int[Array, " node"]
    service: Int[Array, " node"]

    by_stop = ("release", "closes", "service")
    screens = whole_routes = True

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return context.instance.releases is not None

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance = context.instance
        return cls(
            release=context.opening(instance.releases - instance.opens[0]),
            closes=context.on_clock(deadlines(instance)),
            service=floored(instance.kinds.service.min(0), context.time_unit),
        )

    def blank(self, zeros: Int[Array, " node"]) -> Goods:
        return Goods(ready=zeros, busy=zeros, last_call=zeros, reloads=zeros)

    def outward(self, kind: Kind) -> Fold:
        def edge(hop: Hop) -> dict[str, Any]:
            afresh = hop.way.afresh
            drive = hop.drive if afresh is None else jnp.where(hop.reloads, afresh, hop.drive)
            return {
                "busy": drive + at(self.service, hop.target),
                "last_call": at(self.closes, hop.target) - drive,
                "afresh": hop.marked,
            }

        def join(behind: dict[str, Array], own: dict[str, Array]) -> dict[str, Array]:
            joined = {
                "busy": jnp.minimum(behind["busy"] + own["busy"], SPAN),
                "last_call": jnp.minimum(behind["last_call"], own["last_call"] - behind["busy"]),
                "afresh": behind["afresh"],
            }
            return choose(own["afresh"] > 0, own, joined)

        def each(behind: dict[str, Array], hop: Hop) -> dict[str, Array]:
            return {"busy": behind["busy"], "last_call": behind["last_call"], "reloads": hop.marked}

        depot = {"busy": jnp.int32(0), "last_call": jnp.int32(SPAN), "afresh": jnp.int32(0)}
        return Fold(depot=depot, edge=edge, join=join, each=each)

    def homeward(self, kind: Kind) -> Fold:
        """A summary is the last release, and whether a reload ends the stops that it covers."""
        return Fold(
            depot=(jnp.int32(0), jnp.int32(0)),
            edge=lambda node, kept: (at(self.release, node), kept.reloads),
            join=lambda ahead, own: choose(
                own[1] > 0, own, (jnp.maximum(ahead[0], own[0]), ahead[1])
            ),
            each=lambda ahead: {"ready": ahead[0]},
        )

    def allows(self, new: Insertion) -> Bool[Array, "*edge"] | bool:
        return new.reloads_in or self.ready_with(new) <= new.edge.kept[self.name].last_call

    def ready_with(self, new: Insertion) -> Int[Array, "*edge"]:
        ahead = unless(new.reloads_out, new.edge.kept[self.name].ready)
        return jnp.maximum(at(self.release, new.customer), ahead)

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        return [-ranking(self.release)]


def ready(problem: DeviceProblem, edge: RouteArrays) -> Int[Array, "*edge"]:
    """Of use on an edge that begins a trip."""
    return edge.kept[Releases.name].ready if problem.optional(Releases) else jnp.int32(0)


def held(new: Insertion, leave: Moments) -> tuple[Moments, Any, Any]:
    """The edge's departures with the new goods aboard; and when trips may leave on either side."""
    if not (rule := new.problem.optional(Releases)):
        return leave, None, None
    kept, own = new.edge.kept[Releases.name], rule.ready_with(new)
    if not new.reloads_in:
        leave = [jnp.maximum(time, own + kept.busy) for time in leave]
    return leave, own, kept.ready


RULE = Releases
