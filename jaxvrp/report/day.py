"""What the page needs to know of days with more than deliveries."""

from typing import Any

import numpy as np

from jaxvrp.formats.exports.days import windows_on
from jaxvrp.formats.exports.itinerary import Uses
from jaxvrp.formats.exports.notes import goods_note
from jaxvrp.formats.exports.parts import DIGITS
from jaxvrp.formats.exports.stop_list import SHARE_DECIMALS, as_ordered, cell, measured
from jaxvrp.problem.instance import Instance
from jaxvrp.report import look
from jaxvrp.report.slow_hours import slow_hours_data
from jaxvrp.report.steps import shown_times


def day_data(instance: Instance) -> dict[str, Any]:
    uses, rows, choices = Uses(instance), range(len(instance.ids)), instance.stops.choices
    return {
        "cells": [{k: cell(k, v) for k, v in as_ordered(instance, row).items()} for row in rows],
        "windows": [several_windows(instance, row) for row in rows] if uses.windows else None,
        "releases": [] if instance.releases is None else shown_times(instance, instance.releases),
        "partners": instance.partner.tolist(),
        "goods": [goods_note(instance, row) for row in rows] if uses.goods or uses.origins else [],
        "leaders": choices.leader.tolist() if choices.one_of else [],
        "risingLoads": uses.rising_loads,
        "marks": list(look.marked_stops(instance)),
        **({"splits": _splits(instance)} if instance.lots else {}),
        **({"traffic": slow_hours_data(instance)} if instance.traffic else {}),
    }


def _splits(instance: Instance) -> dict[str, Any]:
    """What `splits.js` needs to write a part as the files do."""
    return {
        "collections": instance.collections.tolist(),
        "collectHeadings": measured(instance, "collect"),
        "digits": DIGITS,
        "decimals": SHARE_DECIMALS,
    }


def several_windows(
    instance: Instance, row: int, day: int | None = None
) -> list[list[float | None]] | None:
    windows = np.array(windows_on(instance, row, day))
    return [shown_times(instance, pair) for pair in windows] if len(windows) > 1 else None
