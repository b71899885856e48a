"""A search that the page watches and steers. It takes its turn in the server's queue."""

import threading
import time
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.front.result import Result
from jaxvrp.problem.instance import Instance
from jaxvrp.runs.loop import Progress
from jaxvrp.runs.solver import solve
from jaxvrp.runs.steering import Steer
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.fronts import Shown, so_far

PAGE_THREADS = "jaxvrp-page"
State = Literal["waiting", "compiling", "searching", "finishing", "done", "stopped", "failed"]
_SHORTEST_PAUSE, _PAUSE_PER_VISIT = 0.5, 2e-5
"""Seconds between two fronts. Showing one then takes a tenth of the interpreter's time."""
_ROUTINE = "moved the ", "repairing the plans"
"""Warnings about what the page does on purpose."""


class Search:
    def __init__(
        self,
        folder: Path,
        kind: str,
        instance: Instance,
        options: dict[str, Any],
        on_begin: Callable[[], None],
        on_end: Callable[[Result], None],
    ) -> None:
        """`options` are those of `solve`. `on_begin` is called once the folder is this run's."""
        self.kind, self.instance, self._folder, self._options = kind, instance, folder, options
        self._on_begin, self._on_end = on_begin, on_end
        self.state: State = "waiting"
        self.begun = False
        self.live: Shown | None = None
        self.shown, self.ended = threading.Event(), threading.Event()
        """Set with the first plans or the end, and with the end."""
        self.warnings: list[str] = []
        self._error: str | None = None
        self._lock, self._pause, self._stopped = threading.Lock(), threading.Event(), False
        self._asked: dict[str, Any] = {}
        self._seconds, self._left, self._plans = 0.0, options["time_limit"], 0
        self._last: Checkpoint | None = None
        self._next_front = 0.0

    def view(self) -> Json:
        active = not self.ended.is_set()
        return {
            "active": active,
            "state": self.state,
            "kind": self.kind,
            "seconds": self._seconds,
            "seconds_left": (self._left + self._asked.get("seconds", 0)) * active,
            "plans": self._plans,
            "error": self._error,
            "warnings": list(dict.fromkeys(self.warnings)),
        }

    def steer(self, seconds: float | None, turn: dict[str, Any]) -> bool:
        """False if it is too late. A run's time is fixed, so for more it is ended and resumed."""
        with self._lock:
            if self._stopped or self.ended.is_set():
                return False
            self._asked |= turn
            if seconds:
                self._asked["seconds"] = self._asked.get("seconds", 0) + seconds
                self._pause.set()
            return True

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            self._pause.set()
            if self.state == "waiting":
                self._end("stopped")

    def run(self, _: threading.Event) -> None:
        """Warnings are caught for the whole process, and one search runs at a time."""
        with self._lock:
            if self._stopped:
                return
            self.state = "searching"
        try:
            with warnings.catch_warnings(action="always", category=JaxvrpWarning):
                warnings.showwarning = self._warn
                self._solve()
        except Exception as error:  # noqa: BLE001 - the page shows a sentence, whatever went wrong
            self._error = str(error)
            if not isinstance(error, InputError):
                traceback.print_exc()
                self._error = f"The search failed with {type(error).__name__}: {error}"
            self._end("failed")

    def _solve(self) -> None:
        options, folder, before = self._options, self._folder, self._options["time_limit"]
        while True:
            result = solve(
                self.instance,
                **options,
                out=folder,
                progress=self._told,
                stop=self._pause,
            )
            self._begin()
            self._seconds, self._plans = result.run.search_seconds, len(result.plans)
            with self._lock:
                asked, self._asked = self._asked, {}
                if self._stopped or not asked:
                    self._on_end(result)
                    return self._end("stopped" if self._stopped else "done")
                self._pause.clear()
            self._left = self._left + asked.pop("seconds", 0) or before
            options = {"resume": folder, "device": options["device"], "time_limit": self._left}
            options |= asked

    def _told(self, progress: Progress) -> Steer | None:
        self._begin()
        self._seconds, self._plans = progress.seconds, progress.plans
        self._left = max(progress.seconds_left or 0, 0)
        ending = self._pause.is_set() or self._left < _SHORTEST_PAUSE
        self.state = "compiling" if progress.waits_for_compiler else "searching"
        if ending and not self._asked:
            self.state = "finishing"
        if progress.plans and progress._checkpoint:
            self._offer(progress._checkpoint)
        with self._lock:
            if ending or not self._asked:  # What is asked too late gets a run of its own.
                return None
            turn, self._asked = self._asked, {}
        return Steer(**turn)

    def _offer(self, checkpoint: Checkpoint) -> None:
        last, now = self._last, time.monotonic()
        same = last and last.settings == checkpoint.settings
        if now < self._next_front or (
            last and same and np.array_equal(last.tours, checkpoint.tours)
        ):
            return
        self._next_front = now + max(_SHORTEST_PAUSE, _PAUSE_PER_VISIT * checkpoint.tours.size)
        self._last, make = checkpoint, partial(so_far, self.instance, checkpoint)
        self.live = Shown(f"live-{time.time_ns()}", self.instance, make)
        self.shown.set()

    def _begin(self) -> None:
        if not self.begun:
            self._on_begin()
            self.begun = True

    def _end(self, state: State) -> None:
        self.state = state
        self.ended.set()
        self.shown.set()
        self.live = self._last = None

    def _warn(self, message: Warning | str, *_: Any, **__: Any) -> None:
        """Pricing the plans so far may warn of a limit that the search has yet to meet."""
        own = not threading.current_thread().name.startswith(PAGE_THREADS)
        if own and isinstance(message, JaxvrpWarning) and not str(message).startswith(_ROUTINE):
            self.warnings.append(str(message))
