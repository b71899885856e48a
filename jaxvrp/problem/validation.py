"""Turn whatever a caller passes into clean float64 arrays, or say what is wrong with it."""

import math
from collections.abc import Collection, Sequence
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from jaxtyping import Bool, Float, Shaped

from jaxvrp.errors import InputError
from jaxvrp.problem.clock import format_number

StopId = int | str
Choice = TypeVar("Choice")

MAX_CUSTOMERS = 20_000
MAX_MATRIX_CUSTOMERS = 5_000
LARGEST_VALUE = 1e15
NO_ROAD_FROM = 1e9
# Enough to forgive float64's own rounding, so that 0.1 + 0.2 fits in 0.3, and no more.
TOLERANCE = 1e-12
_PLACEHOLDERS = [10.0**power - 1 for power in range(5, 10)] + [1e6, 1e7, 1e8]


class StopError(InputError):
    """A fault in one stop's data. Readers of files add its line and column."""

    def __init__(self, field: str, row: int, stop: StopId, cause: str) -> None:
        super().__init__(f"{field}[{row}] (stop {stop}): {cause}")
        self.field, self.row, self.stop, self.cause = field, row, stop, cause


def frozen(values: Shaped[np.ndarray, "*shape"]) -> Shaped[np.ndarray, "*shape"]:
    values.setflags(write=False)
    return values


def positive(field: str, value: Any) -> float:
    if not isinstance(value, Real) or not float(value) > 0:
        raise InputError(f"{field} must be a number above 0, not {value!r}")
    return float(value)


def limit(field: str, value: Any) -> float | None:
    return None if value is None or math.isinf(positive(field, value)) else float(value)


def rates(given: Any) -> tuple[float, float]:
    values = floats("emission_rates", given)
    if values.shape != (2,) or not 0 <= values[0] <= values[1] < LARGEST_VALUE or not values[1]:
        raise InputError(
            "the emission rates are two numbers, for empty and for full: the first 0 or more, and"
            f" the second above 0 and no less; not {given!r}"
        )
    return float(values[0]), float(values[1])


def whole(field: str, value: Any, least: int) -> int:
    integral = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not integral or int(value) < least:
        raise InputError(f"{field} must be a whole number, {least} or more, not {value!r}")
    return int(value)


def one_of(field: str, value: Choice, choices: Collection[Choice]) -> Choice:
    if value not in choices:
        raise InputError(f"{field} must be one of {', '.join(map(str, choices))}, not {value!r}")
    return value


def check_size(stops: int) -> None:
    if stops - 1 > MAX_CUSTOMERS:
        raise InputError(f"{stops - 1:,} customers is past the limit of {MAX_CUSTOMERS:,}")


def check_matrix_size(stops: int, user: str) -> None:
    if stops - 1 > MAX_MATRIX_CUSTOMERS:
        raise InputError(
            f"{user} needs a full matrix, for which {stops - 1:,} customers is past the limit of"
            f" {MAX_MATRIX_CUSTOMERS:,}"
        )


def stop_ids(
    ids: Sequence[StopId] | np.ndarray | None, size: int, repeating: bool = False
) -> tuple[StopId, ...]:
    if ids is None:
        return tuple(range(size))
    if len(ids) != size:
        raise InputError(f"ids has {len(ids)} entries for {size} stops")
    plain = tuple(int(stop) if isinstance(stop, Integral) else str(stop) for stop in ids)
    seen: set[str] = set()
    for row, stop in enumerate(plain):
        if str(stop) in seen and not (repeating and stop == plain[row - 1] != plain[0]):
            raise StopError("ids", row, stop, f"the id {stop} is used twice")
        seen.add(str(stop))
    return plain


def stop_names(names: Sequence[str] | None, size: int) -> tuple[str, ...] | None:
    if names is not None and len(names) != size:
        raise InputError(f"names has {len(names)} entries for {size} stops")
    return None if names is None else tuple(map(str, names))


def flag(field: str, value: Any) -> bool | None:
    """None for False, since a term that is off is not stored."""
    return True if one_of(field, value, (True, False)) else None


def positions(
    given: Any, ids: Sequence[StopId], geographic: bool
) -> Float[np.ndarray, "stop 2"] | None:
    if given is None:
        return None
    values = floats("coordinates", given)
    if values.shape != (len(ids), 2):
        raise InputError(f"coordinates has shape {values.shape}; {(len(ids), 2)} is needed")
    limits = (
        {"longitude": 360, "latitude": 90} if geographic else dict.fromkeys("xy", LARGEST_VALUE)
    )
    for column, (field, limit) in zip(values.T, limits.items(), strict=True):
        refuse(field, ~(abs(column) <= limit), column, ids, f"{{}} is not a usable {field}")
    return frozen(values)


def matrix(field: str, given: Any, size: int) -> Float[np.ndarray, "stop stop"] | None:
    """A copy with a zero diagonal, and infinity wherever the entry means "no road"."""
    if given is None:
        return None
    values = _square(field, given, size)
    values[~(values < NO_ROAD_FROM)] = np.inf
    values[_stand_ins(values)] = np.inf
    return frozen(values)


def plain_matrix(field: str, given: Any, size: int) -> Float[np.ndarray, "stop stop"]:
    """A copy with a zero diagonal, in which every entry means what it says."""
    values = _square(field, given, size)
    for row, column in np.argwhere(~(values < LARGEST_VALUE))[:1]:
        raise InputError(f"{field}[{row}, {column}]: {values[row, column]:g} is not usable")
    return values


def _square(field: str, given: Any, size: int) -> Float[np.ndarray, "stop stop"]:
    values = floats(field, given)
    if values.shape != (size, size):
        found = " x ".join(map(str, values.shape)) or "one number"
        raise InputError(f"{field} is {found}, but {size} stops need {size} x {size}")
    np.fill_diagonal(values, 0)
    if (values < 0).any():
        row, column = np.argwhere(values < 0)[0]
        raise InputError(f"{field}[{row}, {column}]: {values[row, column]:g} is negative")
    return values


def _stand_ins(values: Float[np.ndarray, "stop stop"]) -> Bool[np.ndarray, "stop stop"]:
    """Entries far above all others, if they look made up or every stop can do without them."""
    largest = values.max(where=np.isfinite(values), initial=0)
    ordinary = values < largest / 100
    longest = values.max(where=ordinary, initial=0)
    smallest = values.min(where=~ordinary, initial=np.inf)
    made_up = smallest == largest and largest in _PLACEHOLDERS
    needless = smallest > 1000 * longest and _reaches_all(ordinary) and _reaches_all(ordinary.T)
    return ~ordinary & bool(longest and (made_up or needless))


def _reaches_all(roads: Bool[np.ndarray, "stop stop"]) -> bool:
    reached = newly = np.arange(len(roads)) == 0
    while newly.any():
        newly = roads[newly].any(0) & ~reached
        reached = reached | newly
    return bool(reached.all())


def floats(field: str, given: Any) -> Float[np.ndarray, "..."]:
    try:
        return np.array(given, dtype=np.float64)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{field} must hold numbers in rows of equal length: {error}") from None


def refuse(
    field: str,
    wrong: Bool[np.ndarray, " stop"],
    values: Float[np.ndarray, " stop"],
    ids: Sequence[StopId],
    cause: str,
) -> None:
    if wrong.any():
        row = int(wrong.argmax())
        shown = format_number(values[row]) if abs(values[row]) < LARGEST_VALUE else values[row]
        raise StopError(field, row, ids[row], cause.format(shown))
