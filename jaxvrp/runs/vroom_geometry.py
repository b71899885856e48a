"""What VROOM's -g adds to an answer: each route as a polyline."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from jaxvrp.errors import RoadsError
from jaxvrp.roads import lines
from jaxvrp.roads.network import Network
from jaxvrp.roads.shapes import shapes_of


def add_geometry(network: Network, routes: Sequence[dict[str, Any]]) -> None:
    steps = [[step for step in route["steps"] if "location" in step] for route in routes]
    points = np.array([step["location"] for own in steps for step in own])
    bounds = np.cumsum([0, *map(len, steps)]).tolist()
    legs = [list(itertools.pairwise(range(*span))) for span in itertools.pairwise(bounds)]
    shapes = {}
    for found in shapes_of(network, points, list(itertools.chain(*legs))):
        shapes.update(found)
    for route, own in zip(routes, legs, strict=True):
        if not all(leg in shapes for leg in own):
            raise RoadsError(f"{network.name} finds no route for vehicle {route['vehicle']}")
        first, *others = (shapes[leg] for leg in own)
        route["geometry"] = lines.encoded(np.concatenate([first, *(line[1:] for line in others)]))
