"""How much of the objective space a front dominates, and how that grew during a run."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float

REFERENCE = 1.1
_SPACING = 1.2

Snapshots = Float[np.ndarray, "_point seconds_and_objectives"]
"""The front's values at some moments, each row led by its moment."""


class Moment(NamedTuple):
    seconds: float
    hypervolume: float


def hypervolume(
    values: Float[np.ndarray, "plan objective"], yardstick: Float[np.ndarray, "other objective"]
) -> float:
    """The share of a box that the values dominate.

    Each objective is scaled so that `yardstick` runs from 0 to 1, or by its value if it has no
    range there. The box runs from 0 to the reference point, which is 1.1 in each.
    """
    if not len(values):
        return 0.0
    best, span = yardstick.min(0), np.ptp(yardstick, axis=0)
    span = np.where(span > 0, span, np.where(best != 0, abs(best), 1))
    scaled = (values - best) / span / REFERENCE
    if values.shape[1] == 1:
        return max(1 - float(scaled.min()), 0.0)
    import moocore  # noqa: PLC0415 - slow, and one objective does without

    return float(moocore.hypervolume(scaled, ref=np.ones(values.shape[1])))


def with_snapshot(
    snapshots: Snapshots | None, seconds: float, values: Float[np.ndarray, "plan objective"]
) -> Snapshots | None:
    """Snapshots grow further apart, so that a run of any length keeps a few dozen."""
    if not len(values) or (snapshots is not None and seconds <= _SPACING * snapshots[-1, 0]):
        return snapshots
    rows = np.insert(values, 0, seconds, axis=1)
    return rows if snapshots is None else np.concatenate([snapshots, rows])


def history(
    snapshots: Snapshots | None, seconds: float, final: Float[np.ndarray, "plan objective"]
) -> list[Moment]:
    """Measured against the final front, which is reached at `seconds`."""
    if not len(final):
        return []
    fronts = {}
    if snapshots is not None:
        moments = snapshots[:, 0]
        fronts = {moment: snapshots[moments == moment, 1:] for moment in np.unique(moments)}
    return [
        Moment(round(float(moment), 3), round(hypervolume(values, final), 6))
        for moment, values in (fronts | {seconds: final}).items()
    ]
