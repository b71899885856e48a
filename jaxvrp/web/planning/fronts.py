"""A day's front: of a search that is running, of one that has ended, or of one that was killed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.results.belonging import MixedFolderError, is_of
from jaxvrp.formats.results.checkpoint import Checkpoint, read_checkpoint
from jaxvrp.formats.results.folder import CHECKPOINT, FRONT_JSON, OutputFolder, stored_instance
from jaxvrp.formats.results.lock import locked
from jaxvrp.formats.results.stored import load_result
from jaxvrp.front.hypervolume import history
from jaxvrp.front.result import Plan, Result, Run, plans_of
from jaxvrp.front.store import Front
from jaxvrp.plans.objectives import built_in
from jaxvrp.plans.tours import in_fleet_order
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.rest_of_day import to_search
from jaxvrp.runs.finishing import with_partial
from jaxvrp.runs.steering import all_tours, final_front
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.locks import unlocked


class Shown:
    """A front, under the version by which the page knows it. It is priced only if it is shown."""

    def __init__(self, version: str, instance: Instance, make: Callable[[], Result]) -> None:
        self.version, self.instance, self._make = version, instance, make
        self.view: Json | None = None

    @cached_property
    def result(self) -> Result:
        return self._make()

    @cached_property
    def unlocked(self) -> Instance:
        """Locks bind the search. The user may still move a locked stop."""
        return unlocked(self.instance)

    @property
    def plans(self) -> list[Plan]:
        return self.result.plans or list(filter(None, [self.result.partial]))

    def plan(self, index: int) -> Plan:
        if not 0 <= index < len(self.plans):
            raise InputError(f"there is no plan {index + 1} among the {len(self.plans)}")
        return self.plans[index]


def so_far(day: Instance, checkpoint: Checkpoint) -> Result:
    """As a run would end, without the last polish. A front takes only plans that it verifies."""
    settings = checkpoint.settings
    found = Front(to_search(day), settings.searched, {})
    found.offer(in_fleet_order(all_tours(checkpoint)))
    final = final_front(day, found, checkpoint)
    run = Run(
        method=settings.method,
        device="cpu",
        seed=settings.seed,
        generations=checkpoint.generations,
        compile_seconds=0.0,
        search_seconds=round(checkpoint.search_seconds, 3),
        stopped_by="interrupted",
        fewest_routes_found=found.leanest_routes,
    )
    return Result(
        instance=day,
        objectives=final.objectives,
        plans=plans_of(final),
        run=run,
        history=history(checkpoint.snapshots, checkpoint.search_seconds, final.values),
        at_most=dict(settings.at_most),
    )


def stored_version(folder: Path) -> str | None:
    """A command that goes on with the folder changes it too."""
    newest = 0
    for name in (FRONT_JSON, CHECKPOINT):
        with suppress(OSError):
            newest = max(newest, (folder / name).stat().st_mtime_ns)
    return str(newest) if newest else None


def stored_front(folder: Path) -> Shown:
    if not (folder / FRONT_JSON).exists():
        return ended(folder, _recovered(folder, read_checkpoint(folder / CHECKPOINT)))
    result = load_result(folder)
    with suppress(InputError):  # The front does without a checkpoint.
        last = read_checkpoint(folder / CHECKPOINT)
        went_on = round(last.search_seconds, 3) > result.run.search_seconds
        result = _recovered(folder, last) if went_on else with_partial(result, last)
    return ended(folder, result)


def ended(folder: Path, result: Result) -> Shown:
    return Shown(stored_version(folder) or "", result.instance, lambda: result)


def _recovered(folder: Path, checkpoint: Checkpoint) -> Result:
    """From the checkpoint of a killed run. The front is saved, so that the commands open it."""
    instance = stored_instance(folder)
    if not is_of(checkpoint.fingerprint, instance, folder):
        raise MixedFolderError(folder / CHECKPOINT, "it was made for other stops or options")
    if set(checkpoint.settings.searched) - built_in(instance).keys():
        return load_result(folder)
    result = with_partial(so_far(instance, checkpoint), checkpoint)
    if not result.plans:
        return replace(result, history=[])
    with suppress(InputError), locked(folder):  # Or a command is still searching there.
        OutputFolder(folder, instance, continuing=True).save_result(result)
    return result
