"""Each kind of vehicle's breaks, on the device's clock."""

from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.rule import BuildContext
from jaxvrp.device.rules.loads import device_loads, watched_measures
from jaxvrp.device.units import NEVER, floored
from jaxvrp.plans.hours import break_table
from jaxvrp.timing.transition import Rest
from jaxvrp.timing.windows import spans_of

ByKind = Int[Any, " kind"]


class Pause(NamedTuple):
    length: ByKind
    windows: list[tuple[ByKind, ByKind]]
    max_load: list[ByKind]
    """In the measures that loads are kept in; empty if no kind has a limit."""


class Breaks(NamedTuple):
    pauses: list[Pause]
    excused_from: list[ByKind]
    excused_until: list[ByKind]
    """As in the host's `BreakTable`, for each number of breaks."""

    @classmethod
    def of(cls, context: BuildContext) -> "Breaks":
        instance, table = context.instance, break_table(context.instance)

        def pause(index: int) -> Pause:
            windows, limits = spans_of(table.windows[:, index]), table.max_load[:, index]
            measures = watched_measures(context) if np.isfinite(limits).any() else []
            return Pause(
                length=floored(table.length[:, index], context.time_unit),
                windows=[(context.opening(a), context.closing(b)) for a, b in windows],
                max_load=[floored(limits[:, m], device_loads(instance, m).unit) for m in measures],
            )

        since = [np.where(t == np.inf, NEVER, context.opening(t)) for t in table.excused_from.T]
        breaks = cls(
            pauses=list(map(pause, range(table.length.shape[1]))),
            excused_from=[times.astype(np.int32) for times in since],
            excused_until=list(map(context.closing, table.excused_until.T)),
        )
        return jax.tree.map(context.by_kind, breaks)

    @property
    def limit_loads(self) -> bool:
        return any(pause.max_load for pause in self.pauses)

    def rests(self, kind: Kind, aboard: list[Any]) -> list[Rest]:
        """Without the loads `aboard`, every break is allowed."""

        def rest(pause: Pause) -> Rest:
            light: Any = True
            for load, limit in zip(aboard, pause.max_load, strict=False):
                light &= load <= of_kind(limit, kind)
            length, windows = jax.tree.map(lambda table: of_kind(table, kind), pause[:2])
            return Rest(length=length, windows=windows, allowed=light)

        return list(map(rest, self.pauses))
