"""Serve until a signal comes, and then answer the requests that are there."""

import asyncio
import logging
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn
from starlette.types import ASGIApp

from jaxvrp.web.port import Port
from jaxvrp.web.queue import Queue

GRACE_SECONDS = 5
"""For searches to end by themselves. Docker kills a process 10 seconds after its SIGTERM."""
_LAST_SECONDS = 30
"""After which a client that neither sends nor reads is no longer waited for."""
_IDLE_SECONDS = 75
"""Longer than proxies keep a connection, so that none is closed as a request comes on it."""


def serve(app: ASGIApp, queue: Queue, port: Port, ready: Callable[[], None]) -> None:
    """`ready` is called once requests and signals are heeded."""
    logging.getLogger("uvicorn.error").addFilter(_is_news)
    _Server(app, queue, ready).run([port.socket])


def _is_news(record: logging.LogRecord) -> bool:
    """What is not HTTP never reaches our own log, so uvicorn's line stands for it."""
    return record.levelno >= logging.ERROR or record.getMessage().startswith("Invalid HTTP")


class _Server(uvicorn.Server):
    def __init__(self, app: ASGIApp, queue: Queue, ready: Callable[[], None]) -> None:
        self._queue, self._ready = queue, ready
        config = uvicorn.Config(
            app,
            loop="asyncio",
            http="h11",
            ws="none",
            lifespan="off",
            log_config=None,
            access_log=False,
            proxy_headers=False,  # Or a client could choose its address in the log.
            server_header=False,
            timeout_keep_alive=_IDLE_SECONDS,
            timeout_graceful_shutdown=_LAST_SECONDS,
        )
        super().__init__(config)

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        self._ready()

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """uvicorn's own would let a search run for minutes, and then end by the signal."""
        loop = asyncio.get_running_loop()

        def end(*_: object) -> None:
            grace, self.should_exit = 0 if self.should_exit else GRACE_SECONDS, True
            loop.call_soon_threadsafe(loop.call_later, grace, self._queue.hurry)

        before = {number: signal.signal(number, end) for number in (signal.SIGINT, signal.SIGTERM)}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
