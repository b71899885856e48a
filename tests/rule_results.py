"""A day with drivers' hours and the further rules, as if a search had found its plan."""

from changed_results import RUN

from jaxvrp import Instance, Plan, Vehicle
from jaxvrp.front.result import Result
from jaxvrp.plans.check import judged

FOOD = "=<b>food"
ROUTES, VEHICLES = [["a", "tip", "b"], ["locker", "c"]], ["lorry", "courier"]
_STOPS = {
    "yard": (0, 0),
    "a": (100, 0),
    "b": (100, 40),
    "c": (0, 30),
    "door": (0, 90),
    "locker": (0, 50),
    "kiosk": (0, 80),
    "tip": (100, 20),
}


def haulage(**changes):
    """The lorry loads from 8:00, leaves at 8:20, pauses at 9:50, and is 15 minutes late at a."""

    def at(otherwise=None, **values):
        return [values.get(stop, otherwise) for stop in _STOPS]

    lorry = Vehicle(
        name="lorry",
        capacity=20,
        start="yard",
        end="none",
        opens=480,
        break_after_driving=90,
        driving_break=45,
        loading_time=20,
        initial_load=3,
        reloads=1,
        reload_at=["tip"],
        cost_per_hour=30,
        overtime_after=195,
        overtime_cost_per_hour=60,
    )
    courier = Vehicle(name="courier", capacity=5, start="none", end="yard", opens=480)
    given = {
        "name": "haulage",
        "ids": list(_STOPS),
        "coordinates": list(_STOPS.values()),
        "demands": at(0, a=8, b=6, c=1, door=1, locker=1, kiosk=1),
        "closes": at(a=630),
        "late_cost": at(a=24),
        "max_late": at(a=30),
        "optional": at(False, kiosk=True),
        "prizes": at(1, kiosk=10),
        "one_of": at(door="Smith", locker="Smith"),
        "goods": at(a=[FOOD], b=["bleach"]),
        "incompatible": [(FOOD, "bleach")],
        "from_depot": at(b="tip"),
        "fleet": [lorry, courier],
        "depots": ["yard", "tip"],
        "clock": "time",
    }
    return Instance(
        **given | {name: at(**v) if isinstance(v, dict) else v for name, v in changes.items()}
    )


def haulage_result(instance=None, plans=(ROUTES,), objectives=("cost", "routes")):
    instance, priced = instance or haulage(), []
    for routes in plans:
        verdict = judged(instance, routes, objectives, vehicles=VEHICLES)
        assert verdict.violations == []
        priced.append(Plan(routes, verdict.objectives, VEHICLES))
    return Result(instance=instance, objectives=objectives, plans=priced, run=RUN)
