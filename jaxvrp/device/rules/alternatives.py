"""Of a set of alternatives, one is on a route or waits for a place. The others are dormant."""

from typing import Any, Self

import numpy as np
from jaxtyping import Int

from jaxvrp.device.rule import BuildContext, Rule, Stretches


class Alternatives(Rule):
    leader: Int[Any, " node"]
    """The node that waits for its set while none is served."""
    following: Int[Any, " node"]
    """The next of its set, round a ring; or 0 if there is no choice."""

    name = "alternatives"
    by_stop = ("leader", "following")

    @classmethod
    def of(cls, context: BuildContext) -> Self | None:
        if "alternatives" not in context.signature:
            return None
        leader, roster = context.instance.stops.choices.leader, context.instance.roster
        locked = np.flatnonzero(roster.required) if roster else leader[:0]
        (chosen := np.arange(len(leader)))[leader[locked]] = locked
        following = _ring(leader) * ~np.isin(leader, leader[locked])
        return cls(leader=chosen[leader].astype(np.int32), following=following.astype(np.int32))

    @property
    def joins_stops(self) -> bool:
        return False

    def joined(self, stretches: Stretches) -> Self:
        """A group has some of each of its sets, under nodes of its own."""
        (group, node), stop = stretches.place, stretches.stop
        sets = group * len(self.leader) + self.leader[stop]
        _, first, member = np.unique(sets, return_index=True, return_inverse=True)
        ring = _ring(np.append(-1, sets))[1:] * (self.following[stop] > 0)
        return self.changed(leader=node[first[member]], following=np.append(0, node)[ring])


def _ring(sets: Int[np.ndarray, " member"]) -> Int[np.ndarray, " member"]:
    """The place of each one's successor in its set, and 0 for one that is alone."""
    order = np.argsort(sets, stable=True)
    ranked = sets[order]
    ends = np.append(np.diff(ranked) != 0, True)
    successor = np.where(ends, order[np.searchsorted(ranked, ranked)], np.roll(order, -1))
    (ring := np.zeros(len(sets), int))[order] = np.where(successor == order, 0, successor)
    return ring
