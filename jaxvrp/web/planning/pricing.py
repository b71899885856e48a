"""A plan of the page, verified and priced in float64, with all that is wrong with it."""

import math
from dataclasses import replace
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.front.result import Plan, Result
from jaxvrp.plans.faults import Fault, faults_of
from jaxvrp.plans.objectives import built_in, named, price
from jaxvrp.plans.relaxations import Relaxations
from jaxvrp.problem.instance import Instance


class Priced(NamedTuple):
    result: Result
    """With this plan alone, so that the report's views can show it."""
    faults: list[Fault]

    @property
    def plan(self) -> Plan:
        return self.result.plans[0]


def priced(instance: Instance, plan: Plan, front: Result) -> Priced:
    """Under the front's objectives, which also say what rules are relaxed."""
    names = tuple(name for name in front.objectives if name in built_in(instance)) or ("distance",)
    said = plan.vehicles, plan.amounts, plan.numbers, plan.days
    schedule, faults = faults_of(instance, plan.routes, Relaxations.of(names), *said)
    figures = price(schedule, [*names, "distance"])[0]
    if not all(map(math.isfinite, figures)):
        raise InputError(
            f"that plan cannot be driven, since {faults[0] if faults else 'of a road'}"
        )
    own = replace(plan, objectives=named(names, figures[:-1]))
    return Priced(Result(instance=instance, objectives=names, plans=[own], run=front.run), faults)
