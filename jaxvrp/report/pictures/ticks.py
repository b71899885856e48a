"""Round values along an axis, and their words."""

import math

from jaxvrp.report.charts.chart import Axis, Limits

Ticks = list[tuple[float, str]]


def ticks_of(axis: Axis, limits: Limits, most_steps: int) -> Ticks:
    if axis.names is not None:
        return list(enumerate(axis.names, 1))
    low, high = sorted(limits)
    step = axis.step or _round_step((high - low) / (axis.whole or most_steps), bool(axis.whole))
    values = [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]
    decimals = max(-math.floor(math.log10(step) + 1e-9), 0)
    words = axis.words or (lambda value: f"{value:.{decimals}f}".replace("-", "−"))
    return [(value, words(value)) for value in values]


def _round_step(least: float, whole: bool) -> float:
    if whole and least <= 1:
        return 1
    power = 10.0 ** math.floor(math.log10(least))
    return next(digit * power for digit in (1, 2, 5, 10, 20) if digit * power >= least)
