"""The numbers that describe a benchmark file's vehicles, with errors that name their place."""

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.numbers import number
from jaxvrp.formats.cells.rows import Cell
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.validation import LARGEST_VALUE


def amount_from(cell: Cell) -> float:
    value = number(cell, ".")
    if value < 0:
        raise cell.error(f"{cell.text} is negative")
    if not value < LARGEST_VALUE:
        raise cell.error(f"{cell.text} is not a usable number")
    return value


def limit_from(cell: Cell) -> float | None:
    """These files write 0, or the largest integer, for no limit."""
    return None if number(cell, ".") >= LARGEST_VALUE else amount_from(cell) or None


def check_limit(what: str, count: int, place: str) -> None:
    """One of the model's limits, before anything of that size is built."""
    try:
        check_count(what, count)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
