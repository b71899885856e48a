"""Matrices for each way of travelling, such as by van and by bicycle."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.problem import validation
from jaxvrp.problem.fleet import check_count

Matrices = Float[np.ndarray, "profile stop stop"]
_PARTS = "distances", "durations", "costs"


class Profiles(NamedTuple):
    names: tuple[str, ...]
    distances: Matrices
    durations: Matrices
    costs: Matrices | None
    """What a leg adds to its vehicle's cost."""

    @classmethod
    def of(cls, given: Any, order: list[int]) -> "Profiles":
        """Every entry is a road, however large. Without distances, durations stand for them."""
        if not isinstance(given, Mapping) or not given:
            raise InputError('profiles must be like {"car": {"durations": ..., "distances": ...}}')
        check_count("profiles", len(given))
        validation.check_matrix_size(len(order), "a profile")
        tables: dict[str, list[Any]] = {part: [] for part in _PARTS}
        for name, parts in given.items():
            if not isinstance(parts, Mapping) or parts.get("durations") is None:
                raise InputError(f"the profile {name} needs durations")
            for unknown in parts.keys() - _PARTS:
                raise InputError(f"the profile {name} has {unknown}; choose from {_PARTS}")
            own = {
                part: validation.plain_matrix(f"{name}'s {part}", values, len(order))
                for part, values in parts.items()
                if values is not None
            }
            own = {"distances": own["durations"], "costs": 0 * own["durations"]} | own
            for part, values in own.items():
                tables[part].append(values[np.ix_(order, order)])
        distances, durations, costs = (validation.frozen(np.stack(tables[p])) for p in _PARTS)
        return cls(tuple(map(str, given)), distances, durations, costs if costs.any() else None)

    def given(self) -> dict[str, dict[str, Float[np.ndarray, "stop stop"]]]:
        parts = {part: values for part in _PARTS if (values := getattr(self, part)) is not None}
        return {
            name: {part: values[index] for part, values in parts.items()}
            for index, name in enumerate(self.names)
        }
