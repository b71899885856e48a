"""From each lane's role and weights to the costs and temperatures that its climb is given."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.signature import Signature
from jaxvrp.front.store import Front
from jaxvrp.search.control.capacity import capacity_aims
from jaxvrp.search.control.population import Population, Role, is_stuck
from jaxvrp.search.control.weights import Scales, Weights, bands, worth_of_distance
from jaxvrp.search.moves.inputs import LaneObjective, Service

EXPLORERS_HEAT = 0.1, 0.6
"""Times the root of the run's temperature: they cool within a generation, so begin unevenly."""
WHOLE_PLANS_HEAT = 2
"""On a small plan an explorer has the steps to recover from a hotter start."""
FEWEST_HEAT = 1.5
"""Tight plans leave few moves, and need more heat to get anywhere."""
FEWEST_ABSENCE = 3, 21
"""Spread evenly in the logarithm, so that some of the team pass through incomplete plans."""
DETERRING_ABSENCE = 20
"""Dearer than nearly any detour."""
EXPLORERS_ABSENCE = 5
"""Low enough to let them rebuild a plan for a new route count."""
GROUPED_ABSENCE = 100
"""Any one group's absentee spoils the whole plan."""
PACKING, PACKERS = (30, 10_000), 0.6
"""The range of packing's price, and the share of the lanes after a route that pay one."""
PACKING_DELAY = 0.03
"""The fraction of a run for which a route is first sought without, since it spoils distances."""
SERVING_UNTIL = 0.6
"""With priorities: the fraction of a run for which the absent take turns, whatever that costs."""


class Annealing(NamedTuple):
    """In multiples of what an average leg costs the lane; one for a role, or one for each lane."""

    temperature: Any
    cooling: Any = 0
    absence_cost: Any = DETERRING_ABSENCE
    absence_growth: Any = 0.01
    """Slow by default, so that it only matters for a customer who is stuck."""
    packing: Any = 0
    """For each stop of an average route: what a full vehicle's penalty costs."""
    guide: Any = 0
    """Where cost is an objective: how many times over distance is paid, on top of the bill."""


SEEKING = Annealing(temperature=4, absence_cost=GROUPED_ABSENCE, absence_growth=0.04, guide=100)
"""While the search is stuck. Short drives leave room for more stops, which cheap vehicles do not,
and heat keeps that room moving about."""


def annealings(
    front: Front,
    population: Population,
    temperature: Callable[[float], float],
    grouped: bool,
    random: np.random.Generator,
) -> Annealing:
    lanes = len(population.roles)
    progress, since = float(population.progress), float(population.record_progress)
    heat = temperature(progress)
    # Each new record starts the schedule again for those who anneal at that route count.
    reheat = temperature((progress - since) / max(1 - since, 1e-9))
    exploring = heat**0.5 * random.uniform(*EXPLORERS_HEAT, lanes)
    packers = (random.random(lanes) < PACKERS) & (progress - since > PACKING_DELAY)
    packing = packers * _between(*PACKING, random.random(lanes))
    by_role = {
        Role.SHORTEST: Annealing(temperature=heat),
        # Distance is of no account here; who has long been absent must get in.
        Role.FEWER: Annealing(temperature=temperature(0), absence_growth=0.1, packing=packing),
        Role.EXPLORER: Annealing(
            temperature=exploring * (1 if grouped else WHOLE_PLANS_HEAT),
            cooling=1,
            absence_cost=EXPLORERS_ABSENCE,
        ),
        Role.FEWEST: Annealing(
            temperature=FEWEST_HEAT * reheat,
            absence_cost=_between(*FEWEST_ABSENCE, random.random(lanes)),
            absence_growth=0.005,
        ),
        Role.ANCHOR: Annealing(temperature=heat),
    }
    if is_stuck(front, progress):
        by_role[Role.SHORTEST] = SEEKING
    own = jax.tree.map(
        lambda *choices: np.choose(population.roles, choices), *map(by_role.get, Role)
    )
    if not grouped:
        return own
    saving = population.roles == Role.FEWER
    return own._replace(absence_cost=np.where(saving, own.absence_cost, GROUPED_ABSENCE))


def _between(low: float, high: float, place: Float[np.ndarray, " lane"]) -> Any:
    return low * (high / low) ** place


def aims(
    front: Front,
    population: Population,
    annealing: Annealing,
    weights: Weights,
    scales: Scales,
    problem: DeviceProblem,
    signature: Signature,
    random: np.random.Generator,
) -> LaneObjective:
    unit, lanes = problem.cost_unit, len(population.roles)
    leg: Any = np.float64(scales.leg) / unit
    guide: Any = None
    if problem.fleet and "cost" in signature.objectives:
        price = worth_of_distance(front) * problem.distance_unit / unit
        guide = (problem.fleet.guide + annealing.guide * price).astype(np.float32)
        leg = leg * (1 + annealing.guide)
    warm, dear = leg * scales.heat(weights), leg * (1 + weights.sum(1))
    prices: Any = (weights * scales.rates / unit).astype(np.float32).T
    counts: Any = np.array([population.fewest_routes, population.most_routes], np.int32)
    service, growth = None, annealing.absence_growth
    if "priorities" in signature:
        parts = divmod(int(front.shortfall or 0), front.instance.customers + 1)
        service = Service(*(np.full(lanes, part, np.int32) for part in parts))
        fading = max(1 - float(population.progress) / SERVING_UNTIL, 0) if front.shortfall else 1
        growth = np.where(population.roles == Role.FEWER, growth, growth * fading)
    counted = [name in front.objectives and not signature.grouped for name in signature.objectives]
    weighed = dict(zip(scales.names, prices, strict=True))
    return LaneObjective(
        counted=np.tile([signature.grouped, *counted], (lanes, 1)) if signature.general else None,
        service=service,
        leg=warm.astype(np.float32) if problem.divisible else None,
        guide=guide,
        **capacity_aims(front, population, annealing.packing * leg, warm, problem, signature),
        fewest_routes=counts[0],
        most_routes=counts[1],
        weights={
            name: weighed.get(name, np.zeros(lanes, np.float32)) for name in signature.weighed
        },
        band=bands(front, population.tours, population.roles == Role.ANCHOR, random),
        temperature=(annealing.temperature * warm).astype(np.float32),
        cooling=annealing.cooling.astype(np.float32),
        absence_cost=(annealing.absence_cost * dear).astype(np.float32),
        absence_growth=(growth * dear).astype(np.float32),
    )
