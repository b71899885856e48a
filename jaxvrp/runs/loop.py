"""The one host loop: budget, progress and checkpoints, for either method."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.front.hypervolume import with_snapshot
from jaxvrp.front.result import Run, StoppedBy
from jaxvrp.front.store import Front
from jaxvrp.runs.cluster import Cluster, losses_explained
from jaxvrp.runs.interrupts import AbandonedError, Value, unless_stopped
from jaxvrp.search.settings import Settings

CHECKPOINT_SECONDS = 2.0
SAVING_SHARE = 0.02
"""Checkpoints that are slow to write come less often, to take at most this much of the time."""
_DIVERGED = "the processes' fronts differ; do they all have the same versions and processors?"


class Search(Protocol):
    """A method offers its plans to the front that it was built with."""

    def start(self, state: dict[str, np.ndarray] | None) -> None:
        """Compile, and begin afresh or from an earlier `state()`."""

    def step(self, generation: int, progress: float) -> None: ...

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
    ) -> None:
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
            stopped_by = "interrupted"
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
        began = time.perf_counter()
        search = self._work(self._start, device)
        self.compile_seconds = time.perf_counter() - began
        seconds, generations = self.checkpoint.search_seconds, self.checkpoint.generations
        _, stopping = self._agreed(seconds)
        began, last_step = time.perf_counter() - seconds, 0.0
        next_save, shortfall = seconds + CHECKPOINT_SECONDS, self.front.shortfall
        while True:
            stopping = stopping or self.abandon.is_set()
            stopped_by = self._reason_to_stop(search, generations, seconds + last_step / 2)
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
                return "interrupted"
            if stopped_by:
                return stopped_by
            if seconds > next_save:
                before = time.perf_counter()
                self._save()
                taken = time.perf_counter() - before
                next_save = seconds + max(CHECKPOINT_SECONDS, taken / SAVING_SHARE)
            self._work(search.step, generations, self._fraction_done())
            now, stopping = self._agreed(time.perf_counter() - began)
            last_step, seconds, generations = now - seconds, now, generations + 1

    def _work(self, function: Callable[..., Value], *arguments: Any) -> Value:
        """In 32 bits, whatever the user has set. The mode holds only for the working thread."""

        def in_32_bits() -> Value:
            import jax  # noqa: PLC0415

            with jax.enable_x64(False):
                return function(*arguments)

        return unless_stopped(self.abandon, in_32_bits)

    def _agreed(self, seconds: float) -> tuple[float, bool]:
        content = b"" if self.cluster.alone else self.front.tours.tobytes()
        return self.cluster.agree(seconds, self.stop.is_set(), content, _DIVERGED)

    def _start(self, device: str) -> Search:
        """JAX is imported only now, so that bad input is answered at once."""
        from jaxvrp.device.hardware.discovery import find_devices, warn_if_slow  # noqa: PLC0415

        devices = find_devices(device)
        self.platform = devices.platform
        warn_if_slow(devices)
        search: Search
        if self.settings.method == "paper":
            from jaxvrp.search.paper.search import PaperSearch  # noqa: PLC0415

            search = PaperSearch(self.front, self.settings, devices)
        else:
            from jaxvrp.search.tuned import TunedSearch  # noqa: PLC0415

            search = TunedSearch(self.front, self.settings, devices)
        search.start(self.checkpoint.state)
        return search

    def _reason_to_stop(self, search: Search, done: int, seconds: float) -> StoppedBy | None:
        wanted = self.settings.generations
        if search.is_done(done) or (wanted is not None and done >= wanted):
            return "generations"
        limit = self.settings.seconds
        if limit is not None and seconds >= limit:
            return "time_limit"
        return None

    def _fraction_done(self) -> float:
        """By generations wherever they are counted, so that the clock cannot change the run."""
        if self.settings.generations:
            return self.checkpoint.generations / self.settings.generations
        return self.checkpoint.search_seconds / (self.settings.seconds or np.inf)

    def _save(self) -> None:
        if self.folder:
            self.folder.save_checkpoint(self.checkpoint)

    def _report(self, compiling: bool) -> None:
        if self.progress is None:
            return
        front, seconds = self.front, self.checkpoint.search_seconds

        def least(name: str) -> float | None:
            return float(front.column(name)[front.strictest].min()) if len(front) else None

        self.progress(
            Progress(
                compiling=compiling,
                generation=self.checkpoint.generations,
                seconds=seconds,
                seconds_left=_seconds_left(self.settings, self.checkpoint.generations, seconds),
                plans=len(front),
                shortest_distance=least("distance"),
                lowest_cost=least("cost") if front.base == "cost" else None,
                fewest_routes=front.fewest_routes,
            )
        )


def _seconds_left(settings: Settings, done: int, seconds: float) -> float | None:
    estimates = [] if settings.seconds is None else [settings.seconds - seconds]
    if done and (wanted := settings.generations or settings.most_generations):
        estimates.append(seconds / done * (wanted - done))
    return max(min(estimates), 0) if estimates else None
