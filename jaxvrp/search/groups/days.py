"""The days that each piece may have. Of the groups of one plan, one alone moves a customer's."""

import numpy as np
from jaxtyping import Int

from jaxvrp.plans.tours import kinds_by_slot
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import rows_of
from jaxvrp.search.groups.cutting import Groups


def days_of_pieces(
    instance: Instance, groups: Groups
) -> tuple[Int[np.ndarray, "piece pattern"], Int[np.ndarray, " piece"]]:
    """Each one's patterns, without the days of visits that stay, and the first node that has them.

    A customer goes to a group where it is absent, or else to that with the most of its visits.
    """
    week, size = instance.week, len(instance.ids)
    assert week is not None
    stop, first, node = groups.stop, groups.first, groups.place[1]
    customer = groups.member[groups.group] * size + week.leader[stop]
    day = (1 << instance.kinds.day[groups.kind]) * groups.routed
    alone = np.repeat(groups.size == 1, groups.size)

    claims, claim = np.unique(customer * len(groups.member) + groups.group, return_inverse=True)
    weight = np.bincount(claim, alone * np.where(groups.routed, 1, size))
    order = np.lexsort([-weight, claims // len(groups.member)])
    winners = order[np.unique(claims[order] // len(groups.member), return_index=True)[1]]
    free = alone & np.isin(claim, winners)

    staying = np.zeros((len(groups.rest), size), int)
    member, slot = np.nonzero(groups.rest > 0)
    elsewhere = 1 << instance.kinds.day[kinds_by_slot(groups.rest)[member, slot]]
    np.bitwise_or.at(staying, (member, week.leader[rows_of(groups.rest[member, slot])]), elsewhere)
    np.bitwise_or.at(staying.reshape(-1), customer[~free], day[~free])
    taken, own = staying.flat[customer[first]][:, None], week.patterns[stop[first]]
    completions = (own ^ taken) * (own & taken == taken)

    # The others move as one visit, to any day that is open to all of their stops.
    shared = np.bitwise_and.reduceat(
        np.where(week.visits[stop] > 1, day, week.allowed[stop]), first
    )
    singles = shared[:, None] & 1 << np.arange(len(week.calendar))
    width = max(completions.shape[1], singles.shape[1])
    padded = [np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in (completions, singles)]
    sets = np.where(free[first], claim[first], -1 - np.arange(len(first)))
    _, leading, of_set = np.unique(sets, return_index=True, return_inverse=True)
    return np.where(free[first, None], *padded), node[leading[of_set]]
