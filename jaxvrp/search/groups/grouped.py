"""Climbing on a large instance: each lane holds a group of one plan's routes."""

from collections.abc import Callable
from typing import Any

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxvrp.device.building import device_stops
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import LANES, Devices
from jaxvrp.device.units import padded_size
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.construction import greedy_tour
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import Schedule, drive
from jaxvrp.plans.tours import opens_route
from jaxvrp.problem.marks import rows_of
from jaxvrp.search.batch import MOST_TRIES, Climbed, climber, shape_for, step_cost, tries_for
from jaxvrp.search.control.population import FEW_PLANS, Population, Role
from jaxvrp.search.control.staffing import in_use, staffed
from jaxvrp.search.control.weights import steered
from jaxvrp.search.copies import merged, within_limits
from jaxvrp.search.groups.cutting import NODES, Cutter, Groups, cut
from jaxvrp.search.groups.effort import efforts
from jaxvrp.search.groups.pieces import atlas_of, make_pieces, surveyor
from jaxvrp.search.moves.inputs import LaneObjective
from jaxvrp.search.step.climb import Lanes

FROM_CUSTOMERS = 201
"""A step on a whole plan then costs about twice one on a group."""
WHOLE_ROUTES = 4
"""A group that cannot join stops has room for so many of the longest."""
TRIP_NODES = 3
"""A group that joins stops needs a node for each trip, and has so many for each of a route's."""
STEPS = 768
"""For each group, on average."""
PARALLEL_STEPS = 128
"""With several tries at each, a group is spent sooner."""
LANES_EACH = {Form.SERIAL: 1, Form.PARALLEL: 2048}
"""At least, for each device, with every try counted as a lane."""
LEAST_GROUPS = 16
"""A core takes the steps of so many groups even if it has fewer, to spread the host's work."""
MOST_STEPS = 8 * STEPS
_PAIR_BYTES, _SLOT_BYTES = 80, 200
_SEED_STRIDE = np.uint32(0x85EBCA6B)


def cutter_for(front: Front) -> Cutter:
    instance = front.instance
    if not instance.day_features:
        return Cutter()
    schedule = drive(instance, greedy_tour(instance)[None])
    if not _needs_whole_routes(front):
        return Cutter(nodes=padded_size(max(NODES, int(TRIP_NODES * _most_trips(schedule)))))
    # The first plan delivers each shipment at once, so good routes hold about twice as many.
    lengths = np.bincount(schedule.route, 1 + (instance.partner[schedule.stop] > 0))
    route = max(lengths.max(initial=0), instance.customers / max(instance.max_routes, 1))
    nodes, splits = max(NODES, int(WHOLE_ROUTES * route)), instance.lots is not None
    return Cutter(nodes=padded_size(nodes * (1 + splits)), whole_routes=True, splits=splits)


def pays(front: Front) -> bool:
    """A user's own objective sees the whole plan, as must whoever may leave a shared order out."""
    customers, optional = front.instance.most_visits, front.relaxations.optional_visits
    if customers < FROM_CUSTOMERS or front.own or (front.instance.lots and optional):
        return False
    return customers * NODES >= FROM_CUSTOMERS * cutter_for(front).nodes


def _most_trips(first_plan: Schedule) -> float:
    """About as many as one vehicle may make."""
    instance, kinds = first_plan.instance, first_plan.instance.kinds
    if not (kinds.reloads.any() and len(first_plan.time)):
        return 1
    needed = len(first_plan.time) * instance.customers / (first_plan.stop > 0).sum()
    day = np.minimum(kinds.closes - kinds.opens, longest_shifts(instance))
    timely = day / max(first_plan.driving.mean() + kinds.reload_time.min(), 1e-9)
    return np.minimum(np.minimum(kinds.reloads + 1, timely), needed).max()


def _needs_whole_routes(front: Front) -> bool:
    problem = device_stops(front.instance, NODES, front.objectives, grouped=True)
    joins = all(rule.joins_stops for rule in problem.rules.values())
    return bool(front.instance.profiles) or not joins


