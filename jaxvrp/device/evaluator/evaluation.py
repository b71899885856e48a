"""Score giant tours, feasible or not."""

from functools import reduce
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import ArrayLike, Bool, Float, Int, Real

from jaxvrp.device.evaluator.entries import entries_of
from jaxvrp.device.evaluator.legs import Legs
from jaxvrp.device.evaluator.objectives import objectives_of
from jaxvrp.device.evaluator.plain import Scores, score_plainly
from jaxvrp.device.evaluator.problem import OnDevice
from jaxvrp.device.evaluator.tables import Tables
from jaxvrp.device.evaluator.times import Times
from jaxvrp.device.evaluator.violations import violations_of

_BLOCK = 64
"""Tours that a CPU takes together. With many more, their legs would not stay in its cache."""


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
        scores: Any = lax.platform_dependent(problem, flat, cpu=_in_blocks, default=_at_once)
    else:
        scores = score_plainly(problem, flat)
    return jax.tree.map(lambda field: field.reshape(rows.shape[:-1]), scores)


def _in_blocks(tables: Tables, tours: Int[Array, "tour slot"]) -> Any:
    """A block has tours from all over the batch, so that sharded ones keep every device busy."""
    count, slots = tours.shape
    blocks = max(-(-count // _BLOCK), 1)
    width = -(-count // blocks)
    padded = jnp.pad(tours, ((0, width * blocks - count), (0, 0))).reshape(width, blocks, slots)
    scores = lax.map(lambda block: _at_once(tables, block), padded.swapaxes(0, 1))
    return jax.tree.map(lambda field: field.T.ravel()[:count], scores)


def _at_once(tables: Tables, tours: Int[Array, "tour slot"]) -> Any:
    return jax.vmap(_evaluated, (None, 0))(tables, tours)


@jax.jit  # So that it is traced once for both platforms.
def _evaluated(tables: Tables, tour: Int[Array, " slot"]) -> Evaluation:
    times = Times(Legs(tables, entries_of(tables, tour)))
    return Evaluation(objectives=objectives_of(times), violations=violations_of(times))
