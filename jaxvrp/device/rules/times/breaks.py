"""Each kind of vehicle's breaks, on the device's clock."""

from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.rule import BuildContext, filled_up
from jaxvrp.device.rules.loads import device_loads, kept_measures
from jaxvrp.device.signature import Signature
from jaxvrp.device.units import NEVER, floored
from jaxvrp.plans.hours import BreakTable, break_table, hours_of
from jaxvrp.timing.pauses import Pausing, Stint
from jaxvrp.timing.transition import Rest
from jaxvrp.timing.windows import spans_of

ByKind = Int[Any, " kind"]
GRAIN = 256
"""In ticks: by how much the rounding of a route's legs may add up."""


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
        instance, signature = context.instance, context.signature
        table = _with_room(break_table(instance), signature)
        measures = kept_measures(context) if "break loads" in signature else []
        units = [device_loads(instance, measure).unit for measure in measures]

        def pause(index: int) -> Pause:
            windows, limits = spans_of(table.windows[:, index]), table.max_load[:, index]
            return Pause(
                length=floored(table.length[:, index], context.time_unit),
                windows=[(context.opening(a), context.closing(b)) for a, b in windows],
                max_load=list(map(floored, limits.T[measures], units)),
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


def pausing_of(context: BuildContext) -> Pausing:
    """Breaks after driving, without their `grain`. No route reaches a limit of `SPAN`."""
    endless, none = np.full((2, len(context.instance.kinds)), [[np.inf], [0]])
    rule = hours_of(context.instance).pausing
    rule = rule or Pausing(endless, none, none, none, Stint(endless, none), grain=none)
    rule = rule.each(lambda times: context.by_kind(floored(times, context.time_unit)))
    return rule._replace(grain=None)


def _with_room(table: BreakTable, signature: Signature) -> BreakTable:
    """Further breaks are empty, as those of a kind that has fewer are."""
    kinds, breaks, _ = table.max_load.shape
    more, windows = signature.breaks - breaks, signature.break_windows

    def padded(values: Any, value: float) -> Any:
        return np.concatenate([values, np.full((kinds, more, *values.shape[2:]), value)], 1)

    any_time = np.tile([-np.inf, np.inf], (kinds, more, windows, 1))
    return BreakTable(
        length=padded(table.length, 0),
        windows=np.concatenate([filled_up(table.windows, windows, 2), any_time], 1),
        max_load=padded(table.max_load, np.inf),
        excused_from=filled_up(table.excused_from, signature.breaks + 1, 1),
        excused_until=padded(table.excused_until, np.inf),
    )
