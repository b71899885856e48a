"""A trip as the things that its driver does, breaks and reloads among them."""

from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.formats.exports.parts import DIGITS, part_of
from jaxvrp.plans.timetable import Pause, Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window
from jaxvrp.problem.vehicle import Break

START, END, RELOAD, BREAK, NOT_SERVED = "start", "end", "reload", "break", "not served"
DELIVER, COLLECT, PICK_UP, DROP_OFF, VISIT = "deliver", "collect", "pick up", "drop off", "visit"
_TASKS = DELIVER, DROP_OFF, PICK_UP, COLLECT
_WORK = [
    " and ".join(task for bit, task in enumerate(_TASKS) if done >> bit & 1) or VISIT
    for done in range(2 ** len(_TASKS))
]
ACTIVITIES = *_WORK, START, END, RELOAD, BREAK
_CODE = {activity: code for code, activity in enumerate(ACTIVITIES)}
NO_ROW = -1
ByEntry = Float[np.ndarray, " entry"]
Amount = Float[np.ndarray, " measure"]


class Uses:
    """What of a driver's day an instance has. Outputs show only that."""

    def __init__(self, instance: Instance) -> None:
        self.collections = bool(instance.collections.any())
        self.shipments = bool(instance.partner.any())
        self.windows = instance.windows is not None
        self.releases = instance.releases is not None
        self.setup = instance.has_setup
        self.breaks = any(instance.kinds.breaks)
        self.reloads = bool(instance.kinds.reloads.any())
        self.priorities = instance.priorities is not None

    @property
    def rising_loads(self) -> bool:
        """Whether a vehicle may be fullest on the way, and not when it leaves."""
        return self.collections or self.shipments or self.reloads

    @property
    def activities(self) -> bool:
        """Whether a stop list has more than deliveries between two depots."""
        return self.rising_loads or self.breaks or self.priorities


class Entry(NamedTuple):
    """The vehicle drives until `arrival`, waits until `start`, and is busy until `departure`."""

    activity: str
    position: int | None
    row: int | None
    """A break has no place in the route, no row and no distance."""
    arrival: float
    start: float
    departure: float
    window: Window
    """Of several, the one in which it starts."""
    setup: float
    loads: Amount
    distance: float | None
    share: float
    """Of the stop's order."""
    unloaded: Amount
    loaded: Amount


class Columns(NamedTuple):
    """The entries of several trips, one after another. A break's row is `NO_ROW`."""

    activity: Int[np.ndarray, " entry"]
    """Its place in `ACTIVITIES`."""
    row: Int[np.ndarray, " entry"]
    arrival: ByEntry
    start: ByEntry
    departure: ByEntry
    window: Float[np.ndarray, "entry 2"]
    setup: ByEntry
    loads: Float[np.ndarray, "entry measure"]
    distance: ByEntry
    share: ByEntry
    unloaded: Float[np.ndarray, "entry measure"]
    loaded: Float[np.ndarray, "entry measure"]


def itinerary(instance: Instance, trip: Trip) -> list[Entry]:
    table, positions, entries = columns(instance, [trip]), count(), []
    for index, values in enumerate(zip(*(column.tolist() for column in table), strict=True)):
        own = dict(zip(Columns._fields, values, strict=True))
        own |= {"activity": ACTIVITIES[own["activity"]], "window": tuple(own["window"])}
        nowhere = dict.fromkeys(("position", "row", "distance"))
        own |= nowhere if own["row"] == NO_ROW else {"position": next(positions)}
        own |= {field: getattr(table, field)[index] for field in ("loads", "unloaded", "loaded")}
        entries.append(Entry(**own))
    return entries


