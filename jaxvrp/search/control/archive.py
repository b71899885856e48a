"""The SPEA2 archive: a well-spread part of the front, from which explorers take their parents."""

from typing import NamedTuple

import jax
import numpy as np
from jax import Array
from jaxtyping import Float, Int

from jaxvrp import spea2
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.programs.executables import Recipe, recipe_for
from jaxvrp.front.limits import excess
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.objectives import MOST_OBJECTIVES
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

    def within_limits(self, front: Front) -> "Archive":
        beyond = excess(front.limits, lambda name: self.figures[:, front.names.index(name)])
        return jax.tree.map(lambda field: field[np.asarray(beyond) == 0], self)


def selection(devices: Devices) -> Recipe:
    """Objectives that are 0 throughout change nothing, so one program serves any number."""

    def survivors(values: Float[Array, "contestant objective"]) -> Int[Array, " member"]:
        return spea2.select(values, SIZE, scaled=True)

    values = devices.first.abstract(np.zeros((CONTESTANTS, MOST_OBJECTIVES), np.float32))
    return recipe_for("survivors", devices.first, jax.jit(survivors), values)


def renewed(
    archive: Archive, front: Front, devices: Devices, random: np.random.Generator
) -> Archive:
    """Set the archive against a sample of the front."""
    drawn = np.resize(random.permutation(len(front)), CONTESTANTS - len(archive.tours))
    tours = resized(front.tours[drawn], archive.tours.shape[1])
    newcomers = Archive(tours=tours, figures=front.figures[drawn], values=front.values[drawn])
    pool = jax.tree.map(lambda *parts: np.concatenate(parts), newcomers, archive)
    values = np.zeros((CONTESTANTS, MOST_OBJECTIVES), np.float32)
    values[:, : len(front.objectives)] = pool.values - pool.values.min(0)
    chosen = np.asarray(selection(devices).get()(values))
    return jax.tree.map(lambda field: field[chosen], pool)
