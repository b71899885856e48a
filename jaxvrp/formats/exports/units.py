"""The clock and the units in which people are shown a plan."""

from jaxvrp.plans.objectives import measure_of
from jaxvrp.problem.clock import Clock
from jaxvrp.problem.instance import Instance

_UNIX_TIMES = 10**9
"""From 2001 on. No day is counted in so many seconds."""
_TIME_UNITS = {"seconds": "s", "minutes": "min", "hours": "h"}


def shown_clock(instance: Instance) -> tuple[Clock, int]:
    """How moments are shown, and how many of the instance's units make that clock's minute.

    VROOM's seconds count from midnight or are Unix times, which nobody reads as they are.
    """
    if not instance.provenance.vroom:
        return instance.clock, 1
    return "date" if instance.kinds.opens.max() >= _UNIX_TIMES else "time", 60


def unit(instance: Instance, objective: str) -> str:
    """Empty where the data does not say."""
    measure = measure_of(instance, objective)
    if measure == "distance":
        measured = instance.computes_distances or instance.provenance.on_roads
        return "km" if instance.geographic and measured else ""
    real = instance.clock != "number" or instance.geographic or instance.time_unit != "minutes"
    return _TIME_UNITS[instance.time_unit] if real and measure == "time" else ""
