"""The plans that lanes bring back from a generation."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array, lax
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import cheapest, put, total
from jaxvrp.device.routes import RouteArrays, layout


class Finds(NamedTuple):
    """Feasible plans that nothing known to the lane dominates. Unused places are infinite."""

    orders: Int[Array, "*lane find entry"]
    values: Float[Array, "*lane objective find"]
    costs: Float[Array, "*lane find"]

    @classmethod
    def none(cls, places: int, objectives: int, nodes: int) -> "Finds":
        return cls(
            orders=jnp.zeros((places, nodes), jnp.int32),
            values=jnp.full((objectives, places), jnp.inf, jnp.float32),
            costs=jnp.full(places, jnp.inf, jnp.float32),
        )


def recorded(
    finds: Finds,
    known: Float[Array, "objective known"],
    links: RouteArrays,
    values: Float[Array, " objective"],
    cost: Float[Array, ""],
    feasible: Bool[Array, ""],
) -> Finds:
    """Keep a new plan in place of one that it dominates, or else of the lane's costliest."""

    def covered(points: Float[Array, "objective point"]) -> Bool[Array, ""]:
        matched = points[0] <= values[0]
        for row in range(1, len(values)):
            matched &= points[row] <= values[row]
        return total(matched) > 0

    def keep(finds: Finds) -> Finds:
        beaten = (finds.values >= values[:, None]).all(0)
        place, _ = cheapest(jnp.where(beaten, -1e30, -finds.costs), finds.costs == finds.costs)
        here = jnp.arange(len(beaten)) == place
        return Finds(
            orders=put(finds.orders, place, layout(links)),
            values=jnp.where(here, values[:, None], jnp.where(beaten, jnp.inf, finds.values)),
            costs=jnp.where(here, cost, jnp.where(beaten, jnp.inf, finds.costs)),
        )

    new = feasible & ~covered(known) & ~covered(finds.values)
    return lax.cond(new, keep, lambda finds: finds, finds)


def sifted(values: Float[Array, "lane objective find"]) -> Bool[Array, "lane find"]:
    """The finds that no other lane's dominates. Of equal ones, the first."""
    points = values.swapaxes(0, 1).reshape(values.shape[1], -1)
    place = jnp.arange(points.shape[1])
    as_good, better = jnp.bool_(True), place[:, None] > place[None]
    for row in points:
        as_good &= row[:, None] >= row[None]
        better |= row[:, None] > row[None]
    return ~(as_good & better).any(1).reshape(len(values), -1)
