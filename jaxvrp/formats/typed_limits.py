"""The limits of `--max`, which may be typed as the terminal or the page shows a figure."""

import re
from collections.abc import Iterable, Mapping

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.cells.times import duration
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.plans.objectives import measure_of, objective_key
from jaxvrp.problem.clock import MINUTES
from jaxvrp.problem.instance import Instance

Figures = Mapping[str, Iterable[float]]
_BETWEEN = re.compile(r",(?![0-9]{3}\b)|(?<==0),")
"""A comma between limits, and not between thousands."""


def limits_of(instance: Instance, texts: list[str], figures: Figures) -> dict[str, float]:
    """`figures` are those of any plans that the user has seen."""
    limits: dict[str, float] = {}
    for text in (part for each in texts for part in _BETWEEN.split(each)):
        name, _, typed = text.partition("=")
        try:
            limit = _limit(instance, figures, name, typed.strip())
        except ValueError:
            raise InputError(f"--max takes NAME=NUMBER, as in routes=12, not {text!r}") from None
        limits[name] = min(limit, limits.get(name, float("inf")))
    return limits


def _limit(instance: Instance, figures: Figures, name: str, typed: str) -> float:
    """A figure that is shown rounded down must still admit its own plan."""
    key = name if name in figures else objective_key(name)
    page, terminal = Notation(instance), Notation(instance, terminal=True)
    in_hours = page.seconds and measure_of(instance, key) == "time"

    def bare(text: str) -> str:
        return text.replace(",", "").replace(page.unit(key), "").strip()

    def read(text: str) -> float:
        if not (in_hours and re.search("[:hms]", text)):
            return float(bare(text))
        try:
            amount, unit = duration(Cell(text, f"--max {name}"), None)
        except InputError as error:
            raise ValueError(text) from error
        return amount * MINUTES[unit or "minutes"] / MINUTES[instance.time_unit]

    def digits(text: str) -> str:
        """Equal for two ways to write the same figure, to the same precision."""
        return f"{read(text):.9g} long" if in_hours and re.search("[:hms]", text) else bare(text)

    limit, wanted = read(typed), digits(typed)
    above = (value for value in figures.get(key, ()) if value > limit)
    return max(
        (v for v in above if wanted in {digits(each.figure(key, v)) for each in (page, terminal)}),
        default=limit,
    )
