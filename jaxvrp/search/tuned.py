"""The tuned search's start and step: aim the lanes, climb on the devices, keep what they find."""

from functools import lru_cache

import numpy as np
import optax

from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.units import padded_size
from jaxvrp.errors import InputError
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.construction import greedy_tour
from jaxvrp.search.control import archive
from jaxvrp.search.control.aims import aims, annealings
from jaxvrp.search.control.borrowing import borrowed
from jaxvrp.search.control.directions import explore
from jaxvrp.search.control.population import CULLS, Population, Role, regrouped, within_route_limits
from jaxvrp.search.control.weights import (
    Scales,
    Weights,
    average_leg,
    average_pace,
    closeness,
)
from jaxvrp.search.groups import grouped
from jaxvrp.search.moves.inputs import LaneObjective
from jaxvrp.search.settings import Settings
from jaxvrp.search.whole import WholePlans

TEMPERATURE = optax.exponential_decay(3.0, transition_steps=1, decay_rate=1 / 30)
"""In average legs, over the fraction of the run that is done."""
COLDER = optax.exponential_decay(1.5, transition_steps=1, decay_rate=1 / 40)
"""For a large plan, all of whose parts have to be at their best at once; and for cost, where
fixed costs swell the average leg."""
COLDEST = optax.exponential_decay(0.6, transition_steps=1, decay_rate=1 / 14)
"""With split deliveries, where no full vehicle stands in a move's way."""
USUAL_CLOSENESS = 2 / 3
"""Below it, long legs from a remote depot swell the average leg, so whole plans are kept colder."""
SHORT_ROUTE, SOLOMONS_FLEET = 4, 25
"""Without a limit on the fleet, there is room for routes of four stops, and for 25 of them."""
FLEET_SLOTS = 16
"""A fleet has room for twice the routes of a greedy plan, or for so many if that is more."""


class TunedSearch:
    def __init__(self, front: Front, settings: Settings, devices: Devices) -> None:
        self.front, self.settings, self.devices = front, settings, devices
        self.grouped = grouped.pays(front)
        usual = COLDER if self.grouped or front.base == "cost" else TEMPERATURE
        schedule = settings.temperature or (COLDEST if front.instance.lots else usual)
        self._scheduled = lru_cache(None)(lambda percent: float(schedule(percent / 100)))
        self._unverified: list[np.ndarray] = []
        self._closeness = 1.0

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        front, instance = self.front, self.front.instance
        slots = _slot_count(front) if state is None else state["crew.tours"].shape[1]
        climbs = grouped.InGroups if self.grouped else WholePlans
        self.climbs = climbs(front, self.devices, slots, self.settings.population)
        members, self.problem = self.climbs.members, self.climbs.problem
        self.population = Population.idle(members, slots)
        self.archive = archive.Archive.empty(front, slots)
        if state is not None:
            self.population = Population(
                **{f: state[f"crew.{f}"] for f in Population._fields}
            ).stretched(members)
            self.archive = archive.Archive(
                **{f: state[f"archive.{f}"] for f in self.archive._fields}
            )
        self.route_slots = min(slots - 1 - instance.most_visits, instance.most_trips)
        self.pace = average_pace(instance)
        population = self.population._replace(roles=0 * self.population.roles)
        random = self.settings.random(-1)
        self._measure()
        self.climbs.compile(
            population, self._aims(population, self._weights(population), random), random
        )
        archive.survivors(np.zeros((archive.CONTESTANTS, len(front.objectives)), np.float32))

    def step(self, generation: int, progress: float) -> None:
        random = self.settings.random(generation)
        population = regrouped(
            self.population, self.front, self.route_slots, progress, few=self.grouped
        )
        self._measure()
        population, weights = self._with_new_explorers(population, generation, random)
        if self.grouped and int(progress * CULLS) > int(self.population.progress * CULLS):
            population = population._replace(
                tours=borrowed(population, self.front, weights, self.scales)
            )
        population = population._replace(tours=within_route_limits(population, random))
        seeds = random.integers(2**32, size=len(population.roles), dtype=np.uint32)
        tours, absences, costs, finds = self.climbs.run(
            population,
            self._aims(population, weights, random),
            seeds,
            random,
            meanwhile=self.settle,
        )
        # A plan with too many routes for the fleet is no find, but may still set the record.
        notable = population.roles == Role.FEWER
        if self.front.instance.lots:  # Its values may be known, but from a plan with more visits.
            notable |= population.roles != Role.EXPLORER
        if self.front.shortfall is not None:
            notable |= shortfalls(self.front.instance, tours) < self.front.shortfall
        self.population = population._replace(tours=tours, absences=absences, costs=costs)
        self._unverified.append(np.concatenate([finds, tours[notable]]))
        # Only a GPU leaves the host free to verify these during the next generation.
        if self.devices.form is Form.SERIAL or not len(self.front):
            self.settle()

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
        if generation % archive.RENEWAL == 0 or not len(self.archive.tours):
            self.archive = archive.renewed(self.archive, self.front, random)
        fleet = min(self.front.instance.max_routes, self.route_slots)
        directions, weights[due] = explore(
            self.front, self.archive, int(due.sum()), fleet, self.scales, random, not self.grouped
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
        annealing = annealings(population, self._temperature, self.grouped, random)
        return aims(self.front, population, annealing, weights, self.scales, self.problem, random)

    def _temperature(self, progress: float) -> float:
        temperature = self._scheduled(round(100 * max(progress, 0)))
        if not 0 <= temperature < np.inf:
            raise InputError(
                f"the temperature is {temperature} at {progress:.2f}; it must be 0 or more"
            )
        return temperature * self._closeness ** ((1 + progress) / 2)

    def _measure(self) -> None:
        leg = max(average_leg(self.front), float(self.problem.cost_unit))
        if not (self.grouped or self.settings.temperature or self.front.instance.fleet):
            self._closeness = min(1.0, closeness(self.front) / USUAL_CLOSENESS)
        self.scales = Scales.of(self.front, self.pace, leg)


def _slot_count(front: Front) -> int:
    """Room for the whole fleet. Without a limit, for more routes than anyone would choose."""
    instance = front.instance
    tour = greedy_tour(instance)
    driven, served = int((tour[:-2] <= 0).sum()), int((tour > 0).sum())
    greedy = driven + max(instance.most_trips - served, 0)
    if instance.day_features and served:  # It leaves many stops out.
        greedy = min(greedy, -(-driven * max(instance.customers, served) // served))
    routes = max(instance.max_routes, greedy)
    if instance.fleet:  # Any vehicle can take any slot, and steps are quicker with few.
        routes = max(min(routes, max(2 * greedy, FLEET_SLOTS)), driven)
    elif instance.max_routes == instance.most_trips:
        routes = min(routes, max(2 * greedy, instance.customers // SHORT_ROUTE, SOLOMONS_FLEET))
    routes = max(routes, int(front.column("routes").max(initial=0)))
    visits = max(instance.most_visits, served, int((front.tours > 0).sum(1).max(initial=0)))
    return padded_size(visits + 1 + routes)
