"""What an objective is shown on the device: a whole plan, or one customer about to join it."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.kernels.arrays import LARGEST, at, least, total
from jaxvrp.kernels.grid import Grid
from jaxvrp.kernels.links import ABSENT, Links, used_routes

Scalar = Float[Array, ""]


class Band(NamedTuple):
    """Between which times a lane would like every route to lie."""

    shortest: Float[Array, "*lane"]
    longest: Float[Array, "*lane"]


class Shift(NamedTuple):
    """Of a node's whole route, where vehicles leave as late as they can."""

    busy: Int[Array, "*node"]
    """Driving and service."""
    latest: Int[Array, "*node"]
    """The last moment to leave the depot."""

    def time(self, finish: Int[Array, "*node"]) -> Int[Array, "*node"]:
        return jnp.maximum(self.busy, finish - self.latest)


def shifts(grid: Grid, links: Links, node: Int[Array, "*node"] | None = None) -> Shift | None:
    """Of the routes that `node` starts; by default each node's own."""
    if grid.shift is None:
        return None
    shift = links.drive + links.tail, links.on_time - links.drive
    return Shift(*(at(field, links.route if node is None else node) for field in shift))


class Day(NamedTuple):
    """A whole plan. Floats are in the user's units, and integers in the grid's."""

    grid: Grid
    links: Links

    @property
    def used(self) -> Bool[Array, " node"]:
        return used_routes(self.grid, self.links)

    @property
    def routes(self) -> Scalar:
        return total(self.used).astype(jnp.float32)

    @property
    def legs(self) -> Int[Array, " node"]:
        return jnp.where(self.links.route != ABSENT, self.links.leg, 0)

    @property
    def distance(self) -> Scalar:
        return total(self.legs).astype(jnp.float32) * self.grid.distance_unit

    @property
    def times(self) -> Int[Array, " node"]:
        """Each route's time once, without the grid's idle time, and 0 elsewhere."""
        links = self.links
        if self.grid.shift is None:
            return jnp.where(self.used, links.finish, 0)
        shift = Shift(links.drive + links.tail, links.on_time - links.drive)
        return jnp.where(self.used, shift.time(links.finish), 0)

    @property
    def longest(self) -> Scalar:
        return self.grid.as_time(-least(-self.times))

    @property
    def shortest(self) -> Scalar:
        time = least(jnp.where(self.used, self.times, LARGEST))
        return jnp.minimum(self.grid.as_time(time), self.longest)

    def summed(self, times: Int[Array, " node"]) -> Scalar:
        """XLA would call a library to add floats, so these give up their last bits instead."""
        spare_bits = max(len(times).bit_length() - 3, 0)
        return self.grid.as_time(total(times >> spare_bits)) * 2**spare_bits


class Insertion(NamedTuple):
    """One customer put on each edge, or on one."""

    grid: Grid
    edge: Links
    shift: Shift | None
    customer: Int[Array, ""]
    opens_route: Bool[Array, "*edge"]
    leg_in: Int[Array, "*edge"]
    leg_out: Int[Array, "*edge"]
    drive_in: Int[Array, "*edge"]
    drive_out: Int[Array, "*edge"]

    @property
    def detour(self) -> Int[Array, "*edge"]:
        return self.leg_in + self.leg_out - self.edge.leg

    @property
    def start(self) -> Int[Array, "*edge"]:
        return jnp.maximum(self.edge.leave + self.drive_in, at(self.grid.opens, self.customer))

    @property
    def onward(self) -> Int[Array, "*edge"]:
        """From the start of service to the next node."""
        return at(self.grid.service, self.customer) + self.drive_out

    @property
    def arrival(self) -> Int[Array, "*edge"]:
        """At the next node."""
        return self.start + self.onward

    @property
    def added_time(self) -> Int[Array, "*edge"]:
        """Driving and service, some of which waiting may absorb."""
        return self.drive_in + self.onward - self.edge.drive

    @property
    def finish(self) -> Int[Array, "*edge"]:
        return jnp.maximum(self.edge.finish, self.arrival + self.edge.tail)

    @property
    def deadline(self) -> Int[Array, "*edge"]:
        """The latest arrival at the customer that is feasible."""
        return jnp.minimum(at(self.grid.closes, self.customer), self.edge.deadline - self.onward)

    @property
    def on_time(self) -> Int[Array, "*edge"]:
        """The latest arrival at the customer that makes no service late, or later than it is."""
        if self.grid.due is None:
            return self.deadline
        limit = jnp.minimum(at(self.grid.due, self.customer), self.edge.on_time - self.onward)
        return jnp.maximum(limit, self.start)

    @property
    def time_before(self) -> Int[Array, "*edge"]:
        return self.edge.finish if self.shift is None else self.shift.time(self.edge.finish)

    @property
    def time_after(self) -> Int[Array, "*edge"]:
        if self.shift is None:
            return self.finish
        busy, latest = self.shift
        way_there = busy - self.edge.tail - self.edge.drive + self.drive_in
        shift = Shift(busy + self.added_time, jnp.minimum(latest, self.on_time - way_there))
        return shift.time(self.finish)

    @property
    def feasible(self) -> Bool[Array, "*edge"]:
        grid, edge = self.grid, self.edge
        fits = (self.start <= at(grid.closes, self.customer)) & (self.arrival <= edge.deadline)
        fits &= edge.load <= grid.capacity - at(grid.demand, self.customer)
        return fits if grid.shift is None else fits & (self.time_after <= grid.shift)
