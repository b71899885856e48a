"""The times that are kept for each edge. Objectives and limits read them, and time nothing."""

from functools import reduce
from typing import Any, NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Int

from jaxvrp.device.routes import RouteArrays
from jaxvrp.timing.transition import ByBreaks

NAME = "times"
Ticks = Int[Array, "*#edge"]
Maybe = Any
"""`Ticks`, or None in a run that has no use for them."""


class Shift(NamedTuple):
    """Of a whole route."""

    busy: Ticks
    """Driving and stays."""
    latest: Ticks
    """The last moment to leave the depot."""
    spared: Maybe = None
    """In traffic: what the best departure takes off `busy`, which is that of the earliest."""

    def time(self, finish: Ticks) -> Ticks:
        """If it leaves as late as it can."""
        busy = self.busy if self.spared is None else self.busy - self.spared
        return jnp.maximum(busy, finish - self.latest)


class Setup(NamedTuple):
    """The next stop's setup is skipped after a stop of its own site."""

    site: Maybe = None
    next_site: Maybe = None
    saved: Maybe = None
    """Of the stay there, if the stop before came to be at that site, or ceased to be."""
    deadline: ByBreaks = ()
    """In that case."""
    opens: Maybe = None
    """There, in the segment form."""


class TripSoFar(NamedTuple):
    """Since the last depot. Goods that are released later hold all of it back."""

    busy: Ticks
    latest: Ticks


class Walked(NamedTuple):
    """What only the walk form keeps. From `time` on, the fields hold for the whole route."""

    way: Any = None
    """A `Way` at a factor of 1, and without its distance."""
    start: Maybe = None
    """At the next node, as the route is really driven."""
    snug: ByBreaks | None = None
    """The latest arrivals there that end the route no later."""
    paused: Maybe = None
    """The part of `drive` that breaks after driving take."""
    earliest: Maybe = None
    """The start at the next node, where a late departure must not make that any later."""
    time: Maybe = None
    departure: Maybe = None
    trial: Maybe = None
    """With breaks after driving: how many departures have failed."""
    ends: tuple[Ticks, Ticks] | None = None
    """In traffic: between which moments it is back, if it leaves when is best."""
    lateness: Maybe = None
    fees: Any = None
    """For that, in the user's money."""
    delay: Maybe = None
    """What traffic adds to its time at the wheel."""


class Times(NamedTuple):
    leave: ByBreaks
    """The earliest departure."""
    deadline: ByBreaks
    """The latest arrival at the next node that keeps the route on time."""
    finish: Ticks
    """When the whole route is back."""
    drive: Ticks
    """To the next node, with any reload on the way."""
    tail: Ticks
    """From arriving there to the route's end, without waits or breaks."""
    punctual: Maybe = None
    """With soft windows: the latest arrival that adds no lateness."""
    shift: Shift | None = None
    stay: Maybe = None
    """At the next node, where that depends on more than the node."""
    setup: Setup | None = None
    to_gate: Maybe = None
    """The part of `drive` until a reload is done."""
    ready: Maybe = None
    """The last release among the stops ahead on the next node's trip."""
    trip: TripSoFar | None = None
    walked: Any = None


class Visit(NamedTuple):
    """What the transition makes of an insertion, at the earliest."""

    fits: Bool[Array, "*#edge"]
    drive_in: Ticks
    start: Ticks
    stay: Ticks
    drive_out: Ticks
    leave: ByBreaks
    arrivals: ByBreaks
    """At the next node."""
    deadlines: ByBreaks
    tail: Ticks
    """The edge's, once the next node's setup is allowed for."""
    ready: Maybe
    """The last release among the customer and the stops after it on its trip."""

    @property
    def arrival(self) -> Ticks:
        return soonest(self.arrivals)

    @property
    def deadline(self) -> Ticks:
        return last(self.deadlines)


def times(links: RouteArrays) -> Times:
    return links.kept[NAME]


def soonest(moments: ByBreaks) -> Ticks:
    return reduce(jnp.minimum, moments)


def last(moments: ByBreaks) -> Ticks:
    return reduce(jnp.maximum, moments)
