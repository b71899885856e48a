"""Which stops a plan may do without: optional ones, and all but one of a set of alternatives."""

from typing import Any

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.orders import Orders
from jaxvrp.problem.validation import StopError, frozen

Served = Bool[np.ndarray, "*plan stop"]


class Choices:
    def __init__(self, rows: Numbering, optional: Any, one_of: Any, orders: Orders) -> None:
        size, given = len(rows.ids), rows.entries("one_of", one_of)
        labels = ["" if each is None else str(each).strip() for each in given]
        labels = ["" if row in rows.depots else labels[row] for row in rows.order]
        first: dict[str, int] = {}
        self.leader: Int[np.ndarray, " stop"] = np.array(
            [first.setdefault(label, row) if label else row for row, label in enumerate(labels)]
        )
        """The first row among a stop's alternatives, which may be its own."""
        self.leads: Bool[np.ndarray, " stop"] = self.leader == np.arange(size)
        self.has_rivals: Bool[np.ndarray, " stop"] = np.bincount(self.leader)[self.leader] > 1
        self.one_of = tuple(labels) if self.has_rivals.any() else None
        for row in np.flatnonzero(self.has_rivals & (orders.partner > 0))[:1].tolist():
            cause = "one end of a shipment cannot be an alternative to another stop"
            raise StopError("one_of", rows.order[row], rows.ids[rows.order[row]], cause)
        flags = rows.ordered(rows.amounts("optional", 0 if optional is None else optional)) > 0
        self.optional: Bool[np.ndarray, " stop"] = frozen(flags | flags[orders.partner])
        """Leaving it out adds its prize to the cost. A shipment is optional if either end is."""
        self.customer = np.isin(np.arange(size), np.argsort(rows.order)[rows.depots], invert=True)
        ranked = False if orders.priorities is None else orders.priorities > 0
        insists = np.bincount(self.leader, ~self.optional | ranked, size)[self.leader] > 0
        self.expected: Bool[np.ndarray, " stop"] = self.customer & insists
        """It, or one of its alternatives, is to be served whatever that costs."""
        self.forfeits = orders.prizes * self.optional
        self.sets = int((self.leads & self.customer).sum())
        """The most stops that a plan can have."""

    def covered(self, served: Served) -> Served:
        """The stops that are served, or have an alternative that is."""
        if not self.one_of:
            return served
        covered = np.zeros(served.shape, bool)
        *plans, rows = np.nonzero(served)
        covered[(*plans, self.leader[rows])] = True
        return covered[..., self.leader]

    def lacking(self, served: Served) -> Served:
        """The customers who are not covered, and of alternatives only the first."""
        return self.customer & ~self.covered(served) & self.leads
