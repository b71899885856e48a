"""Each kind of vehicle's breaks, which the rule `clock` finds places for."""

from typing import Any, NamedTuple, Self

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Int

from jaxvrp.device.fleet import Kind, of_kind
from jaxvrp.device.problem import NEVER, SPAN, DeviceProblem, floored
from jaxvrp.device.routes import RouteArrays
from jaxvrp.device.rules.capacity import device_loads
from jaxvrp.device.rules.collections import Collections, watched_measures
from jaxvrp.device.rules.rule import BuildContext, Rule
from jaxvrp.plans.constraints.breaks import Rest, break_table
from jaxvrp.timing.windows import spans_of

ByKind = Int[Any, " kind"]


class Pause(NamedTuple):
    length: ByKind
    windows: list[tuple[ByKind, ByKind]]
    max_load: list[ByKind]
    """In the measures of the rule `collections`; empty if no kind has a limit."""


class Breaks(Rule):
    pauses: list[Pause]
    excused_from: list[ByKind]
    excused_until: list[ByKind]
    """As in the host's `BreakTable`, for each number of breaks."""

    @classmethod
    def binds(cls, context: BuildContext) -> bool:
        return any(context.instance.kinds.breaks)

    @classmethod
    def of(cls, context: BuildContext) -> Self:
        instance, table = context.instance, break_table(context.instance)

        def pause(index: int) -> Pause:
            windows, limits = spans_of(table.windows[:, index]), table.max_load[:, index]
            measures = watched_measures(instance) if np.isfinite(limits).any() else []
            return Pause(
                length=floored(table.length[:, index], context.time_unit),
                windows=[
                    (context.opening(opens), context.closing(closes)) for opens, closes in windows
                ],
                max_load=[floored(limits[:, m], device_loads(instance, m)[2]) for m in measures],
            )

        since = [np.where(t == np.inf, NEVER, context.opening(t)) for t in table.excused_from.T]
        data = {
            "pauses": list(map(pause, range(table.length.shape[1]))),
            "excused_from": [times.astype(np.int32) for times in since],
            "excused_until": list(map(context.closing, table.excused_until.T)),
        }
        return cls(**jax.tree.map(context.by_kind, data))


def rests(problem: DeviceProblem, edge: RouteArrays, before_reload: bool = False) -> list[Rest]:
    rule, loads = problem.optional(Breaks), problem.optional(Collections)

    def rest(pause: Pause) -> Rest:
        aboard = loads.aboard(edge, before_reload) if loads and pause.max_load else []
        light: Any = True
        for load, limit in zip(aboard, pause.max_load, strict=False):
            light &= load <= limit
        return Rest(length=pause.length, spans=pause.windows, allowed=light)

    return list(map(rest, _own(rule.pauses, edge.kind))) if rule else []


def excused_from(problem: DeviceProblem, kind: Kind) -> list[Int[Array, "*edge"]]:
    rule = problem.optional(Breaks)
    return _own(rule.excused_from, kind) if rule else [jnp.int32(0)]


def excused_until(problem: DeviceProblem, kind: Kind) -> list[Int[Array, "*edge"]]:
    rule = problem.optional(Breaks)
    return _own(rule.excused_until, kind) if rule else [jnp.int32(SPAN)]


def _own(tables: Any, kind: Kind) -> Any:
    return jax.tree.map(lambda table: of_kind(table, kind), tables)


RULE = Breaks
