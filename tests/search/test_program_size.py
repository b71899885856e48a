"""Compiling takes about a millisecond for each line of StableHLO, so every program has a budget.

The budgets lie some 5% above what JAX 0.10.2 lowers. Traffic is always compiled for eight periods.
The whole day's is half of release 8d5a3c1's.
"""

import days
import fleets
import jax
import pytest
from support import ROOT, scattered, thorough

import jaxvrp

LEAST_SHARE = 0.6
"""Of its budget. Below that, the budget is stale, or another program was measured."""


def day(*features):
    return lambda: days.random_day(0, 100, features)


def whole_day():
    return days.random_day(0, 100, days.FEATURES, set(fleets.FEATURES) - {"opening", "roads"})


PROGRAMS = {
    "plain": (lambda: jaxvrp.load("R105"), {}, 3_800),
    "the paper's method": (lambda: jaxvrp.load("R105"), {"method": "paper"}, 4_500),
    "groups": (lambda: scattered(1, 210), {}, 3_900),
    "a fleet": (lambda: jaxvrp.load(ROOT / "instances" / "wholesale.xlsx"), {}, 5_800),
    "splits": (lambda: jaxvrp.load("R105", split_deliveries=True), {}, 4_100),
    "setup and releases": (day("setup", "releases"), {}, 6_150),
    "reloads": (day("reloads"), {}, 6_700),
    "shipments": (day("shipments", "collections"), {}, 8_200),
    "breaks and windows": (day("breaks", "openings"), {}, 8_400),
    "traffic": (day("traffic"), {}, 9_800),
    "breaks in traffic": (day("breaks", "traffic"), {}, 27_400),
    "the whole day": (whole_day, {}, 21_526),
}


class LoweredError(Exception):
    """Ends a run before it compiles the search."""


@pytest.mark.parametrize("name", [n if n == "plain" else thorough(n) for n in PROGRAMS])
def test_a_lowered_program_keeps_to_its_budget(name, monkeypatch, tmp_path):
    monkeypatch.setenv("JAXVRP_CACHE", str(tmp_path))
    build, options, budget = PROGRAMS[name]
    compile_ = jax.stages.Lowered.compile

    def unless_the_search(lowered):
        if "sdy.manual_computation" in (text := lowered.as_text()):
            raise LoweredError(text.count("\n"))
        return compile_(lowered)

    monkeypatch.setattr(jax.stages.Lowered, "compile", unless_the_search)
    with pytest.raises(LoweredError) as lines:
        jaxvrp.solve(build(), generations=1, **options)
    assert LEAST_SHARE * budget < lines.value.args[0] <= budget
