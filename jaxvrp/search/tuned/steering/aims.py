"""From each lane's role and weights to the costs and temperatures that its climb is given."""

from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float

from jaxvrp.front.store import Front
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.rules.packing import Packing, vehicles_filled
from jaxvrp.search.tuned.steering.crew import Crew, Role
from jaxvrp.search.tuned.steering.weights import Scales, Weights, bands
from jaxvrp.search.tuned.step.aim import Aim, Service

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
TIGHT = 0.97
"""From this share of a plan's capacity on, saving a route is mostly a matter of packing."""
PACKING, PACKERS = (30, 10_000), 0.6
"""The range of its price, and the share of the lanes after a route that pay one."""
PACKING_DELAY = 0.03
"""The fraction of a run for which a route is first sought without, since it spoils distances."""
SERVING_UNTIL = 0.6
"""With priorities: the fraction of a run for which the absent take turns, whatever that costs."""


class Temper(NamedTuple):
    """In multiples of what an average leg costs the lane; one for a role, or one for each lane."""

    temperature: Any
    cooling: Any = 0
    absence_cost: Any = DETERRING_ABSENCE
    absence_growth: Any = 0.01
    """Slow by default, so that it only matters for a customer who is stuck."""
    packing: Any = 0
    """For each stop of an average route: what a full vehicle's strain costs."""


def tempers(
    crew: Crew, temperature: Callable[[float], float], grouped: bool, random: np.random.Generator
) -> Temper:
    lanes, progress, since = len(crew.roles), float(crew.progress), float(crew.record_progress)
    heat = temperature(progress)
    # Each new record starts the schedule again for those who anneal at that route count.
    reheat = temperature((progress - since) / max(1 - since, 1e-9))
    exploring = heat**0.5 * random.uniform(*EXPLORERS_HEAT, lanes)
    packers = (random.random(lanes) < PACKERS) & (progress - since > PACKING_DELAY)
    packing = packers * _between(*PACKING, random.random(lanes))
    by_role = {
        Role.SHORTEST: Temper(temperature=heat),
        # Distance is of no account here; who has long been absent must get in.
        Role.FEWER: Temper(temperature=temperature(0), absence_growth=0.1, packing=packing),
        Role.EXPLORER: Temper(
            temperature=exploring * (1 if grouped else WHOLE_PLANS_HEAT),
            cooling=1,
            absence_cost=EXPLORERS_ABSENCE,
        ),
        Role.FEWEST: Temper(
            temperature=FEWEST_HEAT * reheat,
            absence_cost=_between(*FEWEST_ABSENCE, random.random(lanes)),
            absence_growth=0.005,
        ),
        Role.ANCHOR: Temper(temperature=heat),
    }
    own = jax.tree.map(lambda *choices: np.choose(crew.roles, choices), *map(by_role.get, Role))
    if not grouped:
        return own
    saving = crew.roles == Role.FEWER
    return own._replace(absence_cost=np.where(saving, own.absence_cost, GROUPED_ABSENCE))


def _between(low: float, high: float, place: Float[np.ndarray, " lane"]) -> Any:
    return low * (high / low) ** place


def aims(
    front: Front,
    crew: Crew,
    temper: Temper,
    weights: Weights,
    scales: Scales,
    grid: Grid,
    random: np.random.Generator,
) -> Aim:
    unit = grid.cost_unit
    leg = np.float64(scales.leg) / unit
    warm, dear = leg * scales.heat(weights), leg * (1 + weights.sum(1))
    prices: Any = (weights * scales.rates / unit).astype(np.float32).T
    counts: Any = np.array([crew.fewest_routes, crew.most_routes], np.int32)
    strains: Any = {}
    if Packing.name in grid.rules:
        filled = vehicles_filled(front.instance).max()
        routes = np.maximum((crew.tours[:, :-1] <= 0).sum(1, where=crew.tours[:, 1:] > 0), 1)
        price = temper.packing * leg * front.instance.customers / routes
        strains[Packing.name] = np.where(filled > TIGHT * routes, price, 0).astype(np.float32)
    service, growth = None, temper.absence_growth
    if front.shortfall is not None:
        parts = divmod(int(front.shortfall), front.instance.customers + 1)
        service = Service(*(np.full(len(crew.roles), part, np.int32) for part in parts))
        fading = max(1 - float(crew.progress) / SERVING_UNTIL, 0) if front.shortfall else 1
        growth = np.where(crew.roles == Role.FEWER, growth, growth * fading)
    return Aim(
        service=service,
        leg=warm.astype(np.float32) if grid.divisible else None,
        strains=strains,
        fewest_routes=counts[0],
        most_routes=counts[1],
        weights=dict(zip(scales.names, prices, strict=True)),
        band=bands(front, crew.tours, crew.roles == Role.ANCHOR, random),
        temperature=(temper.temperature * warm).astype(np.float32),
        cooling=temper.cooling.astype(np.float32),
        absence_cost=(temper.absence_cost * dear).astype(np.float32),
        absence_growth=(growth * dear).astype(np.float32),
    )
