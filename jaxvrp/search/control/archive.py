"""The SPEA2 archive: a well-spread part of the front, from which explorers take their parents."""

from typing import NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp import spea2
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.tours import resized

SIZE = 96
CONTESTANTS = 192
RENEWAL = 8
"""In generations. Selection is the dearest of the host's work, and the front changes slowly."""


class Archive(NamedTuple):
    """Fittest first."""

    tours: Int[np.ndarray, "member node"]
    figures: Float[np.ndarray, "member figure"]
    values: Float[np.ndarray, "member objective"]

    @classmethod
    def empty(cls, front: Front, nodes: int) -> "Archive":
        return cls(
            tours=np.zeros((0, nodes), np.int32), figures=front.figures[:0], values=front.values[:0]
        )

    def serving_as_much(self, front: Front) -> "Archive":
        """With priorities, the front starts afresh whenever a plan serves more."""
        level = shortfalls(front.instance, self.tours) == front.shortfall
        return jax.tree.map(lambda field: field[level], self)


@jax.jit
def survivors(values: Float[Array, "contestant objective"]) -> Int[Array, " member"]:
    return spea2.select(values, SIZE, scaled=True)


def renewed(archive: Archive, front: Front, random: np.random.Generator) -> Archive:
    """Set the archive against a sample of the front."""
    drawn = np.resize(random.permutation(len(front)), CONTESTANTS - len(archive.tours))
    tours = resized(front.tours[drawn], archive.tours.shape[1])
    newcomers = Archive(tours=tours, figures=front.figures[drawn], values=front.values[drawn])
    pool = jax.tree.map(lambda *parts: np.concatenate(parts), newcomers, archive)
    chosen = np.asarray(survivors((pool.values - pool.values.min(0)).astype(np.float32)))
    return jax.tree.map(lambda field: field[chosen], pool)
