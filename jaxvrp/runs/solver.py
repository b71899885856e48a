"""`solve`: from an instance and some options to a verified front."""

import math
import os
import signal
import threading
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, get_args

import numpy as np

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.loading import as_asked
from jaxvrp.formats.options import PlanSource
from jaxvrp.formats.results.checkpoint import Checkpoint, read_checkpoint
from jaxvrp.formats.results.folder import (
    CHECKPOINT,
    STREETS,
    OutputFolder,
    holds_a_run,
)
from jaxvrp.formats.results.lock import locked
from jaxvrp.formats.results.plans import plan_in, read_listed
from jaxvrp.formats.results.stored import require_own_front
from jaxvrp.formats.results.streets import read_streets
from jaxvrp.front.consolidation import drop_needless_visits
from jaxvrp.front.hypervolume import history
from jaxvrp.front.result import Plan, Result, plans_of
from jaxvrp.front.store import Front
from jaxvrp.front.streets import Streets
from jaxvrp.front.ties import settle_ties
from jaxvrp.plans.constraints import Relaxations, all_required
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import Chosen, default_objectives
from jaxvrp.plans.past import remainder
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.tours import Routes, in_fleet_order
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rest_of_day import to_search
from jaxvrp.problem.validation import StopId, one_of
from jaxvrp.runs.cluster import Cluster
from jaxvrp.runs.deadline import Deadline
from jaxvrp.runs.finishing import (
    illustrate,
    partial_files,
    warming_up,
    warn_of_breaks,
    with_partial,
)
from jaxvrp.runs.interrupts import stop_on
from jaxvrp.runs.loop import Loop, Progress
from jaxvrp.runs.rounds import Rounds
from jaxvrp.runs.steering import all_tours, final_front, front_for, turned
from jaxvrp.runs.streets import streets_of
from jaxvrp.search.paper.settings import PaperSettings, require_known_rules, without_forfeits
from jaxvrp.search.settings import Device, Method, Settings, Temperature, default_seconds

PathLike = str | os.PathLike[str]
_BRIEF_SECONDS = 0.25
"""A longer search gets from a greedy plan to a good one sooner than regret insertion does."""
_UNLIKE = "the processes were given different instances, options or plans"


def solve(
    instance: Instance,
    *,
    method: Method | None = None,
    objectives: Chosen | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    population: int | None = None,
    seed: int | None = None,
    device: Device = "auto",
    temperature: Temperature | None = None,
    paper: PaperSettings | None = None,
    start_from: PathLike | Sequence[Plan | Routes] | None = None,
    out: PathLike | None = None,
    resume: PathLike | None = None,
    progress: Callable[[Progress], object] | PathLike | None = None,
    stop: threading.Event | None = None,
    deadline: float | None = None,
    at_most: Mapping[str, float] | None = None,
    lock: PlanSource | None = None,
    like: PlanSource | None = None,
    follow: PlanSource | None = None,
    now: Any = None,
    out_of_service: StopId | Sequence[StopId] | None = None,
) -> Result:
    """Search for the trade-off between the objectives. Ctrl-C returns the front so far.

    After `jax.distributed.initialize()`, all processes must make the same call. They search as one
    and return the same plans, and only the first writes `out`.

    Args:
        instance: From `load` or `Instance`.
        method: "tuned" (the default) or "paper".
        objectives: One to four of distance, routes, mean-time (the default three), total-time,
            longest-route, imbalance, emissions, lateness and unserved, or JAX functions from a
            `PlanSchedule` to a number. A fleet also has cost, and by default cost, routes and
            longest-route. With `like` or `follow`, changes takes the third default's place.
            Several days also have fleet, the most vehicles on any day, in the place of routes.
        time_limit: Seconds of search, compiling apart. With neither this nor `generations`,
            "tuned" takes 20 seconds for 100 customers and 120 for 1,000, and "paper" its preset's
            generations.
        generations: With the seed, makes a run repeat exactly on one set-up.
        population: Lanes for "tuned", which fits them to the device; 200 for "paper".
        seed: 1 by default.
        device: "auto" takes a GPU unless it expects the CPU to be quicker, and then says why.
            "gpu" without a GPU warns, and uses the CPU.
        temperature: For "tuned": an optax schedule from the fraction of the run that is done,
            0 to 1, to the annealing temperature in average legs.
        paper: The parameters of "paper".
        start_from: A file of plans, or plans. They are repaired if stops have changed.
        out: A folder for front.json, front.csv, report.html, plots and checkpoints.
        resume: The `out` folder of a stopped run of this instance, whose settings carry on.
            `time_limit` is then further seconds, and `generations` the new total. Under other
            `objectives` or `at_most`, it goes on from the same plans.
        progress: Called before compiling, and after each generation. It may return a `Steer`.
            With `follow`, a path is `load`'s option of that name.
        stop: Set it, from any thread, to end the run as Ctrl-C does.
        deadline: Seconds from this call within which it returns, with the best plans so far.
        at_most: Limits within which to spend the search, as in {"routes": 10}.
        lock, like, follow, now, out_of_service: As for `load`. The result's instance has them.

    Raises:
        InputError: For a bad option, a customer whom no plan can serve, or an `out` in use.
        ClusterError: If another process is lost.
    """
    options: dict[str, Any] = {
        "method": method,
        "objectives": objectives,
        "time_limit": time_limit,
        "generations": generations,
        "population": population,
        "seed": seed,
        "paper": paper,
        "temperature": temperature,
        "at_most": at_most,
    }
    asked = {"lock": lock, "like": like, "follow": follow, "now": now}
    if isinstance(progress, str | os.PathLike):
        asked["progress"], progress = progress, None
    end = Deadline(deadline)
    if isinstance(instance, Instance):
        instance = as_asked(instance, asked | {"out_of_service": out_of_service})
        instance = without_forfeits(instance) if method == "paper" else instance
    places: dict[str, Any] = {"start_from": start_from, "out": out, "resume": resume}
    return run(instance, options, end, device=device, progress=progress, stop=stop, **places)


