"""An instance as the arrays that the evaluator reads."""

from collections.abc import Sequence
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array
from jaxtyping import Float

from jaxvrp.device.evaluator.tables import Tables, tables_of
from jaxvrp.errors import InputError
from jaxvrp.plans.objectives import built_in, objective_names, require_priceable
from jaxvrp.plans.relaxations import STRICT, Relaxations
from jaxvrp.problem.instance import Instance


class Problem(NamedTuple):
    """A plain instance, in float32 and the user's units. Time counts from the depot's opening."""

    distances: Float[Array, "stop stop"]
    durations: Float[Array, "stop stop"]
    demands: Float[Array, " stop"]
    opens: Float[Array, " stop"]
    closes: Float[Array, " stop"]
    service: Float[Array, " stop"]
    capacity: Float[Array, ""]


OnDevice = Problem | Tables


def make_problem(instance: Instance, objectives: str | Sequence[str] | None) -> OnDevice:
    if instance.roster:
        raise InputError("the evaluator knows no locks or earlier plans; use jaxvrp.check")
    if objectives is not None:
        names = _names(instance, objectives)
        return tables_of(instance, names, Relaxations.of(names))
    if instance.fleet or len(instance.measures) > 1 or instance.day_features:
        return tables_of(instance, list(built_in(instance)), STRICT)
    return plain_problem(instance)


def _names(instance: Instance, objectives: str | Sequence[str]) -> list[str]:
    """Any number of them: only a search has a limit."""
    listed = objectives.split(",") if isinstance(objectives, str) else objectives
    if callable(listed) or any(map(callable, listed)):
        raise InputError("the evaluator prices no objective of your own; use jaxvrp.check")
    names = list(dict.fromkeys(objective_names([name])[0] for name in listed))
    require_priceable(instance, names, ())
    return names


def plain_problem(instance: Instance) -> Problem:
    # Shift while still in float64: float32 cannot tell one minute of Unix time from the next.
    opens, closes = instance.opens - instance.opens[0], instance.closes - instance.opens[0]
    finite = np.minimum(closes, 1e30)
    fields = instance.demands, opens, finite, instance.service, min(instance.capacity, 1e30)
    distances = jnp.asarray(instance.distances, jnp.float32)
    same = instance.durations is instance.distances
    durations = distances if same else jnp.asarray(instance.durations, jnp.float32)
    return Problem(distances, durations, *(jnp.asarray(field, jnp.float32) for field in fields))
