"""How a CPU's steps are shared out among the plans that it improves."""

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.front.store import Front
from jaxvrp.search.control.population import Population, Role
from jaxvrp.search.control.weights import steered

EFFORT = {
    Role.SHORTEST: 48,
    Role.FEWER: 25,
    Role.EXPLORER: 3,
    Role.FEWEST: 12,
    Role.ANCHOR: 8,
}
"""For each plan that is improved in groups."""
CHEAPEST_EFFORT = 120
"""That of `SHORTEST` where the base is cost, which keeps it near a search for cost alone."""
HOPELESS_EFFORT = 4
"""That of `FEWER` once its patience has run out."""
IDLE_EFFORT = 1
"""That of an anchor while the shortest plan is also the quickest, as it is without windows."""
FILLING_FROM, FILLING_EFFORT = 0.85, 20
"""Explorers gain most late in a run, when the plans that they start from are nearly final."""
LEADING_EFFORT = 10
"""That of a lane after the shortest whole plan, against 1 for the others, while that plan is also
the quickest. The rest of the front is then the same plan in more routes, and soon found."""


def lane_efforts(population: Population, front: Front) -> Int[np.ndarray, " lane"]:
    leads = (population.roles == Role.SHORTEST) & _shortest_is_quickest(front)
    return np.where(leads, LEADING_EFFORT, 1)


def plan_efforts(population: Population, front: Front) -> Int[np.ndarray, " member"]:
    effort = dict(EFFORT)
    if front.base == "cost":
        effort[Role.SHORTEST] = CHEAPEST_EFFORT
    if not population.hopeful:
        effort[Role.FEWER] = HOPELESS_EFFORT
    if _shortest_is_quickest(front):
        effort[Role.ANCHOR] = IDLE_EFFORT
    if population.progress >= FILLING_FROM:
        effort[Role.EXPLORER] = FILLING_EFFORT
    return np.choose(population.roles, [effort[role] for role in Role])


def shared_out(
    efforts: Float[np.ndarray, " lane"], steps: float, devices: int
) -> Float[np.ndarray, " lane"]:
    """Lanes are dealt to the devices in turn, and each device takes so many `steps` in all."""
    device = np.arange(len(efforts)) % devices
    return efforts * steps / np.maximum(np.bincount(device, efforts), 1e-9)[device]


def _shortest_is_quickest(front: Front) -> bool:
    if steered(front) != ["mean_time"] or not len(front):
        return False
    times = front.column("routes") * front.column("mean_time")
    return bool(times.argmin() == front.column(front.base).argmin())