class InGroups:
    def __init__(self, front: Front, devices: Devices, slots: int, population: int | None) -> None:
        self.front, self.devices, instance = front, devices, front.instance
        self.cutter = cutter_for(front)
        form, groups = devices.form, self.cutter.most_groups(instance.most_trips)
        room = LANES_EACH[form] * devices.count
        wanted = room // (1 if form is Form.SERIAL else MOST_TRIES)
        roles = sum(FEW_PLANS.values()) if steered(front) else len(Role)
        roles = 1 if front.objectives == (front.base,) else roles
        self.members = population or max(roles, -(-wanted // groups))
        tries = tries_for(form, room, self.members * groups)
        self.shape = shape_for(form, front.objectives, grouped=True, tries=tries)
        metric, atlas = atlas_of(instance)
        needed = self.members * (groups * _PAIR_BYTES * self.cutter.nodes**2 + _SLOT_BYTES * slots)
        needed += devices.count * sum(part.nbytes for part in jax.tree.leaves(atlas))
        devices.check_memory(needed, "choose a smaller population")
        self._dealt = devices.deal(-(-self.members * groups // devices.count) * devices.count)
        self.problem = device_stops(instance, self.cutter.nodes, front.objectives, grouped=True)
        with jax.enable_x64():
            self._atlas = devices.put(atlas)
        self._survey = surveyor(devices, metric)
        self.steps_taken = 0

    def compile(
        self, population: Population, aims: LaneObjective, random: np.random.Generator
    ) -> None:
        groups, seeds = self._cut(population, random), np.zeros(self.members, np.uint32)
        arguments = self._arguments(population, groups, aims, seeds, random)
        self._climb = climber(self.devices, self.shape).lower(*arguments).compile()

    def run(
        self,
        population: Population,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
        meanwhile: Callable[[], None],
    ) -> Climbed:
        instance = self.front.instance
        groups = self._cut(population, random)
        running = self._climb(*self._arguments(population, groups, aims, seeds, random))
        meanwhile()
        outcome = self.devices.fetch(running)
        lane = np.argsort(self._dealt)[: len(groups.member)]
        outcome = jax.tree.map(lambda field: field[lane], outcome)
        tours, absences = outcome.tours, outcome.absences

        # One route that is late by a hair would spoil the whole plan, so its group is put back.
        rows = groups.expanded(tours)
        if not (sound := faultless(drive(instance, rows), self.front.relaxations)).all():
            tours = np.where(sound[:, None], tours, groups.tours)
            rows = groups.expanded(tours)
        plans = groups.joined(rows)
        finds = np.where(outcome.found, outcome.finds[:, 0], tours)
        cheapest = groups.joined(groups.expanded(finds))
        absent = instance.customers - (plans > 0).sum(1)
        if lots := instance.lots:
            plans, cheapest = merged(lots, plans), merged(lots, cheapest)
            absent = (lots.owed(plans) > 0).sum(1)

        remembered, single = population.absences.copy(), groups.size == 1
        whose = groups.member[groups.place[0]], groups.stop[groups.first]
        remembered[whose[0][single], whose[1][single]] = absences[groups.place][single]
        costs = _base(self.front, plans) / self.problem.cost_unit
        costs = costs + aims.absence_cost * absent
        return Climbed(tours=plans, absences=remembered, costs=np.asarray(costs), finds=cheapest)

    def _cut(self, population: Population, random: np.random.Generator) -> Groups:
        lots = self.front.instance.lots
        tours = within_limits(lots, population.tours) if lots else population.tours
        return cut(self.front, tours, random, self.cutter)

    def _arguments(
        self,
        population: Population,
        groups: Groups,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
    ) -> tuple[dict[str, Any], dict[str, Any]]:
        """Places in the batch that no group fills repeat the last one, and take no step."""
        pieces, member = make_pieces(self.front.instance, self.problem, groups), groups.member
        absences = np.take_along_axis(population.absences[member], np.asarray(pieces.entry), 1)
        room = groups.nodes - 1 - np.asarray(pieces.problem.customers)
        own_aims = _group_aims(population, groups, aims, room)
        own_seeds = seeds[member] ^ (np.arange(len(member), dtype=np.uint32) * _SEED_STRIDE)
        lanes = Lanes(tours=groups.tours, absences=absences, aims=own_aims, seeds=own_seeds)
        lanes = lanes._replace(waiting=groups.waiting if self.problem.divisible else None)
        if self.problem.fleet and pieces.problem.fleet:
            count = _vehicles_dealt(population, groups, self.problem.fleet.count, random)
            problem = pieces.problem._replace(fleet=pieces.problem.fleet._replace(count=count))
            pieces = pieces._replace(problem=problem)
            lanes = lanes._replace(tours=staffed(groups.tours, count, random))
        source = np.minimum(self._dealt, len(member) - 1)
        dealt = jax.tree.map(lambda field: field[source], (pieces, lanes))
        steps = self._steps(population, member)
        self.steps_taken += int(steps.sum()) * self.shape.tries
        pieces, lanes, steps = self.devices.put((*dealt, steps), LANES)
        with jax.enable_x64():
            data = self._survey(self._atlas, pieces)
        nothing_known = np.full((1, 1), np.inf, np.float32)
        return {"known": nothing_known}, {"data": data, "steps": steps, "lanes": lanes}

    def _steps(
        self, population: Population, member: Int[np.ndarray, " group"]
    ) -> Int[np.ndarray, " place"]:
        """Each plan's effort is split among its groups. Then all devices get the same total."""
        used = self._dealt < len(member)
        if self.devices.form is Form.PARALLEL:
            return (PARALLEL_STEPS * used).astype(np.int32)
        effort = efforts(population, self.front)
        shares = np.resize((effort / np.bincount(member))[member], len(used))[self._dealt] * used
        shares = shares.reshape(self.devices.count, -1)
        each = STEPS * max(len(member) / self.devices.count, LEAST_GROUPS) / step_cost(self.problem)
        totals = np.maximum(shares.sum(1, keepdims=True), 1e-9)
        return np.minimum(shares * each / totals, MOST_STEPS).ravel().astype(np.int32)


def _base(front: Front, plans: Int[np.ndarray, "member slot"]) -> Float[np.ndarray, " member"]:
    if front.instance.fleet:
        return price(drive(front.instance, plans), [front.base])[:, 0]
    return front.instance.legs(rows_of(plans[:, :-1]), rows_of(plans[:, 1:]))[0].sum(1)


def _vehicles_dealt(
    population: Population,
    groups: Groups,
    count: Int[np.ndarray, " kind"],
    random: np.random.Generator,
) -> Int[np.ndarray, "group kind"]:
    """Each group has its own vehicles, and a share of its plan's free ones."""
    member, kinds = groups.member, len(count)
    free = (count - in_use(population.tours, kinds))[member]
    turns = np.bincount(member)[member, None]
    first = random.integers(2**16, size=(len(population.tours), kinds))[member]
    turn = (np.arange(len(member))[:, None] + first) % turns
    return (in_use(groups.tours, kinds) + (free + turn) // turns).astype(np.int32)


def _group_aims(
    population: Population, groups: Groups, aims: LaneObjective, room: Int[np.ndarray, " group"]
) -> LaneObjective:
    """The routes that a plan may add, or must, are dealt out among its groups."""
    member, routes = groups.member, groups.routes
    present = opens_route(population.tours).sum(1)
    turn, turns = np.arange(len(member)) - np.searchsorted(member, member), np.bincount(member)

    def share(limit: Int[np.ndarray, " member"]) -> Any:
        extra = ((limit - present)[member] + turns[member] - 1 - turn) // turns[member]
        return np.where(limit[member] > 0, np.clip(routes + extra, 0, room), 0).astype(np.int32)

    own: LaneObjective = jax.tree.map(lambda field: field[member], aims)
    return own._replace(
        fewest_routes=share(population.fewest_routes), most_routes=share(population.most_routes)
    )
