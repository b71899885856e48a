"""One search at a time, in the order of arrival. A search fills all cores, so two gain nothing."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from jaxvrp.web.answers import too_busy

Value = TypeVar("Value")


class Queue:
    """All its methods are called on the event loop."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._turn = asyncio.Lock()
        self._thread = ThreadPoolExecutor(1, "jaxvrp-search")
        self._stops: set[threading.Event] = set()
        self._hurried = False

    @property
    def requests(self) -> int:
        """Those that wait, and the one that is being solved."""
        return len(self._stops)

    async def run(self, work: Callable[[threading.Event], Value], patience: float | None) -> Value:
        """Cancelled, it gives up its place, or sets the event that `work` was given."""
        if self.requests > self._places:
            raise too_busy(f"The queue is full, at {self._places:,} (--queue). Try again soon.")
        self._stops.add(stop := threading.Event())
        if self._hurried:
            stop.set()
        try:
            await self._wait_for_turn(patience)
            running = asyncio.wrap_future(self._thread.submit(work, stop))
            # The turn passes when the thread is free, which may be after its client has left.
            running.add_done_callback(lambda _: self._turn.release())
            return await asyncio.shield(running)
        except asyncio.CancelledError:
            stop.set()
            raise
        finally:
            self._stops.remove(stop)

    def hurry(self) -> None:
        """From now on, each request is answered with the first plan that there is."""
        self._hurried = True
        for stop in self._stops:
            stop.set()

    async def _wait_for_turn(self, patience: float | None) -> None:
        try:
            async with asyncio.timeout(patience):
                await self._turn.acquire()
        except TimeoutError:
            raise too_busy("The request's time ran out in the queue (--timeout).") from None
