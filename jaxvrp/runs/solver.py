"""`solve`: from an instance and some options to a verified front."""

import math
import os
import signal
import threading
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any, get_args

import numpy as np

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.formats.results.checkpoint import Checkpoint, read_checkpoint
from jaxvrp.formats.results.folder import (
    CHECKPOINT,
    STREETS,
    OutputFolder,
    holds_a_run,
)
from jaxvrp.formats.results.lock import locked
from jaxvrp.formats.results.plans import read_amounts, read_plans, read_vehicles
from jaxvrp.formats.results.stored import require_own_front
from jaxvrp.formats.results.streets import read_streets
from jaxvrp.front.consolidation import drop_needless_visits
from jaxvrp.front.hypervolume import history
from jaxvrp.front.result import Plan, Result, plans_of
from jaxvrp.front.store import Front
from jaxvrp.front.streets import Streets
from jaxvrp.front.ties import settle_ties
from jaxvrp.plans.constraints import all_required
from jaxvrp.plans.construction import first_tour
from jaxvrp.plans.diagnosis import require_servable
from jaxvrp.plans.greedy import greedy_tour
from jaxvrp.plans.objectives import Chosen, default_objectives, require_priceable
from jaxvrp.plans.repair import repaired
from jaxvrp.plans.tours import Routes, in_fleet_order
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import check_matrix_size, one_of
from jaxvrp.runs.checking import owned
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
from jaxvrp.runs.streets import streets_of
from jaxvrp.search.paper.settings import PaperSettings, require_known_rules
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
    progress: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    deadline: float | None = None,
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
            longest-route.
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
        start_from: A .sol or front.json file, or plans. They are repaired if stops have changed.
        out: A folder for front.json, front.csv, report.html, plots and checkpoints.
        resume: The `out` folder of a stopped run of this instance, whose settings carry on.
            `time_limit` is then further seconds, and `generations` the new total.
        progress: Called before compiling, and after each generation.
        stop: Set it, from any thread, to end the run as Ctrl-C does.
        deadline: Seconds from this call within which it returns, with the best plans so far.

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
    }
    places: dict[str, Any] = {"start_from": start_from, "out": out, "resume": resume}
    return run(
        instance, options, Deadline(deadline), device=device, progress=progress, stop=stop, **places
    )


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
        front = _first_front(instance, begun, start_from)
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
        loop = Loop(front, checkpoint, folder, stop, progress, cluster, deadline, rounds)
        outcome, last, stop = loop.run(device), loop.checkpoint, deadline.or_else(stop)
        final = Front(instance, front.objectives, front.own)
        final.offer(in_fleet_order(last.tours))
        if outcome.stopped_by == "deadline" and not len(final):  # Better late than none.
            final.offer(in_fleet_order(first_tour(instance)[None]))
        drop_needless_visits(final)
        if deadline.left > 0:
            settle_ties(final)
        result = Result(
            instance=instance,
            objectives=final.objectives,
            plans=plans_of(final),
            run=outcome,
            history=history(last.snapshots, last.search_seconds, final.values),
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


def _first_front(
    instance: Instance,
    checkpoint: Checkpoint,
    start_from: PathLike | Sequence[Plan | Routes] | None,
) -> Front:
    settings = checkpoint.settings
    if settings.method == "paper" or settings.own:
        user = "an objective of your own" if settings.own else "the method 'paper'"
        check_matrix_size(len(instance.ids), user)
    require_priceable(instance, settings.objectives, settings.own)
    require_servable(instance, settings.objectives)

    front = Front(instance, settings.objectives, owned(instance, settings.own))
    front.offer(checkpoint.tours)
    if not all_required(instance, front.relaxations):
        front.offer(np.zeros((1, 2), np.int32))
    if start_from is not None:
        _seed_front(front, start_from)
    return front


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
    start = first_tour if brief else greedy_tour
    return Checkpoint(
        fingerprint=instance.fingerprint,
        settings=settings,
        generations=0,
        search_seconds=0.0,
        tours=np.zeros((0, 2), np.int32) if own_start else start(instance)[None],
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
    for name in ("method", "objectives", "population", "seed", "paper"):
        if getattr(settings, name) != getattr(before, name):
            raise InputError(
                f"{folder} was run with {name} {getattr(before, name)}; resume with that"
            )
    for name in (name for name, function in settings.own.items() if function is None):
        raise InputError(
            f"{folder} was run with your own objective {name}, which a file cannot hold; resume"
            " from Python, and give the objectives again"
        )
    if given.keys() & {"time_limit", "generations"}:
        further = given.get("time_limit")
        limit = further and checkpoint.search_seconds + further
        settings = replace(settings, time_limit=limit, generations=given.get("generations"))
    return replace(checkpoint, settings=settings)


def _seed_front(front: Front, source: PathLike | Sequence[Plan | Routes]) -> None:
    instance = front.instance
    if isinstance(source, str | os.PathLike):
        plans: Sequence[Routes] = read_plans(Path(source), instance)
        vehicles = read_vehicles(Path(source), instance)
        amounts = read_amounts(Path(source), instance)
    else:
        plans = [plan.routes if isinstance(plan, Plan) else plan for plan in source]
        vehicles = [plan.vehicles if isinstance(plan, Plan) else None for plan in source]
        amounts = [plan.amounts if isinstance(plan, Plan) else None for plan in source]
    listed = {str(stop) for plan in plans for route in plan for stop in route}
    if instance.kinds.reloads.any():
        listed -= {str(instance.ids[row]) for row in instance.depots}
    customers = set(instance.customer_row)
    if customers and not listed & customers:
        raise InputError(f"the plans to start from visit no customer of {instance.name}")
    gone = len(listed - customers)
    new = len(customers - listed) if all_required(instance, front.relaxations) else 0
    if gone or new:
        message = f"repairing the plans to start from: {gone} stops dropped, {new} added"
        warnings.warn(message, JaxvrpWarning, stacklevel=4)
    tours = repaired(instance, plans, front.relaxations, vehicles, amounts)
    # With priorities, a first plan that serves more would keep these out.
    front.offer(tours, replacing=front.shortfall is not None)
