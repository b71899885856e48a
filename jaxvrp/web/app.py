"""The server's paths, and what answers at each."""

import asyncio
import reprlib
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from http import HTTPStatus
from typing import Any, TypeVar

from starlette.middleware.cors import CORSMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from jaxvrp.runs.vroom import INPUT_ERROR, failure
from jaxvrp.web.answers import RefusalError, response
from jaxvrp.web.bodies import body_of, lingering
from jaxvrp.web.log import logged, note
from jaxvrp.web.order import order_of
from jaxvrp.web.queue import Queue
from jaxvrp.web.settings import Service
from jaxvrp.web.solving import require_health, solved

Value = TypeVar("Value")
Endpoint = Callable[[Request], Awaitable[dict[str, Any]]]

_SOLVING_PATHS = "", "/vroom/v0", "/optimization"
"""vroom-express's, and those of openrouteservice's client from its version 2.4 and before it."""
_CLIENT_LEFT = 499
"""Only for the log, as in nginx's."""


def app_of(service: Service, queue: Queue) -> ASGIApp:
    app: ASGIApp = _App(service, queue)
    if service.origins:
        app = CORSMiddleware(app, service.origins, ["GET", "POST"], allow_headers=["*"])
    return logged(lingering(app))


class _App:
    def __init__(self, service: Service, queue: Queue) -> None:
        self._service, self._queue = service, queue
        self._health_thread = ThreadPoolExecutor(1, "jaxvrp-health")
        base = service.base_path
        self._paths: dict[str, dict[str, Endpoint]] = {
            **{base + path: {"POST": self._solve} for path in _SOLVING_PATHS},
            f"{base}/health": {"GET": self._health, "HEAD": self._health},
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = await self._answer(Request(scope, receive))
        await answer(scope, receive, send)

    async def _answer(self, request: Request) -> Response:
        status, headers = None, None
        try:
            result = await self._endpoint(request)(request)
        except ClientDisconnect:
            result, status = {"code": INPUT_ERROR, "error": "The client left."}, _CLIENT_LEFT
        except RefusalError as refusal:
            result = {"code": refusal.code, "error": str(refusal)}
            status, headers = refusal.status, refusal.headers
        except Exception as error:  # noqa: BLE001 - clients parse the answer, whatever went wrong
            result = failure(error)
        if result["code"]:
            note(request.scope, error=result["error"])
        return response(result, status, headers)

    def _endpoint(self, request: Request) -> Endpoint:
        path, base = request.scope["path"], self._service.base_path
        if not (methods := self._paths.get(path.removesuffix("/"))):
            message = f"Nothing is at {reprlib.repr(path)}. POST a problem to {base}/."
            raise RefusalError(message, INPUT_ERROR, HTTPStatus.NOT_FOUND)
        if request.method not in methods:
            message, allowed = f"{path} takes only {' and '.join(methods)}.", ", ".join(methods)
            status = HTTPStatus.METHOD_NOT_ALLOWED
            raise RefusalError(message, INPUT_ERROR, status, {"Allow": allowed})
        return methods[request.method]

    async def _solve(self, request: Request) -> dict[str, Any]:
        limits = self._service.limits
        due = time.monotonic() + limits.seconds
        order = order_of(await body_of(request, limits), limits)
        note(request.scope, tasks=order.tasks, vehicles=order.vehicles)
        work = partial(solved, order, self._service, due)
        queued = self._queue.run(work, due - time.monotonic())
        result, warnings = await _unless_client_leaves(request, queued)
        if summary := result.get("summary"):
            note(request.scope, cost=summary["cost"], unassigned=summary["unassigned"])
        if warnings:
            note(request.scope, warning="; ".join(warnings))
        return result

    async def _health(self, _: Request) -> dict[str, Any]:
        await asyncio.wrap_future(self._health_thread.submit(require_health))
        return {"code": 0, "requests": self._queue.requests}


async def _unless_client_leaves(request: Request, work: Awaitable[Value]) -> Value:
    """Once the body is read, the only message that can come is that the client has left."""
    working, leaving = asyncio.ensure_future(work), asyncio.ensure_future(request.receive())
    try:
        await asyncio.wait([working, leaving], return_when=asyncio.FIRST_COMPLETED)
        if not working.done():
            raise ClientDisconnect
        return working.result()
    finally:
        working.cancel()
        leaving.cancel()
