"""Whether the files of a folder are of one problem.

Each file names its problem by the fingerprint. A front from before that was so is judged by its
name and its figures, and by the checkpoint beside it.
"""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from jaxtyping import Float

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note
from jaxvrp.formats.results.checkpoint import Checkpoint, read_checkpoint, stored_fingerprint
from jaxvrp.formats.results.folder import CHECKPOINT, INSTANCE
from jaxvrp.plans.tours import Routes, to_routes
from jaxvrp.problem.instance import Instance

Figures = Mapping[str, Float[np.ndarray, " plan"]]
_SAME = 1e-6
"""Far above the last bits, in which machines and releases differ."""


class MixedFolderError(InputError):
    """Two files of a folder are of different problems."""

    def __init__(self, file: Path, sign: str) -> None:
        super().__init__(file, sign)

    def __str__(self) -> str:
        file, sign = self.args
        return (
            f"{file} does not belong with the {INSTANCE} beside it: {sign}. They are from different"
            " runs. Solve again; --start-from with its front.json builds on the plans"
        )


def is_of(fingerprint: object, instance: Instance, folder: Path) -> bool:
    """Whether it is that of the folder's instance.

    The stored one comes first, since another machine may round one of a million distances the
    other way.
    """
    return (
        fingerprint == stored_fingerprint(folder / INSTANCE) or fingerprint == instance.fingerprint
    )


def head_of(content: Any) -> dict[str, Any]:
    """What a front.json says of its instance."""
    head = content.get("instance") if isinstance(content, dict) else None
    return head if isinstance(head, dict) else {}


def note_other_instance(front: Path, content: Any) -> None:
    """For those who take only the plans, and bring an instance of their own."""
    own, other = head_of(content).get("fingerprint"), stored_fingerprint(front.parent / INSTANCE)
    if own and other and own != other:
        note(f"{front} is from another run than the {INSTANCE} beside it; only its plans are used")


class Belonging:
    """A front and the instance beside it."""

    def __init__(self, front: Path, content: Any, instance: Instance) -> None:
        self.front, self.folder, self.instance = front, front.parent, instance
        self.content, self.head = content, head_of(content)
        self.name = self.head.get("name", instance.name)

    def require_same_problem(self) -> None:
        instance = self.instance
        names = f"it was made for {self.name}, not {instance.name}"
        sign = names if self.name != instance.name else "it was made for other stops or options"
        if "fingerprint" in self.head:
            mixed = not is_of(self.head["fingerprint"], instance, self.folder)
        else:
            # A name alone proves nothing: a run may be resumed with its file renamed.
            mixed = self.name != instance.name and self._other_checkpoint
            mixed |= self.head.get("customers", instance.customers) != instance.customers
        if mixed:
            raise MixedFolderError(self.front, sign)

    def require_same_figures(self, priced: Figures, plans: Sequence[Routes]) -> None:
        """Where no fingerprint tells. A release may have corrected how an objective is priced."""
        stated = {name: self._stated(name, values) for name, values in priced.items()}
        agree = {name: np.isclose(stated[name], priced[name], _SAME, _SAME) for name in priced}
        changed = [name for name, same in agree.items() if 2 * same.sum() < len(same)]
        if changed and "fingerprint" not in self.head:
            name, plan = changed[0], int(agree[changed[0]].argmin())
            sign = f"its plan {plan + 1} has {name} {stated[name][plan]:g}"
            sign += f", and on that instance {priced[name][plan]:g}"
            same_roads = "distance" in priced and "distance" not in changed
            alike = same_roads and self.name == self.instance.name and not self._other_checkpoint
            if not (alike or self._checkpoint_holds(plans)):
                raise MixedFolderError(self.front, sign)
            note(f"{self.front} was priced by an earlier jaxvrp: {sign}, which is what counts now")
        if self._other_checkpoint:
            other = f"is from another run than the {INSTANCE} beside it"
            note(f"{self.folder / CHECKPOINT} {other}, so the folder cannot be resumed")

    def _stated(self, name: str, priced: Float[np.ndarray, " plan"]) -> Float[np.ndarray, " plan"]:
        """A front that leaves its figures to be priced contradicts nothing."""
        try:
            return np.array([float(plan["objectives"][name]) for plan in self.content["plans"]])
        except (KeyError, TypeError, ValueError, OverflowError):
            return priced

    @cached_property
    def _checkpoint(self) -> Checkpoint | None:
        try:
            return read_checkpoint(self.folder / CHECKPOINT)
        except InputError:  # Plans can do without it.
            return None

    @cached_property
    def _other_checkpoint(self) -> bool:
        if self._checkpoint is None:
            return False
        return not is_of(self._checkpoint.fingerprint, self.instance, self.folder)

    def _checkpoint_holds(self, plans: Sequence[Routes]) -> bool:
        """Whether a run of this very instance found one of them."""
        if self._checkpoint is None or self._other_checkpoint:
            return False
        found = (to_routes(self.instance, tour) for tour in self._checkpoint.tours)
        listed = {frozenset(map(tuple, routes)) for routes in plans if routes}
        return any(frozenset(map(tuple, routes)) in listed for routes in found)
