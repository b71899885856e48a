"""An instance's windows and breaks as the transition takes them, from the first depot's opening."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.plans.legs import Amounts, Legs
from jaxvrp.problem.instance import Instance, Rows
from jaxvrp.problem.rules import TOLERANCE
from jaxvrp.timing.pauses import Pausing, Stint
from jaxvrp.timing.transition import Rest, Timetable
from jaxvrp.timing.windows import Moment, Spans, spans_of

NEVER = 1e200
"""So large that no drive changes it, and so small that no factor of traffic makes it overflow."""
UNREACHED = 1e100
"""All beyond this stands for `NEVER`, which traffic may have scaled."""
MOST_PAUSES = 16
"""After driving, on one leg, of which each is compiled. A leg that needs more cannot be driven."""


class BreakTable(NamedTuple):
    """Kinds with fewer breaks are padded with empty ones."""

    length: Float[np.ndarray, "kind pause"]
    windows: Float[np.ndarray, "kind pause window 2"]
    max_load: Float[np.ndarray, "kind pause measure"]
    excused_from: Float[np.ndarray, "kind taken"]
    """A route that leaves then, or later, does not owe the first so many."""
    excused_until: Float[np.ndarray, "kind taken"]
    """A route that is over by then owes only the first so many."""


@lru_cache(1)
def break_table(instance: Instance) -> BreakTable:
    kinds = instance.kinds
    shape = len(kinds), max(map(len, kinds.breaks))
    most = max((len(pause.windows) for own in kinds.breaks for pause in own), default=1)
    length, always = np.zeros(shape), np.zeros(shape, bool)
    windows = np.tile([-np.inf, np.inf], (*shape, most, 1))
    max_load = np.full((*shape, len(instance.measures)), np.inf)
    for kind, breaks in enumerate(kinds.breaks):
        for index, pause in enumerate(breaks):
            length[kind, index], always[kind, index] = pause.length, pause.always
            windows[kind, index] = [*pause.windows, *[pause.windows[-1]] * most][:most]
            max_load[kind, index] = kinds.break_loads[kind][index]
    windows -= instance.opens[0]
    opens = np.where(always, np.inf, windows[..., 0, 0] + kinds.loading_time[:, None])
    closes = np.where(always, -np.inf, windows[..., -1, 1])
    opens = np.pad(opens, ((0, 0), (1, 0)), constant_values=-np.inf)
    closes = np.pad(closes, ((0, 0), (0, 1)), constant_values=np.inf)
    return BreakTable(
        length=length,
        windows=windows,
        max_load=max_load,
        excused_from=np.maximum.accumulate(opens, 1),
        excused_until=np.minimum.accumulate(closes[:, ::-1], 1)[:, ::-1],
    )


def pausing_of(instance: Instance) -> Pausing | None:
    """For each kind. One without the rule never reaches its limit."""
    kinds = instance.kinds
    if np.isinf(limit := kinds.column("break_after_driving")).all():
        return None
    length, (first, second) = kinds.column("driving_break"), kinds.break_parts
    size = abs(np.append(instance.opens, kinds.opens)).max() + np.where(limit < np.inf, limit, 0)
    limit = np.minimum(limit, UNREACHED)
    outset = Stint(
        left=np.maximum(limit - kinds.column("driving_so_far"), 0),
        owed=np.where(kinds.column("break_begun") > 0, second, length),
    )
    return Pausing(limit, length, first, second, outset, grain=8 * TOLERANCE * size)


def _most_pauses(instance: Instance, rule: Pausing) -> int:
    """That any leg could need."""
    if instance.profiles or instance.tabulated:
        durations = (instance.profiles or instance).durations
        longest = durations.max(where=np.isfinite(durations), initial=0)
    else:
        longest = instance.homeward.max() + instance.outward.max() + 2 / instance.speed
    longest /= min(instance.traffic.factors.min(), 1) if instance.traffic else 1
    return int(min((longest * instance.kinds.pace / rule.limit).max() + 1, MOST_PAUSES))


class Hours:
    """Windows are listed by place: a customer's row, 0 for a reload, or a kind's `return_of`.

    A last window is open for as long as its stop's `max_late` allows.
    """

    def __init__(self, instance: Instance) -> None:
        kinds, self._dawn = instance.kinds, instance.opens[0]
        slows = instance.traffic and (instance.traffic.factors != 1).any()
        self.pausing = pausing_of(instance)
        self.timetable = Timetable(
            never=NEVER,
            traffic=instance.traffic if slows else None,
            most_pauses=_most_pauses(instance, self.pausing) if self.pausing else 0,
        )
        self.breaks = break_table(instance)
        self.leaves_from = kinds.opens + kinds.loading_time - self._dawn
        self.leaves_by = kinds.leaves_by - self._dawn
        self._stops, self._shipped = len(instance.ids), instance.shipped.max(0)
        single = np.stack([instance.opens, instance.closes], 1)[:, None]
        stops = single if instance.windows is None else instance.windows
        returns = np.stack([kinds.ends_from, kinds.closes], 1)[:, None].repeat(stops.shape[1], 1)
        table = np.concatenate([stops, returns]) - self._dawn
        table[0] = -np.inf, np.inf
        self.on_time: Float[np.ndarray, " place"] = table[:, -1, 1].copy()
        """Lateness counts from then."""
        leeway = np.append(instance.max_late, np.zeros(len(kinds)))
        table[..., 1] += np.where(table[..., 1] == self.on_time[:, None], leeway[:, None], 0)
        self._windows = [(opens.copy(), closes.copy()) for opens, closes in spans_of(table)]
        self._lenient = self.lenient(self._windows)
        self.has_openings = stops.shape[1] > 1 or table[..., 0].max() > self.leaves_from.min()
        self._has_closings = np.isfinite(table[..., 1]).any()
        self.closes: Float[np.ndarray, " place"] = self._windows[-1][1]
        self.due: Float[np.ndarray, " place"] = self._lenient[-1][1]
        """The last start that is allowed."""

    def return_of(self, kind: Rows) -> Any:
        return self._stops + kind

    def windows(self, place: Rows) -> Spans:
        return [(opens[place], closes[place]) for opens, closes in self._windows]

    def hard_windows(self, place: Rows) -> Spans:
        """Lenient ones, or none where none could bind."""
        if not self.has_openings and not self._has_closings:
            return ()
        return [(opens[place], closes[place]) for opens, closes in self._lenient]

    def soft_windows(self, place: Rows) -> Spans:
        """Lenient ones, of which the last stays open."""
        earlier = [(opens[place], closes[place]) for opens, closes in self._lenient[:-1]]
        return [*earlier, (self._lenient[-1][0][place], np.inf)]

    def rests(self, kind: Rows, loads: Float[np.ndarray, "*leg measure"] | None) -> list[Rest]:
        """Without `loads`, any load allows them."""
        table, rests = self.breaks, []
        for pause in range(table.length.shape[1]):
            limits, allowed = table.max_load[kind, pause], True
            if loads is not None:
                allowed = (loads <= limits + TOLERANCE * (limits + self._shipped)).all(-1)
            windows = spans_of(table.windows[kind, pause])
            rests.append(Rest(length=table.length[kind, pause], windows=windows, allowed=allowed))
        return rests

    def pausing_at(self, kind: Rows) -> Pausing | None:
        return self.pausing and self.pausing.each(lambda values: values[kind])

    def margin(self, time: Moment) -> Moment:
        """Float64's own rounding, by which a moment on a window's edge may miss it."""
        return TOLERANCE * np.clip(abs(time + self._dawn), abs(self._dawn), NEVER)

    def eased(self, closing: Moment) -> Moment:
        return closing + self.margin(closing)

    def lenient(self, windows: Spans) -> Spans:
        return [(opens, self.eased(closes)) for opens, closes in windows]

    def lenient_rests(self, rests: list[Rest]) -> list[Rest]:
        return [rest._replace(windows=self.lenient(rest.windows)) for rest in rests]


@lru_cache(1)
def hours_of(instance: Instance) -> Hours:
    return Hours(instance)


def gates(legs: Legs) -> tuple[Amounts, Amounts]:
    """Between when each leg may begin. A reload takes place within its depot's hours."""
    instance, kinds = legs.instance, legs.instance.kinds
    ready, closes = legs.ready, np.where(legs.opens_route, kinds.leaves_by[legs.kind], np.inf)
    if len(after := np.flatnonzero(legs.reloads) + 1):
        depot, kind = legs.origin[after], legs.kind[after]
        ready[after] = np.maximum(ready[after], instance.opens[depot] + kinds.reload_time[kind])
        closes[after] = np.minimum(instance.closes[depot], kinds.closes[kind])
    return ready - instance.opens[0], closes - instance.opens[0]


def endless(times: Float[np.ndarray, "*shape"]) -> Float[np.ndarray, "*shape"]:
    """With infinity for what never happens."""
    return np.where(times < UNREACHED, times, np.inf)
