"""Read the entries of one giant tour: whom each visits, with how much, or which kind sets out."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array
from jaxtyping import Bool, Float, Int

from jaxvrp.device.arrays import at
from jaxvrp.device.evaluator.tables import Stops, Tables
from jaxvrp.problem.marks import LOT, RELOAD

BySlot = Int[Array, " slot"]


class Entries(NamedTuple):
    """With a 0 added at either end."""

    row: BySlot
    """0 where a route begins."""
    kind: BySlot
    """Of the route that begins there."""
    reloads: Bool[Array, " slot"]
    """After the visit."""
    share: Float[Array, " slot"]
    visits: Int[Array, " stop"]
    owed: Int[Array, " stop"] | None
    """With split deliveries: each order's lots, less those that are brought."""
    strange: Int[Array, ""]
    """How many name a customer, a kind or a mark that the instance does not have."""


def entries_of(tables: Tables, tour: Int[Array, " given"]) -> Entries:
    stops, entry = tables.stops, jnp.pad(tour, 1)
    marked = jnp.maximum(entry, 0)
    row = jnp.where(entry > 0, jnp.clip(marked % RELOAD, 1, stops.customers), 0)
    kind = jnp.clip(-entry, 0, len(tables.kinds.start) - 1)
    reload = marked & RELOAD * ("reloads" in tables.terms.rules)
    lots = marked // LOT * (stops.lots is not None)
    share, owed = _shares(stops, row, lots)
    return Entries(
        row=row,
        kind=kind,
        reloads=(reload > 0) & (jnp.roll(row, -1) > 0),
        share=share,
        visits=jnp.zeros_like(stops.sites).at[row].add(jnp.sign(row)),
        owed=owed,
        strange=(entry != row - kind + reload + lots * LOT).sum(dtype=jnp.int32),
    )


def _shares(
    stops: Stops, row: BySlot, lots: BySlot
) -> tuple[Float[Array, " slot"], Int[Array, " stop"] | None]:
    """As in `Lots.shares`, the first visit to an order that is complete brings its short lot."""
    if stops.lots is None:
        return jnp.ones(len(row), jnp.float32), None
    whole, slot = at(stops.lots, row), jnp.arange(len(row), dtype=jnp.int32)
    lots = jnp.where(lots > 0, jnp.minimum(lots, whole), whole)
    owed = stops.lots.at[row].add(-lots)
    first = jnp.full_like(owed, len(row)).at[row].min(slot)
    short = (at(first, row) == slot) & (at(owed, row) == 0)
    each = at(stops.lot_share, row)
    share = (lots - 1) * each + jnp.where(short, at(stops.last_lot_share, row), each)
    return jnp.where(lots < whole, share, 1), owed
