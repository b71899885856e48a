"""The store of verified plans, which drops a plan only for one that is at least as good."""

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints import RELAXING, Relaxations, drivable
from jaxvrp.plans.constraints.visits import serves_first, shortfalls
from jaxvrp.plans.objectives import DEFAULT_OBJECTIVES, Owned, base_of, price, vehicle_count
from jaxvrp.plans.schedule import drive
from jaxvrp.plans.tie_breaks import tie_breaks
from jaxvrp.plans.tours import opens_route, renumbered, resized, stacked
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import Tours

NOISE = 1e-11
"""Of a figure. The same legs added in another order differ in the last bits: no trade-off."""
_ODD = 0x2545F4914F6CDD1D
"""Multiplying by it scatters the bits of a number."""
Plans = Int[np.ndarray, " plan"]


class Front:
    """Feasible, mutually non-dominated plans with distinct objective values, in their order.

    Of plans with equal values, that with the fewest routes stays where there are priorities, and
    that with the fewest visits where orders are split. After that, `tie_breaks` decide.
    """

    def __init__(
        self, instance: Instance, objectives: tuple[str, ...], own: Owned | None = None
    ) -> None:
        self.instance, self.objectives, self.own = instance, objectives, own or {}
        self.relaxations, self.base = Relaxations.of(objectives), base_of(instance, objectives)
        self.counted = vehicle_count(instance, objectives)
        """Over several days it is mostly `fleet`. All that counts routes here then counts those of
        the busiest day."""
        self.names = list(dict.fromkeys([*DEFAULT_OBJECTIVES, *objectives, self.counted]))
        self.tours: Int[np.ndarray, "plan slot"] = np.zeros((0, 2), np.int32)
        self.figures: Float[np.ndarray, "plan figure"] = np.zeros((0, len(self.names)))
        """By `names`: the search steers by the default objectives, chosen or not."""
        self.leanest: Int[np.ndarray, " slot"] | None = None
        """The plan that serves everyone with the fewest routes, even if the fleet has fewer."""
        self.fewest_routes: int | None = None
        self.shortfall = np.inf if serves_first(instance, self.relaxations) else None
        """With priorities: what its plans leave out. "Everyone" is then as much as they serve."""
        self.limits: dict[str, float] = {}
        """On some of its figures. They steer a search, and keep no plan out."""
        self.least_routes = 0
        self.most_routes = instance.max_fleet if self.counted == "fleet" else instance.max_routes
        """Between which a search is of use."""
        self._chosen = [self.names.index(name) for name in objectives]

    def __len__(self) -> int:
        return len(self.tours)

    @property
    def values(self) -> Float[np.ndarray, "plan objective"]:
        return self.figures[:, self._chosen]

    def column(self, objective: str) -> Float[np.ndarray, " plan"]:
        return self.figures[:, self.names.index(objective)]

    @property
    def leanest_routes(self) -> int | None:
        """Those of `leanest`, over all days."""
        return None if self.leanest is None else int(opens_route(self.leanest).sum())

    @property
    def strictest(self) -> Int[np.ndarray, " plan"]:
        """The plans that leave out the least, and of those the least late. Usually that is all."""
        plans = np.arange(len(self))
        for name in RELAXING:
            if name in self.objectives:
                values = self.column(name)[plans]
                plans = plans[values == values.min(initial=np.inf)]
        return plans

    @property
    def cheapest(self) -> int:
        """Of the strictest plans, by the base objective. The front must hold one."""
        plans = self.strictest
        return int(plans[self.column(self.base)[plans].argmin()])

    def everything(self) -> Int[np.ndarray, "plan slot"]:
        """The tours which, offered to an empty front, make it a copy of this one."""
        if self.leanest is None:
            return self.tours
        return stacked(self.tours, self.leanest[None])

    def offer(self, tours: Int[np.ndarray, "offer any_slots"], replacing: bool = False) -> None:
        """Verify and price the tours in float64, and keep those that belong.

        With `replacing`, earlier plans are forgotten, provided that any of these is feasible.
        """
        tours = renumbered(self.instance, tours)
        schedule = drive(self.instance, tours, soft_windows=self.relaxations.soft_windows)
        sound, customers = drivable(schedule, self.relaxations), self.instance.customers
        complete = ~(schedule.lacking & self.instance.stops.choices.expected).any(1)
        if self.shortfall is not None:
            sound &= schedule.routes <= self.instance.max_routes
            missed = np.where(sound, shortfalls(self.instance, tours), np.inf)
            least = missed.min(initial=np.inf)
            if least < (np.inf if replacing else self.shortfall):
                self.shortfall, self.fewest_routes, replacing = least, None, True
            sound = complete = sound & (missed == self.shortfall)
        routes = np.where(sound & complete, getattr(schedule, self.counted), np.inf)
        fewest = np.inf if self.fewest_routes is None else self.fewest_routes
        if routes.min(initial=np.inf) < fewest:
            last = np.flatnonzero(routes == routes.min())[-1]
            self.fewest_routes, self.leanest = int(routes[last]), tours[last]
        feasible = sound & (schedule.routes <= self.instance.max_routes)
        if not feasible.any():
            return
        most = int(schedule.routes[feasible].max())
        visits = max(customers, int((tours[feasible] > 0).sum(1).max()))
        slots = max(visits + most + 1, self.tours.shape[1])
        staying = 0 if replacing else len(self)
        if self.own and not feasible.all():  # A user's function is only shown feasible plans.
            self.offer(tours[feasible], replacing)
            return
        offered = price(schedule, self.names, self.own)[feasible]
        figures = np.concatenate([self.figures[:staying], offered])
        plans = stacked(self.tours[:staying], resized(tours[feasible], slots))
        kept, level = _best_levels(figures[:, self._chosen])
        if len(tied := np.flatnonzero(np.bincount(level)[level] > 1)):
            winners = self._winners(plans[kept[tied]], figures[kept[tied]], level[tied])
            kept = np.append(np.delete(kept, tied), kept[tied[winners]])
        kept = kept[np.lexsort(figures[kept][:, self._chosen].T[::-1])]
        self.figures, self.tours = figures[kept], plans[kept]

    def _winners(
        self, tours: Tours, figures: Float[np.ndarray, "plan figure"], level: Plans
    ) -> Int[np.ndarray, " winner"]:
        """The best plan of each level. If nothing tells them apart, it is the first."""
        first = np.zeros(len(tours))
        if self.shortfall is not None:
            first = figures[:, self.names.index("routes")]
        if self.instance.lots:
            first = (tours > 0).sum(1)
        # Mostly a plan has only been found again, and then nothing is driven.
        distinct = np.sort(np.unique(_digests(tours) + level, return_index=True)[1])
        rivals = distinct[np.bincount(level[distinct])[level[distinct]] > 1]
        ranks = np.zeros((3, len(tours)))
        if len(rivals):
            schedule = drive(
                self.instance, tours[rivals], soft_windows=self.relaxations.soft_windows
            )
            ranks[:, rivals] = [_ranks(column) for column in tie_breaks(schedule).T]
        order = distinct[np.lexsort([*ranks[::-1, distinct], first[distinct]])]
        return order[np.unique(level[order], return_index=True)[1]]


