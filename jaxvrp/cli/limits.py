"""The limits of `pick --max`, which may be typed as the terminal or the page shows a figure."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import duration
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import measure_of, objective_key
from jaxvrp.problem.clock import MINUTES

_BETWEEN = re.compile(r",(?![0-9]{3}\b)|(?<==0),")
"""A comma between limits, and not between thousands."""


def limits_of(result: Result, texts: list[str]) -> dict[str, float]:
    limits: dict[str, float] = {}
    for text in (part for each in texts for part in _BETWEEN.split(each)):
        name, _, typed = text.partition("=")
        try:
            limit = _limit(result, name, typed.strip())
        except ValueError:
            raise InputError(f"--max takes NAME=NUMBER, as in routes=12, not {text!r}") from None
        limits[name] = min(limit, limits.get(name, float("inf")))
    return limits


def _limit(result: Result, name: str, typed: str) -> float:
    """A figure that is shown rounded down must still admit its own plan."""
    key = name if name in result.figures else objective_key(name)
    page, terminal = Notation(result.instance), Notation(result.instance, terminal=True)
    in_hours = page.seconds and measure_of(result.instance, key) == "time"

    def bare(text: str) -> str:
        return text.replace(",", "").replace(page.unit(key), "").strip()

    def read(text: str) -> float:
        if not (in_hours and re.search("[:hms]", text)):
            return float(bare(text))
        try:
            amount, unit = duration(Cell(text, f"--max {name}"), None)
        except InputError as error:
            raise ValueError(text) from error
        return amount * MINUTES[unit or "minutes"] / MINUTES[result.instance.time_unit]

    def digits(text: str) -> str:
        """Equal for two ways to write the same figure, to the same precision."""
        return f"{read(text):.9g} long" if in_hours and re.search("[:hms]", text) else bare(text)

    limit, wanted = read(typed), digits(typed)
    above = (value for value in result.figures.get(key, ()) if value > limit)
    return max(
        (v for v in above if wanted in {digits(each.figure(key, v)) for each in (page, terminal)}),
        default=limit,
    )
