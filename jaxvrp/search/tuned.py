"""The tuned search's start and step: aim the lanes, climb on the devices, keep what they find."""

import threading
import time
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.programs.executables import Recipe, is_compiling
from jaxvrp.device.units import padded_size
from jaxvrp.errors import InputError
from jaxvrp.front.limits import within_limits
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.search import choice
from jaxvrp.search.control import archive
from jaxvrp.search.control.aims import aims, annealings
from jaxvrp.search.control.borrowing import borrowed
from jaxvrp.search.control.directions import explore
from jaxvrp.search.control.limits import held_within
from jaxvrp.search.control.population import CULLS, Population, Role, regrouped, within_route_limits
from jaxvrp.search.control.weights import (
    Scales,
    Weights,
    average_leg,
    closeness,
    guided_share,
    steered,
)
from jaxvrp.search.moves.inputs import LaneObjective
from jaxvrp.search.settings import AMPLE, Allowance, Settings, Temperature, Wait
from jaxvrp.timing.nearness import average_pace


def _decay(first: float, factor: float, delay: float = 1) -> Temperature:
    return lambda progress: first / factor ** (progress**delay)


TEMPERATURE = _decay(3.0, 30)
"""In average legs, over the fraction of the run that is done."""
COLDER = _decay(1.5, 40)
"""For cost, where fixed costs swell the average leg."""
IN_GROUPS = _decay(1.3, 50, delay=1.6)
"""A large plan's parts all have to be at their best at once, so it ends cold. It lingers where
the routes still change their shapes, since the rest is soon put right."""
COLDEST = _decay(0.6, 14)
"""With split deliveries, where no full vehicle stands in a move's way."""
HOTTER = _decay(7.0, 90)
"""For few lanes after one plan, which have no others to make up for a poor first shape."""
USUAL_CLOSENESS = 2 / 3
"""Below it, long legs from a remote depot swell the average leg, so plans are kept colder."""
SHORT_ROUTE, SOLOMONS_FLEET = 4, 25
"""Without a limit on the fleet, there is room for routes of four stops, and for 25 of them."""
FLEET_SLOTS = 16
"""A fleet has room for twice the routes of a greedy plan, or for so many if that is more."""
SPARE_SHARE = 1 / 8
"""Of identical vans. So many are not worth a larger size, if a greedy plan can do without."""
REPAID_AFTER = 1.4
"""A fitted program is compiled on the side if the run is so many times as long as that takes."""


class Pace(NamedTuple):
    """In seconds: a step on all devices together, and a generation's work on the host."""

    step: float
    host: float


