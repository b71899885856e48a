"""Climbing on a small instance: each lane holds a whole plan."""

from typing import Any

import jax
import numpy as np

from jaxvrp.devices.mesh import LANES, Devices
from jaxvrp.front.store import Front
from jaxvrp.kernels.forms import Form
from jaxvrp.kernels.grid import make_grid
from jaxvrp.kernels.objectives import on_grid
from jaxvrp.kernels.own import goals_of
from jaxvrp.search.tuned.batch import Climbed, climber, shape_for
from jaxvrp.search.tuned.steering.crew import Crew
from jaxvrp.search.tuned.step.aim import Aim, make_terrain
from jaxvrp.search.tuned.step.climb import Lanes

STEPS = 512
KNOWN_POINTS = 512


class WholePlans:
    def __init__(self, front: Front, devices: Devices, slots: int, population: int | None) -> None:
        self.front, self.devices = front, devices
        self.shape = shape_for(devices.form, goals_of(front))
        serial = devices.form is Form.SERIAL
        self.members = population or max(32, (4 if serial else 4096) * devices.count)
        needed = slots * (
            32 * slots * devices.count + self.members * (200 + 120 * self.shape.finds)
        )
        devices.check_memory(needed, "choose a smaller population")
        self.grid = make_grid(front.instance, slots, front.objectives)
        self.terrain = devices.put(make_terrain(self.grid))
        self._dealt = devices.deal(self.members)
        # Short generations let lanes share their finds; long ones spread the host's work.
        affordable = 2**22 // (len(self._dealt) // devices.count * slots) if serial else 100
        self.steps = int(np.clip(affordable, 4, STEPS if self.shape.form is Form.SERIAL else 100))
        self.steps_taken = 0

    def compile(self, crew: Crew, aims: Aim, random: np.random.Generator) -> None:
        arguments = self._arguments(crew, aims, np.zeros(self.members, np.uint32), random)
        self._climb = climber(self.devices, self.shape).lower(*arguments).compile()

    def run(self, crew: Crew, aims: Aim, seeds: np.ndarray, random: np.random.Generator) -> Climbed:
        outcome = self.devices.fetch(self._climb(*self._arguments(crew, aims, seeds, random)))
        _, lane = np.unique(self._dealt, return_index=True)
        self.steps_taken += self.members * self.steps
        finds = outcome.finds[lane][outcome.found[lane]]
        return Climbed(outcome.tours[lane], outcome.absences[lane], outcome.costs[lane], finds)

    def _arguments(
        self, crew: Crew, aims: Aim, seeds: np.ndarray, random: np.random.Generator
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        front, lanes = self.front, Lanes._make([crew.tours, crew.absences, aims, seeds])
        known = np.full((len(front.objectives), KNOWN_POINTS), np.inf, np.float32)
        sample = random.permutation(len(front))[:KNOWN_POINTS]
        known[:, : len(sample)] = on_grid(front.instance, front.objectives, front.values[sample]).T
        shared = {"terrain": self.terrain, "known": known, "steps": np.int32(self.steps)}
        dealt = jax.tree.map(lambda field: field[self._dealt], lanes)
        return shared, {"lanes": self.devices.put(dealt, LANES)}
