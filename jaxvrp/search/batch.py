"""What the two ways of climbing share: the compiled generation, and the form of its results."""

from functools import lru_cache
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxvrp.device.editing import refreshes
from jaxvrp.device.forms import COMPILER_OPTIONS, Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.objectives import Goal
from jaxvrp.device.problem import DeviceProblem
from jaxvrp.device.rules.times.walk_form import WalkForm
from jaxvrp.search.step.climb import Shape, climb

INSERTIONS = {Form.SERIAL: 32, Form.PARALLEL: 16}
"""A GPU pays for every insertion that a step might make."""
FINDS = {Form.SERIAL: 16, Form.PARALLEL: 2}
"""A GPU has many lanes to find plans, and each find must be verified."""
MOST_TRIES = 32
"""Late in a run, about one step in so many changes the plan."""


class Climbed(NamedTuple):
    """Where the population's plans stand after a generation, and what they found on the way."""

    tours: Int[np.ndarray, "member slot"]
    absences: Int[np.ndarray, "member slot"]
    costs: Float[np.ndarray, " member"]
    finds: Int[np.ndarray, "find slot"]


@lru_cache
def climber(devices: Devices, shape: Shape) -> Any:
    """Takes what all lanes share and what each has for itself, as `climb`'s keywords."""

    def on_each(shared: dict[str, Any], own: dict[str, Any]) -> Any:
        return climb(shape, **shared, **own)

    return jax.jit(devices.share(on_each), compiler_options=COMPILER_OPTIONS)


def step_cost(problem: DeviceProblem) -> int:
    """About how many plain steps take as long as one under these rules."""
    walks = isinstance(problem.rules.get(WalkForm.name), WalkForm)
    walking = walks * (4 if refreshes(problem) else 1) + 2 * problem.reloading
    return 1 + refreshes(problem) + 2 * (problem.partners is not None) + walking


def tries_for(form: Form, room: int, lanes: int) -> int:
    """A GPU fills its `room` with several tries for each lane. A core would take them in turn."""
    return 1 if form is Form.SERIAL else int(np.clip(room // lanes, 1, MOST_TRIES))


def shape_for(
    form: Form, objectives: tuple[Goal, ...], grouped: bool = False, tries: int = 1
) -> Shape:
    finds = 1 if grouped else FINDS[form]
    return Shape(
        form=form,
        objectives=objectives,
        insertions=INSERTIONS[form],
        finds=finds,
        grouped=grouped,
        sifting=form is Form.PARALLEL and not grouped,
        tries=tries,
    )
