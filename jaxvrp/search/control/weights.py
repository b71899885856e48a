"""What each objective may be worth against the base, which is distance or cost, on the host."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.device.objectives import Band, idle_in
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.front.store import Front
from jaxvrp.plans.constraints import RELAXING
from jaxvrp.plans.objectives import measure_of
from jaxvrp.plans.schedule import drive
from jaxvrp.problem.marks import rows_of

TIME_WEIGHTS = np.array([0, 0.04, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 6, 20])
"""Each about twice the last: finer steps gave no better fronts."""
TIME_ONLY = np.array([3.0, 20, 1000])
"""Where distance is no objective. A little of it still guides a rebuild."""
RANGES = {
    "time": (0.02, 20),
    "emissions": (0.1, 20),
    "prize": (0.4, 10),
    "count": (0.01, 6),
    None: (0.03, 30),
}
"""Of the weights that are tried, by the objective's measure."""
WITHOUT_DISTANCE = 3, 300
"""The range of every weight where distance is no objective."""
STRICT = 200.0
"""The weight at which lateness, or a customer left out, is as good as forbidden."""
DRAWN = 24
"""Directions in a generation, where there are too many objectives for a fixed ladder."""
IGNORING = 0.1
"""Times the objectives weighed: the chance that a direction drops one, to reach an edge."""
ANCHORS_MARGIN = 0.1
"""Of each range, at either end. Explorers reach the extremes soon enough."""
FEW_ANCHORS, TIME_ANCHOR_STEP = 3, 4.0
"""So few stand around the weight at which time is as dear as driving, this factor apart."""
LIMIT_WEIGHT = 4.0
"""On the time by which routes pass an anchor's limit."""
BAND_DROP = 0.2
"""The most by which a lane aims below its longest route. Cubing a draw keeps most aims modest."""

Weights = Float[np.ndarray, "row steered"]


class Scales(NamedTuple):
    """A weight of 1 makes an objective count about as much as the base."""

    names: list[str]
    rates: Float[np.ndarray, " steered"]
    """The base for each unit of the objective, at a weight of 1."""
    ranges: Float[np.ndarray, "steered 2"]
    leg: float
    """An average leg's share of the base, of which temperatures and penalties are multiples."""

    @classmethod
    def of(cls, front: Front, pace: float, leg: float) -> "Scales":
        names = steered(front)
        measures = [measure_of(front.instance, name) for name in names]
        prizes, worth = front.instance.prizes, worth_of_distance(front)
        known = {
            "distance": worth,
            "time": pace * worth,
            "emissions": 2 / sum(front.instance.emission_rates) * worth,
            "count": leg,
            "prize": leg * np.count_nonzero(prizes) / (prizes.sum() or 1),
        }
        rates = [
            known.get(m or "") or _slope(front, n) for n, m in zip(names, measures, strict=True)
        ]
        ranges = [RANGES.get(measure, RANGES[None]) for measure in measures]
        if front.base not in front.objectives:
            ranges = [WITHOUT_DISTANCE] * len(names)
        return cls(names=names, rates=np.array(rates), ranges=np.reshape(ranges, (-1, 2)), leg=leg)

    def ladder(self, front: Front, random: np.random.Generator) -> Weights:
        """The directions that explorers choose among in one generation."""
        if not self.names:
            return np.zeros((1, 0))
        if self.names == ["mean_time"]:
            return (TIME_WEIGHTS if front.base in front.objectives else TIME_ONLY)[:, None]
        shape = DRAWN, len(self.names)
        ignored = random.random(shape) < IGNORING * len(self.names)
        return self._between(random.random(shape)) * (~ignored | np.equal(self.names, "unserved"))

    def spread(self, count: int) -> Weights:
        """Fixed directions that cover the middle of each range evenly."""
        if self.names in (["mean_time"], ["total_time"]) and count <= FEW_ANCHORS:
            middle = TIME_ANCHOR_STEP ** (np.arange(count) - (count - 1) / 2)
            return middle[:, None] * max(self.ranges[0, 0], 1)
        if _held_to_limits(self.names, count):
            return np.full((count, 1), max(self.ranges[0, 0], LIMIT_WEIGHT))
        turns = np.sqrt([2, 3, 5])[: max(len(self.names) - 1, 0)]
        place = np.outer(np.arange(count) + 0.5, [1 / max(count, 1), *turns]) % 1
        place = ANCHORS_MARGIN + (1 - 2 * ANCHORS_MARGIN) * place[:, : len(self.names)]
        weights = self._between(place)
        if "changes" in self.names:  # The last is after the plan without any needless change.
            weights[-1:] = np.where(np.equal(self.names, "changes"), STRICT, self.strict())
        return weights

    def strict(self) -> Float[np.ndarray, " steered"]:
        return STRICT * np.isin(self.names, RELAXING)

    def heat(self, weights: Weights) -> Float[np.ndarray, " row"]:
        """How much a leg costs. Only sums over the whole plan make every move dearer."""
        sums = np.isin(self.names, ["distance", "mean_time", "total_time", "emissions"])
        return 1 + np.where(sums, weights, 0).sum(1)

    def costs(
        self, front: Front, weights: Weights, figures: Float[np.ndarray, "plan figure"]
    ) -> Float[np.ndarray, "row plan"]:
        named = dict(zip(front.names, figures.T, strict=True))
        named["mean_time"] = named["mean_time"] * named["routes"]
        amounts = np.reshape([named[name] for name in self.names], (-1, len(figures)))
        return named[front.base] + np.einsum("ws,sp->wp", weights * self.rates, amounts)

    def _between(self, place: Weights) -> Weights:
        low, high = self.ranges.T
        return low * (high / low) ** place


