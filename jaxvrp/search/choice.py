"""Which program a run climbs with: the one that fits it, or a general one that is at hand."""

from collections.abc import Iterator

from jaxvrp.device.forms import Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.signature import Signature, signature_of
from jaxvrp.front.store import Front
from jaxvrp.search.batch import Program, step_cost
from jaxvrp.search.general import GENERAL, LARGE
from jaxvrp.search.groups import grouped
from jaxvrp.search.whole import WholePlans

Climbs = WholePlans | grouped.InGroups

PLAIN_COMPILE_SECONDS, PLAIN_STEP_SECONDS = 6.0, 25e-6
"""Rough figures for an ordinary core, and for 128 nodes. They only steer; no result shows them."""
LEAST_ROOM = 0.5
"""Of the nodes that its groups would like. With less, two long routes no longer fit in one."""


def fitted(front: Front, devices: Devices, slots: int, population: int | None) -> Climbs:
    climbs = grouped.InGroups if grouped.pays(front) else WholePlans
    return climbs(front, devices, slots, population)


def prepared(devices: Devices) -> list[Signature]:
    """General programs are for a CPU's cores, each of which takes one lane at a time."""
    if devices.form is not Form.SERIAL:
        return []
    return [each for each in GENERAL.values() if Program(each, devices, lanes=1).recipe.is_ready]


def stand_ins(
    front: Front, devices: Devices, slots: int, population: int | None
) -> Iterator[Climbs]:
    """The quickest first."""
    if front.own:
        return
    needs = signature_of(front.instance, slots, front.objectives)
    for general in (each for each in prepared(devices) if each.covers(needs)):
        if slots <= general.nodes:
            yield WholePlans(front, devices, slots, population, general)
        elif slots > LARGE and grouped.allows(front):
            wanted = grouped.cutter_for(front, general).nodes
            if general.nodes >= wanted * (LEAST_ROOM if general.nodes == LARGE else 1):
                yield grouped.InGroups(front, devices, slots, population, general)


def compile_seconds(signature: Signature) -> float:
    in_traffic = bool(signature.periods) * (0.3 + signature.breaks)
    return PLAIN_COMPILE_SECONDS * (0.75 + step_cost(signature) / 4 + in_traffic)


def step_seconds(signature: Signature) -> float:
    return PLAIN_STEP_SECONDS * step_cost(signature) * (1 + signature.nodes / 128) / 2
