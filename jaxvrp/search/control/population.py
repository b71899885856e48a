"""Between generations, on the host: each lane's role, its starting plan and its aim."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import all_required, fewest_routes
from jaxvrp.plans.constraints.visits import shortfalls
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES
from jaxvrp.plans.tours import kinds_by_slot, resized
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import rows_of
from jaxvrp.search.control.weights import steered

CULLS = 16
"""How often in a run the worst quarter of each annealing team takes the best quarter's plans."""
PATIENCE = 0.3
"""The fraction of a run after which, without success, most lanes give up on saving a route."""
ROUTES_FOR_A_LEAP = 200
"""For so many routes, one more is to be saved at once; one by one would take the whole run."""
STUCK = 0.02, 0.85
"""The part of a run in which, without a plan, all that counts is to serve everyone. Most days have
one before, and after it the best partial plan is made fit to drive."""
STUCK_MEMORY = 0.97
"""The share of each customer's absences that is then remembered in the next generation."""
LONGEST_MEMORY = 2**24
"""In steps, which a float32 still counts exactly."""


class Role(IntEnum):
    SHORTEST = 0
    """Anneals distance, or a fleet's cost, through the whole run, with any number of routes."""
    FEWER = 1
    """Tries to serve everyone with one route fewer than any plan so far."""
    EXPLORER = 2
    """Takes a new parent, route count and weights in every generation."""
    FEWEST = 3
    """Anneals the same with the fewest routes found."""
    ANCHOR = 4
    """Anneals one weighted sum through the whole run."""


TEAM = 32
SHARES = {Role.SHORTEST: 5, Role.FEWER: 7, Role.EXPLORER: 5, Role.FEWEST: 6, Role.ANCHOR: 12}
"""Of a team's lanes. Where objectives are weighed, explorers get all that are left instead."""
CHEAPEST_SHARE = 14
"""That of `SHORTEST` where the base is cost: the cheapest plan is the one that most will drive."""
HOPELESS_SHARE = 2
"""What `FEWER` keeps once its patience has run out."""
FEW_PLANS = dict.fromkeys(Role, 1) | {Role.EXPLORER: 2, Role.ANCHOR: 3}
"""With few plans each end gets one, and the middle the rest."""


class Population(NamedTuple):
    """All that the lanes carry from one generation to the next."""

    roles: Int[np.ndarray, " lane"]
    tours: Int[np.ndarray, "lane node"]
    absences: Int[np.ndarray, "lane node"]
    costs: Float[np.ndarray, " lane"]
    fewest_routes: Int[np.ndarray, " lane"]
    most_routes: Int[np.ndarray, " lane"]
    progress: Float[np.ndarray, ""]
    """The fraction of the run that was done when these were set."""
    record: Int[np.ndarray, ""]
    """The fewest routes known then."""
    record_progress: Float[np.ndarray, ""]

    @classmethod
    def idle(cls, lanes: int, nodes: int) -> "Population":
        plans, counts = np.zeros((lanes, nodes), np.int32), np.zeros(lanes, int)
        zeros, zero = np.zeros(lanes), np.array(0.0)
        return cls(
            roles=counts - 1,
            tours=plans,
            absences=plans,
            costs=zeros,
            fewest_routes=counts,
            most_routes=counts,
            progress=zero,
            record=np.array(0),
            record_progress=zero,
        )

    @property
    def hopeful(self) -> bool:
        return bool(self.progress - self.record_progress < PATIENCE)

    def most_a_day(self, front: Front) -> Int[np.ndarray, " lane"]:
        """Each lane's limit on the routes of any one of several days."""
        limit = np.full(len(self.roles), front.instance.max_fleet)
        return np.minimum(self.most_routes, limit) if front.counted == "fleet" else limit

    def in_all(self, front: Front, route_slots: int) -> "Population":
        """With limits that count the routes of all days together, as a climb does."""
        if front.counted != "fleet":
            return self
        days = len(np.unique(front.instance.kinds.day[front.instance.kinds.count > 0]))
        return self._replace(
            fewest_routes=np.minimum(self.fewest_routes * days, route_slots),
            most_routes=np.full(len(self.roles), route_slots),
        )

    def stretched(self, lanes: int) -> "Population":
        """For another number of devices, with the roles in the same proportions."""
        source = ((np.arange(lanes) + 0.5) * len(self.roles) / lanes).astype(int)
        return self._replace(**{name: v[source] for name, v in self._asdict().items() if v.ndim})


