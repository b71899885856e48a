"""From a request to its route, and from the route's answer or error to a response."""

import asyncio
import json
import re
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from urllib.parse import quote

from starlette.requests import ClientDisconnect, Request
from starlette.responses import RedirectResponse, Response
from starlette.types import ASGIApp, Receive, Scope, Send

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.text import MAX_FILE_BYTES, MAX_MATRIX_BYTES
from jaxvrp.formats.draft import held_notes
from jaxvrp.web.answers import TOO_LARGE, RefusalError
from jaxvrp.web.bodies import body_of, lingering
from jaxvrp.web.planning.calls import Download, Json, PageError
from jaxvrp.web.planning.guard import HEADERS, Guard
from jaxvrp.web.planning.record import MATRICES
from jaxvrp.web.planning.routes import Call, route_for
from jaxvrp.web.planning.searching import PAGE_THREADS
from jaxvrp.web.planning.workspace import Workspace
from jaxvrp.web.queue import Queue
from jaxvrp.web.settings import Limits

_THREADS = 8
"""So that looking up addresses, which takes minutes, holds up nothing else."""
_LARGEST_JSON = 2**20


def page_app(workspace: Workspace, guard: Guard, queue: Queue, prepared: bool) -> ASGIApp:
    threads = ThreadPoolExecutor(_THREADS, PAGE_THREADS)

    async def answered(request: Request) -> Response:
        if not (path := guard.admit(request)):
            return RedirectResponse(f"{request.scope['path']}/")
        route, parts = route_for(request.method, path)
        body, loop = await _body(request, parts.get("role")), asyncio.get_running_loop()

        def enqueue(work: Callable[[threading.Event], None]) -> None:
            asyncio.run_coroutine_threadsafe(queue.run(work, None), loop)

        def run() -> Response:
            call = Call(workspace, parts, request.query_params, body, enqueue, prepared)
            with held_notes():
                return _response(route(call))

        return await asyncio.wrap_future(threads.submit(run))

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        try:
            response = await answered(Request(scope, receive))
        except ClientDisconnect:
            return
        except PageError as error:
            response = _response({"error": str(error), **error.facts}, error.status)
        except InputError as error:
            response = _response({"error": str(error)}, HTTPStatus.BAD_REQUEST)
        except Exception as error:  # noqa: BLE001 - the page shows a sentence, whatever went wrong
            traceback.print_exc()
            message = f"jaxvrp failed with {type(error).__name__}: {error}"
            response = _response({"error": message}, HTTPStatus.INTERNAL_SERVER_ERROR)
        response.headers.update(HEADERS)
        await response(scope, receive, send)

    return lingering(app)


async def _body(request: Request, role: str | None) -> bytes:
    limit = MAX_MATRIX_BYTES if role in MATRICES else MAX_FILE_BYTES if role else _LARGEST_JSON
    try:
        return await body_of(request, Limits(body=limit))
    except RefusalError as refusal:
        if refusal.code != TOO_LARGE:
            raise PageError("The request did not arrive.", HTTPStatus.REQUEST_TIMEOUT) from None
        what = "The file" if role else "The request"
        message = f"{what} is larger than the limit of {limit >> 20} MiB."
        raise PageError(message, HTTPStatus.REQUEST_ENTITY_TOO_LARGE) from None


def _response(answer: Json | Download, status: int = HTTPStatus.OK) -> Response:
    if not isinstance(answer, Download):
        text = json.dumps(answer, separators=(",", ":"), check_circular=False, allow_nan=False)
        return Response(text, status, media_type="application/json")
    headers = {}
    if answer.name:
        name = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "-", answer.name)
        headers["Content-Disposition"] = f"attachment; filename*=UTF-8''{quote(name, safe='')}"
    return Response(answer.content, status, headers, answer.media_type)
