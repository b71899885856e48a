"""Where the explorers go next: a route count, weights on the objectives, and a parent."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.front.store import Front
from jaxvrp.plans.tours import resized
from jaxvrp.search.control.archive import Archive
from jaxvrp.search.control.weights import Scales, Weights

FILLERS = 0.2
"""The share of explorers that start from the archive, to fill the gaps in the front's hull."""
MENDERS = 0.25
"""The share of the others that go to a route count which lags behind those beside it."""
NEIGHBOURLY = [0.2, 0.6, 0.2]
"""The odds of a parent with one route fewer, as many, or one more: counts learn from each other."""
JITTER = 0.7, 1.4
"""On each explorer's weights, which fills the space between the ladder's rungs."""
LARGE_FLEET, SPLIT_SHARE = 30, 5
"""For each five routes past thirty, a parent may have one fewer than is wanted."""
SHORT_ODDS, ODDS_DECAY = 1.5, 0.6
"""The extra odds of counts up to the shortest plan's, and how they fall with each further route."""


class Directions(NamedTuple):
    tours: Int[np.ndarray, "lane node"]
    fewest_routes: Int[np.ndarray, " lane"]
    most_routes: Int[np.ndarray, " lane"]


def explore(
    front: Front,
    archive: Archive,
    count: int,
    fleet: int,
    scales: Scales,
    random: np.random.Generator,
    mend: bool,
) -> tuple[Directions, Weights]:
    """Most start from the best plan for their weights, with their route count or one beside it."""
    weights = scales.ladder(front, random)
    routes = front.column(front.counted).astype(int)
    counts, front_costs = np.unique(routes), scales.costs(front, weights, front.figures)
    groups = [np.flatnonzero(routes == count) for count in counts]
    champions = np.array([group[front_costs[:, group].argmin(1)] for group in groups])

    filling = random.random(count) < FILLERS
    members = random.integers(len(archive.tours), size=(2, count)).min(0)
    member_routes = archive.figures[members, front.names.index(front.counted)].astype(int)
    wanted = np.where(filling, member_routes, _route_counts(front, count, fleet, random))
    beside = random.choice([-1, 0, 1], count, p=NEIGHBOURLY) * ~filling
    source = abs(counts - (wanted + beside)[:, None]).argmin(1)

    # A member gets the weights by which it comes closest to the best plan of its route count.
    least = front_costs[np.arange(len(weights)), champions[source]]
    regret = (scales.costs(front, weights, archive.figures[members]).T - least) / (
        1 + weights.sum(1)
    )
    weight = np.where(filling, regret.argmin(1), random.integers(len(weights), size=count))
    lag = lags(counts, front_costs[np.arange(len(weights)), champions])
    if mend and "mean_time" in front.objectives and lag.any():
        cells = random.choice(lag.size, count, p=lag.ravel() / lag.sum())
        laggard, its_weight = np.unravel_index(cells, lag.shape)
        mending = ~filling & (random.random(count) < MENDERS)
        wanted = np.where(mending, counts[laggard], wanted)
        source = np.where(mending, laggard + random.choice([-1, 1], count), source)
        weight = np.where(mending, its_weight, weight)
    # In a large fleet most counts have only rough plans, so a good one with fewer may be split.
    reach = random.random(count) * np.maximum(wanted - LARGE_FLEET, 0) / SPLIT_SHARE
    lowest = counts[source] - reach.astype(int)
    near = (lowest[:, None] <= counts) & (counts <= counts[source, None])
    rivals = champions[:, weight].T
    fittest = np.where(near, front_costs[weight[:, None], rivals], np.inf).argmin(1)
    parents = rivals[np.arange(count), fittest]
    # Mean time falls as routes are added, so there the count must be exact, not a cap.
    fewest, most = wanted * ("mean_time" in front.objectives), wanted
    if not {front.counted, "mean_time"} & set(front.objectives):
        parents = front_costs.argmin(1)[weight]
        nudged = np.clip(routes[parents] + beside, 1, fleet)
        fewest, most = nudged * (beside > 0), np.where(beside < 0, nudged, fleet)
    best = resized(front.tours[parents], archive.tours.shape[1])
    tours = np.where(filling[:, None], archive.tours[members], best)
    directions = Directions(tours=tours, fewest_routes=fewest, most_routes=most)
    return directions, weights[weight] * random.uniform(*JITTER, (count, 1))


def lags(
    counts: Int[np.ndarray, " count"], costs: Float[np.ndarray, "count weight"]
) -> Float[np.ndarray, "count weight"]:
    """By what share each best cost lies above the line between the route counts on either side.

    Each further route tends to save less than the last, so such a plan is likely to be stuck.
    """
    along = ((counts[1:-1] - counts[:-2]) / (counts[2:] - counts[:-2]))[:, None]
    above = np.zeros(costs.shape)
    above[1:-1] = costs[1:-1] - costs[:-2] - along * (costs[2:] - costs[:-2])
    return np.divide(above, costs, out=np.zeros(costs.shape), where=(above > 0) & (costs > 0))


def _route_counts(
    front: Front, count: int, fleet: int, random: np.random.Generator
) -> Int[np.ndarray, " lane"]:
    """People choose among plans with few routes, so counts up to the shortest plan's get more."""
    routes = front.column(front.counted).astype(int)
    least = routes.min() if front.counted in front.objectives else max(routes.min() - 1, 1)
    most = fleet if "mean_time" in front.objectives else min(routes.max() + 1, fleet)
    counts = np.arange(least, most + 1)
    further = np.maximum(counts - routes[front.column(front.base).argmin()], 0)
    odds = 1 + SHORT_ODDS * ODDS_DECAY**further
    return random.choice(counts, count, p=odds / odds.sum())
