"""Compile the general programs ahead of need, and load them for a process that stays."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed
from importlib import import_module
from typing import TYPE_CHECKING

from jaxvrp.errors import InputError
from jaxvrp.machine import visible_cores

if TYPE_CHECKING:
    from jaxvrp.device.hardware.mesh import Devices
    from jaxvrp.device.programs.executables import Recipe


def prepare(done: Callable[[str, int, int], None]) -> None:
    """`done` is told of each program: what it is for, how many are ready, and of how many."""
    from jaxvrp.device.hardware.discovery import find_devices, warn_if_slow  # noqa: PLC0415
    from jaxvrp.device.programs import store  # noqa: PLC0415

    if reason := store.objection():
        raise InputError(f"{reason}; set JAXVRP_CACHE to a private folder")
    devices = find_devices("cpu")
    if not store.is_writable():
        raise InputError(f"cannot write to {store.folder()}; set JAXVRP_CACHE to another folder")
    warn_if_slow(devices)
    recipes = _recipes(devices)
    pool = ThreadPoolExecutor(visible_cores())
    # The largest first, so that all cores finish together.
    jobs = {pool.submit(recipes[title].keep): title for title in reversed(recipes)}
    try:
        for count, job in enumerate(as_completed(jobs), 1):
            if not job.result():
                raise InputError(
                    f"the program for {jobs[job]} could not be kept in {store.folder()}. Is the"
                    " disk full, or does JAX_COMPILATION_CACHE_DIR hold it already?"
                )
            done(jobs[job], count, len(jobs))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def load_programs(device: str) -> bool:
    """Whether all were there."""
    from jaxvrp.device.hardware.discovery import find_devices  # noqa: PLC0415

    import_module("jaxvrp.search.tuned")  # Or the first request would.
    devices = find_devices(device)
    # Beside a GPU, short runs take the CPU.
    recipes = _recipes(find_devices("cpu") if device == "auto" else devices).values()
    loaded = [recipe.get() for recipe in recipes if recipe.is_ready]
    return len(loaded) == len(recipes)


def _recipes(devices: "Devices") -> dict[str, "Recipe"]:
    from jaxvrp.search import general, whole  # noqa: PLC0415
    from jaxvrp.search.batch import Program  # noqa: PLC0415
    from jaxvrp.search.control.archive import selection  # noqa: PLC0415
    from jaxvrp.search.control.population import TEAM  # noqa: PLC0415

    plain = Program(general.PLAIN, devices, whole.lanes_in_a_call(devices, TEAM))
    return {
        "keeping a front": selection(devices),
        "identical vans and about 100 stops": plain.recipe,
        **{title: Program(each, devices, 1).recipe for title, each in general.GENERAL.items()},
    }
