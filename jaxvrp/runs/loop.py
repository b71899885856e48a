"""The one host loop: budget, progress and checkpoints, for either method."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.results.checkpoint import Checkpoint
from jaxvrp.formats.results.folder import OutputFolder
from jaxvrp.front.hypervolume import with_snapshot
from jaxvrp.front.result import Run, StoppedBy
from jaxvrp.front.store import Front
from jaxvrp.problem.instance import Instance
from jaxvrp.runs.budget import Budget
from jaxvrp.runs.cluster import Cluster, losses_explained
from jaxvrp.runs.deadline import Deadline
from jaxvrp.runs.interrupts import AbandonedError, Worker
from jaxvrp.runs.rounds import Rounds
from jaxvrp.runs.starting import Search, Start
from jaxvrp.runs.steering import Steer, figures_of_the_past, front_for, set_limits, turned

CHECKPOINT_SECONDS = 2.0
SAVING_SHARE = 0.02
"""Checkpoints that are slow to write come less often, to take at most this much of the time."""
_DIVERGED = "the processes' fronts differ; do they all have the same versions and processors?"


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
    """With `compiling`: whether the cache lacks a program for the run."""
    steps: int = 0
    """That the tuned search has taken in this call. Each of a GPU's tries counts as one."""
    _checkpoint: Checkpoint | None = field(default=None, repr=False, compare=False)
    """For the planner's page, which shows the plans so far."""
    fewest_vehicles: int | None = None
    """Over several days: the least `fleet` of any plan so far."""