def columns(instance: Instance, trips: Sequence[Trip]) -> Columns:
    def joined(field: str) -> np.ndarray:
        return np.concatenate([getattr(trip, field) for trip in trips])

    row, start = joined("row"), joined("start")
    firsts = np.cumsum([0, *(len(trip.row) for trip in trips[:-1])])
    activity = np.where((row > 0) & (row <= instance.customers), _work(instance, row), _CODE[END])
    activity[joined("reloads")], activity[firsts] = _CODE[RELOAD], _CODE[START]
    start[firsts] = [trip.departure[0] for trip in trips]  # Until then it waits for goods.
    if instance.windows is None:
        window = np.column_stack([instance.opens[row], instance.closes[row]])
    else:
        window = _window_at(instance.windows[row], start)
    off, on = _handed_over(instance, row, joined("share"))
    off[firsts] = 0  # What an open route before it has collected.
    if instance.now is not None:  # Goods that a vehicle no longer delivers were loaded even so.
        aboard, loading = joined("loads"), np.isin(activity, (_CODE[START], _CODE[RELOAD]))
        gained = aboard - np.roll(aboard, 1, axis=0) + off
        gained[firsts] = aboard[firsts]
        on[loading] = np.maximum(on, gained.round(DIGITS // 2))[loading]
    stops = Columns(
        unloaded=off,
        loaded=on,
        activity=activity,
        row=row,
        start=start,
        window=window,
        loads=np.maximum(joined("loads"), 0),  # Sums that cancel must not be written as -0.
        **{
            field: joined(field) for field in ("arrival", "departure", "setup", "distance", "share")
        },
    )
    pauses = [
        (first + pause.after, pause, instance.kinds.breaks[trip.kind][pause.index])
        for first, trip in zip(firsts, trips, strict=True)
        for pause in trip.breaks
    ]
    if not pauses:
        return stops
    breaks = zip(*(_break(stops, *each) for each in pauses), strict=True)
    places = [before + 1 for before, _, _ in pauses]
    pairs = zip(stops, breaks, strict=True)
    return Columns(*(np.insert(column, places, more, axis=0) for column, more in pairs))


def unloaded(instance: Instance, row: int, share: float = 1.0) -> Amount:
    return part_of(instance.loads[row] + np.maximum(-instance.shipped[row], 0), share)


def taken_on(instance: Instance, row: int, share: float = 1.0) -> Amount:
    return part_of(instance.collections[row] + np.maximum(instance.shipped[row], 0), share)


def _handed_over(
    instance: Instance, rows: Int[np.ndarray, " stop"], share: Float[np.ndarray, " stop"]
) -> tuple[Float[np.ndarray, "stop measure"], Float[np.ndarray, "stop measure"]]:
    """What comes off the vehicle, and what goes on. A shipment stays on board during a reload."""
    at_depot = (rows == 0) | (rows > instance.customers)
    parts = np.where(at_depot, 0, share)[:, None]
    brought, collected = instance.loads[rows] * parts, instance.collections[rows] * parts
    off = brought + np.maximum(-instance.shipped[rows], 0)
    on = collected + np.maximum(instance.shipped[rows], 0)
    depots = np.flatnonzero(at_depot)
    on[depots] = np.add.reduceat(brought, depots)
    off[depots[1:]] = np.add.reduceat(collected, depots)[:-1]
    return off, on


def _work(instance: Instance, rows: Int[np.ndarray, " stop"]) -> Int[np.ndarray, " stop"]:
    """What is done at customers', with a bit for each of `_TASKS`."""
    delivers, collects = instance.loads[rows].any(1), instance.collections[rows].any(1)
    picks_up = instance.picks_up[rows]
    done = delivers, (instance.partner[rows] > 0) & ~picks_up, picks_up, collects
    return np.column_stack(done) @ (1 << np.arange(len(_TASKS)))


def _break(stops: Columns, before: int, pause: Pause, asked: Break) -> tuple[Any, ...]:
    """By the fields of `Columns`."""
    window = _window_at(np.array([asked.windows], float), np.array([pause.start]))[0]
    times = pause.arrival, pause.start, pause.end
    aboard, driven = stops.loads[before], stops.distance[before]
    return _CODE[BREAK], NO_ROW, *times, window, 0, aboard, driven, 1, 0 * aboard, 0 * aboard


def _window_at(
    windows: Float[np.ndarray, "entry window 2"], time: ByEntry
) -> Float[np.ndarray, "entry 2"]:
    """The nearest, since rounding may put a start just outside its window."""
    outside = np.maximum(windows[..., 0] - time[:, None], time[:, None] - windows[..., 1])
    return windows[np.arange(len(time)), outside.argmin(1)]
