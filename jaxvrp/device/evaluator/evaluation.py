"""Score giant tours, feasible or not."""

from functools import reduce
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array
from jaxtyping import ArrayLike, Bool, Float, Int, Real

from jaxvrp.device.evaluator.entries import entries_of
from jaxvrp.device.evaluator.legs import Legs
from jaxvrp.device.evaluator.objectives import objectives_of
from jaxvrp.device.evaluator.plain import Scores, score_plainly
from jaxvrp.device.evaluator.problem import OnDevice
from jaxvrp.device.evaluator.tables import Tables
from jaxvrp.device.evaluator.times import Times
from jaxvrp.device.evaluator.violations import violations_of


class Evaluation(NamedTuple):
    """What `check` says of a plan, in numbers."""

    objectives: dict[str, Real[Array, "*batch"]]
    violations: dict[str, Float[Array, "*batch"]]
    """By how much each of the instance's rules is broken; 0 where it is kept."""

    @property
    def feasible(self) -> Bool[Array, "*batch"]:
        return reduce(jnp.logical_and, (amount == 0 for amount in self.violations.values()))


@jax.jit
def evaluate(problem: OnDevice, tours: Int[ArrayLike, "*batch slot"]) -> Scores | Evaluation:
    """Score one tour, a population, or any batch of them, in float32.

    `problem` is from `Instance.to_device`, which says what the result is.
    """
    rows = jnp.asarray(tours, jnp.int32)
    flat = rows.reshape(-1, rows.shape[-1])
    if isinstance(problem, Tables):
        scores: Any = jax.vmap(_evaluated, (None, 0))(problem, flat)
    else:
        scores = score_plainly(problem, flat)
    return jax.tree.map(lambda field: field.reshape(rows.shape[:-1]), scores)


def _evaluated(tables: Tables, tour: Int[Array, " slot"]) -> Evaluation:
    times = Times(Legs(tables, entries_of(tables, tour)))
    return Evaluation(objectives=objectives_of(times), violations=violations_of(times))
