"""What may share a trip: goods of classes that do not clash, from the depot where it begins."""

from collections.abc import Collection
from itertools import permutations
from typing import Any

import numpy as np
from jaxtyping import Int

from jaxvrp.errors import InputError
from jaxvrp.problem.fleet import ANY_DEPOT
from jaxvrp.problem.numbering import Numbering
from jaxvrp.problem.orders import Orders
from jaxvrp.problem.validation import StopError
from jaxvrp.problem.vehicle import words

MOST_CLASSES = 15
"""Of those that clash with any. A stop's classes and its clashes share one number on the device."""
Clashes = tuple[tuple[str, ...], ...]


class Goods:
    def __init__(
        self, rows: Numbering, goods: Any, clashes: Clashes | None, origins: Any, orders: Orders
    ) -> None:
        """`origins` has the given row of each stop's depot, or `ANY_DEPOT`."""
        given = enumerate(rows.entries("goods", goods))
        named = rows.ordered(tuple(() if r in rows.depots else words("goods", g) for r, g in given))
        self.named: tuple[tuple[str, ...], ...] | None = named if any(named) else None
        own = [{name.casefold() for name in names} for names in named]
        present = set[str]().union(*own)
        folded = ({name.casefold() for name in each} & present for each in clashes or ())
        pairs = {pair for each in folded for pair in permutations(each, 2)}
        self.classes = sorted({name for name, _ in pairs})
        """Those that clash with another of the day's."""
        if len(self.classes) > MOST_CLASSES:
            count = len(self.classes)
            raise InputError(f"{count} incompatible classes is past the limit of {MOST_CLASSES}")
        bit = {name: 1 << index for index, name in enumerate(self.classes)}
        has = np.array([sum(bit.get(name, 0) for name in names) for names in own])
        bans = np.array([sum({bit[b] for a, b in pairs if a in names}) for names in own])
        self.has: Int[np.ndarray, " stop"] = has | has[orders.partner]
        self.bans: Int[np.ndarray, " stop"] = bans | bans[orders.partner]
        """Both have a bit for each of `classes`. A shipment has its classes at both ends."""
        for row in np.flatnonzero(self.has & self.bans)[:1].tolist():
            cause = "its own goods are incompatible; give each class a row"
            raise StopError("goods", rows.order[row], rows.ids[rows.order[row]], cause)
        depots = np.where(origins == ANY_DEPOT, ANY_DEPOT, np.argsort(rows.order)[origins])
        brought = orders.loads.any(1) | ~(orders.collections.any(1) | (orders.partner > 0))
        self.depot: Int[np.ndarray, " stop"] = np.where(brought, rows.ordered(depots), ANY_DEPOT)
        """The row of the depot where its goods lie."""
        self.depot[[0, *range(len(rows.ids) - len(rows.depots) + 1, len(rows.ids))]] = ANY_DEPOT
        self.has_origins = bool((self.depot != ANY_DEPOT).any())

    def names(self, bits: int) -> str:
        return " and ".join(name for index, name in enumerate(self.classes) if bits >> index & 1)


def clashes_of(field: str, given: Any) -> Clashes | None:
    """From "food,chemicals", or several such, each as text or as a collection."""
    if not isinstance(given, Collection):
        raise InputError(f"{field} is like [('food', 'chemicals')], not {given!r}")
    one = isinstance(given, str) or all(isinstance(n, str) and "," not in n for n in given)
    sets = [words(field, e.split(",") if isinstance(e, str) else e) for e in [given] * one or given]
    for each in (each for each in sets if len(each) == 1):
        raise InputError(f"{field} needs two classes or more, as in food,chemicals, not {each[0]}")
    return tuple(sorted(set(filter(None, sets)))) or None
