"""The colours, units and map projection that the page and the plots share."""

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.model.clock import Clock
from jaxvrp.model.instance import Instance
from jaxvrp.model.objectives import measure_of, spoken
from jaxvrp.storing.itinerary import BREAK, COLLECT, DROP_OFF, PICK_UP, RELOAD, Uses

# Okabe and Ito's palette for colour-blind readers, less the yellow, which is faint on white.
ROUTE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333")
PHASE_COLOURS = {"driving": "#56b4e9", "waiting": "#e69f00", "service": "#12344d"}
LOAD_COLOUR = "#a9dccd"
UNSERVED_COLOUR = "#8a98a6"
WINDOW_COLOUR = "#c9d3dc"
_UNIX_TIMES = 10**9
"""From 2001 on. No day is counted in so many seconds."""
_TIME_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}


def shown_clock(instance: Instance) -> tuple[Clock, int]:
    """How moments are shown, and how many of the instance's units make that clock's minute.

    VROOM's seconds count from midnight or are Unix times, which nobody reads as they are.
    """
    if "vroom" not in instance.source:
        return instance.clock, 1
    return "date" if instance.kinds.opens.max() >= _UNIX_TIMES else "time", 60


def phase_colours(instance: Instance) -> dict[str, str]:
    uses = Uses.of(instance)
    further = {
        "setup": uses.setup and "#5f7f99",
        BREAK: uses.breaks and "#cc79a7",
        RELOAD: uses.reloads and "#009e73",
    }
    return PHASE_COLOURS | {phase: colour for phase, colour in further.items() if colour}


def marked_stops(instance: Instance) -> dict[str, Int[np.ndarray, " row"]]:
    """The stops that a map sets apart from deliveries, by what is done there."""
    shipping = instance.partner > 0
    masks = {
        COLLECT: instance.collections.any(1) & ~shipping,
        PICK_UP: instance.picks_up,
        DROP_OFF: shipping & ~instance.picks_up,
    }
    return {task: np.flatnonzero(mask) for task, mask in masks.items() if mask.any()}


def unit(instance: Instance, objective: str) -> str:
    """Empty where the data does not say."""
    measure = measure_of(instance, objective)
    if measure == "distance":
        return "km" if instance.geographic and instance.computes_distances else ""
    real = instance.clock != "number" or instance.geographic or instance.time_unit != "minutes"
    return _TIME_UNITS[instance.time_unit] if real and measure == "time" else ""


def label(instance: Instance, objective: str) -> str:
    name = "vehicles" if objective == "routes" else spoken(objective)
    return f"{name} ({symbol})" if (symbol := unit(instance, objective)) else name


def map_points(instance: Instance) -> Float[np.ndarray, "stop 2"] | None:
    """At one scale on both axes. Degrees are counted from the depot, across the date line."""
    if instance.coordinates is None or not instance.geographic:
        return instance.coordinates
    east, north = (instance.coordinates - instance.coordinates[0]).T
    shrink = np.cos(np.radians(instance.coordinates[:, 1].mean()))
    return np.stack([((east + 180) % 360 - 180) * shrink, north], axis=1)


def axes_of(objectives: tuple[str, ...]) -> tuple[str, str]:
    """What to draw across and up. The route count is the colour, if two others remain."""
    names = [name for name in objectives if name != "routes"]
    if len(names) > 1:
        return names[0], names[1]
    return "routes", names[0] if names else "distance"
