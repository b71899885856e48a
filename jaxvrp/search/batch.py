"""The compiled generation that both ways of climbing call, and how lanes are fed to it."""

import warnings
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import jax
import numpy as np
from jaxtyping import Float, Int

from jaxvrp.device.building import problem_for
from jaxvrp.device.forms import COMPILER_OPTIONS, Form
from jaxvrp.device.hardware.mesh import Devices
from jaxvrp.device.objectives import Band, Goal
from jaxvrp.device.own import Own
from jaxvrp.device.programs.executables import Recipe
from jaxvrp.device.signature import Signature
from jaxvrp.errors import JaxvrpWarning
from jaxvrp.problem.instance import Instance
from jaxvrp.search.moves.inputs import LaneObjective, Service, search_data
from jaxvrp.search.moves.overload import Overload
from jaxvrp.search.step.climb import Lanes, Shape, climb

INSERTIONS = {Form.SERIAL: 32, Form.PARALLEL: 16}
"""The parallel form pays for every insertion that a step might make."""
MOST_KERNEL_NODES = 1024
"""A kernel's code grows with the nodes, of which each thread has one in 32."""
FINDS = {Form.SERIAL: 16, Form.PARALLEL: 2}
"""A GPU has many lanes to find plans, and each find must be verified."""
MOST_TRIES = 32
"""Late in a run, about one step in so many changes the plan."""
KNOWN_POINTS = 512
"""Of the front, against which a lane holds its finds."""

Arguments = tuple[dict[str, Any], dict[str, Any]]
"""What all lanes share and what each has for itself, as `climb`'s keywords."""


class Climbed(NamedTuple):
    """Where the population's plans stand after a generation, and what they found on the way."""

    tours: Int[np.ndarray, "member slot"]
    absences: Int[np.ndarray, "member slot"]
    costs: Float[np.ndarray, " member"]
    finds: Int[np.ndarray, "find slot"]


