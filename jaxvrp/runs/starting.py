"""Get a method's search ready. A run that may not wait for the compiler searches on the host."""

import math
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NoReturn, Protocol

import numpy as np

from jaxvrp.errors import JaxvrpWarning
from jaxvrp.front.store import Front
from jaxvrp.machine import has_programs
from jaxvrp.plans.construction import first_tour
from jaxvrp.runs.budget import Budget
from jaxvrp.runs.cluster import joined
from jaxvrp.runs.interrupts import POLL_SECONDS, AbandonedError, Worker, unless_stopped
from jaxvrp.search.settings import Allowance, Wait

if TYPE_CHECKING:
    from jaxvrp.device.hardware.mesh import Devices
    from jaxvrp.search.on_host import OnHost

JAX_SECONDS, JAX_AND_COMPILER_SECONDS = 2.0, 7.0
"""With less before a deadline JAX is not imported: that can hold up every thread for a second."""
PATIENCE = 2.0
"""In lengths of the run: how long it waits for the compiler if no prepared program has room."""
_LAST_SECONDS = 3.0
"""So long before a deadline, the host stops counting on the compiler."""
_UNPROVIDED = (
    "no prepared program has room for this problem, so this short run uses a much slower search."
    " A run with --generations 0 compiles the program that it needs, and keeps it"
)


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


class Start:
    def __init__(self, front: Front, budget: Budget, worker: Worker, seconds: float) -> None:
        """`seconds` have been searched before."""
        self.front, self.budget, self.settings = front, budget, budget.settings
        self.worker, self.seconds = worker, seconds
        self.platform = "cpu"
        self._on_host: OnHost | None = None

    def search(
        self,
        device: str,
        state: dict[str, np.ndarray] | None,
        chosen: Callable[[bool], None],
        improved: Callable[[bool], None],
    ) -> Search:
        """JAX is imported only now, so that bad input is answered at once.

        `chosen` is called once, and told whether the run waits for the compiler. `improved` is
        called after each step on the host, and told whether that counts as search.
        """
        settings, work, self._improved = self.settings, self.worker.run, improved
        # Not where the run must repeat, keep to a method, or resume a population.
        timed = settings.method == "tuned" and settings.generations is None
        self._may_use_host = timed and state is None
        needed = JAX_SECONDS if has_programs() else JAX_AND_COMPILER_SECONDS
        if "jax" not in sys.modules and self.worker.seconds_left() < needed:
            chosen(False)
            self._search_on_host()
        search = work(self._method, work(self._devices, device))
        whole_run = self.budget.for_the_run(self.seconds, self.worker.seconds_left())
        wait = work(search.choose, state, whole_run)
        # The processes of a cluster have agreed on their devices already.
        if device == "auto" and self.platform == "gpu" and not joined():
            search, wait = work(self._quicker, search, wait, state, whole_run)
        self._fetch(search, wait, whole_run, chosen)
        work(search.start, state)
        return search

    def _fetch(
        self, search: Search, wait: Wait, whole_run: Allowance, chosen: Callable[[bool], None]
    ) -> None:
        """Whoever has prepared programs is not kept waiting for much longer than the run takes."""
        short = wait.seconds > PATIENCE * (whole_run.seconds or math.inf)
        at_once = wait.unprovided and short and self._may_use_host
        if at_once:
            warnings.warn(_UNPROVIDED, JaxvrpWarning, stacklevel=1)
        futile = wait.seconds > self.worker.seconds_left() or (at_once and wait.queued)
        chosen(bool(wait.seconds) and not (at_once or futile))
        if futile:
            self._search_on_host()

        def meanwhile() -> None:
            # Any sooner, it would only take the interpreter from the tracing.
            if at_once or self.worker.seconds_left() < max(wait.seconds, _LAST_SECONDS):
                self._step_on_host(at_once, wait.most_routes)
            else:
                time.sleep(POLL_SECONDS)

        busy = wait.seconds and self._may_use_host
        self.worker.run(search.fetch, meanwhile=meanwhile if busy else None)

    def _search_on_host(self) -> NoReturn:
        """To the end of the run."""
        worker = self.worker
        while self._may_use_host and worker.seconds_left() > 0 and not worker.stop.is_set():
            self._step_on_host(counted=True)
        raise AbandonedError

    def _step_on_host(self, counted: bool, most_routes: float = math.inf) -> None:
        """`counted` as search. Otherwise the time limit is kept for the compiled search."""
        from jaxvrp.search.on_host import OnHost  # noqa: PLC0415 - most runs do without

        began, worker = time.perf_counter(), self.worker
        if self._on_host:
            self._on_host.step()
        else:
            building = partial(first_tour, self.front.instance)
            first = unless_stopped(worker.stop, building, worker.seconds_left)
            self._on_host = OnHost(self.front, first, most_routes, self.settings.seed)
        self.seconds += counted * (time.perf_counter() - began)
        self._improved(counted)
        if self.seconds >= self.budget.limit:
            raise AbandonedError

    def _devices(self, device: str) -> "Devices":
        from jaxvrp.device.hardware.discovery import find_devices, warn_if_slow  # noqa: PLC0415

        devices = find_devices(device)
        self.platform = devices.platform
        warn_if_slow(devices)
        return devices

    def _quicker(
        self, on_gpu: Search, wait: Wait, state: dict[str, np.ndarray] | None, whole_run: Allowance
    ) -> tuple[Search, Wait]:
        """That search, or the same on the CPU."""
        from jaxvrp.device.hardware.discovery import find_devices, warn_once  # noqa: PLC0415
        from jaxvrp.runs.auto_device import Option, why_the_cpu  # noqa: PLC0415
        from jaxvrp.search.tuned import TunedSearch  # noqa: PLC0415

        if not isinstance(on_gpu, TunedSearch):
            return on_gpu, wait
        on_cpu = TunedSearch(self.front, self.settings, find_devices("cpu"))
        cpu_wait = on_cpu.choose(state, whole_run)
        gpu, cpu = Option(on_gpu.climbs.program, wait), Option(on_cpu.climbs.program, cpu_wait)
        if not (reason := why_the_cpu(gpu, cpu, whole_run, self.budget.rounds is not None)):
            return on_gpu, wait
        warn_once(f"{reason}, so this runs on the CPU; --device gpu overrides that")
        self._devices("cpu")
        return on_cpu, cpu_wait

    def _method(self, devices: "Devices") -> Search:
        if self.settings.method == "paper":
            from jaxvrp.search.paper.search import PaperSearch  # noqa: PLC0415

            return PaperSearch(self.front, self.settings, devices)
        from jaxvrp.search.tuned import TunedSearch  # noqa: PLC0415

        return TunedSearch(self.front, self.settings, devices)
