"""A fleet whose plans can be priced by hand, as if a search had found them."""

from dataclasses import replace

from support import result_of

from jaxvrp import Instance, Vehicle
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.front.result import plans_of
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import FLEET_OBJECTIVES
from jaxvrp.plans.tours import to_tours

PLANS = [[["b", "a", "c"]], [["a", "c"], ["b"]]]
"""They cost 16 + 2 * 16 = 48, and (30 + 12) + (5 + 3) = 50."""


def two_yards(van="van", volume="volume", **changes):
    """The bike does not come back."""
    return Instance(
        name="yards",
        ids=["west", "a", "east", "b", "c"],
        coordinates=[(0, 0), (3, 0), (6, 4), (3, 4), (0, 4)],
        demands={"weight": [0, 1, 0, 2, 3], volume: [0, 0.5, 0, 0.25, 1]},
        fleet=[
            Vehicle(name=van, count=2, start="west", capacity={"weight": 5}, fixed_cost=30),
            Vehicle(
                name="lorry",
                start="east",
                end="west",
                capacity={"weight": 9, volume: 2},
                fixed_cost=16,
                cost_per_distance=2,
                speed=0.5,
            ),
            Vehicle(
                name="bike",
                count="any",
                start="east",
                end="none",
                capacity={"weight": 2},
                fixed_cost=5,
                opens=2,
            ),
        ],
    ).replace(**changes)


def fleet_result(instance, folder=None):
    front, van = Front(instance, FLEET_OBJECTIVES), instance.fleet[0].name
    front.offer(to_tours(instance, PLANS, vehicles=[["lorry"], [van, "bike"]]))
    result = replace(result_of(instance, [[]], FLEET_OBJECTIVES), plans=plans_of(front))
    if folder:
        OutputFolder(folder, instance, continuing=True).save_result(result)
    return result
