"""Breaks after driving, here called pauses, on one leg.

A driver pauses when the limit is reached, and no sooner. Any standstill that is long enough counts
as the pause or as its first part, be it a wait or a break in a window. None is drawn out for that.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from jaxvrp.timing.windows import Moment


class Stint(NamedTuple):
    """The driving between two pauses."""

    left: Moment
    """How much more of it there may be."""
    owed: Moment
    """How long the pause that ends it must be."""


class Pausing(NamedTuple):
    """A vehicle's rule. Where the pause cannot be split, both parts are as long as the whole."""

    limit: Moment
    length: Moment
    first_part: Moment
    second_part: Moment
    outset: Stint
    grain: Moment
    """Times that differ by no more than this differ by rounding."""

    def each(self, change: Callable[[Moment], Moment]) -> "Pausing":
        return Pausing(*(Stint(*map(change, f)) if f is self.outset else change(f) for f in self))

    def after(self, stint: Stint, standstill: Moment) -> Stint:
        xp, standstill = standstill.__array_namespace__(), standstill + self.grain
        begun = (standstill >= self.first_part) & (stint.left < self.limit)
        stint_so_far = Stint(left=stint.left, owed=xp.where(begun, self.second_part, stint.owed))
        return either(standstill >= stint.owed, Stint(self.limit, self.length), stint_so_far)


class Driver(NamedTuple):
    """On a leg, at the end of a standstill, which may have taken no time."""

    halted: Moment
    moving: Moment
    """From when to when it stood."""
    stint: Stint
    """When it halted."""
    arrival: Moment
    """If it halts no more."""
    driven: Moment
    paused: Moment
    """Both on this leg so far. The latter counts only what the limit forced."""


class Road(NamedTuple):
    """Takes a driver along one leg."""

    rule: Pausing
    arrival: Callable[[Moment, Moment], Moment]
    """Of a departure and the work that is left."""
    work: Callable[[Moment, Moment], Moment]
    """Done between two moments."""
    never: Moment
    most_pauses: int
    log: list[tuple[Any, Driver, Driver]] | None = None
    """Takes each pause that might be forced: whether it is, and the driver before and after."""

    def begun(self, free: Moment, leave: Moment | None, stint: Stint, work: Moment) -> Driver:
        """At a gate, it waits between `free` and `leave`."""
        if leave is None:
            leave = free
        else:
            stint = self.rule.after(stint, leave - free)
        none = 0 * leave
        return Driver(leave, leave, stint, self.arrival(leave, work), driven=none, paused=none)

    def rested(self, driver: Driver, start: Moment, length: Moment) -> Driver:
        """After a break in a window. A pause that would run into it becomes one with it."""
        xp, driver = start.__array_namespace__(), self._paused(driver, start)
        stint = self._stint(driver)
        halts = xp.minimum(xp.minimum(start, driver.arrival), driver.moving + stint.left)
        arrival = self.arrival(start + length, self.work(halts, driver.arrival))
        return self._halted(driver, stint, halts)._replace(moving=start + length, arrival=arrival)

    def arrived(self, driver: Driver) -> Driver:
        """Never, on a leg that needs more than `most_pauses`."""
        xp, driver = driver.moving.__array_namespace__(), self._paused(driver)
        stint = self._stint(driver)
        reached = driver.arrival <= driver.moving + stint.left + self.rule.grain
        arrival = xp.where(reached, driver.arrival, self.never)
        return self._halted(driver, stint, driver.arrival)._replace(moving=arrival, arrival=arrival)

    def _stint(self, driver: Driver) -> Stint:
        if driver.halted is driver.moving:
            return driver.stint
        return self.rule.after(driver.stint, driver.moving - driver.halted)

    def _halted(self, driver: Driver, stint: Stint, halts: Moment) -> Driver:
        """If it has not moved, its standstill goes on."""
        xp, driven = halts.__array_namespace__(), halts - driver.moving
        onward = stint._replace(left=xp.maximum(stint.left - driven, 0))
        halted, stint = either(
            driven > self.rule.grain, (halts, onward), (driver.halted, driver.stint)
        )
        return driver._replace(halted=halted, stint=stint, driven=driver.driven + driven)

    def _paused(self, driver: Driver, until: Moment | None = None) -> Driver:
        """After the pauses that the limit forces, as far as they are over by `until`."""
        xp, rule = driver.moving.__array_namespace__(), self.rule
        for _ in range(self.most_pauses):
            stint, standing = self._stint(driver), driver.halted is not driver.moving
            halts = xp.minimum(driver.moving + stint.left, driver.arrival)
            end = halts + stint.owed
            if standing:
                end = xp.where(stint.left > rule.grain, end, driver.halted + driver.stint.owed)
            forced = (halts + rule.grain < driver.arrival) & (driver.arrival < self.never)
            if until is not None:
                forced &= end < until
            if xp is np and not forced.any():
                break
            after = Driver(
                halted=end,
                moving=end,
                stint=Stint(left=rule.limit, owed=rule.length),
                arrival=self.arrival(end, self.work(halts, driver.arrival)),
                driven=driver.driven + halts - driver.moving,
                paused=driver.paused + end - halts,
            )
            if self.log is not None:
                self.log.append((forced, driver, after))
            driver = either(forced, after, driver)
            driver = driver if standing else driver._replace(halted=driver.moving)
        return driver


def either(condition: Any, one: Any, other: Any) -> Any:
    """`where`, through tuples. A field that is None stays so."""
    if not isinstance(one, tuple):
        return None if one is None else condition.__array_namespace__().where(condition, one, other)
    fields = [either(condition, *pair) for pair in zip(one, other, strict=True)]
    return one._make(fields) if hasattr(one, "_make") else tuple(fields)
