"""What a run is asked to do, validated once."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from jaxvrp.errors import InputError
from jaxvrp.front.limits import limits_of
from jaxvrp.plans.objectives import (
    DEFAULT_OBJECTIVES,
    MOST_OBJECTIVES,
    Functions,
    objective_names,
    own_functions,
)
from jaxvrp.plans.relaxations import RELAXING
from jaxvrp.problem.validation import one_of, positive, whole
from jaxvrp.search.paper.settings import GENERATIONS, PaperSettings

Method = Literal["tuned", "paper"]
Device = Literal["auto", "cpu", "gpu"]
Temperature = Callable[[float], Any]

DEFAULT_SECONDS = 20.0


def default_seconds(customers: int) -> float:
    """Six times as long for ten times the customers, from 100 on."""
    return float(round(DEFAULT_SECONDS * 6 ** math.log10(max(customers, 100) / 100)))


class Allowance(NamedTuple):
    """For a run or a generation. None is no limit; the clock then has no say in what it does."""

    seconds: float | None = None
    steps: float | None = None


AMPLE = Allowance()


class Wait(NamedTuple):
    """For the compiler, before a search can start."""

    seconds: float = 0
    """Roughly."""
    unprovided: bool = False
    """Programs were prepared, and none has room for this problem."""
    queued: bool = False
    """Another program is being compiled already."""
    most_routes: float = math.inf
    """Of a plan that the search can take over."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`jaxvrp.solve` describes each field."""

    method: Method = "tuned"
    objectives: tuple[str, ...] = DEFAULT_OBJECTIVES
    time_limit: float | None = None
    generations: int | None = None
    population: int | None = None
    seed: int = 1
    paper: PaperSettings = field(default_factory=PaperSettings)
    temperature: Temperature | None = None
    own: Functions = field(default_factory=dict)
    """The functions among the objectives, which then holds their names."""
    at_most: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        one_of("method", self.method, get_args(Method))
        object.__setattr__(self, "own", {**self.own, **own_functions(self.objectives)})
        object.__setattr__(self, "objectives", objective_names(self.objectives, self.own))
        object.__setattr__(self, "at_most", limits_of(self.at_most))
        for name in self.at_most:
            objective_names([name], self.own)
        if len(self.searched) > MOST_OBJECTIVES:
            many = f"{', '.join(self.searched)} are more than {MOST_OBJECTIVES}"
            raise InputError(f"a figure with a limit is searched like an objective, and {many}")
        if self.time_limit is not None and math.isinf(positive("the time limit", self.time_limit)):
            raise InputError("the time limit must be finite")
        for name, least in (("generations", 0), ("population", 1), ("seed", 0)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole(name, getattr(self, name), least))
        if self.method != "paper" and self.paper != PaperSettings():
            raise InputError("the paper's parameters only apply to the method 'paper'")
        usable = self.method == "tuned" and callable(self.temperature)
        if self.temperature is not None and not usable:
            raise InputError(
                "temperature must be a schedule, and only applies to the method 'tuned'"
            )

    @property
    def searched(self) -> tuple[str, ...]:
        """The objectives, and what else has a limit. No limit relaxes a rule."""
        limited = (name for name in self.at_most if name not in RELAXING)
        return tuple(dict.fromkeys([*self.objectives, *limited]))

    @property
    def seconds(self) -> float | None:
        """The time limit in force."""
        unbounded = self.method == "tuned" and self.generations is None
        return self.time_limit or (DEFAULT_SECONDS if unbounded else None)

    @property
    def most_generations(self) -> int | None:
        """The longest that the method can take by its own budget."""
        longest = GENERATIONS.get(self.paper.preset, GENERATIONS["short"])
        return longest if self.method == "paper" else None

    def random(self, generation: int) -> np.random.Generator:
        """A stream for each generation, and -1 for the start: a resumed run draws the same."""
        return np.random.default_rng([self.seed, generation + 1])
