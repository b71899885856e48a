"""Jobs, and both ends of shipments."""

from dataclasses import dataclass, replace
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.vroom.values import Entry, Place, Window
from jaxvrp.problem.validation import StopId

TASKS = "job", "pickup", "delivery"
_HIGHEST_PRIORITY = 100


def stop_id(kind: str, number: int) -> StopId:
    """VROOM numbers jobs, pickups and deliveries apart."""
    return number if kind == "job" else f"{kind} {number}"


@dataclass(frozen=True, kw_only=True)
class Task:
    type: str
    id: int
    place: Place
    description: str
    setup: int
    service: int
    setup_per_type: dict[str, int]
    service_per_type: dict[str, int]
    windows: list[Window]
    skills: list[int]
    priority: int
    delivery: list[int]
    collection: list[int]
    picked_up_at: StopId | None
    delivered_at: StopId | None = None

    @property
    def stop(self) -> StopId:
        return stop_id(self.type, self.id)

    @property
    def title(self) -> str:
        return f"{self.type} {self.id}"

    def kept(self) -> dict[str, Any]:
        """As an answer names it."""
        described = {"description": self.description} if self.description else {}
        return {"id": self.id, "type": self.type} | self.place.given() | described


def read_tasks(problem: Entry, measures: int) -> list[Task]:
    tasks, nothing = [], [0] * measures
    for index, given in enumerate(problem.array("jobs")):
        job = Entry(given, f"jobs[{index}]")
        number = job.identify("job {}")
        older = "amount" in job and "delivery" not in job and "pickup" not in job
        delivery = job.amounts("amount" if older else "delivery", measures)
        tasks.append(_task("job", number, job, job, delivery, job.amounts("pickup", measures)))
    for index, given in enumerate(problem.array("shipments")):
        shipment = Entry(given, f"shipments[{index}]")
        origin = None
        for kind, load in ("pickup", nothing), ("delivery", shipment.amounts("amount", measures)):
            if kind not in shipment:
                shipment.refuse(kind, "an object")
            end = shipment.part(kind)
            number = end.identify(kind + " {}")
            tasks.append(_task(kind, number, end, shipment, load, nothing, origin))
            origin = tasks[-1].stop
        tasks[-2] = replace(tasks[-2], delivered_at=tasks[-1].stop)
    if not tasks:
        raise InputError("No task defined: there are neither jobs nor shipments.")
    seen = set()
    for task in tasks:
        if task.stop in seen:
            raise InputError(f"Duplicate {task.type} id: {task.id}.")
        seen.add(task.stop)
    return tasks


def _task(
    kind: str,
    number: int,
    visit: Entry,
    order: Entry,
    delivery: list[int],
    collection: list[int],
    picked_up_at: StopId | None = None,
) -> Task:
    """Both ends of a shipment have its priority, which so counts twice."""
    return Task(
        type=kind,
        id=number,
        place=visit.place("location") or visit.refuse("location", "[lon, lat]"),
        description=visit.text("description"),
        setup=visit.whole("setup"),
        service=visit.whole("service"),
        setup_per_type=visit.by_type("setup_per_type"),
        service_per_type=visit.by_type("service_per_type"),
        windows=visit.windows(),
        skills=order.wholes("skills"),
        priority=order.whole("priority", most=_HIGHEST_PRIORITY),
        delivery=delivery,
        collection=collection,
        picked_up_at=picked_up_at,
    )
