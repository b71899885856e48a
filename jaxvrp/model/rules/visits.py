"""Each customer is visited once; with the objective `unserved`, at most once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.model.rules.rule import Leeway, Rule

if TYPE_CHECKING:
    from jaxvrp.model.schedule import Schedule


class Visits(Rule):
    title = "optional visits"

    def faulty_stops(self, schedule: Schedule, leeway: Leeway) -> Bool[np.ndarray, "plan stop"]:
        faulty = schedule.visits > 1 if self.excuses(leeway) else schedule.visits != 1
        faulty[:, schedule.instance.depots] = False
        return faulty

    def violation(self, schedule: Schedule, index: int) -> str:
        visits = schedule.visits[0, index]
        fault = f"is visited {visits} times" if visits else "is not visited"
        return f"customer {schedule.instance.label(index)} {fault}"

    def excuses(self, leeway: Leeway) -> bool:
        return leeway.optional_visits


RULE = Visits()
