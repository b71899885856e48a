"""The depots and customers: what they are called, what they order, when, and from whom."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.problem.choices import Choices
from jaxvrp.problem.fleet import check_count
from jaxvrp.problem.goods import Goods
from jaxvrp.problem.hours import Hours, Stays
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.orders import Orders
from jaxvrp.problem.validation import StopError, StopId
from jaxvrp.problem.vehicle import Vehicle, words

Words = tuple[tuple[str, ...], ...]
"""Some for each stop."""


class Access(NamedTuple):
    """Which vehicles may come. Each is None if no customer asks."""

    needs: Words | None
    allowed: Words | None

    @classmethod
    def of(
        cls, rows: Numbering, needs: Any, allowed: Any, fleet: Sequence[Vehicle] | None
    ) -> "Access":
        needs, allowed = _words("needs", needs, rows), _words("allowed", allowed, rows)
        if fleet is None and (needs or allowed):
            raise InputError("stops that need skills, or particular vehicles, need a fleet")
        skills = set[str]().union(*(needs or ()), *(vehicle.skills for vehicle in fleet or ()))
        check_count("skills", len(skills))
        names = {str(vehicle.name).casefold() for vehicle in fleet or ()}
        for row, listed in enumerate(allowed or ()):
            for name in (name for name in listed if name.casefold() not in names):
                raise StopError("allowed", row, rows.ids[row], f"the fleet has no vehicle {name}")
        return cls(rows.ordered(needs), rows.ordered(allowed))


class Stops:
    """Row 0 is a depot. The customers follow, and then any further depots."""

    def __init__(
        self,
        rows: Numbering,
        names: Any,
        orders: Orders,
        hours: Hours,
        stays: Stays,
        who: Access,
        choices: Choices,
        goods: Goods,
    ) -> None:
        self.ids: tuple[StopId, ...] = rows.ordered(rows.ids)
        self.names: tuple[str, ...] | None = rows.ordered(names)
        self.customers = len(rows.ids) - len(rows.depots)
        self.orders, self.hours, self.stays, self.access = orders, hours, stays, who
        self.choices, self.goods = choices, goods

    @property
    def depots(self) -> list[int]:
        return [0, *range(self.customers + 1, len(self.ids))]

    @cached_property
    def row_of(self) -> dict[str, int]:
        """Each stop's first row, by its id as text: files do not tell 7 from "7"."""
        rows: dict[str, int] = {}
        for row, stop in enumerate(self.ids):
            rows.setdefault(str(stop), row)
        return rows

    @cached_property
    def customer_row(self) -> dict[str, int]:
        """`row_of`, without the depots."""
        return {stop: row for stop, row in self.row_of.items() if 0 < row <= self.customers}


def _words(field: str, given: Any, rows: Numbering) -> Words | None:
    if given is None:
        return None
    entries = enumerate(rows.entries(field, given))
    listed = tuple(() if row in rows.depots else words(field, one) for row, one in entries)
    return listed if any(listed) else None
