"""The three jobs that a rule may have: to keep route state, to constrain, and to bias the search.

A rule inherits the traits that it needs, and overrides what concerns it.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, Self

from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.draws import Seed
from jaxvrp.device.fleet import Kind
from jaxvrp.device.insertion import Insertion, Splice, TailExchange
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.routes import PlanView, RouteArrays
from jaxvrp.device.rule import Rule

Fields = dict[str, Any]
"""Some of what a rule keeps, by name."""
Prices = dict[str, Float[Array, ""]]
Ranking = Callable[[Int[Array, " node"]], Float[Array, " node"]]


class Fold(NamedTuple):
    """Sums up a route edge by edge. The parallel form scans it, so `join` is associative.

    Outward, `edge` and `each` are given the edge as a `Hop`. Homeward they are given its node and
    its entries, with all that the outward folds have kept there.
    """

    depot: Any
    """The summary of no edges at all."""
    edge: Callable[..., Any]
    join: Callable[[Any, Any], Any]
    """Of the summary so far, and the next one in the fold's direction."""
    each: Callable[..., Fields] = lambda *_: {}
    """What an edge keeps of the summary up to it."""
    whole: Callable[[Any], Fields] = lambda _: {}
    """Outward only: what every edge keeps of the whole route's summary."""


class Walk(NamedTuple):
    """Carries a state from edge to edge of a route, after all folds. It cannot be scanned."""

    begin: Callable[[RouteArrays], Any]
    """The state, from the first edge in its direction."""
    step: Callable[[Any, RouteArrays], tuple[Any, Fields]]
    """Gives the next state, and what the edge keeps."""
    backward: bool = False
    reads: tuple[str, ...] = ()
    """The other rules whose state its steps need."""
    whole: Callable[[Any, Kind], Fields] = lambda *_: {}
    """What every edge keeps of the last state."""
    again: Callable[[Any, Kind], Bool[Array, ""] | bool] = lambda *_: False
    rounds: int = 1
    """It is walked `again`, up to so often. The parallel form takes every round, to no harm."""


class RouteState(Rule):
    """Keeps something for each edge, so that an insertion is judged without following its route."""

    def blank(self, zeros: Int[Array, " node"]) -> Any:
        """A named tuple of arrays like `zeros`."""
        raise NotImplementedError

    def outward(self, kind: Kind) -> Fold | None:
        return None

    def homeward(self, kind: Kind) -> Fold | None:
        return None

    def walks(self, problem: DeviceProblem, final: bool) -> list[Walk]:
        """Between the insertions of a rebuild, a refresh is not `final`, and may leave some out."""
        return []

    def tried(self, new: Insertion) -> Any:
        """What constraints and objectives read of an insertion, in `Insertion.effects`."""
        return None

    @property
    def incremental(self) -> bool:
        """Whether it has `inserted`. If any rule has not, each insertion refreshes its route."""
        return True

    def inserted(self, new: Insertion, splice: Splice) -> Any:
        """What it keeps after an insertion on one edge."""
        raise NotImplementedError

    def may_be_inexact(self, refreshed: bool) -> bool:
        """Whether a rebuild may need a final refresh. If none may, that is not compiled."""
        return False

    def inexact(self, new: Insertion) -> Bool[Array, ""] | bool:
        """If it may: whether this insertion leaves only a bound or an estimate."""
        return True


class Constraint(Rule):
    """Says what a plan may not do."""

    def allows(self, new: Insertion) -> Bool[Array, "*#edge"] | bool:
        return True

    def screens(self, problem: DeviceProblem) -> bool:
        """Whether `allows` lets too much through, so that an insertion may have to be undone."""
        return False

    def may_exchange_tails(self, new: TailExchange) -> Bool[Array, " edge"] | bool:
        """Where that is worth trying. `broken_by_removal` or `broken` has the last word."""
        return True

    def suits(self, aboard: Bool[Array, " node"]) -> Bool[Array, " kind"] | bool:
        """The kinds of vehicle that could take over these nodes, as far as is quick to tell."""
        return True

    def broken_by_removal(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a ruin, new tails or another vehicle has broken it: no rebuild is sound."""
        return False

    def broken(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a rebuilt plan breaks it, although every insertion was allowed."""
        return False

    def unfit_to_show(self, view: PlanView) -> Bool[Array, " node"] | bool:
        """Where a plan breaks it in a way that a climb may pass through."""
        return False


class Bias(Rule):
    """Steers a rebuild, and forbids nothing."""

    def orders(self, problem: DeviceProblem, ranking: Ranking) -> list[Float[Array, " node"]]:
        """Ways to queue customers, lowest first."""
        return []

    def remoteness(
        self, problem: DeviceProblem, centre: Int[Array, ""]
    ) -> Float[Array, " node"] | None:
        """On top of its distance: how ill each customer goes next to the centre of a ruin."""
        return None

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
