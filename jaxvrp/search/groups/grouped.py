"""Climbing on a large instance: each lane holds a group of one plan's routes."""

import time
from collections.abc import Callable
from dataclasses import replace
from operator import itemgetter
from typing import Any

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxvrp.device.building import device_stops
from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.programs.executables import Recipe
from jaxvrp.device.signature import Signature, signature_of
from jaxvrp.device.units import padded_size
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import faultless
from jaxvrp.plans.constraints.route_time import longest_shifts
from jaxvrp.plans.constraints.visits import lacking
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import price
from jaxvrp.plans.schedule import Schedule, drive
from jaxvrp.plans.tours import opens_route
from jaxvrp.problem.marks import rows_of
from jaxvrp.search.batch import MOST_TRIES, Arguments, Climbed, Program, step_cost, tries_for
from jaxvrp.search.control.effort import plan_efforts, shared_out
from jaxvrp.search.control.homes import drivers, homes
from jaxvrp.search.control.population import FEW_PLANS, Population, Role, lacks_stops
from jaxvrp.search.control.staffing import SpareByDay, in_use, staffed
from jaxvrp.search.control.weights import steered
from jaxvrp.search.copies import merged, within_limits
from jaxvrp.search.groups.cutting import NODES, Cutter, Groups, cut
from jaxvrp.search.groups.pieces import (
    Pieces,
    atlas_of,
    make_pieces,
    padded_shapes,
    surveyed,
    surveyor,
)
from jaxvrp.search.moves.inputs import LaneObjective, SearchData
from jaxvrp.search.step.climb import Lanes

FROM_CUSTOMERS = 201
"""A step on a whole plan then costs about twice one on a group."""
FROM_VISITS = 301
"""The same over several days, where a group seldom has the routes of all the days near a stop."""
WHOLE_ROUTES = 4
"""A group that cannot join stops has room for so many of the longest."""
CROWDED_ROUTES = 8
"""The same where the first plan runs out of vehicles. Room for a stop is then often made by
handing others on from route to route."""
TRIP_NODES = 3
"""A group that joins stops needs a node for each trip, and has so many for each of a route's."""
STEPS = 768
"""For each group, on average."""
PARALLEL_STEPS = 512
"""Plain ones. With fewer, a GPU mostly waits for the host to cut and join the groups."""
LANES_EACH = {Form.SERIAL: 1, Form.PARALLEL: 2048}
"""At least, for each device, with every try counted as a lane."""
LEAST_GROUPS = 16
"""A core takes the steps of so many groups even if it has fewer, to spread the host's work."""
MOST_STEPS = 8 * STEPS
SEEKING_GROUPS, SEEKING_HASTE = 2, 2
"""While no plan serves everyone: the groups for each core, and how much sooner they are cut anew.
A missing stop that finds no room among a few routes soon has no more to try there."""
GROUPS_IN_A_CALL = 16
"""On a core, at most. More take several calls, so that one program serves many sizes."""
WIDE_IN_A_CALL = 2
"""The same of whole routes. They are slow to set up, which a call's spare places are too."""
_PAIR_BYTES, _SLOT_BYTES = 80, 200
_SEED_STRIDE = np.uint32(0x85EBCA6B)


