"""The parameters of the published method."""

import warnings
from dataclasses import dataclass
from numbers import Real
from typing import Literal, get_args

from jaxvrp.errors import InputError, JaxvrpWarning
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import one_of, whole
from jaxvrp.problem.vehicle import PLAIN_VEHICLE, Vehicle

Preset = Literal["auto", "short", "long"]
Recombination = Literal["fixed-point", "uniform"]

POPULATION = 200
GENERATIONS = {"short": 260, "long": 150}
BIAS = {"short": 0, "long": 10}
FEW_ROUTES = 9
RULES = ("capacity", "roads", "route_time", "visits", "windows")
"""Those that its operators know."""


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """The defaults are the paper's. Population and generations are arguments of `solve`.

    Args:
        preset: `short` routes take 260 generations and no bias, `long` ones 150 and a bias of 10.
            `auto` is `long` whenever the archive's shortest plan has fewer than 9 routes.
        recombination: `uniform` also exchanges customers between the two new routes.
        tweak_rate, recombine_rate, fuse_rate: The chance that a child goes through each operator.
        tweak_trials: How often a tweak tries for a feasible move.
        bias: Recombine and fuse try once for each route, and this many times more.
        climb_rounds: Rounds of the hill climb; 0 turns it off.
        climb_neighbours: Neighbours sampled in a round.
        climb_tweak_rate: The share of them made by tweak; recombine makes the rest.
        tournament: How many archive members compete to be a parent.
    """

    preset: Preset = "auto"
    recombination: Recombination = "fixed-point"
    tweak_rate: float = 0.8
    recombine_rate: float = 0.4
    fuse_rate: float = 0.1
    tweak_trials: int = 9
    bias: int | None = None
    climb_rounds: int = 25
    climb_neighbours: int = 25
    climb_tweak_rate: float = 0.8
    tournament: int = 3

    def __post_init__(self) -> None:
        one_of("preset", self.preset, get_args(Preset))
        one_of("recombination", self.recombination, get_args(Recombination))
        for name in ("tweak_rate", "recombine_rate", "fuse_rate", "climb_tweak_rate"):
            rate = getattr(self, name)
            if not isinstance(rate, Real) or not 0 <= float(rate) <= 1:
                raise InputError(f"{name} must be between 0 and 1, not {rate!r}")
        for name in ("tweak_trials", "climb_neighbours", "tournament"):
            whole(name, getattr(self, name), 1)
        whole("climb_rounds", self.climb_rounds, 0)
        whole("bias", self.bias or 0, 0)

    def preset_for(self, routes: int) -> str:
        if self.preset != "auto":
            return self.preset
        return "long" if routes < FEW_ROUTES else "short"

    def bias_for(self, routes: int) -> int:
        return BIAS[self.preset_for(routes)] if self.bias is None else self.bias


def without_forfeits(instance: Instance) -> Instance:
    """Identical vans again, where only optional stops have made them a fleet."""
    if instance.day_features != ["optional stops"] or instance.fleet != (
        Vehicle(
            name=PLAIN_VEHICLE, count=instance.vehicles, start=instance.ids[0], end=instance.ids[0]
        ),
    ):
        return instance
    message = "the method 'paper' has no optional stops; the objective unserved trades their prizes"
    warnings.warn(message, JaxvrpWarning, stacklevel=3)
    return instance.replace(optional=None, fleet=None, depots=(), departure="opening")


def require_known_rules(instance: Instance) -> None:
    others = ["a fleet of different vehicles or depots"] if instance.fleet else []
    others += ["several measures of load"] * (len(instance.measures) > 1)
    others += ["locks or earlier plans"] * bool(instance.roster)
    # A feature of the day brings rules with it, whose titles would name what the user never gave.
    others += instance.day_features or [
        rule.title for rule in instance.rules if rule.name not in (*RULES, "locks")
    ]
    if others := list(dict.fromkeys(others)):
        raise InputError(f"the method 'paper' does not have {' or '.join(others)}; use 'tuned'")
