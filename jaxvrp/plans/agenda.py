"""Time routes that have several windows, breaks, reloads, releases or setup, in float64.

A route ends as early as it can. For each number of breaks taken, the earliest time at every stop
is carried forward, which finds the best places for the breaks. The way back finds the latest.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.plans.constraints.breaks import Rest, arrivals, break_table, departures
from jaxvrp.plans.constraints.releases import ready_times
from jaxvrp.plans.legs import Amounts, Legs, in_step
from jaxvrp.problem.rules import TOLERANCE
from jaxvrp.timing.windows import earliest, latest, spans_of

ByBreaks = Float[np.ndarray, "taken leg"]
Place = Int[np.ndarray, " run"]


class Driven(NamedTuple):
    departure: Amounts
    """From the leg's origin."""
    arrival: Amounts
    start: Amounts
    breaks: Float[np.ndarray, "pause leg"]
    """When each starts, on the leg that has it; NaN elsewhere."""


class Agenda:
    """Times count from the first depot's opening. A route that is late goes on regardless."""

    def __init__(self, legs: Legs) -> None:
        instance, kinds, dawn = legs.instance, legs.instance.kinds, legs.instance.opens[0]
        self.legs, self._places = legs, in_step(legs.opens_route)
        self._table, self._drive = break_table(instance), legs.measured[1]
        self._stay = np.where(legs.reloads, kinds.reload_time[legs.kind], sum(legs.stay))
        single = np.stack([instance.opens, instance.closes], 1)[:, None]
        self._windows = (single if instance.windows is None else instance.windows)[legs.stop] - dawn
        self._windows[legs.reloads] = -np.inf, np.inf
        last_depot = np.stack([kinds.ends_from, kinds.closes], 1)[:, None] - dawn
        self._windows[legs.ends_route] = last_depot[legs.kind[legs.ends_route]]
        leaves_by = np.where(legs.opens_trip, kinds.leaves_by[legs.kind], np.inf)
        self._gate = np.stack([ready_times(legs), leaves_by], 1)[:, None] - dawn
        """The one window in which to leave the leg's origin."""
        self._light = self._table.light_enough(legs)
        self._opens = kinds.opens[legs.kind[legs.opens_route]] - dawn

        self.lateness, self.shut_in = np.zeros(len(legs.stop)), np.zeros(len(legs.stop), bool)
        """By how much a leg misses its last window, and whether its depot closed before it left."""
        self._first = self._first_departures()
        arrival, start = self._forward()
        self.arrival, self.start = arrival.min(0), start.min(0)
        """At the earliest."""
        ends = start[:, legs.ends_route]
        rested = np.where(ends <= self._eased(self._until[:, legs.ends_route], 1), ends, np.inf)
        self.restless: Bool[np.ndarray, " route"] = np.isinf(rested.min(0)) & (ends.min(0) < np.inf)
        self.finish = np.where(self.restless, ends.min(0), rested.min(0))
        faults = np.bincount(legs.route, (self.lateness > 0) | self.shut_in, len(self.finish))
        self._sound = (faults == 0) & ~self.restless & np.isfinite(self.finish)

    @property
    def leaves(self) -> Float[np.ndarray, " route"]:
        """When its time begins to count."""
        return self._opens if self.legs.instance.departure == "opening" else self._setting_out[1]

    @cached_property
    def driven(self) -> Driven:
        """From `leaves` on. A break is taken as soon as that wastes no time."""
        size, (taken, time) = len(self.legs.stop), (part.copy() for part in self._setting_out)
        times = {name: np.zeros(size) for name in ("departure", "arrival", "start")}
        plan = Driven(**times, breaks=np.full((len(self._light), size), np.nan))
        for place in self._places:
            route, rests = self.legs.route[place], self._rests(place)
            plan.departure[place] = now = np.maximum(time[route], self._gate[place, 0, 0])
            reached, starts, paused = [now + self._drive[place]], list[Amounts](), [0 * now]
            for index, rest in enumerate(rests):
                due, starts = index >= taken[route], [*starts, rest.earliest(now, np.inf)]
                now = np.where(due, starts[-1] + rest.length, now)
                reached.append(
                    np.where(due, np.maximum(reached[-1] + rest.length, now), reached[-1])
                )
                paused.append(paused[-1] + due * rest.length)
            options = np.array(reached)
            served = earliest(options, spans_of(self._eased_windows[place]), np.inf)
            fits = options <= self._eased(self._backward[0][:, place], 1)
            fits &= np.arange(len(options))[:, None] >= taken[route]
            waste = np.where(fits, served - paused, np.inf)
            best = len(rests) - (waste <= self._eased(waste.min(0), 1))[::-1].argmax(0)
            best, lane = np.where(fits.any(0), best, taken[route]), np.arange(len(place))
            for index, start in enumerate(starts):
                chosen = (taken[route] <= index) & (index < best)
                plan.breaks[index, place] = np.where(chosen, start, np.nan)
            plan.arrival[place], start = options[best, lane], served[best, lane]
            plan.start[place] = np.where(np.isinf(start), plan.arrival[place], start)
            taken[route], time[route] = best, plan.start[place] + self._stay[place]
        return plan

    def _first_departures(self) -> Float[np.ndarray, "taken route"]:
        """The earliest at which so many breaks are not owed."""
        first = self.legs.opens_route
        soonest = np.maximum(self._opens, self._gate[first, 0, 0])
        excused = self._table.excused_from[self.legs.kind[first]].T
        if self.legs.instance.departure == "latest":
            return np.maximum(soonest, excused)
        return np.where(soonest >= excused, soonest, np.inf)

    def _forward(self) -> tuple[ByBreaks, ByBreaks]:
        arrival, start = np.empty((2, len(self._first), len(self.legs.stop)))
        gates = self._with_ends_eased(self._gate, 0, 1)
        for step, place in enumerate(self._places):
            free = start[:, place - 1] + self._stay[place - 1] if step else self._first
            leave, self.shut_in[place] = _within(free, gates[place])
            reached = np.array(
                arrivals(list(leave), self._drive[place], self._rests(place), np.inf)
            )
            arrival[:, place], windows = reached, self._eased_windows[place]
            start[:, place], late = _within(reached, windows)
            if late.any():
                self.lateness[place[late]] = (
                    reached.min(0)[late] - self._windows[place[late], -1, 1]
                )
        return arrival, start

    @cached_property
    def _backward(self) -> tuple[ByBreaks, ByBreaks]:
        """The latest arrivals and departures that end each route no later."""
        legs, (arrival, leave) = self.legs, np.zeros((2, len(self._first), len(self.legs.stop)))
        windows, gates = (self._with_ends_eased(w, -1, 0) for w in (self._windows, self._gate))
        done = np.minimum(np.where(self._sound, self.finish, -np.inf)[legs.route], self._until)
        for place in reversed(self._places):
            onward = leave[:, (place + 1) % len(legs.stop)] - self._stay[place]
            begin = np.where(legs.ends_route[place], done[:, place], onward)
            arrival[:, place] = due = latest(begin, spans_of(windows[place]), np.inf)
            limits = departures(list(due), self._drive[place], self._rests(place, -1), np.inf)
            leave[:, place] = latest(np.array(limits), spans_of(gates[place]), np.inf)
        return arrival, leave

    @cached_property
    def _setting_out(self) -> tuple[Int[np.ndarray, " route"], Float[np.ndarray, " route"]]:
        """How many breaks are not owed by then, and the moment."""
        limits = self._backward[1][:, self.legs.opens_route]
        possible = (self._first <= self._eased(limits, 1)) & np.isfinite(self._first)
        late = self.legs.instance.departure == "latest"
        moments = np.where(
            possible, np.maximum(limits, self._first) if late else self._first, -np.inf
        )
        return moments.argmax(0), np.maximum(moments.max(0), self._first[0])

    @cached_property
    def _until(self) -> ByBreaks:
        return self._table.excused_until[self.legs.kind].T

    @cached_property
    def _eased_windows(self) -> Float[np.ndarray, "leg window 2"]:
        return self._with_ends_eased(self._windows, 0, 1)

    @cached_property
    def _break_windows(self) -> dict[int, Float[np.ndarray, "kind pause window 2"]]:
        windows = self._table.windows
        return {1: self._with_ends_eased(windows, 0, 1), -1: self._with_ends_eased(windows, -1, 0)}

    def _rests(self, place: Place, direction: int = 1) -> list[Rest]:
        kind = self.legs.kind[place]
        lengths, windows = self._table.length[kind], self._break_windows[direction][kind]
        return [
            Rest(length=lengths[:, index], spans=spans_of(windows[:, index]), allowed=light[place])
            for index, light in enumerate(self._light)
        ]

    def _with_ends_eased(
        self, windows: Float[np.ndarray, "*rest 2"], opening: int, closing: int
    ) -> Float[np.ndarray, "*rest 2"]:
        ends = self._eased(windows[..., 0], opening), self._eased(windows[..., 1], closing)
        return np.stack(ends, -1)

    def _eased(self, times: Float[np.ndarray, "*shape"], sign: int) -> Float[np.ndarray, "*shape"]:
        """Moved by float64's own rounding, so that a moment on a window's edge stays inside."""
        size = np.where(np.isfinite(times), abs(times), 0) + abs(self.legs.instance.opens[0])
        return times + sign * TOLERANCE * np.maximum(size, 1)


def _within(
    times: Float[np.ndarray, "taken run"], windows: Float[np.ndarray, "run window 2"]
) -> tuple[Float[np.ndarray, "taken run"], Bool[np.ndarray, " run"]]:
    """The first moments in the windows; and where all are too late, and so stay as they are."""
    inside = earliest(times, spans_of(windows), np.inf)
    late = np.isinf(inside.min(0)) & np.isfinite(times.min(0))
    return np.where(late, np.maximum(times, windows[:, -1, 0]), inside), late
