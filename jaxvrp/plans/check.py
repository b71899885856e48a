"""Price anyone's plan in float64, and list all that is wrong with it."""

from collections.abc import Sequence
from dataclasses import dataclass

from jaxvrp.plans.constraints import Relaxations
from jaxvrp.plans.faults import faults_of
from jaxvrp.plans.objectives import Owned, named, price
from jaxvrp.plans.tours import Amounts, Days, Routes, Vehicles
from jaxvrp.problem.instance import Instance


@dataclass(frozen=True)
class Verdict:
    objectives: dict[str, float]
    violations: list[str]

    @property
    def feasible(self) -> bool:
        return not self.violations


def judged(
    instance: Instance,
    routes: Routes,
    names: Sequence[str],
    own: Owned | None = None,
    vehicles: Vehicles = None,
    amounts: Amounts = None,
    numbers: Sequence[int] | None = None,
    days: Days = None,
) -> Verdict:
    relaxations = Relaxations.of(names)
    schedule, faults = faults_of(instance, routes, relaxations, vehicles, amounts, numbers, days)
    return Verdict(named(names, price(schedule, names, own)[0]), list(map(str, faults)))