def steered(front: Front) -> list[str]:
    """The base is what the others are weighed against, and routes are counted out instead."""
    return [name for name in front.objectives if name not in (front.base, front.counted)]


def bands(
    front: Front,
    tours: Int[np.ndarray, "lane slot"],
    anchors: Bool[np.ndarray, " lane"],
    random: np.random.Generator,
) -> Band:
    """A little narrower than each plan's route times lie now, on the device's clock."""
    ends = np.zeros((2, len(tours)))
    if {"longest_route", "imbalance"} & set(front.objectives):
        schedule = drive(front.instance, tours)
        idle = idle_in(front.instance, "longest_route")
        longest, spread = np.nan_to_num([schedule.longest - idle, schedule.spread], posinf=0)
        cut, side, drop = random.random((3, len(tours)))
        ends = np.array([longest - spread, longest])
        if "imbalance" in front.objectives:
            ends += cut**2 * spread * np.array([side, side - 1])
        if "longest_route" in front.objectives:
            ends[1] *= 1 - BAND_DROP * drop**3
    if _held_to_limits(steered(front), int(anchors.sum())) and len(front):
        ends[1, anchors] = _limits(front, int(anchors.sum()))
    if "longest_route" in front.limits:
        limit = front.limits["longest_route"] - idle_in(front.instance, "longest_route")
        ends[1] = np.where(anchors, np.minimum(ends[1], limit), limit)
    low, high = np.maximum(ends, 0).astype(np.float32)
    return Band(shortest=low, longest=high)


def _held_to_limits(names: list[str], anchors: int) -> bool:
    """A few anchors gain from a fixed limit each. Many do as well with weights alone."""
    return names == ["longest_route"] and anchors <= FEW_ANCHORS


def _limits(front: Front, count: int) -> Float[np.ndarray, " anchor"]:
    """Evenly between the best plan's longest route and the least on the front."""
    longest = front.column("longest_route") - idle_in(front.instance, "longest_route")
    return np.linspace(longest[front.column(front.base).argmin()], longest.min(), count + 2)[1:-1]


def average_leg(front: Front) -> float:
    """That of the shortest plan; until there is one, half that of the depot's roads."""
    instance, plans = front.instance, _driven(front)
    visits = front.column("routes")[plans] + (front.tours[plans] > 0).sum(1)
    if len(plans) and visits.all():
        return float((_spent(front, plans) / visits).min())
    roads = instance.legs(0, np.arange(len(instance.ids)))[0]
    return float(roads[np.isfinite(roads)].mean() / 2) * worth_of_distance(front)


def closeness(front: Front) -> float:
    """The best plan's average leg between customers, as a share of its average leg. No fleet."""
    if not len(front.strictest):
        return 1.0
    rows = rows_of(front.tours[front.cheapest])
    legs, customers = front.instance.legs(rows[:-1], rows[1:])[0], np.sign([rows[:-1], rows[1:]])
    inner = legs[customers.all(0)]
    return float(inner.mean() / legs[customers.any(0)].mean()) if inner.any() else 1.0


def guided_share(front: Front, problem: DeviceProblem) -> float:
    """Where no route costs more for being longer: the guide's price of a plan over its cost."""
    kinds, plans = front.instance.kinds, front.strictest
    rates = kinds.cost_per_distance, kinds.cost_per_driving, kinds.cost_per_time
    if np.any(rates) or not len(plans) or not problem.fleet or problem.fleet.guide is None:
        return 1.0
    best = plans[front.column("cost")[plans].argmin()]
    steps = front.column("distance")[best] / problem.distance_unit
    price, cost = problem.fleet.guide * steps * problem.cost_unit, front.column("cost")[best]
    return float(price / cost) if 0 < price < cost else 1.0


def worth_of_distance(front: Front) -> float:
    """In the base objective, with all its other charges spread over the distance."""
    if front.base == "distance":
        return 1.0
    plans, kinds = _driven(front), front.instance.kinds
    costs, lengths = _spent(front, plans), front.column("distance")[plans]
    if len(plans) and costs.all() and lengths.all():
        return float((costs / lengths)[costs.argmin()])
    return float(kinds.cost_per_distance.mean()) or 1.0


def _driven(front: Front) -> Int[np.ndarray, " plan"]:
    """The plans to take measure from. With optional stops, most of a front may serve few."""
    plans = front.strictest
    return np.array([front.cheapest]) if len(plans) and front.instance.optional.any() else plans


def _spent(front: Front, plans: Int[np.ndarray, " plan"]) -> Float[np.ndarray, " plan"]:
    """The base, without the prizes that are forgone."""
    forfeits, values = front.instance.stops.choices.forfeits, front.column(front.base)[plans]
    if front.base != "cost" or not forfeits.any():
        return values
    return values - drive(front.instance, front.tours[plans]).forfeits


def _slope(front: Front, name: str) -> float:
    """Across the front so far; or, while that is one point, from the origin."""
    if not len(front):
        return 0.0
    lengths, values = front.column(front.base), front.column(name)
    if np.ptp(values) and np.ptp(lengths):
        return float(np.ptp(lengths) / np.ptp(values))
    return float(lengths.max() / (abs(values).max() or 1)) or 1.0
