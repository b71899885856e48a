"""The host's table of hours, on a clock that float32 can read."""

from typing import Any, NamedTuple

import numpy as np
from jax import Array
from jaxtyping import Float

from jaxvrp.device.evaluator.precision import PRECISION
from jaxvrp.plans.hours import BreakTable, hours_of
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.periods import Periods
from jaxvrp.timing.pauses import Pausing

NEVER = 1e30
"""So large that no drive changes it, and so small that no factor of traffic makes it overflow."""
UNREACHED = 1e20
"""All beyond this stands for `NEVER`, which traffic may have scaled."""
_CHANGES = 4
"""The changes of speed are padded to a multiple of this."""


class Clock(NamedTuple):
    """It reads 0 when anything first opens, closes or changes, after the first vehicle is free.

    In Unix time that may be decades later, and float32 could not tell one minute from the next.
    """

    windows: Float[Array, "place window 2"]
    """Of the rows, and then of each kind's return."""
    on_time: Float[Array, " place"] | None
    """Where some stops may be late: from when that counts. Their windows stay open for longer."""
    depots: Float[Array, "stop 2"] | None
    """Where vehicles reload: the hours of every row."""
    releases: Float[Array, " stop"] | None
    leaves_from: Float[Array, " kind"]
    leaves_by: Float[Array, " kind"]
    breaks: BreakTable
    pausing: Pausing | None
    traffic: Periods | None

    @classmethod
    def of(cls, instance: Instance) -> "Clock":
        hours, dawn = hours_of(instance), instance.opens[0]
        places = np.arange(hours.return_of(len(instance.kinds)))
        windows: np.ndarray = np.array(hours.windows(places)).transpose(2, 0, 1)
        breaks = hours.breaks
        releases = None if instance.releases is None else instance.releases - dawn
        traffic = instance.traffic if hours.timetable.traffic else None
        changes = traffic.changes if traffic else np.zeros(0)
        spans = np.concatenate([windows.reshape(-1, 2), breaks.windows.reshape(-1, 2)])
        openings = [spans[:, 0], hours.leaves_from, changes, () if releases is None else releases]
        depots, reloads = (
            np.column_stack([instance.opens, instance.closes]) - dawn,
            instance.kinds.reloads.any(),
        )
        closings = [spans[:, 1], hours.leaves_by, hours.on_time, depots[:1, 1] if reloads else ()]
        openings.append(depots[:1, 0] if reloads else ())
        zero = _first_event(hours.leaves_from.min(), np.hstack(openings), np.hstack(closings))
        if pausing := hours.pausing:
            size = np.where(pausing.limit < UNREACHED, pausing.limit, 0)
            pausing = pausing._replace(grain=PRECISION * (size + max(spans[:, 0].max() - zero, 0)))
        fields: dict[str, Any] = {
            "windows": windows - zero,
            "on_time": hours.on_time - zero if instance.max_late.any() else None,
            "depots": depots - zero if reloads else None,
            "pausing": pausing,
            "releases": None if releases is None else releases - zero,
            "leaves_from": hours.leaves_from - zero,
            "leaves_by": hours.leaves_by - zero,
            "breaks": breaks._replace(
                windows=breaks.windows - zero,
                excused_from=np.minimum(breaks.excused_from - zero, NEVER),
                excused_until=breaks.excused_until - zero,
            ),
            "traffic": traffic and _periods(changes - zero, traffic.factors),
        }
        return cls(**fields)


def _first_event(
    free: float, openings: Float[np.ndarray, " opening"], closings: Float[np.ndarray, " closing"]
) -> float:
    first = np.append(openings[openings > free], closings).min()
    return max(first, free) if first < np.inf else free


def _periods(
    changes: Float[np.ndarray, " change"], factors: Float[np.ndarray, "road period"]
) -> Periods:
    """Empty ones come first, so that instances with about as many changes share compiled code."""
    past = np.searchsorted(changes, 0)  # These are over before the first vehicle is free.
    changes, factors = changes[past:], factors[:, past:]
    spare = -len(changes) % _CHANGES
    return Periods.of(
        np.pad(changes, (spare + 1, 0)), np.pad(factors, ((0, 0), (spare, 0)), "edge")
    )
