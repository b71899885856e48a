"""Where an export shows what is wrong with a plan. Every fault is shown somewhere."""

from collections.abc import Sequence

from jaxvrp.plans.faults import Fault
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance

HEADING = "Violations"


class Violations:
    def __init__(
        self, instance: Instance, trips: Sequence[Trip] = (), faults: Sequence[Fault] = ()
    ) -> None:
        self.all = list(map(str, faults))
        self.of_plan: list[str] = []
        """Those that belong to no route and no customer."""
        self._words: dict[tuple[int | None, int | None], list[str]] = {}
        self._week = instance.week
        driven = {trip.number for trip in trips}
        for fault in faults:
            row = None if fault.stop is None else instance.customer_row.get(str(fault.stop))
            if fault.number in driven or row:
                self._words.setdefault((fault.number, row), []).append(fault.words)
            else:
                self.of_plan.append(str(fault))

    def __bool__(self) -> bool:
        return bool(self.all)

    def of_route(self, trip: Trip) -> str:
        """Those that lie at none of its customers, and those of the whole plan."""
        return "; ".join([*self._words.get((trip.number, None), ()), *self.of_plan])

    def at(self, row: int | None, trip: Trip | None = None) -> str:
        if row is None:
            return ""
        row = int(self._week.leader[row]) if self._week else row
        on_route = self._words.get((trip.number, row), ()) if trip else ()
        return "; ".join(dict.fromkeys([*on_route, *self._words.get((None, row), ())]))

    @property
    def warning(self) -> str:
        """For every sheet, since a driver sees only one."""
        count = len(self.all)
        return f"Not feasible: the plan has {count:,} violation{'s' * (count > 1)}" * bool(count)