def run(
    instance: Instance,
    options: dict[str, Any],
    deadline: Deadline,
    *,
    device: Device,
    start_from: PathLike | Sequence[Plan | Routes] | None = None,
    out: PathLike | None = None,
    resume: PathLike | None = None,
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    effort: float | None = None,
) -> Result:
    """`solve`, with its `Settings` as `options`. With an `effort`, it stops when it is done."""
    if not isinstance(instance, Instance):
        raise InputError(f"solve takes an Instance, not {instance!r}; jaxvrp.load reads one")
    one_of("device", device, get_args(Device))
    if resume is not None and start_from is not None:
        raise InputError("a run can resume or start from plans, but not both")
    given = {name: value for name, value in options.items() if value is not None}
    folder, cluster, stop = None, Cluster(device), stop or threading.Event()
    path = Path(named) if (named := out or resume) is not None and cluster.leads else None
    with ExitStack() as held:
        # An earlier run is locked before it is read. A new folder waits until the input is good.
        if path and (known := holds_a_run(path)):
            held.enter_context(locked(path))
        begun = _fresh(instance, given) if resume is None else _resumed(instance, given, resume)
        front = front_for(instance, begun)
        if start_from is not None:
            _seed_front(instance, front, start_from)
        checkpoint = replace(begun, tours=front.everything())
        cluster.require_alike(_essence(checkpoint), _UNLIKE)
        if path:
            if not known:
                held.enter_context(locked(path))
            if same := resume is not None and path.resolve() == Path(resume).resolve():
                require_own_front(path)
            folder, progress = OutputFolder(path, instance, continuing=same), warming_up(progress)

        held.enter_context(stop_on(stop, signal.SIGINT))
        rounds = None if effort is None else Rounds(front, effort)
        loop = Loop(instance, front, checkpoint, folder, stop, progress, cluster, deadline, rounds)
        outcome, last, stop = loop.run(device), loop.checkpoint, deadline.or_else(stop)
        found = Front(front.instance, loop.front.objectives, loop.front.own)
        found.offer(in_fleet_order(all_tours(last)))
        if outcome.stopped_by == "deadline" and not len(found):  # Better late than none.
            found.offer(in_fleet_order(first_tour(found.instance)[None]))
        drop_needless_visits(found)
        if deadline.left > 0:
            settle_ties(found)
        final = final_front(instance, found, last)
        result = Result(
            instance=instance,
            objectives=final.objectives,
            plans=plans_of(final),
            run=outcome,
            history=history(last.snapshots, last.search_seconds, final.values),
            at_most=dict(last.settings.at_most),
        )
        result = with_partial(result, last)
        if folder:
            folder.save_result(result)
            folder.save_partial(partial_files(result))
        warn_of_breaks(result)
        if instance.provenance.on_roads:
            streets = Streets()
            if resume is not None:
                streets = read_streets(Path(resume) / STREETS, instance, instance.fingerprint)
            streets = streets_of(result, streets, stop) if cluster.leads else streets
            result = replace(result, streets=streets)
            if folder:
                folder.save_streets(streets)
        if folder:
            illustrate(result, folder, stop)
            result = replace(result, unwritten=tuple(sorted(folder.unwritten)))
    return result


