"""What a rule is on the device. `jaxvrp.plans.constraints` has the float64 twins."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, NamedTuple, Self, dataclass_transform

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Bool, Float, Int, Shaped

from jaxvrp.device.draws import Seed
from jaxvrp.device.fleet import Kind, Vehicle
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.problem import SPAN, DeviceProblem, floored
from jaxvrp.device.routes import HOME, PlanView, RouteArrays
from jaxvrp.device.ways import Flag, Nodes, Way, rerouted, sets_out, way
from jaxvrp.plans.constraints import Relaxations
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rules import TOLERANCE

_KINDS_STEP = 8

Fields = dict[str, Any]
"""Some of what a rule keeps, by name."""
Prices = dict[str, Float[Array, ""]]
Ranking = Callable[[Int[Array, " node"]], Float[Array, " node"]]


class BuildContext(NamedTuple):
    """What a rule's data is made from, on the host."""

    instance: Instance
    relaxations: Relaxations
    idle: float
    """From the depot's opening to the device's time 0."""
    horizon: float
    """No route ends later, on the device's clock."""
    time_unit: float
    distance_unit: float
    grouped: bool
    """Whether stretches of stops will be joined."""
    timed: bool
    """Whether an objective or a limit reads the routes' times."""

    def opening(self, times: Float[np.ndarray, " row"]) -> Any:
        """On the device's clock. Like the next two, it takes times from the first depot's opening."""
        return floored(np.maximum(times - self.idle, 0), self.time_unit)

    def on_clock(self, times: Float[np.ndarray, " row"]) -> Any:
        return floored(np.minimum(times - self.idle, self.horizon), self.time_unit)

    def closing(self, times: Float[np.ndarray, " row"]) -> Any:
        """With the margin that the host allows."""
        size = np.minimum(abs(times), self.idle + self.horizon) + abs(self.instance.opens[0])
        return self.on_clock(times + TOLERANCE * size)

    def by_kind(self, values: Shaped[np.ndarray, " kind"]) -> Any:
        """Padded as the fleet's kinds are; or one number, where all vehicles are alike."""
        if not self.instance.fleet:
            return values[0]
        return np.pad(values, (0, _KINDS_STEP - len(values) % _KINDS_STEP), "edge")


class Hop(NamedTuple):
    """One edge, or each."""

    problem: DeviceProblem
    origin: Int[Array, "*edge"]
    target: Int[Array, "*edge"]
    vehicle: Vehicle | None
    reloads: Any
    """Whether it leads through a reload; False itself in a run without any."""
    way: Way

    @property
    def leg(self) -> Int[Array, "*edge"]:
        return self.way.leg

    @property
    def drive(self) -> Int[Array, "*edge"]:
        return self.way.drive

    @property
    def marked(self) -> Int[Array, "*edge"]:
        """`reloads`, as 0 or 1."""
        return jnp.zeros_like(self.target) + self.reloads


def hop_of(
    problem: DeviceProblem, origin: Nodes, target: Nodes, vehicle: Vehicle | None, marked: Flag
) -> Hop:
    """A mark on a route's first or last edge means nothing."""
    reloads = marked is not False and marked & ~sets_out(problem, origin) & (target != HOME)
    direct = way(problem, origin, target, vehicle)
    return Hop(
        problem=problem,
        origin=origin,
        target=target,
        vehicle=vehicle,
        reloads=reloads,
        way=rerouted(problem, direct, origin, target, vehicle, reloads),
    )


class Fold(NamedTuple):
    """Sums up a route edge by edge. A CPU walks it, and a GPU scans it, so `join` is associative.

    An outward fold's `edge` is given a `Hop`. A homeward fold's is given a node and what the
    outward fold has kept there, and covers the visit and the edge that leaves it.
    """

    depot: Any
    """The summary of no edges at all."""
    edge: Callable[..., Any]
    join: Callable[[Any, Any], Any]
    """Of the summary so far, and the next one in the fold's direction."""
    each: Callable[..., Fields] = lambda *_: {}
    """What an edge keeps of the summary up to it. Outward, it is given its `Hop` too."""
    whole: Callable[[Any], Fields] = lambda _: {}
    """Outward only: what every edge keeps of the whole route's summary."""


class Walk(NamedTuple):
    """Carries a state from edge to edge of a route, after all folds. A GPU is slow at that."""

    begin: Callable[[Hop, RouteArrays], Any]
    """The state, from the first edge in its direction, with all that is kept there."""
    step: Callable[[Any, Hop, RouteArrays], tuple[Any, Any]]
    """Gives the next state, and what the rule now keeps for the edge."""
    backward: bool = False
    whole: Callable[[Any], Fields] = lambda _: {}
    """What every edge keeps of the last state."""
    again: Callable[[Any], Bool[Array, ""] | bool] = lambda _: False
    rounds: int = 1
    """It is walked `again`, up to so often. A GPU takes every round, which must do no harm."""


