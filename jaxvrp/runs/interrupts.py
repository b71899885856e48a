"""Stop promptly on request, even while XLA is compiling."""

import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

Value = TypeVar("Value")

POLL_SECONDS = 0.05
_GRACE_SECONDS = 0.4


class AbandonedError(Exception):
    """The work was still running when its time, or the grace after a stop, ran out."""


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


def unless_stopped(
    stop: threading.Event,
    work: Callable[[], Value],
    seconds_left: Callable[[], float],
    meanwhile: Callable[[], None] | None = None,
) -> Value:
    """Run `work` in a thread, because Python cannot handle a signal while it is inside XLA."""
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:  # noqa: BLE001 - raised again in the caller's thread
            outcome.set_exception(error)

    threading.Thread(target=run, name="jaxvrp").start()
    while not wait([outcome], 0 if meanwhile else min(POLL_SECONDS, seconds_left())).done:
        if (left := seconds_left()) <= 0:
            raise AbandonedError
        if stop.is_set() and not wait([outcome], min(_GRACE_SECONDS, left)).done:
            raise AbandonedError
        if meanwhile:
            meanwhile()
    return outcome.result()


class Worker(NamedTuple):
    """Does a run's work with JAX, and abandons it when told to stop or when no seconds are left."""

    stop: threading.Event
    seconds_left: Callable[[], float]

    def run(
        self,
        function: Callable[..., Value],
        *arguments: Any,
        meanwhile: Callable[[], None] | None = None,
    ) -> Value:
        """In 32 bits, whatever the user has set. The mode holds only for the working thread."""

        def in_32_bits() -> Value:
            import jax  # noqa: PLC0415

            with jax.enable_x64(False):
                return function(*arguments)

        return unless_stopped(self.stop, in_32_bits, self.seconds_left, meanwhile)