class Loop:
    """`checkpoint` always holds the last whole generation, whatever an abandoned one is doing."""

    def __init__(
        self,
        day: Instance,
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
        self.front, self.checkpoint, self.settings = front, checkpoint, checkpoint.settings
        self.day, self.folder, self.stop, self.progress = day, folder, stop, progress
        self._past, self._steps_before = figures_of_the_past(day, front), 0
        self.platform, self.compile_seconds = "cpu", 0.0
        # Work that other processes wait for is never abandoned.
        self.cluster, self.abandon = cluster, stop if cluster.alone else threading.Event()
        self.worker = Worker(self.abandon, self._time_left)

    def run(self, device: str) -> Run:
        try:
            with losses_explained():
                stopped_by = None
                while stopped_by is None:
                    stopped_by = self._search(device)
        except AbandonedError:
            spent = self.checkpoint.search_seconds >= self.budget.limit
            late: StoppedBy = "time_limit" if spent else "deadline"
            stopped_by = "interrupted" if self.stop.is_set() else late
        finally:
            self._turn()
            self._save()
        return Run(
            method=self.settings.method,
            device=self.platform,
            seed=self.settings.seed,
            generations=self.checkpoint.generations,
            compile_seconds=round(self.compile_seconds, 3),
            search_seconds=round(self.checkpoint.search_seconds, 3),
            stopped_by=stopped_by,
            fewest_routes_found=self.front.leanest_routes,
        )

    def _search(self, device: str) -> StoppedBy | None:
        """None if it has been steered to objectives that need another search."""
        if not _has_a_choice(self.front.instance):
            return "nothing_to_search"
        self._save()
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
                snapshots=with_snapshot(snapshots, seconds, self._values()),
            )
            self._report(compiling=False, steps=self._steps_before + search.steps_taken)
            if stopping or self.abandon.is_set():
                late = self.deadline.given and not self.stop.is_set()
                return "deadline" if late else "interrupted"
            if stopped_by:
                return stopped_by
            if self.settings.searched != self.front.objectives:
                search.settle()
                self.checkpoint = replace(self.checkpoint, tours=self.front.everything())
                self._steps_before += search.steps_taken
            if self._turn():
                return None
            if seconds > next_save:
                before = time.perf_counter()
                self._save()
                taken = time.perf_counter() - before
                next_save = seconds + max(CHECKPOINT_SECONDS, taken / SAVING_SHARE)
            allowance = self.budget.for_a_generation(seconds)
            self.worker.run(search.step, generations, self._since_turning(progress or 0), allowance)
            now, stopping = self._agreed(time.perf_counter() - began)
            last_step, seconds, generations = now - seconds, now, generations + 1

    def _turn(self) -> bool:
        """To the settings that the callback last asked for. Says whether the front is a new one."""
        if self.settings == self.checkpoint.settings:
            return False
        checkpoint, before = turned(self.checkpoint, self.settings), self.front
        self.settings = self.checkpoint.settings  # They stay, should the new ones be refused.
        if checkpoint.settings.searched != before.objectives:
            self.front = front_for(self.day, checkpoint)
            self._past = figures_of_the_past(self.day, self.front)
        self.checkpoint = checkpoint
        self.settings = self.budget.settings = checkpoint.settings
        set_limits(self.day, self.front, self.settings)
        return self.front is not before

    def _since_turning(self, progress: float) -> float:
        """A search that is steered heats up again, and cools in the time that is left."""
        if (turned_at := self.checkpoint.turned_at) is None:
            self.checkpoint = replace(self.checkpoint, turned_at=(turned_at := min(progress, 0.99)))
        return max(progress - turned_at, 0) / (1 - turned_at) if turned_at else progress

    def _values(self) -> Float[np.ndarray, "plan objective"]:
        chosen = [self.front.names.index(name) for name in self.checkpoint.settings.objectives]
        return (self.front.figures + self._past)[:, chosen]

    def _started(self, device: str) -> Search:
        began, searched = time.perf_counter(), self.checkpoint.search_seconds
        start = Start(self.front, self.budget, self.worker, searched)

        def improved(counted: bool) -> None:
            tours, seconds = self.front.everything(), start.seconds
            self.checkpoint = replace(self.checkpoint, tours=tours, search_seconds=seconds)
            if counted:
                self._report(compiling=False)

        chosen = partial(self._report, True)
        try:
            return start.search(device, self.checkpoint.state, chosen, improved)
        finally:
            self.platform = start.platform
            self.compile_seconds += max(time.perf_counter() - began - start.seconds + searched, 0)

    def _time_left(self) -> float:
        """Before work is abandoned for the deadline."""
        return self._left_to_search() if self.cluster.alone else math.inf

    def _left_to_search(self) -> float:
        return self.deadline.left_to_search(self.front, writing=self.folder is not None)

    def _agreed(self, seconds: float) -> tuple[float, bool]:
        content = b"" if self.cluster.alone else self.front.tours.tobytes()
        stopping = self.stop.is_set() or self._left_to_search() <= 0
        return self.cluster.agree(seconds, stopping, content, _DIVERGED)

    def _save(self) -> None:
        if self.folder:
            self.folder.save_checkpoint(self.checkpoint)

    def _report(self, compiling: bool, waits_for_compiler: bool = False, steps: int = 0) -> None:
        if self.progress is None:
            return
        front, seconds = self.front, self.checkpoint.search_seconds

        def least(name: str) -> float | None:
            values = front.column(name)[front.strictest] + self._past[front.names.index(name)]
            return float(values.min()) if len(front) else None

        vehicles = least("fleet") if front.instance.week and "fleet" in front.names else None
        answer = self.progress(
            Progress(
                compiling=compiling,
                waits_for_compiler=waits_for_compiler,
                generation=self.checkpoint.generations,
                seconds=seconds,
                seconds_left=self.budget.seconds_left(self.checkpoint.generations, seconds),
                plans=len(front),
                shortest_distance=least("distance"),
                lowest_cost=least("cost") if front.base == "cost" else None,
                fewest_routes=front.leanest_routes,
                steps=steps,
                _checkpoint=self.checkpoint,
                fewest_vehicles=None if vehicles is None else int(vehicles),
            )
        )
        if isinstance(answer, Steer):
            given = {name: value for name, value in vars(answer).items() if value is not None}
            self.settings = replace(self.settings, **given)


def _has_a_choice(instance: Instance) -> bool:
    fixed = instance.roster and instance.roster.pinned[1 : instance.customers + 1].all()
    return bool(instance.max_routes and not fixed)
