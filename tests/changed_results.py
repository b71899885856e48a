"""A morning's plan, and what became of it, as if searches had found them."""

import pytest

from jaxvrp import Instance, JaxvrpWarning, Plan, Vehicle, solve
from jaxvrp.formats.loading import as_asked
from jaxvrp.front.result import Result, Run
from jaxvrp.plans.check import judged

NEW = "=<b>new"
MORNING = Plan([["a", "b", "c"], ["d", "e"], ["f"]], {}, ["Ann", "Bo", "Cy"])
STANDS = "Ann stopped 50% of the way to b"
LOCKS = "vehicle,id,lock\nAnn,a,direct\nAnn,b,order\nAnn,c,\nBo,d,vehicle\n"
RUN = Run(
    method="tuned",
    device="cpu",
    seed=1,
    generations=2,
    compile_seconds=0.0,
    search_seconds=2.0,
    stopped_by="generations",
    fewest_routes_found=None,
)


def shops():
    """Ann leaves a at 08:15. Only she could be at c by 08:45."""
    return Instance(
        name="shops",
        ids=["yard", "a", "b", "c", "d", "e", "f", NEW],
        coordinates=[(0, 0), (10, 0), (20, 0), (30, 0), (0, 10), (0, 30), (-10, 0), (-5, 5)],
        demands=[0, 1, 2, 3, 4, 5, 6, 7],
        opens=[480, *[None] * 7],
        closes=[None, None, None, 525, *[None] * 4],
        service=5,
        clock="time",
        fleet=[
            Vehicle(name=name, capacity=30 - (name == "Ann")) for name in ("Ann", "Bo", "Cy", "Di")
        ],
    )


def _result(instance, routes, vehicles, numbers):
    names = ("cost", "changes")
    verdict = judged(instance, routes, names, vehicles=vehicles, numbers=numbers)
    assert verdict.violations == []
    plans = [Plan(routes, verdict.objectives, vehicles, numbers=numbers)]
    return Result(instance=instance, objectives=names, plans=plans, run=RUN)


def breakdown():
    """At 08:20 Ann stops. Di fetches b's goods, and c is lost."""
    with pytest.warns(JaxvrpWarning, match="new orders"):
        day = as_asked(shops(), {"follow": MORNING, "now": 500, "out_of_service": ["Ann"]})
    routes = [["a", STANDS], ["d", "e"], ["f"], [NEW, "b from Ann", "b"]]
    return _result(day, routes, ["Ann", "Bo", "Cy", "Di"], [1, 2, 3, 4])


def steered_replan(folder):
    """A real search after Ann's breakdown, in which the new order is locked to Di."""
    given = {"follow": MORNING, "now": 500, "out_of_service": ["Ann"], "at_most": {"routes": 4}}
    with pytest.warns(JaxvrpWarning):
        return solve(shops(), lock=Plan([[NEW]], {}, ["Di"]), generations=2, out=folder, **given)


def next_day(folder):
    """Bo takes over Cy's one stop, and the new one."""
    (locks := folder / "locks.csv").write_text(LOCKS)
    day = as_asked(shops(), {"like": MORNING, "lock": locks})
    return _result(day, [["a", "b", "c"], ["d", "e", NEW, "f"]], ["Ann", "Bo"], [1, 2])