def _essence(checkpoint: Checkpoint) -> bytes:
    settings = replace(checkpoint.settings, temperature=None)
    plain = {name: value for name, value in vars(settings).items() if name != "own"}
    described = checkpoint.fingerprint, plain, checkpoint.generations
    return repr(described).encode() + checkpoint.tours.tobytes()


def _fresh(instance: Instance, given: dict[str, Any]) -> Checkpoint:
    given = {"objectives": default_objectives(instance), **given}
    settings = Settings(**given)
    if settings.seconds and not settings.time_limit:
        settings = replace(settings, time_limit=default_seconds(instance.customers))
    if settings.method == "paper":
        require_known_rules(instance)
    own_start = settings.method == "paper" and instance.customers
    brief = (settings.seconds or math.inf) < _BRIEF_SECONDS or settings.generations == 0
    searched, relaxations = to_search(instance), Relaxations.of(settings.objectives)
    start = (
        first_tour
        if brief and not instance.roster
        else partial(greedy_tour, relaxations=relaxations)
    )
    return Checkpoint(
        fingerprint=instance.fingerprint,
        settings=settings,
        generations=0,
        search_seconds=0.0,
        tours=np.zeros((0, 2), np.int32) if own_start else start(searched)[None],
        state=None,
    )


def _resumed(instance: Instance, given: dict[str, Any], folder: PathLike) -> Checkpoint:
    checkpoint = read_checkpoint(Path(folder) / CHECKPOINT)
    if checkpoint.fingerprint != instance.fingerprint:
        raise InputError(
            f"{folder} holds a run of a different instance, or of this one with other options."
            " To build on its plans, start from its front.json"
        )
    before, settings = checkpoint.settings, replace(checkpoint.settings, **given)
    for name in ("method", "population", "seed", "paper"):
        if getattr(settings, name) != getattr(before, name):
            raise InputError(
                f"{folder} was run with {name} {getattr(before, name)}; resume with that"
            )
    checkpoint = turned(checkpoint, settings)
    settings = checkpoint.settings
    for name in (name for name, function in settings.own.items() if function is None):
        raise InputError(
            f"{folder} was run with your own objective {name}, which a file cannot hold; resume"
            " from Python, and give the objectives again"
        )
    turns = (settings.objectives, settings.at_most) != (before.objectives, before.at_most)
    if turns and not given.keys() & {"time_limit", "generations"}:  # It gets as long again.
        total = before.generations and before.generations + checkpoint.generations
        given = {"time_limit": before.time_limit, "generations": total}
    if given.keys() & {"time_limit", "generations"}:
        further = given.get("time_limit")
        limit = further and checkpoint.search_seconds + further
        settings = replace(settings, time_limit=limit, generations=given.get("generations"))
    return replace(checkpoint, settings=settings)


def _seed_front(day: Instance, front: Front, source: PathLike | Sequence[Plan | Routes]) -> None:
    if isinstance(source, str | os.PathLike):
        given = list(map(plan_in, read_listed(Path(source), day)))
    else:
        given = [p if isinstance(p, Plan) else Plan(list(map(list, p)), {}) for p in source]
    plans = [plan.routes for plan in given]
    vehicles, amounts = [plan.vehicles for plan in given], [plan.amounts for plan in given]
    stops = {str(stop) for plan in plans for route in plan for stop in route}
    if day.kinds.reloads.any():
        stops -= {str(day.ids[row]) for row in day.depots}
    customers = set(day.customer_row)
    if customers and not stops & customers:
        raise InputError(f"the plans to start from visit no customer of {day.name}")
    gone = len(stops - customers)
    new = len(customers - stops) if all_required(day, front.relaxations) else 0
    if gone or new:
        message = f"repairing the plans to start from: {gone} stops dropped, {new} added"
        warnings.warn(message, JaxvrpWarning, stacklevel=4)
    tours = repaired(day, plans, front.relaxations, vehicles, amounts, [p.days for p in given])
    tours = tours if day.now is None else remainder(day, tours).tours
    # With priorities, a first plan that serves more would keep these out.
    front.offer(tours, replacing=front.shortfall is not None and not day.roster)
