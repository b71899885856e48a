"""The published method's start and step, as the host loop sees them."""

from functools import cached_property, partial
from typing import Any

import jax
import numpy as np
from jaxtyping import Int

from jaxvrp import spea2
from jaxvrp.device.building import device_problem, widened
from jaxvrp.device.forms import COMPILER_OPTIONS, Form, each_lane
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.objectives import device_values
from jaxvrp.device.own import goals_of, own_goals_of
from jaxvrp.device.programs.executables import Recipe, recipe_for
from jaxvrp.device.units import padded_size
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import drivable
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tours import opens_route, resized
from jaxvrp.search.paper.generation import Archive, Rates, Shape, generation
from jaxvrp.search.paper.problem import NEEDED
from jaxvrp.search.paper.settings import BIAS, GENERATIONS, POPULATION
from jaxvrp.search.paper.start import greedy_start
from jaxvrp.search.settings import AMPLE, Allowance, Settings, Wait

COMPILE_SECONDS = 7.0
"""Roughly."""


def breeder(devices: Devices, shape: Shape) -> Any:
    return jax.jit(partial(generation, devices, shape), compiler_options=COMPILER_OPTIONS)


class PaperSearch:
    """The front is always the archive's non-dominated plans, less those that exceed the fleet."""

    def __init__(self, front: Front, settings: Settings, devices: Devices) -> None:
        self.front, self.settings, self.devices = front, settings, devices
        self.paper, self.size = settings.paper, settings.population or POPULATION
        nodes = padded_size(front.instance.customers + 1)
        trials = self.paper.tweak_trials + (self.paper.bias or 0) + nodes // 2
        at_once = trials if devices.form is Form.PARALLEL else 1
        lane = 4 * nodes + self.paper.climb_neighbours * at_once + self.paper.tournament
        needed = 128 * self.size**2 + 64 * self.size * lane
        devices.check_memory(needed + 32 * nodes**2, "choose a smaller population")
        self.problem = device_problem(front.instance, nodes, front.objectives, NEEDED)
        self.archive: Archive | None = None
        self._routes = self.steps_taken = 0

    def choose(self, state: dict[str, np.ndarray] | None, whole_run: Allowance = AMPLE) -> Wait:
        """The generation's own program depends on the first population, so `start` fetches it."""
        return Wait() if state or self._starter[0].is_ready else Wait(COMPILE_SECONDS)

    def fetch(self) -> None:
        pass

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        tours = self._first_population() if state is None else state["tours"]
        if not len(tours):
            return
        schedule = drive(self.front.instance, tours)
        self.problem = self.devices.put(widened(self.problem, tours.shape[1]))
        if state is None:
            names = self.front.objectives
            values = device_values(
                self.front.instance, names, price(schedule, names, self.front.own)
            )
            select = partial(spea2.select, size=self.size, scaled=True)
            selection, arguments = self._on_one_device(f"select {self.size}", select, values)
            fittest = np.asarray(selection.get()(*arguments))
            state = {"tours": tours[fittest], "values": values[fittest]}
        self._keep(self.devices.put(Archive(**{f: state[f] for f in Archive._fields})))
        paper = self.paper
        # No operator adds a route, and the bias can switch to its larger value at any time.
        trials = int(schedule.routes.max()) + (BIAS["long"] if paper.bias is None else paper.bias)
        self.shape = Shape(
            form=self.devices.form,
            objectives=goals_of(self.front),
            mix=paper.recombination == "uniform",
            tweak_trials=paper.tweak_trials,
            route_trials=-(-trials // 16) * 16,
            neighbours=paper.climb_neighbours,
            tournament=paper.tournament,
        )
        own = own_goals_of(self.front)
        what = f"breed {self.shape._replace(objectives=self.front.objectives)}"
        jitted, arguments = breeder(self.devices, self.shape), self.arguments(0)
        self._breed = recipe_for(what, self.devices, jitted, *arguments, foreign=own).get()

    def arguments(self, generation: int) -> tuple[Any, ...]:
        """What the compiled generation takes."""
        paper = self.paper
        rates = Rates(
            operators=np.array(
                [paper.tweak_rate, paper.recombine_rate, paper.fuse_rate], np.float32
            ),
            climb_tweak=np.float32(paper.climb_tweak_rate),
            climb_rounds=np.int32(paper.climb_rounds),
            bias=np.int32(paper.bias_for(self._routes)),
        )
        seed = self.settings.random(generation).integers(2**32, dtype=np.uint32)
        return self.problem, rates, self.archive, seed

    def step(self, generation: int, progress: float, allowance: Allowance = AMPLE) -> None:
        self._keep(self._breed(*self.arguments(generation)))

    def settle(self) -> None:
        """Each step verifies its own plans."""

    def is_done(self, generation: int) -> bool:
        budget = GENERATIONS[self.paper.preset_for(self._routes)]
        return self.archive is None or (self.settings.generations is None and generation >= budget)

    def state(self) -> dict[str, np.ndarray] | None:
        return self.archive and dict(self.devices.fetch(self.archive._asdict()))

    def _first_population(self) -> Int[np.ndarray, "member slot"]:
        """Given plans, then greedy ones. Copies stand in for those that leave a customer out."""
        instance, (starter, arguments) = self.front.instance, self._starter
        greedy = np.asarray(starter.get()(*arguments))
        tours = np.concatenate([resized(self.front.tours, greedy.shape[1]), greedy])
        schedule = drive(instance, tours)
        complete = np.flatnonzero(
            drivable(schedule, self.front.relaxations) & (schedule.routes > 0)
        )
        if not len(complete):
            return tours[:0]
        members = np.resize(complete, self.size)
        slots = padded_size(instance.customers + int(schedule.routes[members].max()) + 2)
        return resized(tours[members], slots)

    @cached_property
    def _starter(self) -> tuple[Recipe, Any]:
        seeds = self.settings.random(-1).integers(2**32, size=self.size, dtype=np.uint32)
        starter = partial(each_lane, self.devices.form, greedy_start)
        return self._on_one_device(f"start {self.devices.form}", starter, self.problem, seeds)

    def _on_one_device(self, what: str, function: Any, *arguments: Any) -> tuple[Recipe, Any]:
        first = self.devices.first
        arguments = jax.device_put(arguments, first.mesh.local_devices[0])
        return recipe_for(what, first, jax.jit(function), *arguments), arguments

    def _keep(self, archive: Archive) -> None:
        self.archive, tours = archive, self.devices.fetch(archive.tours)
        nobody = np.zeros_like(tours[: int(self.front.relaxations.optional_visits)])
        self.front.offer(np.concatenate([tours, nobody]), replacing=True)
        lengths = self.front.instance.distances[tours[:, :-1], tours[:, 1:]].sum(1)
        self._routes = int(opens_route(tours[lengths.argmin()]).sum())
