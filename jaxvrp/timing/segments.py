"""The timetable's cheapest form: with one window for each stop, a run of legs is three numbers.

Joining is associative, so a GPU can scan a route, and a stretch of stops can move as one.
These are the segments of Vidal, Crainic, Gendreau and Prins (2013), as PyVRP has them.
"""

from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int

from jaxvrp.timing.windows import Moment


class Trip(NamedTuple):
    """Where goods are released, and a trip waits at its gate for them. Of a segment's last trip."""

    busy: Moment
    latest: Moment
    """As in a `Segment`, from the gate; or from the segment's beginning if it has none."""
    gated: Any
    """1 if a gate lies within."""


class Segment(NamedTuple):
    """Begun at `time`, by `latest`, it is over at `max(time + busy, end)`.

    A field is None where nothing reads it.
    """

    busy: Moment
    """Driving and stays."""
    end: Moment = None
    latest: Moment = None
    release: Moment = None
    """The last among its stops before any gate."""
    trip: Any = None

    def then(self, other: "Segment") -> "Segment":
        xp, end, latest = self.busy.__array_namespace__(), self.end, self.latest
        release, trip = self.release, self.trip
        if release is not None:
            release = xp.maximum(release, other.release)
        if trip and other.trip:
            end = xp.maximum(end, other.release + trip.busy)
            release, afresh = xp.where(trip.gated > 0, self.release, release), other.trip.gated > 0
            longer = xp.minimum(trip.latest, other.trip.latest - trip.busy)
            trip = Trip(
                busy=other.trip.busy + xp.where(afresh, 0, trip.busy),
                latest=xp.where(afresh, other.trip.latest, longer),
                gated=trip.gated | other.trip.gated,
            )
        return Segment(
            busy=self.busy + other.busy,
            end=None if end is None else xp.maximum(end + other.busy, other.end),
            latest=None if latest is None else xp.minimum(latest, other.latest - self.busy),
            release=release,
            trip=trip,
        )


def folded(segments: Segment, size: Int[np.ndarray, " run"]) -> Segment:
    """One for each run of consecutive segments, on the host. Each round joins pairs."""
    while size.max(initial=1) > 1:
        place = np.arange(size.sum()) - np.repeat(size.cumsum() - size, size)
        first = np.flatnonzero(place % 2 == 0)
        paired = place[first] + 1 < np.repeat(size, size)[first]
        one, other = (Segment(*(f[rows] for f in segments[:3])) for rows in (first, first + paired))
        fields = zip(one.then(other)[:3], one[:3], strict=True)
        segments, size = Segment(*(np.where(paired, *both) for both in fields)), (size + 1) // 2
    return segments
