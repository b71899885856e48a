"""Lines about slow work on roads, for whoever listens."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str], object]
_listener = ContextVar[Listener | None]("listener", default=None)
_SECONDS_BETWEEN_LINES = 3
_LONG_SECONDS = 60


@contextmanager
def reporting_to(listener: Listener | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report(line: str) -> None:
    if listener := _listener.get():
        listener(line)


class Task:
    """Says that it has begun, and then now and again how far it is."""

    def __init__(self, title: str) -> None:
        report(title)
        self._said = time.monotonic()

    def say(self, words: str) -> None:
        if time.monotonic() >= self._said + _SECONDS_BETWEEN_LINES:
            self._said = time.monotonic()
            report(f"  {words}")

    def done(self, share: float) -> None:
        self.say(f"{share:.0%}")

    def expect(self, requests: int, interval: float) -> None:
        """Says so if pacing alone will take long."""
        if requests * interval >= _LONG_SECONDS:
            report(
                f"  {requests:,} requests, at {1 / interval:.2g} a second, take"
                f" {requests * interval / 60:,.0f} min. --request-rate sets another pace"
            )
