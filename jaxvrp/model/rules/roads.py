"""There is a road for every leg."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from jaxtyping import Bool

from jaxvrp.model.rules.rule import Leeway, Rule

if TYPE_CHECKING:
    from jaxvrp.model.greedy import Growing
    from jaxvrp.model.reach import Reach
    from jaxvrp.model.schedule import Schedule


class Roads(Rule):
    title = "missing roads"

    def faulty_visits(self, schedule: Schedule, leeway: Leeway) -> Bool[np.ndarray, " visit"]:
        return np.isinf(schedule.leg)

    def violation(self, schedule: Schedule, index: int) -> str:
        label = schedule.instance.label
        ends = label(schedule.origin[index]), label(schedule.target[index])
        return f"there is no road from {ends[0]} to {ends[1]}"

    def obstacles(self, reach: Reach) -> dict[int, str]:
        stranded, cut_off = reach.rows(np.isinf(reach.homeward)), reach.rows(np.isinf(reach.start))
        reasons = dict.fromkeys(stranded, "no road leads from there back to the depot")
        return reasons | dict.fromkeys(cut_off, "no road leads there from the depot")

    def admits(self, route: Growing) -> Bool[np.ndarray, " candidate"]:
        return np.isfinite(route.back)


RULE = Roads()
