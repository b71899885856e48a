"""Where the explorers go next: a route count, a weight on time, and a parent."""

from typing import NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.front import Front
from jaxvrp.model.objectives import OBJECTIVES
from jaxvrp.model.tours import resized
from jaxvrp.search.tuned.archive import Archive

TIME_WEIGHTS = np.array([0, 0.04, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 6, 20])
"""Of drivers' time against distance, in units that make the two equal on an average road."""
TIME_ONLY = np.array([3.0, 20, 1000])
FILLERS = 0.2
"""The share of explorers that start from the archive, to fill the gaps in the front's hull."""


class Directions(NamedTuple):
    tours: Int[np.ndarray, "lane node"]
    fewest_routes: Int[np.ndarray, " lane"]
    most_routes: Int[np.ndarray, " lane"]
    time_weights: Float[np.ndarray, " lane"]


def explore(
    front: Front,
    archive: Archive,
    count: int,
    fleet: int,
    pace: float,
    random: np.random.Generator,
) -> Directions:
    """Most start from the best plan for their weight, with their route count or one beside it.

    `pace` is the distance of an average road divided by its time.
    """
    timed = "mean_time" in front.objectives
    weights = TIME_WEIGHTS if "distance" in front.objectives else TIME_ONLY
    weights = weights if timed else weights[:1]

    def costs(figures: Float[np.ndarray, "plan figure"]) -> Float[np.ndarray, "weight plan"]:
        named = dict(zip(OBJECTIVES, figures.T, strict=True))
        return named["distance"] + np.outer(weights * pace, named["mean_time"] * named["routes"])

    routes = front.column("routes").astype(int)
    counts, front_costs = np.unique(routes), costs(front.figures)
    groups = [np.flatnonzero(routes == count) for count in counts]
    champions = np.array([group[front_costs[:, group].argmin(1)] for group in groups])

    filling = random.random(count) < FILLERS
    members = random.integers(len(archive.tours), size=(2, count)).min(0)
    member_routes = archive.figures[members, list(OBJECTIVES).index("routes")].astype(int)
    wanted = np.where(filling, member_routes, _route_counts(front, count, fleet, random))
    beside = random.choice([-1, 0, 1], count, p=[0.2, 0.6, 0.2]) * ~filling
    source = abs(counts - (wanted + beside)[:, None]).argmin(1)

    # A member gets the weight by which it comes closest to the best plan of its route count.
    least = front_costs[np.arange(len(weights)), champions[source]]
    regret = (costs(archive.figures[members]).T - least) / (1 + weights)
    weight = np.where(filling, regret.argmin(1), random.integers(len(weights), size=count))
    best = resized(front.tours[champions[source, weight]], archive.tours.shape[1])
    return Directions(
        tours=np.where(filling[:, None], archive.tours[members], best),
        # Mean time falls as routes are added, so there the count must be exact, not a cap.
        fewest_routes=wanted * timed,
        most_routes=wanted,
        time_weights=weights[weight] * random.uniform(0.7, 1.4, count),
    )


def _route_counts(
    front: Front, count: int, fleet: int, random: np.random.Generator
) -> Int[np.ndarray, " lane"]:
    """People choose among plans with few routes, so counts up to the shortest plan's get more."""
    routes = front.column("routes").astype(int)
    least = routes.min() if "routes" in front.objectives else max(routes.min() - 1, 1)
    most = fleet if "mean_time" in front.objectives else min(routes.max() + 1, fleet)
    counts = np.arange(least, most + 1)
    odds = 1 + 1.5 * 0.6 ** np.maximum(counts - routes[front.column("distance").argmin()], 0)
    return random.choice(counts, count, p=odds / odds.sum())
