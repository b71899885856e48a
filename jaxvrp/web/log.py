"""One line for each request, on standard error."""

import json
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from starlette.types import ASGIApp, Message, Receive, Scope, Send

_FACTS = "jaxvrp.facts"
_LONGEST_TEXT = 300


def note(scope: Scope, **facts: Any) -> None:
    """Add to the request's line."""
    scope[_FACTS].update(facts)


def logged(app: ASGIApp) -> ASGIApp:
    """The line is written as the answer begins, so whoever has an answer finds its line."""

    async def wrapped(scope: Scope, receive: Receive, send: Send) -> None:
        arrived, scope[_FACTS] = time.monotonic(), {}

        async def sending(message: Message) -> None:
            if message["type"] == "http.response.start":
                _write(scope, message["status"], time.monotonic() - arrived)
            await send(message)

        await app(scope, receive, sending)

    return wrapped


def _write(scope: Scope, status: int, seconds: float) -> None:
    words = [
        datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
        scope["client"][0] if scope.get("client") else "-",
        _shown(f"{scope['method']} {scope['path']}"),  # Without the query, which may hold a key.
        f"{status:d} {seconds:.3f}s",
        *(f"{name}={_shown(value)}" for name, value in scope[_FACTS].items()),
    ]
    with suppress(OSError):  # A full disk is no reason to withhold a plan.
        sys.stderr.write(" ".join(words) + "\n")
        sys.stderr.flush()


def _shown(value: Any) -> str:
    """Quoted, and in printable ASCII, a client's text can forge neither a line nor a field."""
    return json.dumps(value[:_LONGEST_TEXT] if isinstance(value, str) else value)
