"""The one host loop: budget, progress and checkpoints, for either method."""

import math
import sys
import threading
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn, Protocol

import numpy as np

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.front.hypervolume import with_snapshot
from jaxvrp.front.result import Run, StoppedBy
from jaxvrp.front.store import Front
from jaxvrp.machine import has_programs
from jaxvrp.runs.budget import Budget
from jaxvrp.runs.cluster import Cluster, losses_explained
from jaxvrp.runs.deadline import Deadline
from jaxvrp.runs.interrupts import AbandonedError, Value, unless_stopped
from jaxvrp.runs.rounds import Rounds
from jaxvrp.search.settings import Allowance, Wait

if TYPE_CHECKING:
    from jaxvrp.device.hardware.mesh import Devices
    from jaxvrp.search.on_host import OnHost

CHECKPOINT_SECONDS = 2.0
SAVING_SHARE = 0.02
"""Checkpoints that are slow to write come less often, to take at most this much of the time."""
JAX_SECONDS, JAX_AND_COMPILER_SECONDS = 2.0, 7.0
"""With less before a deadline JAX is not imported: that can hold up every thread for a second."""
PATIENCE = 2.0
"""In lengths of the run: how long it waits for the compiler if no prepared program has room."""
_UNPROVIDED = (
    "no prepared program has room for this problem, so this short run uses a much slower search."
    " A run with --generations 0 compiles the program that it needs, and keeps it"
)
_DIVERGED = "the processes' fronts differ; do they all have the same versions and processors?"


class Search(Protocol):
    """A method offers its plans to the front that it was built with."""

    @property
    def steps_taken(self) -> int: ...

    def choose(self, state: dict[str, np.ndarray] | None, whole_run: Allowance) -> Wait:
        """Settle on its programs."""

    def fetch(self) -> None:
        """Load or compile them. It reads nothing of the front, which may change meanwhile."""

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        """Begin afresh, or from an earlier `state()`."""

    def step(self, generation: int, progress: float, allowance: Allowance) -> None: ...

    def settle(self) -> None:
        """Offer the plans that the last step has left for the next one to verify."""

    def is_done(self, generation: int) -> bool: ...

    def state(self) -> dict[str, np.ndarray] | None:
        """Host arrays that no later step changes."""


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What `solve` tells its `progress` callback before it compiles, and after each generation."""

    compiling: bool
    generation: int
    seconds: float
    seconds_left: float | None
    plans: int
    shortest_distance: float | None
    fewest_routes: int | None
    lowest_cost: float | None = None
    """Where a fleet's cost is an objective."""
    waits_for_compiler: bool = False
    """Told once, before the first generation, unless the cache has a program for the run."""


