"""Stop promptly on request, even while XLA is compiling."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

Value = TypeVar("Value")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4


class AbandonedError(Exception):
    """The work was still running when the grace after a stop ran out."""


@contextmanager
def stop_on(stop: threading.Event, *signals: signal.Signals) -> Iterator[None]:
    """Have the signals set `stop`. Only the main thread can, so elsewhere this does nothing."""
    possible = threading.current_thread() is threading.main_thread()
    before = {
        number: signal.signal(number, lambda *_: stop.set()) for number in signals if possible
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler or signal.SIG_DFL)


def unless_stopped(stop: threading.Event, work: Callable[[], Value]) -> Value:
    """Run `work` in a thread, because Python cannot handle a signal while it is inside XLA."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
            outcome.set_exception(error)

    threading.Thread(target=run, name="jaxvrp").start()
    while not wait([outcome], _POLL_SECONDS).done:
        if stop.is_set() and not wait([outcome], _GRACE_SECONDS).done:
            raise AbandonedError
    return outcome.result()
