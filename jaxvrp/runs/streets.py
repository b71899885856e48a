"""Fetch the streets of a front. Whatever goes wrong, the plans are kept."""

import threading
import time
import warnings
from contextvars import copy_context

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.front.result import Result, legs_of
from jaxvrp.front.streets import Leg, Shape, Streets, drawn_straight
from jaxvrp.problem.instance import Instance
from jaxvrp.roads.network import recalled
from jaxvrp.roads.shapes import shapes_of

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 2.0
"""For whoever has asked to stop. A server nearby needs less."""


def streets_of(result: Result, known: Streets, stop: threading.Event) -> Streets:
    legs = legs_of(result)
    shapes = {leg: known.shapes[leg] for leg in legs & known.shapes.keys()}
    causes: list[str] = []
    # In a thread, since a request cannot be interrupted.
    work = _fetch, result.instance, legs - shapes.keys(), shapes, causes
    thread = threading.Thread(target=copy_context().run, args=work, daemon=True)
    thread.start()
    patience = time.monotonic() + _GRACE_SECONDS
    while thread.is_alive() and not (stop.is_set() and time.monotonic() > patience):
        thread.join(_POLL_SECONDS)
    streets = Streets(shapes.copy())
    if message := drawn_straight(legs, streets):
        cause = "the run was stopped" if thread.is_alive() else "no route was found for them"
        warnings.warn(f"{message}: {[*causes, cause][0]}", JaxvrpWarning, stacklevel=3)
    return streets


def _fetch(instance: Instance, legs: set[Leg], shapes: dict[Leg, Shape], causes: list[str]) -> None:
    roads = instance.provenance.roads or {}
    names = instance.profiles.names if instance.profiles else list(roads)[:1]
    for profile, name in enumerate(names):
        pairs = [(leg.origin, leg.target) for leg in legs if leg.profile == profile]
        if not pairs or name not in roads or instance.coordinates is None:
            continue
        try:
            network = recalled(name, roads[name], instance.provenance.routing(name))
            for found in shapes_of(network, instance.coordinates, pairs):
                shapes.update({Leg(profile, *pair): shape for pair, shape in found.items()})
        except InputError as error:
            causes.append(str(error))