def lacks_stops(front: Front) -> bool:
    """No plan so far serves everyone, with however many routes."""
    return not len(front) and front.leanest is None


def is_stuck(front: Front, progress: float) -> bool:
    return lacks_stops(front) and STUCK[0] < progress < STUCK[1]


def regrouped(
    population: Population, front: Front, route_slots: int, progress: float, few: bool
) -> Population:
    """Share out the roles. A lane whose task changes starts from the best plan for the new one.

    With `few`, there are so few plans that each role gets as many.
    """
    record = front.fewest_routes or route_slots + 1
    since = population.record_progress if record == population.record else np.array(progress)
    since = np.array(min(since, progress)) if front.limits else since
    roles = _roles(front, len(population.roles), record, progress - float(since) < PATIENCE, few)
    instance, fleet = front.instance, min(front.most_routes, route_slots)
    fewer = record - 1 - record // ROUTES_FOR_A_LEAP
    caps = {
        Role.FEWER: min(fewer, route_slots),
        Role.EXPLORER: population.most_routes,
        Role.FEWEST: min(record, fleet),
    }
    limits = np.choose(roles, [caps.get(role, fleet) for role in Role])

    tours = population.tours.copy()
    restarting = (roles != population.roles) | (limits != population.most_routes)
    if int(progress * CULLS) > int(population.progress * CULLS):
        behind = np.zeros(len(tours))
        if front.shortfall is not None:
            behind = shortfalls(front.instance, tours) - front.shortfall
        for role in (Role.SHORTEST, Role.FEWEST):
            team = np.flatnonzero((roles == role) & (population.roles == role))
            ranked = team[np.lexsort([population.costs[team], behind[team]])]
            quarter = -(-len(team) // 4)
            tours[ranked[::-1][:quarter]] = tours[ranked[:quarter]]
        restarting |= (behind > 0) & np.isin(roles, [Role.FEWEST, Role.ANCHOR])

    if front.leanest is not None and record <= route_slots:
        tours[restarting] = resized(front.leanest[None], tours.shape[1])
    elif (
        instance.fleet or instance.day_features or instance.roster
    ):  # It lacks stops, but is a start.
        tours[restarting] = resized(greedy_tour(instance, front.relaxations)[None], tours.shape[1])
    if len(front):
        plans, lengths = front.strictest, front.column(front.base)
        keys = {
            Role.SHORTEST: lengths,
            Role.ANCHOR: lengths,
            Role.FEWEST: front.column(front.counted),
        }
        for role, key in keys.items():
            best = plans[np.lexsort([lengths[plans], key[plans]])[:1]]
            tours[restarting & (roles == role)] = resized(front.tours[best], tours.shape[1])

    if "changes" in front.objectives and len(front):
        last = np.flatnonzero(roles == Role.ANCHOR)[-1:]
        closest = np.lexsort([front.column(front.base), front.column("changes")])[:1]
        tours[last[restarting[last]]] = resized(front.tours[closest], tours.shape[1])

    needed = 0
    if "mean_time" in front.limits and len(front):  # It is kept by having routes enough.
        needed = int(front.column(front.counted)[front.cheapest])

    # Only lanes that are after a route need a long memory of who is hard to place.
    absences = population.absences
    fading = (absences * (STUCK_MEMORY if is_stuck(front, progress) else 0.5)).astype(int)
    remembered = np.where((roles == Role.FEWER)[:, None], absences, fading)
    return Population(
        roles=roles,
        tours=tours,
        absences=np.where(restarting[:, None], 0, np.minimum(remembered, LONGEST_MEMORY)),
        costs=population.costs,
        fewest_routes=np.where(roles == Role.FEWER, 0, np.minimum(needed, limits)),
        most_routes=limits,
        progress=np.array(progress),
        record=np.array(record),
        record_progress=since,
    )


def within_route_limits(
    population: Population,
    instance: Instance,
    random: np.random.Generator,
    most_a_day: Int[np.ndarray, " lane"] | None = None,
) -> Int[np.ndarray, "lane node"]:
    """The tours with routes emptied, mostly small ones, until none has more than its limit.

    Those with locks stay.
    """
    tours = population.tours
    lanes, nodes = tours.shape
    route = np.cumsum(tours <= 0, axis=1) - 1
    cell = route + nodes * np.arange(lanes)[:, None]
    sizes = np.bincount(cell[tours > 0], minlength=tours.size).reshape(tours.shape)
    worth, most = sizes * random.uniform(1, 2, tours.shape), population.most_routes
    if instance.roster:
        heads = instance.roster.head[instance.roster.head > 0]
        worth.flat[cell[np.isin(rows_of(tours), heads)]] = np.inf
        most = np.maximum(most, len(heads))
    standing = np.argsort(np.argsort(-worth, axis=1), axis=1)
    kept: Bool[np.ndarray, "lane node"]
    kept = np.take_along_axis(standing, route, axis=1) < most[:, None]
    if most_a_day is not None:
        day = np.zeros_like(sizes)
        day.flat[cell[tours > 0]] = instance.kinds.day[kinds_by_slot(tours)[tours > 0]]
        order = np.lexsort([-worth, day])
        ranked = np.take_along_axis(day, order, 1)
        first = np.maximum.accumulate(np.arange(nodes) * (np.diff(ranked, prepend=0) > 0), axis=1)
        np.put_along_axis(standing, order, np.arange(nodes) - first, 1)
        stays = (standing < most_a_day[:, None]) | np.isinf(worth)
        kept &= np.take_along_axis(stays, route, axis=1)
    return resized(np.where(kept, tours, 0), nodes)


def _roles(
    front: Front, lanes: int, record: int, hopeful: bool, few: bool
) -> Int[np.ndarray, " lane"]:
    """Roles that the objectives have no use for get none."""
    instance, chosen, stuck = front.instance, set(front.objectives), not len(front)
    counted = front.counted
    least = fewest_routes(instance) / (len(instance.days or ()) if counted == "fleet" else 1)
    may_shrink = record > 1 and record - 1 >= max(least, front.least_routes)
    if not all_required(instance, front.relaxations) and front.fewest_routes is None:
        chosen -= {counted}  # Its roles are for plans that serve everyone.
    both_ends = {front.base, counted} <= chosen
    others = chosen - {front.base, counted, *DEFAULT_OBJECTIVES}
    unusual = (bool(others) or {"cost", "distance"} <= chosen) and not stuck
    weighing = bool(steered(front)) and not stuck
    useful = {
        Role.SHORTEST: front.base in chosen or stuck or bool(front.shortfall),
        Role.FEWER: may_shrink and (counted in chosen or stuck),
        Role.EXPLORER: both_ends and not stuck and not weighing,
        Role.FEWEST: (both_ends or chosen == {counted}) and not stuck,
        Role.ANCHOR: unusual or (weighing and (few or bool(front.limits))),
    }
    shares = np.array([SHARES[role] * useful[role] for role in Role])
    if front.base == "cost":
        shares[Role.SHORTEST] = CHEAPEST_SHARE
    if not (hopeful or stuck):
        shares[Role.FEWER] = HOPELESS_SHARE * useful[Role.FEWER]
    if unusual:  # The anchors' lanes come from those after routes, and from explorers.
        shares[[Role.FEWER, Role.FEWEST]] //= 2
        shares[Role.ANCHOR] //= (1 if len(chosen) < 3 else 2) + (front.base == "cost")
    if weighing:
        shares[Role.EXPLORER] = TEAM - shares.sum()
    if few:
        shares = np.array([FEW_PLANS[role] * (useful[role] or shares[role] > 0) for role in Role])
        if weighing:  # The others keep their places, and so their plans, when a role ends.
            shares[Role.EXPLORER] += sum(FEW_PLANS.values()) - shares.sum()
    return np.searchsorted(np.cumsum(shares), (np.arange(lanes) + 0.5) / lanes * shares.sum())