class Stretches(NamedTuple):
    """Stops in a row that are to move as one customer, one stretch after another, on the host."""

    stop: Int[np.ndarray, " stop"]
    first: Int[np.ndarray, " stretch"]
    size: Int[np.ndarray, " stretch"]
    drive: Int[np.ndarray, " stop"]
    """To the next stop of the list, in the vehicle that has the stretch now."""
    quick_enough: Bool[np.ndarray, "stretch kind"]
    """The kinds for which those times hold."""
    place: tuple[Int[np.ndarray, " stretch"], Int[np.ndarray, " stretch"]]
    """Its group, and its node there."""

    def summed(self, values: Int[np.ndarray, " row"]) -> Int[np.ndarray, " stretch"]:
        return np.minimum(np.add.reduceat(values[self.stop].astype(np.int64), self.first), SPAN)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Rule:
    """A rule's fields are its data, which reach compiled code as arguments.

    It overrides what concerns it; the defaults keep nothing and allow everything.
    """

    name: ClassVar[str]
    """That of its module."""
    by_stop: ClassVar[tuple[str, ...]] = ()
    """The fields that have an entry for each node."""
    reads: ClassVar[tuple[str, ...]] = ()
    """The rules whose kept fields it needs."""
    excuses: ClassVar[bool] = False
    """Whether customers may be left out."""
    order_count: ClassVar[int] = 0
    """How many random orders take the place of its own in a run without it."""
    stands_for: ClassVar[str] = ""
    """The rule whose name and place it takes."""
    screens: ClassVar[bool] = False
    """Whether `allows` is only a first test, and `inserted` is lacking. A route is then refreshed
    after each insertion, which is undone if any rule is broken."""
    whole_routes: ClassVar[bool] = False
    """Whether it cannot join stops, so that a group must hold all of its routes' stops."""
    divides: ClassVar[bool] = False
    """Whether a visit may bring a part of an order."""

    def __init_subclass__(cls) -> None:
        cls.name = cls.stands_for or cls.__module__.rpartition(".")[2]
        jax.tree_util.register_dataclass(dataclass(frozen=True, kw_only=True)(cls))

    # Its data, on the host.

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        """Whether the run needs it for its own sake."""
        return False

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        """In NumPy, with one entry for each stop."""
        raise NotImplementedError

    def each_stop(self, change: Callable[..., Any], *others: Self) -> Self:
        """With `change` applied to each array that has an entry for each node."""
        return self.changed(
            **{
                name: jax.tree.map(change, *(getattr(rule, name) for rule in (self, *others)))
                for name in self.by_stop
            }
        )

    def changed(self: Any, **fields: Any) -> Any:
        return replace(self, **fields)

    def joined(self, stretches: Stretches) -> Self:
        """With an entry for each stretch instead."""
        return self.each_stop(stretches.summed)

    def portioned(self, lots: Int[Array, " node"]) -> Self:
        """With the loads of so many lots, in place of whole orders."""
        return self

    # What it keeps for each edge, and how that is brought up to date.

    def blank(self, zeros: Int[Array, " node"]) -> Any:
        """A named tuple of arrays like `zeros`."""
        return ()

    def outward(self, kind: Kind) -> Fold | None:
        return None

    def homeward(self, kind: Kind) -> Fold | None:
        return None

    def walks(self) -> list[Walk]:
        return []

    def tried(self, new: Insertion) -> Insertion:
        """The insertion as all rules and objectives are to see it."""
        return new

    def inserted(self, new: Insertion, splice: Splice) -> Any:
        """What it keeps after an insertion on one edge."""
        return ()

    @property
    def may_be_inexact(self) -> bool:
        """If no rule may, a step is compiled with one refresh, not two."""
        return False

    def inexact(self, new: Insertion) -> Bool[Array, ""] | bool:
        """Whether `inserted` gives only a bound or an estimate, so that a refresh must follow."""
        return False

    # What it allows.

    def allows(self, new: Insertion) -> Bool[Array, "*edge"] | bool:
        return True

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"] | bool:
        """Where an exchange of tails is worth trying. `broken_by_removal` or `broken` has the last word."""
        return True

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"] | bool:
        """The kinds of vehicle that could take over these nodes, as far as is quick to tell."""
        return True

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a ruin, an exchange of tails or a change of vehicle has broken it: no rebuild is sound."""
        return False

    def broken(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a rebuilt plan breaks it, although every insertion was allowed."""
        return False

    def unfit_to_show(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a plan breaks it in a way that a climb may pass through."""
        return False

    # How it steers a rebuild.

    def partners(self) -> Int[Array, " node"] | None:
        """For customers who come and go in pairs: the one who follows, or the leader negated."""
        return None

    def awaiting(self, leader: Int[Array, ""]) -> Self:
        """While the leader of a pair has a place, and its partner has none."""
        return self

    def priorities(self) -> Int[Array, " node"] | None:
        """Where plans may leave customers out, but those that lose the least priority win."""
        return None

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """Ways to queue customers, lowest first."""
        return []

    def penalty(self, view: PlanView, only_exact: bool) -> Float[Array, ""] | float:
        """What a lane pays for beside its objectives, at the price in its `LaneObjective.penalties`."""
        return 0.0

    def added_penalty(self, new: Insertion) -> Float[Array, "*edge"] | float:
        """Exact, and never negative."""
        return 0.0

    def worth_trying(
        self,
        problem: DeviceProblem,
        cut: Bool[Array, " node"],
        nearness: Int[Array, " node"],
        seed: Seed,
    ) -> Bool[Array, " node"] | bool:
        """Which absentees to try after a ruin that took out `cut`."""
        return True

    def for_rebuild(self, seed: Seed) -> Self:
        """With whatever it draws afresh for each."""
        return self

    def repriced(self, prices: Prices, seed: Seed) -> Prices:
        """The objectives' weights, for one rebuild."""
        return prices

    def pays(self, costs: Float[Array, " edge"]) -> Bool[Array, " edge"] | bool:
        return True
