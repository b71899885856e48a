"""The tuned search's start and step: aim the lanes, climb on the devices, keep what they find."""

from functools import lru_cache

import numpy as np
import optax

from jaxvrp.devices.mesh import Devices
from jaxvrp.errors import InputError
from jaxvrp.front.store import Front
from jaxvrp.kernels.grid import padded_size
from jaxvrp.model.greedy import greedy_tour
from jaxvrp.search.settings import Settings
from jaxvrp.search.tuned.groups import grouped
from jaxvrp.search.tuned.steering import archive
from jaxvrp.search.tuned.steering.crew import Crew, Role, regrouped, within_route_limits
from jaxvrp.search.tuned.steering.directions import explore
from jaxvrp.search.tuned.steering.weights import Scales, Weights, average_pace, bands
from jaxvrp.search.tuned.step.aim import Aim
from jaxvrp.search.tuned.whole import WholePlans

TEMPERATURE = optax.exponential_decay(3.0, transition_steps=1, decay_rate=1 / 30)
"""In average legs, over the fraction of the run that is done."""
GROUPED_TEMPERATURE = optax.exponential_decay(2.0, transition_steps=1, decay_rate=1 / 60)
"""A large plan must end colder: all its parts have to be at their best at once."""


class TunedSearch:
    def __init__(self, front: Front, settings: Settings, devices: Devices) -> None:
        self.front, self.settings, self.devices = front, settings, devices
        # A user's own objective is a function of the whole plan.
        self.grouped = front.instance.customers >= grouped.FROM_CUSTOMERS and not front.own
        schedule = settings.temperature or (GROUPED_TEMPERATURE if self.grouped else TEMPERATURE)
        self._scheduled = lru_cache(None)(lambda percent: float(schedule(percent / 100)))

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        front, instance = self.front, self.front.instance
        slots = _slot_count(front) if state is None else state["crew.tours"].shape[1]
        climbs = grouped.InGroups if self.grouped else WholePlans
        self.climbs = climbs(front, self.devices, slots, self.settings.population)
        members, self.grid = self.climbs.members, self.climbs.grid
        self.crew, self.archive = Crew.idle(members, slots), archive.Archive.empty(front, slots)
        if state is not None:
            self.crew = Crew._make(state[f"crew.{f}"] for f in Crew._fields).stretched(members)
            self.archive = archive.Archive._make(
                state[f"archive.{f}"] for f in self.archive._fields
            )
        self.route_slots = min(slots - 1 - instance.customers, instance.customers)
        self.pace = average_pace(instance)
        crew, random = self.crew._replace(roles=0 * self.crew.roles), self.settings.random(-1)
        self._measure()
        self.climbs.compile(crew, self._aims(crew, self._weights(crew), random), random)
        archive.survivors(np.zeros((archive.CONTESTANTS, len(front.objectives)), np.float32))

    def step(self, generation: int, progress: float) -> None:
        random = self.settings.random(generation)
        crew = regrouped(self.crew, self.front, self.route_slots, progress, few=self.grouped)
        self._measure()
        crew, weights = self._with_new_explorers(crew, generation, random)
        crew = crew._replace(tours=within_route_limits(crew, random))
        seeds = random.integers(2**32, size=len(crew.roles), dtype=np.uint32)
        tours, absences, costs, finds = self.climbs.run(
            crew, self._aims(crew, weights, random), seeds, random
        )
        self.crew = crew._replace(tours=tours, absences=absences, costs=costs)
        # A plan with too many routes for the fleet is no find, but may still set the record.
        self.front.offer(np.concatenate([finds, tours[crew.roles == Role.FEWER]]))

    def is_done(self, generation: int) -> bool:
        return False

    def state(self) -> dict[str, np.ndarray]:
        parts = {"crew": self.crew._asdict(), "archive": self.archive._asdict()}
        return {f"{part}.{name}": array for part in parts for name, array in parts[part].items()}

    def _with_new_explorers(
        self, crew: Crew, generation: int, random: np.random.Generator
    ) -> tuple[Crew, Weights]:
        due, weights = crew.roles == Role.EXPLORER, self._weights(crew)
        if not due.any():
            return crew, weights
        if generation % 8 == 0 or not len(self.archive.tours):
            self.archive = archive.renewed(self.archive, self.front, random)
        fleet = min(self.front.instance.max_routes, self.route_slots)
        directions, weights[due] = explore(
            self.front, self.archive, int(due.sum()), fleet, self.scales, random, not self.grouped
        )
        changed = {field: getattr(crew, field).copy() for field in directions._fields}
        for field, values in directions._asdict().items():
            changed[field][due] = values
        return crew._replace(**changed, absences=np.where(due[:, None], 0, crew.absences)), weights

    def _weights(self, crew: Crew) -> Weights:
        """For all but the explorers. Those after an end of the front take no liberties."""
        weights, anchors = (
            np.tile(self.scales.strict(), (len(crew.roles), 1)).astype(float),
            crew.roles == Role.ANCHOR,
        )
        weights[anchors] = self.scales.spread(int(anchors.sum()))
        return weights

    def _aims(self, crew: Crew, weights: Weights, random: np.random.Generator) -> Aim:
        """Temperatures and penalties are multiples of what an average leg costs the lane."""
        lanes, progress, since = len(crew.roles), float(crew.progress), float(crew.record_progress)
        heat = self._temperature(progress)
        # Each new record starts the schedule again for those who anneal at that route count.
        reheat = self._temperature((progress - since) / max(1 - since, 1e-9))
        exploring = heat**0.5 * random.uniform(0.1, 0.6, lanes) * (1 if self.grouped else 2)
        by_role = {
            # temperature, cooling, absence cost, absence growth
            Role.SHORTEST: (heat, 0, 20, 0.01),
            Role.FEWER: (self._temperature(0), 0, 20, 0.1),
            Role.EXPLORER: (exploring, 1, 5, 0.01),
            Role.FEWEST: (1.5 * reheat, 0, 3 * 7 ** random.random(lanes), 0.005),
            Role.ANCHOR: (heat, 0, 20, 0.01),
        }
        temperature, cooling, absence, growth = (
            np.choose(crew.roles, choices) for choices in zip(*map(by_role.get, Role), strict=True)
        )
        if self.grouped:  # Any one group's absentee spoils the whole plan.
            absence = np.where(crew.roles == Role.FEWER, absence, 100)
        scales, unit = self.scales, self.grid.distance_unit
        warm, dear = self.leg * scales.heat(weights), self.leg * (1 + weights.sum(1))
        costs = np.array([temperature * warm, cooling, absence * dear, growth * dear], np.float32)
        prices = dict(
            zip(scales.names, (weights * scales.rates / unit).astype(np.float32).T, strict=True)
        )
        counts = np.array([crew.fewest_routes, crew.most_routes], np.int32)
        return Aim._make([*counts, prices, bands(self.front, crew.tours, random), *costs])

    def _temperature(self, progress: float) -> float:
        temperature = self._scheduled(round(100 * max(progress, 0)))
        if not 0 <= temperature < np.inf:
            raise InputError(
                f"the temperature is {temperature} at {progress:.2f}; it must be 0 or more"
            )
        return temperature

    def _measure(self) -> None:
        """The average leg is the shortest plan's; until there is one, the depot's roads'."""
        front, plans = self.front, self.front.strictest
        visits = front.column("routes")[plans] + front.instance.customers
        if front.leeway.optional_visits:
            visits += (front.tours[plans] > 0).sum(1) - front.instance.customers
        if len(plans) and visits.all():
            leg = (front.column("distance")[plans] / visits).min()
        else:
            roads = front.instance.legs(0, np.arange(len(front.instance.ids)))[0]
            leg = roads[np.isfinite(roads)].mean() / 2
        self.leg = np.maximum(leg / self.grid.distance_unit, 1)
        self.scales = Scales.of(front, self.pace, float(self.leg * self.grid.distance_unit))


def _slot_count(front: Front) -> int:
    """Room for the whole fleet. Without a limit, for more routes than anyone would choose."""
    instance = front.instance
    tour = greedy_tour(instance)
    greedy = int((tour[:-2] == 0).sum()) + instance.customers - int((tour > 0).sum())
    routes = max(instance.max_routes, greedy)
    if instance.max_routes == instance.customers:
        routes = min(routes, max(2 * greedy, instance.customers // 4, 25))
    return padded_size(
        instance.customers + 1 + max(routes, int(front.column("routes").max(initial=0)))
    )
