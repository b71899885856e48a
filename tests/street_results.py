"""A morning in an invented town whose streets run north and east, as if a search had found it."""

from dataclasses import replace

import numpy as np
from support import result_of

from jaxvrp import Instance
from jaxvrp.front.result import legs_of
from jaxvrp.front.streets import Streets

PLACES = [(18.90, 69.60), (18.99, 69.60), (18.99, 69.64), (18.90, 69.64)]
"""Far north, where a wrong projection shows."""
IDS = ["yard", "007", "=1+1", "c"]
DETAILS = {
    "007": {"address": "1 Quay, 0150 Town", "phone": "+47 012", "notes": "<b>Ring</b> & wait"},
    "=1+1": {"notes": '=HYPERLINK("x")', "phone": "0123"},
    "c": {"notes": "<r><t>&</t></r>", "address": "bell\x07"},
}


def town(**changes):
    return Instance(
        name="town",
        ids=IDS,
        names=["Yard", "Bakery", "{{ 7 }}", ""],
        coordinates=PLACES,
        geographic=True,
        capacity=10,
        demands=[0, 1, 2, 3],
        opens=[480, 510, None, None],
        closes=[None, 540, None, None],
        service=5,
        speed=0.5,
        clock="time",
        source={"details": DETAILS},
    ).replace(**changes)


def way(instance, origin, target):
    """From just beside one stop, north or south and then east or west, to just beside the other."""
    (x0, y0), (x1, y1) = instance.coordinates[[origin, target]] + 0.002
    return np.array([(x0, y0), (x0, (y0 + y1) / 2), (x0, y1), (x1, y1)])


def with_streets(result, lacking=()):
    legs = (leg for leg in legs_of(result) if leg[1:] not in lacking)
    shapes = {leg: way(result.instance, leg.origin, leg.target) for leg in legs}
    return replace(result, streets=Streets(shapes))


def town_result(instance=None, folder=None):
    return result_of(instance or town(), [[IDS[1:]], [IDS[1:2], IDS[2:]]], folder=folder)
