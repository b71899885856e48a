"""Climbing on a small instance: each lane holds a whole plan."""

import time
from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxvrp.device.building import problem_for
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import LANES, Devices
from jaxvrp.device.objectives import device_values
from jaxvrp.device.own import own_goals_of
from jaxvrp.device.programs.executables import Recipe
from jaxvrp.device.signature import Signature, signature_of
from jaxvrp.front.store import Front
from jaxvrp.plans.tours import resized
from jaxvrp.search.batch import MOST_TRIES, Arguments, Climbed, Program, step_cost, tries_for
from jaxvrp.search.control.effort import lane_efforts, shared_out
from jaxvrp.search.control.homes import drivers, homes
from jaxvrp.search.control.population import TEAM, Population
from jaxvrp.search.control.staffing import SpareByDay, staffed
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
STEPS_A_STOP = 300
"""What a lane needs to anneal one plan well. A short search for one plan has fewer lanes."""
IN_A_FRONT, FEWEST_FOR_A_FRONT = 10, 8
"""The lanes of a front share their finds, so each needs fewer steps; but every role needs lanes."""
_PAIR_BYTES, _NODE_BYTES, _FIND_BYTES = 32, 200, 120


class WholePlans:
    """Setting one up is quick. `start` needs the program."""

    grouped = False

    def __init__(
        self,
        front: Front,
        devices: Devices,
        slots: int,
        population: int | None,
        general: Signature | None = None,
    ) -> None:
        self.front, self.devices, self.slots = front, devices, slots
        form, room = devices.form, LANES_EACH[devices.form] * devices.count
        signature = general or signature_of(front.instance, slots, front.objectives)
        self._effort = signature.nodes * step_cost(signature)
        team = _team(front, self._effort) if form is Form.SERIAL else TEAM
        self.members = population or max(team, room // (1 if form is Form.SERIAL else MOST_TRIES))
        self.program = Program(
            signature=signature,
            devices=devices,
            lanes=1 if general else lanes_in_a_call(devices, self.members),
            tries=tries_for(form, room, self.members),
            own=own_goals_of(front),
        )
        shape, pairs = self.program.shape, signature.profiles * signature.nodes**2
        lane = signature.nodes * (_NODE_BYTES * shape.tries + _FIND_BYTES * shape.finds)
        needed = _PAIR_BYTES * pairs * devices.count + self.members * lane
        devices.check_memory(needed, "choose a smaller population")
        self.steps_taken = 0

    @property
    def recipes(self) -> list[Recipe]:
        return [self.program.recipe]

    @property
    def members_now(self) -> int:
        return self.members

    @property
    def steps(self) -> int:
        """Of each lane, in a generation of full length."""
        if self.devices.form is Form.PARALLEL:
            return STEPS[Form.PARALLEL]
        affordable = CORE_EFFORT // (-(-self.members // self.devices.count) * self._effort)
        return int(np.clip(affordable, FEWEST_STEPS, STEPS[Form.SERIAL]))

    def narrow_to(self, steps: float) -> None:
        """So many steps are expected in all. Every core keeps a lane."""
        front, count = self.front, self.devices.count
        one = front.objectives == (front.base,)
        each = steps / (front.instance.customers * count * (STEPS_A_STOP if one else IN_A_FRONT))
        if self.devices.form is Form.SERIAL:
            fewest = count if one else max(count, FEWEST_FOR_A_FRONT)
            self.members = min(self.members, max(int(each) * count, fewest))

    def start(self) -> None:
        signature = self.program.signature
        self.problem = problem_for(self.front.instance, self.front.objectives, signature)
        if not signature.general:
            self._data = self.devices.put(search_data(self.problem))
            return
        data = search_data(self.problem, stretches=np.zeros(signature.nodes, bool))
        copies = jax.tree.map(lambda field: np.stack([field] * self.devices.count), data)
        self._data = self.devices.put(copies, LANES)

    def run(
        self,
        population: Population,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
        meanwhile: Callable[[], None],
        steps: float | None = None,
    ) -> Climbed:
        """With at most so many `steps` in all."""
        tries = self.program.tries
        lanes, known = self._lanes(population, aims, seeds, random), self._known(random)

        def arguments(chosen: Int[np.ndarray, " place"]) -> Arguments:
            dealt = self.devices.for_a_call(jax.tree.map(lambda field: field[chosen], lanes))
            shared, own = {"known": known}, {"lanes": dealt}
            (own if self.program.signature.general else shared)["data"] = self._data
            return shared, own

        each = self.steps
        if steps is not None:
            each = int(np.clip(steps / (self.members * tries), min(FEWEST_STEPS, each), each))
        taken = self._shared_out(population, each)
        began = time.perf_counter()
        outcome = self.program.run(arguments, taken, meanwhile)
        self.device_seconds = time.perf_counter() - began
        self.steps_taken += int(taken.sum()) * tries
        return Climbed(
            tours=self._on_host(outcome.tours),
            absences=outcome.absences[:, : self.slots],
            costs=outcome.costs,
            finds=self._on_host(outcome.finds[outcome.found]),
        )

    def _shared_out(self, population: Population, each: int) -> Int[np.ndarray, " lane"]:
        efforts, count = lane_efforts(population, self.front), self.devices.count
        if self.devices.form is Form.PARALLEL or not np.ptp(efforts):
            return np.full(self.members, each)
        steps = shared_out(efforts.astype(float), each * self.members / count, count)
        return np.ceil(steps).astype(int)

    def _lanes(
        self,
        population: Population,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
    ) -> Lanes:
        instance, spare = self.front.instance, ((0, 0), (0, self.problem.nodes - self.slots))
        tours, absences = np.pad(population.tours, spare), np.pad(population.absences, spare)
        waiting = None
        if lots := instance.lots:
            tours, waiting = on_nodes(instance, lots, tours)
        if fleet := self.problem.fleet:
            by_day = None
            if instance.week:
                by_day = SpareByDay.of(instance.kinds, tours, population.most_a_day(self.front))
            tours = staffed(tours, fleet.count, random, by_day)
        absences = absences.astype(np.int32)
        lanes = Lanes(tours=tours, absences=absences, aims=aims, seeds=seeds, waiting=waiting)
        if not (locks := self.problem.locks):
            return lanes
        wanted, row = np.broadcast_arrays(locks.home, np.arange(tours.shape[1]), tours)[:2]
        customers, present = (
            np.full(len(tours), instance.customers),
            drivers(instance, population.tours),
        )
        return lanes._replace(homes=homes(instance, tours, customers, wanted, present, row))

    def _known(self, random: np.random.Generator) -> Float[np.ndarray, "value point"]:
        front, signature, known = self.front, self.program.signature, self.program.nothing_known()
        sample = random.permutation(len(front))[: known.shape[1]]
        values = device_values(front.instance, front.objectives, front.values[sample])
        rows = [signature.general + signature.objectives.index(name) for name in front.objectives]
        known[:, : len(sample)] = 0
        known[rows, : len(sample)] = values.T
        return known

    def _on_host(self, tours: Any) -> Int[np.ndarray, "plan slot"]:
        instance = self.front.instance
        if lots := instance.lots:
            tours = on_rows(instance, lots, tours)
        if self.program.signature.general:
            tours = resized(tours if instance.fleet else np.maximum(tours, 0), self.slots)
        return tours


def _team(front: Front, effort: int) -> int:
    """A front needs more lanes than one plan does, for its roles."""
    if effort <= TEAM_EFFORT or not front.instance.day_features:
        return TEAM
    return TEAM // (4 if len(front.objectives) == 1 else 2)


def lanes_in_a_call(devices: Devices, members: int) -> int:
    """On a core, a team's share whatever the population: spare lanes cost next to nothing."""
    return -(-(TEAM if devices.form is Form.SERIAL else members) // devices.count)
