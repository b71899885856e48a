"""A trip as the things that its driver does, breaks and reloads among them."""

from collections.abc import Sequence
from functools import cache, partial
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Float, Int, Shaped

from jaxvrp.formats.exports.days import days_differ, midnight, windows_on
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.notes import break_note, stop_notes
from jaxvrp.formats.exports.parts import DIGITS, part_of
from jaxvrp.front.shortage import may_leave_out
from jaxvrp.plans.timetable import AFTER_DRIVING, Pause, Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window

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
_ANY_TIME = -np.inf, np.inf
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
        kinds, goods = instance.kinds, instance.stops.goods
        self.driving_breaks = bool(np.isfinite(kinds.column("break_after_driving")).any())
        self.breaks = any(kinds.breaks) or self.driving_breaks
        self.reloads = bool(kinds.reloads.any())
        self.leaving_out = may_leave_out(instance)
        self.overtime = bool(np.isfinite(kinds.overtime_after).any())
        self.loading = bool(kinds.loading_time.any())
        self.unrooted = bool(kinds.unrooted.any())
        self.goods, self.origins = bool(goods.named), goods.has_origins
        outset = self.loading or self.unrooted or kinds.initial_load.any()
        self.notes = bool(outset or self.driving_breaks or instance.max_late.any())

    @property
    def rising_loads(self) -> bool:
        """Whether a vehicle may be fullest on the way, and not when it leaves."""
        return self.collections or self.shipments or self.reloads

    @property
    def activities(self) -> bool:
        """Whether a stop list has more than deliveries between two depots."""
        return self.rising_loads or self.breaks or self.leaving_out or self.unrooted


class Entry(NamedTuple):
    """The vehicle drives until `arrival`, waits until `start`, and is busy until `departure`."""

    activity: str
    position: int | None
    row: int | None
    """A break has no place in the route, no row and no distance. A start that is at no depot has
    only its place."""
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
    note: str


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
    note: Shaped[np.ndarray, " entry"]


def itinerary(instance: Instance, trip: Trip) -> list[Entry]:
    table, positions, entries = columns(instance, [trip]), count(), []
    for index, values in enumerate(zip(*(column.tolist() for column in table), strict=True)):
        own = dict(zip(Columns._fields, values, strict=True))
        own |= {"activity": ACTIVITIES[own["activity"]], "window": tuple(own["window"])}
        own |= dict.fromkeys(("row", "distance")) if own["row"] == NO_ROW else {}
        own["position"] = None if own["activity"] == BREAK else next(positions)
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
    kinds, kind = instance.kinds, [trip.kind for trip in trips]
    # Until then it waits for goods.
    start[firsts] = joined("departure")[firsts] - kinds.loading_time[kind]
    if days_differ(instance):
        window = _window_at(_windows_on_their_days(instance, trips), start)
    elif instance.windows is None:
        window = np.column_stack([instance.opens[row], instance.closes[row]])
    else:
        window = _window_at(instance.windows[row], start)
    off, on = _handed_over(instance, row, joined("share"))
    off[firsts] = 0  # What an open route before it has collected.
    for first, trip in zip(firsts, trips, strict=True) if kinds.initial_load.any() else ():
        for at in [*np.flatnonzero(trip.reloads), *[len(trip.row) - 1] * trip.returns][:1]:
            off[first + at] += kinds.initial_load[trip.kind]
    if instance.now is not None:  # Goods that a vehicle no longer delivers were loaded even so.
        aboard, loading = joined("loads"), np.isin(activity, (_CODE[START], _CODE[RELOAD]))
        gained = aboard - np.roll(aboard, 1, axis=0) + off
        gained[firsts] = aboard[firsts] - kinds.initial_load[kind]
        on[loading] = np.maximum(on, gained.round(DIGITS // 2))[loading]
    nowhere = firsts[kinds.unrooted[kind]]
    row[nowhere], window[nowhere] = NO_ROW, _ANY_TIME
    notation, notes = Notation(instance), np.full(len(row), "", object)
    if Uses(instance).notes:
        notes[:] = [note for trip in trips for note in stop_notes(notation, trip)]
    stops = Columns(
        note=notes,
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
        (first + pause.after, trip, pause)
        for first, trip in zip(firsts, trips, strict=True)
        for pause in trip.breaks
    ]
    if not pauses:
        return stops
    breaks = zip(*(_break(notation, stops, *each) for each in pauses), strict=True)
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


def _break(
    notation: Notation, stops: Columns, before: int, trip: Trip, pause: Pause
) -> tuple[Any, ...]:
    """By the fields of `Columns`."""
    asked = notation.instance.kinds.breaks[trip.kind]
    windows = [_ANY_TIME] if pause.index == AFTER_DRIVING else asked[pause.index].windows
    of_day = np.array([windows], float) - midnight(notation.instance, trip.day)
    window = _window_at(of_day, np.array([pause.start]))[0]
    times = pause.arrival, pause.start, pause.end
    aboard, driven = stops.loads[before], stops.distance[before]
    nothing, note = 0 * aboard, break_note(notation, trip, pause)
    return _CODE[BREAK], NO_ROW, *times, window, 0, aboard, driven, 1, nothing, nothing, note


def _windows_on_their_days(
    instance: Instance, trips: Sequence[Trip]
) -> Float[np.ndarray, "entry window 2"]:
    """Short lists repeat their last."""
    of = cache(partial(windows_on, instance))
    listed = [of(row, trip.day) for trip in trips for row in trip.row.tolist()]
    most = max(map(len, listed))
    return np.array([own + own[-1:] * (most - len(own)) for own in listed], float)


def _window_at(
    windows: Float[np.ndarray, "entry window 2"], time: ByEntry
) -> Float[np.ndarray, "entry 2"]:
    """The nearest, since rounding may put a start just outside its window."""
    outside = np.maximum(windows[..., 0] - time[:, None], time[:, None] - windows[..., 1])
    return windows[np.arange(len(time)), outside.argmin(1)]
