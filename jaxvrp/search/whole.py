"""Climbing on a small instance: each lane holds a whole plan."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from jaxvrp.device.building import device_problem, device_stops
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import LANES, Devices
from jaxvrp.device.objectives import device_values
from jaxvrp.device.own import goals_of
from jaxvrp.front.store import Front
from jaxvrp.search.batch import MOST_TRIES, Climbed, climber, shape_for, step_cost, tries_for
from jaxvrp.search.control.population import TEAM, Population
from jaxvrp.search.control.staffing import staffed
from jaxvrp.search.copies import on_nodes, on_rows
from jaxvrp.search.moves.inputs import LaneObjective, search_data
from jaxvrp.search.step.climb import Lanes

STEPS = {Form.SERIAL: 512, Form.PARALLEL: 100}
"""In a generation. Short ones let lanes share their finds; long ones spread the host's work."""
FEWEST_STEPS, CORE_EFFORT = 4, 2**22
"""Steps times nodes that a core takes on in a generation, so that a stop is answered soon."""
LANES_EACH = {Form.SERIAL: 4, Form.PARALLEL: 4096}
"""For each device, with every try counted as a lane."""
TEAM_EFFORT = 500
"""Nodes times a step's cost. Beyond it a whole team's lanes would each get too few steps."""
KNOWN_POINTS = 512
"""Of the front, against which a lane holds its finds."""
_PAIR_BYTES, _NODE_BYTES, _FIND_BYTES = 32, 200, 120


class WholePlans:
    def __init__(self, front: Front, devices: Devices, slots: int, population: int | None) -> None:
        self.front, self.devices = front, devices
        form, room = devices.form, LANES_EACH[devices.form] * devices.count
        effort = (
            slots * step_cost(device_stops(front.instance, slots, front.objectives))
            if front.instance.day_features
            else 0
        )
        team = _team(front, effort) if form is Form.SERIAL else TEAM
        self.members = population or max(team, room // (1 if form is Form.SERIAL else MOST_TRIES))
        self.shape = shape_for(form, goals_of(front), tries=tries_for(form, room, self.members))
        lane = slots * (_NODE_BYTES * self.shape.tries + _FIND_BYTES * self.shape.finds)
        profiles = len(front.instance.profiles.names) if front.instance.profiles else 1
        needed = _PAIR_BYTES * profiles * slots**2 * devices.count + self.members * lane
        devices.check_memory(needed, "choose a smaller population")
        self.problem = device_problem(front.instance, slots, front.objectives)
        self.data = devices.put(search_data(self.problem))
        self._dealt = devices.deal(self.members)
        self.steps = STEPS[self.shape.form]
        if devices.form is Form.SERIAL:
            affordable = CORE_EFFORT // (len(self._dealt) // devices.count * max(slots, effort))
            self.steps = int(np.clip(affordable, FEWEST_STEPS, self.steps))
        self.steps_taken = 0

    def compile(
        self, population: Population, aims: LaneObjective, random: np.random.Generator
    ) -> None:
        arguments = self._arguments(population, aims, np.zeros(self.members, np.uint32), random)
        self._climb = climber(self.devices, self.shape).lower(*arguments).compile()

    def run(
        self,
        population: Population,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
        meanwhile: Callable[[], None],
    ) -> Climbed:
        running = self._climb(*self._arguments(population, aims, seeds, random))
        meanwhile()
        outcome = self.devices.fetch(running)
        _, lane = np.unique(self._dealt, return_index=True)
        self.steps_taken += self.members * self.steps * self.shape.tries
        tours, finds = outcome.tours[lane], outcome.finds[lane][outcome.found[lane]]
        if lots := self.front.instance.lots:
            tours, finds = (on_rows(self.front.instance, lots, each) for each in (tours, finds))
        return Climbed(
            tours=tours,
            absences=outcome.absences[lane],
            costs=outcome.costs[lane],
            finds=finds,
        )

    def _arguments(
        self,
        population: Population,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        front = self.front
        lanes = Lanes(tours=population.tours, absences=population.absences, aims=aims, seeds=seeds)
        if lots := front.instance.lots:
            tours, waiting = on_nodes(front.instance, lots, population.tours)
            lanes = lanes._replace(tours=tours, waiting=waiting)
        if fleet := self.problem.fleet:
            lanes = lanes._replace(tours=staffed(lanes.tours, fleet.count, random))
        known = np.full((len(front.objectives), KNOWN_POINTS), np.inf, np.float32)
        sample = random.permutation(len(front))[:KNOWN_POINTS]
        known[:, : len(sample)] = device_values(
            front.instance, front.objectives, front.values[sample]
        ).T
        shared = {"data": self.data, "known": known, "steps": np.int32(self.steps)}
        dealt = jax.tree.map(lambda field: field[self._dealt], lanes)
        return shared, {"lanes": self.devices.put(dealt, LANES)}


def _team(front: Front, effort: int) -> int:
    """A front needs more lanes than one plan does, for its roles."""
    if effort <= TEAM_EFFORT:
        return TEAM
    return TEAM // (4 if len(front.objectives) == 1 else 2)
