"""The moments that lie within some windows."""

from collections.abc import Sequence
from typing import Any

from jaxtyping import Shaped

Moment = Any
"""One time or an array of them, in NumPy or in JAX."""
Spans = Sequence[tuple[Moment, Moment]]
"""Windows in order, each as its opening and its closing."""


def spans_of(table: Shaped[Any, "*rest window 2"]) -> Spans:
    return [(table[..., window, 0], table[..., window, 1]) for window in range(table.shape[-2])]


def earliest(time: Moment, spans: Spans, never: Moment) -> Moment:
    """The first moment from `time` on that lies in a window, or `never`."""
    xp, moment = time.__array_namespace__(), never
    for opens, closes in reversed(spans):
        moment = xp.where(time <= closes, xp.maximum(time, opens), moment)
    return moment


def latest(time: Moment, spans: Spans, never: Moment) -> Moment:
    """The last moment up to `time` that lies in a window, or `-never`."""
    xp, moment = time.__array_namespace__(), -never
    for opens, closes in spans:
        moment = xp.where(time >= opens, xp.minimum(time, closes), moment)
    return moment


def in_time(times: Moment, judged: Moment, limit: Moment, never: Moment) -> Moment:
    """Of the ways along the first axis, those that miss the limit become `never`, unless all do."""
    xp, late = times.__array_namespace__(), judged > limit
    return xp.where(late & ~(late | (times >= never)).all(0, keepdims=True), never, times)
