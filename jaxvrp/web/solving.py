"""The server's two calls of the solver: for a request, and to see that it is in health."""

import threading
import time
import warnings
from typing import Any, NamedTuple

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.runs.vroom import failure, solve_vroom
from jaxvrp.web.order import Order
from jaxvrp.web.settings import Service

_SHORTEST_DEADLINE = 0.001
_TINY = {
    "vehicles": [{"id": 1, "start_index": 0}],
    "jobs": [{"id": 1, "location_index": 1}],
    "matrices": {"car": {"durations": [[0, 1], [1, 0]]}},
}


class Solved(NamedTuple):
    result: dict[str, Any]
    warnings: list[str]


def solved(order: Order, service: Service, due: float, stop: threading.Event) -> Solved:
    """`due` is on the monotonic clock. Warnings are caught process-wide, so one call at a time."""
    # Unless it is always shown, Python remembers each warning's text for ever.
    with warnings.catch_warnings(record=True, action="always", category=JaxvrpWarning) as caught:
        try:
            result = solve_vroom(
                order.problem,
                time_limit=order.time_limit,
                exploration=order.exploration,
                geometry=order.geometry,
                choose_eta=order.choose_eta,
                roads=service.roads,
                router=service.router,
                request_rate=service.request_rate,
                refresh_roads=service.refresh_roads,
                device=service.device,
                stop=stop,
                deadline=max(due - time.monotonic(), _SHORTEST_DEADLINE),
            )
        except Exception as error:  # noqa: BLE001 - clients parse the answer, whatever went wrong
            result = failure(error)
    return Solved(result=result, warnings=[str(each.message) for each in caught])


def require_health() -> None:
    """The problem is too small for a search, so it can be solved beside one."""
    if (result := solve_vroom(_TINY))["code"]:
        raise RuntimeError(result["error"])