class Program(NamedTuple):
    """A signature, and the batch that one call takes."""

    signature: Signature
    devices: Devices
    lanes: int
    """On each device."""
    tries: int = 1
    own: tuple[Own, ...] = ()
    xla_only: bool = False
    """For a GPU that cannot run the search as kernels."""

    @property
    def goals(self) -> tuple[Goal, ...]:
        own = {goal.name: goal for goal in self.own}
        return tuple(own.get(name, name) for name in self.signature.objectives)

    @property
    def only_groups(self) -> bool:
        """A general program takes whole plans too."""
        return self.signature.grouped and not self.signature.general

    @property
    def kernels(self) -> bool:
        fits = self.signature.nodes <= MOST_KERNEL_NODES
        return self.devices.platform == "gpu" and fits and not self.xla_only

    @property
    def shape(self) -> Shape:
        form, only_groups = self.devices.form, self.only_groups
        return Shape(
            form=form,
            objectives=self.goals,
            insertions=INSERTIONS[Form.SERIAL if self.kernels else form],
            finds=1 if only_groups else FINDS[form],
            grouped=only_groups or self.signature.general,
            sifting=form is Form.PARALLEL and not only_groups,
            tries=self.tries,
            kernels=self.kernels,
        )

    @property
    def steps_by_lane(self) -> bool:
        """A GPU is quicker if all of its lanes take as many."""
        return self.shape.grouped or self.devices.form is Form.SERIAL

    @property
    def recipe(self) -> Recipe:
        signature = replace(self.signature, grouped=self.shape.grouped)
        what = f"climb {signature} {self.devices.form} {self.lanes} {self.tries}"
        recipe = Recipe(what, self.devices, self.lowered, foreign=self.own)
        if not self.kernels:
            return recipe
        return recipe._replace(
            what=f"{what} in kernels", first_call=self._take_no_step, instead=self._without_kernels
        )

    def lowered(self) -> jax.stages.Lowered:
        """No problem of a user's takes part, so none can leave a trace in the program."""
        shape = self.shape

        def on_each(shared: dict[str, Any], own: dict[str, Any]) -> Any:
            return climb(shape, **shared, **own)

        devices, (shared, own) = self.devices, self._specimen()
        jitted = jax.jit(devices.share(on_each), compiler_options=COMPILER_OPTIONS)
        with jax.enable_x64(False):
            return jitted.lower(devices.abstract(shared), devices.abstract(own, self.lanes))

    def nothing_known(self) -> Float[np.ndarray, "value point"]:
        values = len(self.goals) + self.signature.general
        return np.full((1, 1) if self.only_groups else (values, KNOWN_POINTS), np.inf, np.float32)

    def run(
        self,
        arguments: Callable[[Int[np.ndarray, " place"]], Arguments],
        steps: Int[np.ndarray, " lane"],
        meanwhile: Callable[[], None],
    ) -> Any:
        """Any number of lanes, in as many calls as it takes. `arguments` is asked for some.

        Spare places take no step. Gives the lanes' `Outcome`, in NumPy's arrays.
        """
        places, compiled, running = self.devices.deal(self.lanes), self.recipe.get(), []
        for first in range(0, len(steps), len(places)):
            lanes = np.minimum(first + places, len(steps) - 1)
            shared, own = arguments(lanes)
            if self.steps_by_lane:
                taken = np.where(first + places < len(steps), steps[lanes], 0)
                own |= {"steps": self.devices.for_a_call(taken.astype(np.int32))}
            else:
                shared |= {"steps": np.int32(steps.max())}
            running.append(compiled(shared, own))
        meanwhile()
        order = np.argsort(places)
        return jax.tree.map(
            lambda *calls: np.concatenate([call[order] for call in calls])[: len(steps)],
            *self.devices.fetch(running),
        )

    def _take_no_step(self, compiled: jax.stages.Compiled) -> None:
        """The driver compiles a kernel at its first launch, which must not count as search."""
        (shared, own), count = self._specimen(), self.lanes * self.devices.count
        lanes = jax.tree.map(lambda field: np.stack([field] * count), own)
        jax.block_until_ready(compiled(shared, self.devices.for_a_call(lanes)))

    def _without_kernels(self, error: Exception) -> Recipe:
        cause = str(error).partition("\n")[0][:200]
        message = f"the GPU cannot run the search as one kernel ({cause}), so it is much slower"
        warnings.warn(f"{message}; try the CPU beside it", JaxvrpWarning, stacklevel=1)
        return self._replace(xla_only=True).recipe

    def _specimen(self) -> Arguments:
        """With one lane, and without its axis."""
        signature = self.signature
        problem = problem_for(specimen_for(signature), ("distance",), signature)
        zeros: Any = np.zeros(signature.nodes, np.int32), np.float32(0), np.int32(0)
        nodes, real, whole = zeros
        aims = LaneObjective(
            fewest_routes=whole,
            most_routes=whole,
            weights=dict.fromkeys(signature.weighed, real),
            band=Band(shortest=real, longest=real),
            temperature=real,
            cooling=real,
            absence_cost=real,
            absence_growth=real,
            guide=real if "cost" in self.goals else None,
            packing=real if "packing" in signature else None,
            swapping=real if "packing" in signature else None,
            overload=Overload(whole, real) if signature.overloads else None,
            service=Service(whole, whole) if "priorities" in signature else None,
            leg=real if "splits" in signature else None,
            counted=np.zeros(1 + len(self.goals), bool) if signature.general else None,
        )
        waiting = nodes if "splits" in signature else None
        lanes = Lanes(tours=nodes, absences=nodes, aims=aims, seeds=np.uint32(0), waiting=waiting)
        lanes = lanes._replace(homes=nodes if "locks" in signature else None)
        shared: dict[str, Any] = {"known": self.nothing_known()}
        own: dict[str, Any] = {"lanes": lanes}
        stretches = nodes > 0 if self.shape.grouped else None
        (own if self.shape.grouped else shared)["data"] = search_data(problem, stretches)
        (own if self.steps_by_lane else shared)["steps"] = whole
        return shared, own


def specimen_for(signature: Signature) -> Instance:
    """The least instance, which the signature's builders fill up to its shapes."""
    splits: dict[str, Any] = {"split_deliveries": True} if "splits" in signature else {}
    return Instance(coordinates=[(0, 0), (1, 0)], demands=[0, 1], capacity=1, **splits)


def step_cost(signature: Signature) -> int:
    """About how many plain steps take as long as one under these rules."""
    parts, reloads = signature.parts, "reloads" in signature
    varying = parts & {"mixed loads", "shipments"} and parts >= {"deliveries", "capacity"}
    # As `editing.refreshes` finds of the rules themselves. In traffic alone, an estimate serves,
    # and so it does for breaks after driving.
    estimated = signature.periods or (signature.pauses and not signature.breaks)
    exact = signature.windows > 1 or not estimated or parts & {"setup", "releases"}
    refreshes = bool(varying or reloads or (signature.walks and exact))
    walking = signature.walks * (4 if refreshes else 1) + 2 * reloads
    return 1 + refreshes + 2 * ("shipments" in signature) + walking


def tries_for(form: Form, room: int, lanes: int) -> int:
    """A GPU fills its `room` with several tries for each lane. A core would take them in turn."""
    return 1 if form is Form.SERIAL else int(np.clip(room // lanes, 1, MOST_TRIES))
