"""The page's routes. Each takes a `Call`, on a thread of its own."""

import re
from collections.abc import Callable
from http import HTTPStatus

from jaxvrp.web.planning.calls import Download, Json, PageError
from jaxvrp.web.planning.routes import data, days, plans, searches
from jaxvrp.web.planning.routes.call import Call
from jaxvrp.web.planning.static import static_file

__all__ = ["Call", "route_for"]

Route = Callable[[Call], Json | Download]
_DAY = "/api/days/(?P<day>[^/]+)"
_ROUTES: dict[str, dict[str, Route]] = {
    "/api/setup": {"GET": days.setup},
    r"/api/template\.xlsx": {"GET": days.template},
    "/api/compare": {"GET": days.compare},
    "/api/days": {"GET": days.listing, "POST": days.create},
    _DAY: {"GET": days.show, "PATCH": data.settle, "DELETE": days.remove},
    f"{_DAY}/copy": {"POST": days.copy},
    f"{_DAY}/files/(?P<role>[a-z_]+)": {
        "GET": data.download,
        "PUT": data.upload,
        "DELETE": data.discard,
    },
    f"{_DAY}/reading": {"GET": data.reading},
    f"{_DAY}/cells": {"POST": data.cells},
    f"{_DAY}/position": {"POST": data.position},
    f"{_DAY}/geocode": {"POST": data.geocode},
    f"{_DAY}/solve": {"POST": searches.solve},
    f"{_DAY}/steer": {"POST": searches.steer},
    f"{_DAY}/stop": {"POST": searches.stop},
    f"{_DAY}/back": {"POST": searches.back},
    f"{_DAY}/front": {"GET": searches.front},
    f"{_DAY}/plan": {"GET": plans.show, "POST": plans.change},
    f"{_DAY}/export/(?P<format>[a-z.]+)": {"GET": plans.export},
    "/(?P<file>.*)": {"GET": lambda call: static_file(call.parts["file"])},
}


def route_for(method: str, path: str) -> tuple[Route, dict[str, str]]:
    for pattern, methods in _ROUTES.items():
        if match := re.fullmatch(pattern, path, re.DOTALL):
            if method not in methods:
                message = f"This address takes only {' and '.join(methods)}."
                raise PageError(message, HTTPStatus.METHOD_NOT_ALLOWED)
            return methods[method], match.groupdict()
    raise PageError("Nothing is at this address.", HTTPStatus.NOT_FOUND)
