"""A trip as the things that its driver does, breaks and reloads among them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from jaxtyping import Float

from jaxvrp.formats.exports.parts import part_of
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.spans import Window, merged

START, END, RELOAD, BREAK, NOT_SERVED = "start", "end", "reload", "break", "not served"
DELIVER, COLLECT, PICK_UP, DROP_OFF, VISIT = "deliver", "collect", "pick up", "drop off", "visit"


class Uses(NamedTuple):
    """What of a driver's day an instance has. Outputs show only that."""

    collections: bool
    shipments: bool
    windows: bool
    releases: bool
    setup: bool
    breaks: bool
    reloads: bool
    priorities: bool

    @classmethod
    def of(cls, instance: Instance) -> "Uses":
        return cls(
            collections=bool(instance.collections.any()),
            shipments=bool(instance.partner.any()),
            windows=instance.windows is not None,
            releases=instance.releases is not None,
            setup=instance.has_setup,
            breaks=any(instance.kinds.breaks),
            reloads=bool(instance.kinds.reloads.any()),
            priorities=instance.priorities is not None,
        )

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
    loads: Float[np.ndarray, " measure"]
    distance: float | None
    share: float = 1.0
    """Of the stop's order."""


def itinerary(instance: Instance, trip: Trip) -> list[Entry]:
    entries, last = [], len(trip.row) - 1
    loads = np.maximum(trip.loads, 0)  # Sums that cancel must not be written as -0.
    for position, row in enumerate(trip.row.tolist()):
        if 0 < row <= instance.customers:
            activity = work_at(instance, row)
        else:
            activity = START if position == 0 else END if position == last else RELOAD
        start = float(trip.start[position])
        if activity in (START, RELOAD):  # The rest of its stay is a wait for goods.
            loading = instance.kinds.reload_time[trip.kind] * (activity == RELOAD)
            start = max(start, float(trip.departure[position] - loading))
        entries.append(
            Entry(
                activity=activity,
                position=position,
                row=row,
                arrival=float(trip.arrival[position]),
                start=start,
                departure=float(trip.departure[position]),
                window=_window_at(instance.windows_of(row), start),
                setup=float(trip.setup[position]),
                loads=loads[position],
                distance=float(trip.distance[position]),
                share=float(trip.share[position]),
            )
        )
        entries += _breaks(instance, trip, position, loads[position])
    return entries


def unloaded(instance: Instance, row: int, share: float = 1.0) -> Float[np.ndarray, " measure"]:
    if share < 1:
        return part_of(instance, row, share)
    return instance.loads[row] + np.where(instance.shipped[row] < 0, -instance.shipped[row], 0)


def taken_on(instance: Instance, row: int) -> Float[np.ndarray, " measure"]:
    return instance.collections[row] + np.where(instance.picks_up[row], instance.shipped[row], 0)


def work_at(instance: Instance, row: int) -> str:
    """What is done at a customer's."""
    done = {
        DELIVER: instance.loads[row].any(),
        DROP_OFF: instance.partner[row] and not instance.picks_up[row],
        PICK_UP: instance.picks_up[row],
        COLLECT: instance.collections[row].any(),
    }
    return " and ".join(words for words, needed in done.items() if needed) or VISIT


def _breaks(
    instance: Instance, trip: Trip, position: int, loads: Float[np.ndarray, " measure"]
) -> Iterator[Entry]:
    """Those on the leg from a stop. What is not driven after the last is driven at once."""
    pauses = [pause for pause in trip.breaks if pause.after == position]
    free, to_drive = float(trip.departure[position]), 0.0
    if pauses and position + 1 < len(trip.row):
        leg = trip.driving[position + 1] - trip.driving[position]
        to_drive = max(leg - (trip.arrival[position + 1] - pauses[-1].end), 0)
    for pause in pauses:
        arrival = min(free + to_drive, pause.start)
        windows = merged(instance.kinds.breaks[trip.kind][pause.index].windows)
        yield Entry(
            activity=BREAK,
            position=None,
            row=None,
            arrival=float(arrival),
            start=float(pause.start),
            departure=float(pause.end),
            window=_window_at(windows, pause.start),
            setup=0.0,
            loads=loads,
            distance=None,
        )
        free, to_drive = pause.end, to_drive - (arrival - free)


def _window_at(windows: Sequence[Window], time: float) -> Window:
    """The nearest, since rounding may put a start just outside its window."""
    return min(windows, key=lambda window: max(window[0] - time, time - window[1]))
