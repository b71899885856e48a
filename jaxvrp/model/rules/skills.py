"""A stop's vehicle has all the skills that it needs, and is among those that it names."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.model.rules.rule import Leeway, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.instance import Instance
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


class Skills(Rule):
    title = "skills"
    shuts_out = "no vehicle may serve it"
    depends_on_the_way = False

    def applies(self, instance: Instance) -> bool:
        return bool(instance.needs or instance.allowed)

    def faulty_visits(self, schedule: Schedule, leeway: Leeway) -> Bool[np.ndarray, " visit"]:
        return ~schedule.instance.kinds.permitted[schedule.stop, schedule.kind[schedule.route]]

    def violation(self, schedule: Schedule, index: int) -> str:
        instance, row = schedule.instance, schedule.stop[index]
        wish = _wish(instance, schedule.kind[schedule.route[index]], row)
        return f"customer {instance.label(row)} {wish}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        barred = reach.rows(~reach.instance.kinds.permitted[:, reach.kind])
        return {row: f"it {_wish(reach.instance, reach.kind, row)}" for row in barred}

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        return route.instance.kinds.permitted[route.candidates, route.kind]


def _wish(instance: Instance, kind: int, row: int) -> str:
    if lacking := instance.kinds.lacks(kind, row):
        return f"needs the skill{'s' * (len(lacking) > 1)} {', '.join(lacking)}"
    assert instance.allowed is not None
    names = instance.allowed[row]
    return f"takes only the vehicle{'s' * (len(names) > 1)} {', '.join(names[:5])}" + ", ..." * (
        len(names) > 5
    )


RULE = Skills()
