"""The colours, labels and map projection that the page and the plots share."""

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.formats.exports.itinerary import BREAK, COLLECT, DROP_OFF, PICK_UP, RELOAD, Uses
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.front.recommendation import counted_by
from jaxvrp.front.result import Result
from jaxvrp.plans.objectives import spoken
from jaxvrp.problem.instance import Instance

# Okabe and Ito's palette for colour-blind readers, less the yellow, which is faint on white.
ROUTE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
PHASE_COLOURS = {"driving": "#56b4e9", "waiting": "#e69f00", "service": "#12344d"}
LOADING = "loading"
LOAD_COLOUR = "#a9dccd"
UNSERVED_COLOUR = "#8a98a6"
FURTHER_PHASE_COLOURS = {
    "setup": "#5f7f99",
    BREAK: "#cc79a7",
    RELOAD: "#009e73",
    LOADING: "#009e73",
}
WINDOW_COLOUR = "#c9d3dc"
_POLAR = 89.9
"""Mercator's map never reaches the poles."""


def phase_colours(instance: Instance) -> dict[str, str]:
    uses = Uses(instance)
    used = {"setup": uses.setup, BREAK: uses.breaks, RELOAD: uses.reloads, LOADING: uses.loading}
    return PHASE_COLOURS | {name: own for name, own in FURTHER_PHASE_COLOURS.items() if used[name]}


def marked_stops(instance: Instance) -> dict[str, Int[np.ndarray, " row"]]:
    """The stops that a map sets apart from deliveries, by what is done there."""
    shipping = instance.partner > 0
    masks = {
        COLLECT: instance.collections.any(1) & ~shipping,
        PICK_UP: instance.picks_up,
        DROP_OFF: shipping & ~instance.picks_up,
    }
    return {task: np.flatnonzero(mask) for task, mask in masks.items() if mask.any()}


def noun(instance: Instance, objective: str) -> str:
    vehicles = "fleet" if instance.week else "routes"
    return "vehicles" if objective == vehicles else spoken(objective)


def label(instance: Instance, objective: str) -> str:
    name = noun(instance, objective)
    return f"{name} ({symbol})" if (symbol := Notation(instance).unit(objective)) else name


def map_points(instance: Instance) -> Float[np.ndarray, "stop 2"] | None:
    return None if instance.coordinates is None else projected(instance, instance.coordinates)


def projected(
    instance: Instance, places: Float[np.ndarray, "point 2"]
) -> Float[np.ndarray, "point 2"]:
    """On Mercator's map, as street maps are, in degrees from the depot and across the date line."""
    if instance.coordinates is None or not instance.geographic:
        return places
    east, north = (mercator(places) - mercator(instance.coordinates[:1])).T
    return np.stack([(east + 180) % 360 - 180, north], axis=1)


def mercator(places: Float[np.ndarray, "point 2"]) -> Float[np.ndarray, "point 2"]:
    """The world spans -180 to 180 on both axes."""
    latitudes = np.radians(places[:, 1].clip(-_POLAR, _POLAR))
    return np.stack([places[:, 0], np.degrees(np.arcsinh(np.tan(latitudes)))], axis=1)


def axes_of(result: Result) -> tuple[str, str]:
    """What to draw across and up. The vehicles are the colour, if two others remain."""
    count = counted_by(result)
    names = [name for name in result.objectives if name != count]
    if len(names) > 1:
        return names[0], names[1]
    return count, names[0] if names else "distance"