class TunedSearch:
    def __init__(self, front: Front, settings: Settings, devices: Devices) -> None:
        self.front, self.settings, self.devices = front, settings, devices
        self._unverified: list[np.ndarray] = []
        self._closeness, self._whole_run = 1.0, AMPLE
        self._awaited: choice.Climbs | None = None

    @property
    def grouped(self) -> bool:
        return self.climbs.grouped

    @property
    def steps_taken(self) -> int:
        return self.climbs.steps_taken

    def choose(self, state: dict[str, np.ndarray] | None, whole_run: Allowance = AMPLE) -> Wait:
        """Without a limit on its seconds a run must repeat, so only the fitted program will do."""
        front, instance, self._whole_run = self.front, self.front.instance, whole_run
        self.slots = _slot_count(front) if state is None else state["crew.tours"].shape[1]
        self.route_slots = min(self.slots - 1 - instance.most_visits, instance.most_trips)
        place = front, self.devices, self.slots, self.settings.population
        self.climbs = fitted = choice.fitted(*place)
        if all(recipe.is_ready for recipe in self._recipes):
            return Wait()
        seconds = choice.compile_seconds(fitted.program.signature)
        if whole_run.seconds is None:
            return Wait(seconds)
        if (stand_in := next(choice.stand_ins(*place), None)) is None:
            unprovided = bool(choice.prepared(self.devices)) and not front.own
            return Wait(seconds, unprovided, queued=is_compiling(), most_routes=self.route_slots)
        self.climbs = stand_in
        repaid = whole_run.steps is None and whole_run.seconds >= REPAID_AFTER * seconds
        if repaid and not is_compiling():
            self._awaited = fitted
        return Wait()

    def fetch(self) -> None:
        for recipe in self._recipes:
            recipe.get()

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        self.population = Population.idle(self.climbs.members, self.slots)
        self.archive = archive.Archive.empty(self.front, self.slots)
        if state is not None:
            self.population = Population(**{f: state[f"crew.{f}"] for f in Population._fields})
            self.archive = archive.Archive(
                **{f: state[f"archive.{f}"] for f in self.archive._fields}
            )
        self.pace = average_pace(self.front.instance)
        self._take_up()
        self._measure()
        self._temperature(0)  # A bad schedule is refused even if no generation follows.
        if self._awaited:
            recipes = self._awaited.recipes
            threading.Thread(target=_fetch_quietly, args=[recipes], name="jaxvrp").start()

    @property
    def _recipes(self) -> list[Recipe]:
        explores = steered(self.front) or len(self.front.objectives) > 1
        return self.climbs.recipes + [archive.selection(self.devices)] * bool(explores)

    def _take_up(self) -> None:
        """Go on with `climbs`, from the plans that the population has."""
        front, climbs, (seconds, steps) = self.front, self.climbs, self._whole_run
        step = choice.step_seconds(climbs.program.signature) / self.devices.count
        self._pace = Pace(step=step, host=0)
        usual = IN_GROUPS if self.grouped else COLDER if front.base == "cost" else TEMPERATURE
        if seconds and not self.settings.population:
            team = climbs.members
            climbs.narrow_to(steps or seconds / step)
            usual = HOTTER if climbs.members < team / 2 and front.base == "cost" else usual
        climbs.start()
        self.population = self.population.stretched(climbs.members)
        self._guided = bool(climbs.problem.fleet and climbs.problem.fleet.guide)
        schedule = self.settings.temperature or (COLDEST if front.instance.lots else usual)
        self._scheduled = lru_cache(None)(lambda percent: float(schedule(percent / 100)))

    def step(self, generation: int, progress: float, allowance: Allowance = AMPLE) -> None:
        began, random = time.perf_counter(), self.settings.random(generation)
        if self._awaited and all(recipe.is_ready for recipe in self._awaited.recipes):
            self._awaited.steps_taken = self.climbs.steps_taken
            self.climbs, self._awaited = self._awaited, None
            self._take_up()
        self.population = self.population.stretched(self.climbs.members_now)
        self._measure()
        population = regrouped(
            self.population, self.focus, self.route_slots, progress, few=self.grouped
        )
        population, weights = self._with_new_explorers(population, generation, random)
        weights = held_within(self.front, population, weights, self.scales, random)
        if self.grouped and int(progress * CULLS) > int(self.population.progress * CULLS):
            population = population._replace(
                tours=borrowed(population, self.focus, weights, self.scales)
            )
        instance, slots = self.front.instance, self.route_slots
        most_a_day = population.most_a_day(self.front) if instance.week else None
        tours = within_route_limits(
            population.in_all(self.front, slots), instance, random, most_a_day
        )
        population = population._replace(tours=tours)
        seeds = random.integers(2**32, size=len(population.roles), dtype=np.uint32)
        lane_aims, taken = self._aims(population, weights, random), self.steps_taken
        tours, absences, costs, finds = self.climbs.run(
            population, lane_aims, seeds, random, self.settle, self._steps_for(allowance)
        )
        # A plan with too many routes for the fleet is no find, but may still set the record.
        notable = population.roles == Role.FEWER
        # Its values may be known, but from a plan with more visits, or with more driving.
        if self.front.instance.lots or self._guided:
            notable |= population.roles != Role.EXPLORER
        if self.front.shortfall is not None:
            notable |= shortfalls(self.front.instance, tours) < self.front.shortfall
        self.population = population._replace(tours=tours, absences=absences, costs=costs)
        self._unverified.append(np.concatenate([finds, tours[notable]]))
        # Only a GPU leaves the host free to verify these during the next generation.
        if self.devices.form is Form.SERIAL or not len(self.front):
            self.settle()
        # Each call has its overhead, so the quickest generation tells best what a step takes.
        taken = max(self.steps_taken - taken, 1)
        step = min(
            self.climbs.device_seconds / taken, self._pace.step if self._pace.host else np.inf
        )
        self._pace = Pace(step=step, host=time.perf_counter() - began - step * taken)

    def settle(self) -> None:
        while self._unverified:
            self.front.offer(self._unverified.pop())

    def is_done(self, generation: int) -> bool:
        return False

    def state(self) -> dict[str, np.ndarray]:
        parts = {"crew": self.population._asdict(), "archive": self.archive._asdict()}
        return {f"{part}.{name}": array for part in parts for name, array in parts[part].items()}

    def _with_new_explorers(
        self, population: Population, generation: int, random: np.random.Generator
    ) -> tuple[Population, Weights]:
        due, weights = population.roles == Role.EXPLORER, self._weights(population)
        if not due.any():
            return population, weights
        if self.front.shortfall is not None:
            self.archive = self.archive.serving_as_much(self.front)
        if self.front.limits:
            self.archive = self.archive.within_limits(self.front)
        if generation % archive.RENEWAL == 0 or not len(self.archive.tours):
            self.archive = archive.renewed(self.archive, self.focus, self.devices, random)
        fleet = min(self.focus.most_routes, self.route_slots)
        directions, weights[due] = explore(
            self.focus, self.archive, int(due.sum()), fleet, self.scales, random, not self.grouped
        )
        changed = {field: getattr(population, field).copy() for field in directions._fields}
        for field, values in directions._asdict().items():
            changed[field][due] = values
        return population._replace(
            **changed, absences=np.where(due[:, None], 0, population.absences)
        ), weights

    def _weights(self, population: Population) -> Weights:
        """For all but the explorers. Those after an end of the front take no liberties."""
        weights = np.tile(self.scales.strict(), (len(population.roles), 1)).astype(float)
        anchors = population.roles == Role.ANCHOR
        weights[anchors] = self.scales.spread(int(anchors.sum()))
        return weights

    def _aims(
        self, population: Population, weights: Weights, random: np.random.Generator
    ) -> LaneObjective:
        annealing = annealings(self.front, population, self._temperature, self.grouped, random)
        problem, signature = self.climbs.problem, self.climbs.program.signature
        population = population.in_all(self.front, self.route_slots)
        return aims(
            self.focus, population, annealing, weights, self.scales, problem, signature, random
        )

    def _steps_for(self, allowance: Allowance) -> float | None:
        """The host's own work is spread over at least as long on the devices."""
        if allowance.seconds is None:
            return allowance.steps
        timely = max(allowance.seconds - self._pace.host, self._pace.host) / self._pace.step
        return min(timely, allowance.steps or timely)

    def _temperature(self, progress: float) -> float:
        temperature = self._scheduled(round(100 * max(progress, 0)))
        if not 0 <= temperature < np.inf:
            raise InputError(
                f"the temperature is {temperature} at {progress:.2f}; it must be 0 or more"
            )
        return temperature * self._closeness ** ((1 + progress) / 2)

    def _measure(self) -> None:
        self.focus = within_limits(self.front)
        leg = max(average_leg(self.front), float(self.climbs.problem.cost_unit))
        if not (self.settings.temperature or self.front.instance.fleet):
            self._closeness = min(1.0, closeness(self.front) / USUAL_CLOSENESS)
        elif self._guided and not self.settings.temperature:
            self._closeness = guided_share(self.front, self.climbs.problem)
        self.scales = Scales.of(self.front, self.pace, leg)


