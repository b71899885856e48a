"""With split deliveries: the lots into which each order divides, and how many visits it may get."""

from functools import cached_property

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem.marks import LOT, MOST_LOTS, Tours, rows_of
from jaxvrp.problem.orders import Loads, Orders
from jaxvrp.problem.validation import MAX_CUSTOMERS, TOLERANCE
from jaxvrp.problem.vehicle_types import VehicleTypes

ByStop = Int[np.ndarray, " stop"]
SMALL_VEHICLES = 3
"""Further visits that an order may get, where vehicles smaller than the largest would need them."""
LARGE_ORDER = 0.5
"""Of a vehicle. An order is split in two to fill a vehicle, and from here on in three."""
_SLACK = 1e-9


class Lots:
    """An order of whole numbers has lots of whole numbers, and any other has round decimal ones.

    A lot is the same share of what a stop gets and of what it hands over.
    """

    def __init__(self, orders: Orders, kinds: VehicleTypes, depots: list[int]) -> None:
        loads = np.maximum(orders.loads, orders.collections)
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = np.where(loads[:, None] > 0, kinds.capacity / loads[:, None], np.inf)
        room = ratios.min(2) * (1 + TOLERANCE)
        self._room = np.where(kinds.permitted & (kinds.count > 0), room, 0)
        """The share of each order that each kind of vehicle can take."""
        self.pieces: ByStop = _pieces(orders.loads, orders.collections, self._room.max(1))
        """How many parts of whole numbers it has; 0 where its parts need not be whole."""
        tightest = np.take_along_axis(loads, ratios.max(1).argmin(1)[:, None], 1)[:, 0]
        self._size = np.where(self.pieces > 0, self.pieces, np.where(tightest > 0, tightest, 1))
        finest = self._size / MOST_LOTS
        self._step = np.where(self.pieces > 0, np.ceil(finest), 10 ** np.ceil(np.log10(finest)))
        """An order and one of its lots, in pieces or else in its tightest measure."""
        self.count: ByStop = np.ceil(self._size / self._step - _SLACK).astype(np.int32)
        """The last lot is short where they do not come out even."""
        self.count[~loads.any(1)] = 1
        self.trips, self.visits = self._visits(kinds, depots)
        """For each order: how many trips it may need, and the most that a search gives it."""
        if self.trips.sum() > MAX_CUSTOMERS:
            raise InputError(
                f"split, these orders need {self.trips.sum():,} visits, and the limit is"
                f" {MAX_CUSTOMERS:,}; do orders and capacities have the same unit?"
            )

    @cached_property
    def share(self) -> Float[np.ndarray, " stop"]:
        """Of one lot."""
        return np.minimum(self._step / self._size, 1)

    @cached_property
    def fitting(self) -> Int[np.ndarray, "stop kind"]:
        """How many lots an empty vehicle takes."""
        lots = np.where(self._room >= 1, MOST_LOTS, np.floor(self._room / self.share[:, None]))
        return np.minimum(lots, self.count[:, None]).astype(np.int32)

    def brought(self, entries: Int[np.ndarray, "*slot"]) -> Int[np.ndarray, "*slot"]:
        """The lots of a giant tour's visits."""
        whole = self.count[rows_of(entries)] * (entries > 0)
        return np.where(entries >= LOT, entries // LOT, whole)

    def marked(self, rows: Int[np.ndarray, "*slot"], lots: np.ndarray) -> Int[np.ndarray, "*slot"]:
        return rows + LOT * lots * ((rows > 0) & (lots < self.count[np.maximum(rows, 0)]))

    def owed(self, tours: Tours) -> Int[np.ndarray, "plan stop"]:
        owed = np.tile(self.count * (self.visits > 0), (len(tours), 1))
        np.subtract.at(owed, (np.indices(tours.shape)[0], rows_of(tours)), self.brought(tours))
        return owed

    def shares(self, tours: Tours) -> Float[np.ndarray, " visit"]:
        """Of each customer's visit. The first to an order that is complete brings its short lot."""
        (plan, _), entries = np.nonzero(tours > 0), tours[tours > 0]
        row, lots = rows_of(entries), self.brought(entries)
        amounts, short = lots * self._step[row], self.count * self._step - self._size
        if (short > _SLACK * self._step).any():
            first = np.unique(plan * len(self.count) + row, return_index=True)[1]
            amounts[first] -= short[row[first]] * (self.owed(tours)[plan[first], row[first]] == 0)
        return np.where(lots < self.count[row], amounts / self._size[row], 1)

    def lots_for(self, rows: Int[np.ndarray, " visit"], shares: np.ndarray) -> np.ndarray:
        """The inverse of `shares`. Any other share is rounded up."""
        return np.clip(np.ceil(shares / self.share[rows] - 1e-6), 1, self.count[rows]).astype(int)

    def _visits(self, kinds: VehicleTypes, depots: list[int]) -> tuple[ByStop, ByStop]:
        """The day may have no time for reloads, so there are enough visits with them or without."""
        vehicles = np.minimum(kinds.count, MOST_LOTS)
        with_reloads = vehicles * np.minimum(kinds.reloads + 1, MOST_LOTS)
        fewest = np.maximum(self._fewest_trips(vehicles), self._fewest_trips(with_reloads))
        smallest = self.fitting.min(1, where=self.fitting > 0, initial=MOST_LOTS)
        trips = np.clip(np.ceil(self.count / smallest), fewest, fewest + SMALL_VEHICLES)
        large: Bool[np.ndarray, " stop"] = self._room.max(1) * LARGE_ORDER < 1
        visits = np.minimum(trips + 1 + large, self.count)
        trips[depots] = visits[depots] = 0
        return trips.astype(int), visits.astype(int)

    def _fewest_trips(self, offered: Float[np.ndarray, " kind"]) -> Float[np.ndarray, " stop"]:
        """The largest vehicles go first, for as many trips as they offer."""
        left, fewest, stops = self.count, np.zeros(len(self.count)), np.arange(len(self.count))
        for kind in np.argsort(-self.fitting, axis=1).T:
            each = self.fitting[stops, kind]
            taken = np.minimum(np.ceil(left / np.maximum(each, 1)), offered[kind]) * (each > 0)
            left, fewest = np.maximum(left - taken * each, 0), fewest + taken
        return np.maximum(fewest, 1)


def _pieces(delivered: Loads, collected: Loads, room: Float[np.ndarray, " stop"]) -> ByStop:
    """As many as leave every whole measure whole. If one of those fits no vehicle, as many as the
    delivery alone allows, or else as many as its coarsest measure that allows it has units.

    Where nothing is delivered, the collection stands for it.
    """
    both = _units(delivered), _units(collected)
    units = np.where(delivered.any(1, keepdims=True), *both)
    divisors = (np.gcd.reduce(each, axis=1) for each in (np.hstack(both), units))
    options = np.column_stack([*divisors, np.sort(units, axis=1)])
    fits = options * np.minimum(room, 1)[:, None] >= 1
    return np.where(fits.any(1), options[np.arange(len(units)), fits.argmax(1)], 0)


def _units(loads: Loads) -> Int[np.ndarray, "stop measure"]:
    """The whole amounts, and 0 for others. Among several measures, chance does not count."""
    whole = loads % 1 == 0
    whole &= whole.all(0) | whole.all(1, keepdims=True)
    return np.where(whole, loads, 0).astype(np.int64)