def non_dominated(values: Float[np.ndarray, "plan objective"]) -> Bool[np.ndarray, " plan"]:
    """Of plans with equal values, the first counts."""
    plans, level = _best_levels(values)
    kept = np.zeros(len(values), bool)
    kept[plans[np.unique(level, return_index=True)[1]]] = True
    return kept


def _best_levels(
    values: Float[np.ndarray, "plan objective"],
) -> tuple[Int[np.ndarray, " best"], Int[np.ndarray, " best"]]:
    """The plans that none dominates, and a number that those with equal values share."""
    ranks = np.stack([_ranks(column) for column in values.T], axis=1)
    if values.shape[1] == 1:
        plans = np.flatnonzero(ranks == ranks.min())
    else:
        import moocore  # noqa: PLC0415 - slow, and one objective does without

        plans = np.flatnonzero(moocore.is_nondominated(ranks, keep_weakly=True))
    plans = plans[np.lexsort(ranks[plans].T)]
    return plans, np.diff(ranks[plans], axis=0, prepend=-1).any(1).cumsum()


def _digests(tours: Tours) -> Int[np.ndarray, " plan"]:
    """Equal for plans with the same routes in any order: a sum of their legs' hashes."""
    legs = (tours[:, :-1].astype(np.int64) << 32 | np.maximum(tours[:, 1:], 0)) * _ODD
    return ((legs ^ legs >> 29) * _ODD ^ legs >> 32).sum(1)


def _ranks(values: Float[np.ndarray, " plan"]) -> Float[np.ndarray, " plan"]:
    levels, level = np.unique(values, return_inverse=True)
    rises = np.diff(levels, prepend=levels[0]) > NOISE * abs(levels)
    return np.cumsum(rises, dtype=float)[level]
