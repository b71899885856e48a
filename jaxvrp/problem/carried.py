"""The classes of goods that a vehicle under way has, or has had, on its present trip."""

from collections.abc import Sequence

from jaxvrp.errors import InputError
from jaxvrp.problem.instance import Instance


def names_of(day: Instance, bits: int) -> tuple[str, ...]:
    return tuple(name for at, name in enumerate(day.stops.goods.classes) if bits >> at & 1)


def classes_on(
    day: Instance, pickups: Sequence[int], trip: Sequence[int], title: str
) -> tuple[str, ...]:
    """For the one stop that stands for a `trip`, beside the `pickups` that stand for themselves.

    Today's table may give clashing classes to what is on board. Then the first of them count.
    """
    goods, bits = day.stops.goods, 0
    for row in pickups:
        if goods.bans[row] & bits:
            cause = f"{day.label(row)} and another shipment on board have incompatible goods"
            raise InputError(f"{title} cannot be followed: {cause}")
        bits |= goods.has[row]
    for row in trip:
        bits |= 0 if goods.bans[row] & bits else goods.has[row]
    return names_of(day, bits)