def cutter_for(front: Front, general: Signature | None = None) -> Cutter:
    """With the nodes that suit it, which a general program may not have."""
    instance = front.instance
    if not (instance.day_features or general):
        return Cutter()
    schedule = drive(instance, greedy_tour(instance)[None])
    if not _needs_whole_routes(front, general):
        return Cutter(nodes=padded_size(max(NODES, int(TRIP_NODES * _most_trips(schedule)))))
    # The greedy plan delivers each shipment at once, so good routes hold about twice as many.
    lengths = np.bincount(schedule.route, 1 + (instance.partner[schedule.stop] > 0))
    choices = instance.stops.choices
    owed = choices.expected[choices.leads].sum() / max(instance.max_routes, 1)
    route = max(lengths.max(initial=0), owed) * instance.customers / max(choices.sets, 1)
    nodes, splits = max(NODES, int(WHOLE_ROUTES * route)), instance.lots is not None
    crowded = len(lengths) >= instance.max_routes and (schedule.lacking & choices.expected).any()
    if crowded and not general:
        nodes = max(nodes, min(int(CROWDED_ROUTES * route), instance.customers // 2))
    return Cutter(nodes=padded_size(nodes * (1 + splits)), whole_routes=True, splits=splits)


def allows(front: Front) -> bool:
    """A user's own objective sees the whole plan, as must whoever may leave a shared order out."""
    optional = front.relaxations.optional_visits or front.instance.optional.any()
    return not (front.own or (front.instance.lots and optional))


def pays(front: Front) -> bool:
    instance = front.instance
    customers = instance.most_visits if instance.lots else instance.stops.choices.sets
    if customers < (FROM_VISITS if instance.week else FROM_CUSTOMERS) or not allows(front):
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


def _needs_whole_routes(front: Front, general: Signature | None) -> bool:
    instance, objectives = front.instance, front.objectives
    signature = general or signature_of(instance, NODES, objectives, grouped=True)
    rules = device_stops(instance, objectives, signature).rules.values()
    return bool(instance.profiles) or not all(rule.joins_stops for rule in rules)


class InGroups:
    """Setting one up is quick. `start` needs the programs."""

    grouped = True

    def __init__(
        self,
        front: Front,
        devices: Devices,
        slots: int,
        population: int | None,
        general: Signature | None = None,
    ) -> None:
        self.front, self.devices, instance = front, devices, front.instance
        self.cutter = cutter_for(front, general)
        if general:
            signature, self.cutter = general, self.cutter._replace(nodes=general.nodes)
        else:
            signature = signature_of(instance, self.cutter.nodes, front.objectives, grouped=True)
        form, groups = devices.form, self.cutter.most_groups(instance.most_trips)
        room = LANES_EACH[form] * devices.count
        wanted = room // (1 if form is Form.SERIAL else MOST_TRIES)
        roles = sum(FEW_PLANS.values()) if steered(front) else len(Role)
        roles = 1 if front.objectives == (front.base,) else roles
        self.members = population or max(roles, -(-wanted // groups))
        self.program = Program(
            signature=replace(signature, grouped=True),
            devices=devices,
            lanes=1 if general else _lanes_in_a_call(devices, self.members * groups, self.cutter),
            tries=tries_for(form, room, self.members * groups),
        )
        self._metric, self._atlas = atlas_of(instance, front.objectives)
        needed = self.members * (groups * _PAIR_BYTES * self.cutter.nodes**2 + _SLOT_BYTES * slots)
        needed += devices.count * sum(part.nbytes for part in jax.tree.leaves(self._atlas))
        devices.check_memory(needed, "choose a smaller population")
        self._surveyor = None if general else surveyor(self.program, self._metric, self._atlas)
        self.steps_taken = 0

    @property
    def recipes(self) -> list[Recipe]:
        return [self.program.recipe, *filter(None, [self._surveyor])]

    @property
    def members_now(self) -> int:
        """Until some plan serves everyone, a CPU's steps go to as few plans as keep it busy."""
        if not self._seeking:
            return self.members
        groups = self.cutter.most_groups(self.front.instance.most_trips)
        return min(self.members, -(-SEEKING_GROUPS * self.devices.count // groups))

    @property
    def _seeking(self) -> bool:
        return lacks_stops(self.front) and self.devices.form is Form.SERIAL

    def narrow_to(self, steps: float) -> None:
        """Groups are cut from few plans anyway."""

    def start(self) -> None:
        front = self.front
        self.problem = device_stops(front.instance, front.objectives, self.program.signature)
        if self._surveyor:
            shapes = padded_shapes(self._metric, self._atlas)
            with jax.enable_x64():
                self._on_device = self.devices.put(jax.tree.map(_padded, self._atlas, shapes))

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
        instance, known = self.front.instance, self.program.nothing_known()
        groups = self._cut(population, random)
        pieces, lanes = self._inputs(population, groups, aims, seeds, random)

        def arguments(chosen: Int[np.ndarray, " place"]) -> Arguments:
            some, dealt = jax.tree.map(lambda field: field[chosen], (pieces, lanes))
            own = {"data": self._surveyed(some), "lanes": self.devices.for_a_call(dealt)}
            return {"known": known}, own

        each = self._steps(population, groups.member)
        if steps is not None:
            each = np.ceil(each * min(steps / (each.sum() * self.program.tries), 1)).astype(int)
        self.steps_taken += int(each.sum()) * self.program.tries
        began = time.perf_counter()
        outcome = self.program.run(arguments, each, meanwhile)
        self.device_seconds = time.perf_counter() - began
        tours, absences = outcome.tours, outcome.absences
        finds = np.where(outcome.found[:, :1], outcome.finds[:, 0], tours)
        if not instance.fleet:  # A general program marks empty routes as nobody's.
            tours, finds = np.maximum(tours, 0), np.maximum(finds, 0)

        # One route that is late by a hair would spoil the whole plan, so its group is put back.
        rows = groups.expanded(tours)
        if not (sound := faultless(drive(instance, rows), self.front.relaxations)).all():
            tours = np.where(sound[:, None], tours, groups.tours)
            finds = np.where(outcome.found[:, :1], finds, tours)
            rows = groups.expanded(tours)
        plans = groups.joined(rows)
        cheapest = groups.joined(groups.expanded(finds))
        absent = (lacking(instance, plans) & instance.stops.choices.expected).sum(1)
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

    def _inputs(
        self,
        population: Population,
        groups: Groups,
        aims: LaneObjective,
        seeds: np.ndarray,
        random: np.random.Generator,
    ) -> tuple[Pieces, Lanes]:
        pieces, member = make_pieces(self.front.instance, self.problem, groups), groups.member
        absences = np.take_along_axis(population.absences[member], np.asarray(pieces.entry), 1)
        absences = absences.astype(np.int32)
        room = groups.nodes - 1 - np.asarray(pieces.problem.customers)
        own_aims = _group_aims(population, groups, aims, room)
        own_seeds = seeds[member] ^ (np.arange(len(member), dtype=np.uint32) * _SEED_STRIDE)
        lanes = Lanes(tours=groups.tours, absences=absences, aims=own_aims, seeds=own_seeds)
        lanes = lanes._replace(waiting=groups.waiting if self.problem.divisible else None)
        if self.problem.fleet and pieces.problem.fleet:
            count = _vehicles_dealt(population, groups, self.problem.fleet.count, random)
            problem = pieces.problem._replace(fleet=pieces.problem.fleet._replace(count=count))
            pieces = pieces._replace(problem=problem)
            spare = None
            if self.front.instance.week:
                most = population.most_a_day(self.front)
                spare = SpareByDay.of(self.front.instance.kinds, population.tours, most)
                spare = spare._replace(routes=_shares(spare.routes, member, random))
            lanes = lanes._replace(tours=staffed(groups.tours, count, random, spare))
        if locks := pieces.problem.locks:
            instance, customers = self.front.instance, np.asarray(pieces.problem.customers)
            present = drivers(instance, population.tours)[member]
            own = homes(instance, lanes.tours, customers, locks.home, present, pieces.entry)
            lanes = lanes._replace(homes=own)
        return pieces, lanes

    def _surveyed(self, pieces: Pieces) -> SearchData:
        """For a general program the host does it, since a surveyor fits only some sizes."""
        if self._surveyor:
            with jax.enable_x64():
                return self._surveyor.get()(self._on_device, self.devices.for_a_call(pieces))
        groups = (jax.tree.map(itemgetter(lane), pieces) for lane in range(len(pieces.entry)))
        data = [surveyed(self._metric, self._atlas, group) for group in groups]
        return self.devices.for_a_call(jax.tree.map(lambda *fields: np.stack(fields), *data))

    def _steps(
        self, population: Population, member: Int[np.ndarray, " group"]
    ) -> Int[np.ndarray, " group"]:
        """Each plan's effort is split among its groups. Then all devices get the same total."""
        if self.devices.form is Form.PARALLEL:
            return np.full(len(member), -(-PARALLEL_STEPS // step_cost(self.program.signature)))
        shares = (plan_efforts(population, self.front) / np.bincount(member))[member]
        each = STEPS * max(len(member) / self.devices.count, LEAST_GROUPS)
        if self._seeking:
            each /= SEEKING_HASTE
        if self.program.signature.general:  # The host takes long to survey each.
            each *= 2
        steps = shared_out(shares, each / step_cost(self.program.signature), self.devices.count)
        return np.minimum(steps, MOST_STEPS).astype(int)


def _lanes_in_a_call(devices: Devices, groups: int, cutter: Cutter) -> int:
    each = -(-groups // devices.count)
    if devices.form is Form.PARALLEL:
        return each
    most = WIDE_IN_A_CALL if cutter.whole_routes else GROUPS_IN_A_CALL
    return min(1 << (each - 1).bit_length(), most)


def _padded(part: np.ndarray, wanted: Any) -> np.ndarray:
    (padded := np.zeros(wanted.shape, part.dtype))[tuple(map(slice, part.shape))] = part
    return padded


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
    free = _shares(count - in_use(population.tours, len(count)), groups.member, random)
    return (in_use(groups.tours, len(count)) + free).astype(np.int32)


def _shares(
    free: Int[np.ndarray, "member sort"],
    member: Int[np.ndarray, " group"],
    random: np.random.Generator,
) -> Int[np.ndarray, "group sort"]:
    turns = np.bincount(member)[member, None]
    first = random.integers(2**16, size=free.shape)[member]
    return (free[member] + (np.arange(len(member))[:, None] + first) % turns) // turns


def _group_aims(
    population: Population, groups: Groups, aims: LaneObjective, room: Int[np.ndarray, " group"]
) -> LaneObjective:
    """The routes that a plan may add, or must, are dealt out among its groups."""
    member, routes = groups.member, groups.routes
    present = opens_route(population.tours).sum(1)
    turn, turns = np.arange(len(member)) - np.searchsorted(member, member), np.bincount(member)

    def share(limit: Any) -> Any:
        extra = ((limit - present)[member] + turns[member] - 1 - turn) // turns[member]
        return np.where(limit[member] > 0, np.clip(routes + extra, 0, room), 0).astype(np.int32)

    own: LaneObjective = jax.tree.map(lambda field: field[member], aims)
    return own._replace(
        fewest_routes=share(aims.fewest_routes), most_routes=share(aims.most_routes)
    )