def _fetch_quietly(recipes: list[Recipe]) -> None:
    with suppress(Exception):  # The run goes on with the program that it has.
        for recipe in recipes:
            recipe.get()


def _slot_count(front: Front) -> int:
    """Room for the whole fleet. Without a limit, for more routes than anyone would choose."""
    instance = front.instance
    tour = greedy_tour(instance)
    driven, served = int((tour[:-2] <= 0).sum()), int((tour > 0).sum())
    needed = driven + max(instance.most_trips - served, 0)
    if instance.day_features and served:  # It may leave many stops out.
        needed = min(needed, -(-driven * max(instance.customers, served) // served))
    routes = max(instance.max_routes, needed)
    if instance.fleet:  # Any vehicle can take any slot, and steps are quicker with few.
        routes = max(
            min(routes, max(2 * needed, FLEET_SLOTS, needed + 2 * len(instance.days or ()))), driven
        )
    elif instance.max_routes == instance.most_trips:
        routes = min(routes, max(2 * needed, instance.customers // SHORT_ROUTE, SOLOMONS_FLEET))
    else:
        spare = int(SPARE_SHARE * routes)
        routes = max(routes - spare, min(routes, max(needed + spare, SOLOMONS_FLEET)))
    routes = max(routes, int(front.column("routes").max(initial=0)))
    visits = max(instance.most_visits, served, int((front.tours > 0).sum(1).max(initial=0)))
    return padded_size(visits + 1 + routes)