class Loop:
    """`checkpoint` always holds the last whole generation, whatever an abandoned one is doing."""

    def __init__(
        self,
        front: Front,
        checkpoint: Checkpoint,
        folder: OutputFolder | None,
        stop: threading.Event,
        progress: Callable[[Progress], object] | None,
        cluster: Cluster,
        deadline: Deadline,
        rounds: Rounds | None = None,
    ) -> None:
        self.deadline, self.budget = deadline, Budget(checkpoint.settings, rounds, cluster.alone)
        self._on_host: OnHost | None = None
        self._out_of_time: StoppedBy = "deadline"
        self.front, self.checkpoint, self.settings = front, checkpoint, checkpoint.settings
        self.folder, self.stop, self.progress = folder, stop, progress
        self.platform, self.compile_seconds = "cpu", 0.0
        # Work that other processes wait for is never abandoned.
        self.cluster, self.abandon = cluster, stop if cluster.alone else threading.Event()

    def run(self, device: str) -> Run:
        try:
            with losses_explained():
                stopped_by = self._search(device)
        except AbandonedError:
            stopped_by = "interrupted" if self.stop.is_set() else self._out_of_time
        finally:
            self._save()
        return Run(
            method=self.settings.method,
            device=self.platform,
            seed=self.settings.seed,
            generations=self.checkpoint.generations,
            compile_seconds=round(self.compile_seconds, 3),
            search_seconds=round(self.checkpoint.search_seconds, 3),
            stopped_by=stopped_by,
            fewest_routes_found=self.front.fewest_routes,
        )

    def _search(self, device: str) -> StoppedBy:
        if not self.front.instance.max_routes:
            return "nothing_to_search"
        self._save()
        self._report(compiling=True)
        search = self._started(device)
        seconds, generations = self.checkpoint.search_seconds, self.checkpoint.generations
        if self.deadline.given:
            self.budget.keep_to_deadline(seconds, self._agreed(max(self._left_to_search(), 0))[0])
        _, stopping = self._agreed(seconds)
        began, last_step = time.perf_counter() - seconds, 0.0
        next_save, shortfall = seconds + CHECKPOINT_SECONDS, self.front.shortfall
        while True:
            stopping = stopping or self.abandon.is_set()
            progress = self.budget.progress(generations, seconds, search.steps_taken)
            stopped_by = self.budget.spent(generations, seconds + last_step / 2)
            if search.is_done(generations) or progress is None:
                stopped_by = "converged" if progress is None else "generations"
            if stopping or stopped_by:
                search.settle()
            # Fronts that served less are no measure for this one.
            snapshots = self.checkpoint.snapshots if shortfall == self.front.shortfall else None
            shortfall = self.front.shortfall
            self.checkpoint = replace(
                self.checkpoint,
                generations=generations,
                search_seconds=seconds,
                tours=self.front.everything(),
                state=search.state(),
                snapshots=with_snapshot(snapshots, seconds, self.front.values),
            )
            self._report(compiling=False)
            if stopping or self.abandon.is_set():
                late = self.deadline.given and not self.stop.is_set()
                return "deadline" if late else "interrupted"
            if stopped_by:
                return stopped_by
            if seconds > next_save:
                before = time.perf_counter()
                self._save()
                taken = time.perf_counter() - before
                next_save = seconds + max(CHECKPOINT_SECONDS, taken / SAVING_SHARE)
            self._work(search.step, generations, progress, self.budget.for_a_generation(seconds))
            now, stopping = self._agreed(time.perf_counter() - began)
            last_step, seconds, generations = now - seconds, now, generations + 1

    def _started(self, device: str) -> Search:
        """JAX is imported only now, so that bad input is answered at once.

        A run that may not wait for the compiler searches on the host meanwhile.
        """
        began, state = time.perf_counter(), self.checkpoint.state
        searched = self.checkpoint.search_seconds
        needed = JAX_SECONDS if has_programs() else JAX_AND_COMPILER_SECONDS
        try:
            if "jax" not in sys.modules and self._time_left() < needed:
                self._search_on_host()
            search = self._work(self._method, self._work(self._devices, device))
            whole_run = self.budget.for_the_run(searched, self._time_left())
            wait = self._work(search.choose, state, whole_run)
            self._fetch(search, wait, whole_run)
            self._work(search.start, state)
            return search
        finally:
            on_host = self.checkpoint.search_seconds - searched
            self.compile_seconds = max(time.perf_counter() - began - on_host, 0)

    def _fetch(self, search: Search, wait: Wait, whole_run: Allowance) -> None:
        """Whoever has prepared programs is not kept waiting for much longer than the run takes."""
        short = wait.seconds > PATIENCE * (whole_run.seconds or math.inf)
        at_once = wait.unprovided and short and self._may_use_host
        if at_once:
            warnings.warn(_UNPROVIDED, JaxvrpWarning, stacklevel=1)
        if wait.seconds > self._time_left() or (at_once and wait.queued):
            self._search_on_host()
        if wait.seconds and not at_once:
            self._report(compiling=True, waits_for_compiler=True)
        busy = wait.seconds and (wait.unprovided or self.deadline.given) and self._may_use_host
        step = partial(self._step_on_host, at_once, wait.most_routes)
        self._work(search.fetch, meanwhile=step if busy else None)

    @property
    def _may_use_host(self) -> bool:
        """Not where the run must repeat, keep to a method, or resume a population."""
        settings, fresh = self.settings, self.checkpoint.state is None
        return settings.method == "tuned" and settings.generations is None and fresh

    def _search_on_host(self) -> NoReturn:
        """To the end of the run."""
        while self._may_use_host and self._time_left() > 0 and not self.stop.is_set():
            self._step_on_host(counted=True)
        raise AbandonedError

    def _step_on_host(self, counted: bool, most_routes: float = math.inf) -> None:
        """`counted` as search. Otherwise the time limit is kept for the compiled search."""
        from jaxvrp.plans.construction import first_tour  # noqa: PLC0415 - most runs do without
        from jaxvrp.search.on_host import OnHost  # noqa: PLC0415

        began = time.perf_counter()
        if self._on_host:
            self._on_host.step()
        else:
            first = unless_stopped(
                self.stop, partial(first_tour, self.front.instance), self._time_left
            )
            self._on_host = OnHost(self.front, first, most_routes, self.settings.seed)
        seconds = self.checkpoint.search_seconds + counted * (time.perf_counter() - began)
        tours = self.front.everything()
        self.checkpoint = replace(self.checkpoint, tours=tours, search_seconds=seconds)
        if counted:
            self._report(compiling=False)
        if seconds >= self.budget.limit:
            self._out_of_time = "time_limit"
            raise AbandonedError

    def _work(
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

        return unless_stopped(self.abandon, in_32_bits, self._time_left, meanwhile)

    def _time_left(self) -> float:
        """Before work is abandoned for the deadline."""
        return self._left_to_search() if self.cluster.alone else math.inf

    def _left_to_search(self) -> float:
        return self.deadline.left_to_search(self.front, writing=self.folder is not None)

    def _agreed(self, seconds: float) -> tuple[float, bool]:
        content = b"" if self.cluster.alone else self.front.tours.tobytes()
        stopping = self.stop.is_set() or self._left_to_search() <= 0
        return self.cluster.agree(seconds, stopping, content, _DIVERGED)

    def _devices(self, device: str) -> "Devices":
        from jaxvrp.device.hardware.discovery import find_devices, warn_if_slow  # noqa: PLC0415

        devices = find_devices(device)
        self.platform = devices.platform
        warn_if_slow(devices)
        return devices

    def _method(self, devices: "Devices") -> Search:
        if self.settings.method == "paper":
            from jaxvrp.search.paper.search import PaperSearch  # noqa: PLC0415

            return PaperSearch(self.front, self.settings, devices)
        from jaxvrp.search.tuned import TunedSearch  # noqa: PLC0415

        return TunedSearch(self.front, self.settings, devices)

    def _save(self) -> None:
        if self.folder:
            self.folder.save_checkpoint(self.checkpoint)

    def _report(self, compiling: bool, waits_for_compiler: bool = False) -> None:
        if self.progress is None:
            return
        front, seconds = self.front, self.checkpoint.search_seconds

        def least(name: str) -> float | None:
            return float(front.column(name)[front.strictest].min()) if len(front) else None

        self.progress(
            Progress(
                compiling=compiling,
                waits_for_compiler=waits_for_compiler,
                generation=self.checkpoint.generations,
                seconds=seconds,
                seconds_left=self.budget.seconds_left(self.checkpoint.generations, seconds),
                plans=len(front),
                shortest_distance=least("distance"),
                lowest_cost=least("cost") if front.base == "cost" else None,
                fewest_routes=front.fewest_routes,
            )
        )
