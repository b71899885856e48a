"""Give every visit of a week its day, so that heuristics for one day can plan them all."""

import copy

import numpy as np
from jaxtyping import Float, Int

from jaxvrp.plans.tours import kinds_by_slot
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import rows_of
from jaxvrp.problem.week import ByStop

AnyTour = Int[np.ndarray, " _slot"]


def days_in(instance: Instance, tour: AnyTour) -> ByStop:
    """The day on which each row is visited, as a mask; 0 for the others."""
    days = np.zeros(len(instance.ids), int)
    days[rows_of(tour[tour > 0])] = 1 << instance.kinds.day[kinds_by_slot(tour)[tour > 0]]
    return days


def open_days(instance: Instance, tour: AnyTour) -> ByStop:
    """Those on which each row could be added to the plan."""
    assert instance.week is not None
    leader = instance.week.leader
    np.bitwise_or.at(taken := np.zeros(len(leader), int), leader, days_in(instance, tour))
    return instance.week.open_days(np.arange(len(leader)), taken[leader])


def with_days_settled(instance: Instance, tour: AnyTour, singles: bool = True) -> Instance:
    """A copy whose rows are each permitted one day: that of the tour, or else one of an even split.

    Without `singles`, customers with one visit keep their choice.
    """
    if not instance.week:
        return instance
    settled, days = copy.copy(instance), even_split(instance, days_in(instance, tour))
    settled.kinds = kinds = copy.copy(instance.kinds)
    free = (days == 0) | ((instance.week.visits == 1) & (not singles))
    kinds.permitted = kinds.permitted & (free[:, None] | (days[:, None] >> kinds.day & 1 == 1))
    return settled


def even_split(instance: Instance, given: ByStop) -> ByStop:
    """Days for the rows that have none `given`, so that the days' work matches their fleets.

    Customers with the same choice share it out by sectors round the depot, the most bound first.
    """
    week, kinds, days = instance.week, instance.kinds, given.copy()
    assert week is not None
    bits, work = 1 << np.arange(len(week.calendar)), _work(instance)
    fleet = np.minimum(kinds.count, instance.max_fleet).clip(0, instance.customers)
    supply = np.maximum(np.bincount(kinds.day, fleet), 1e-9)
    booked = work @ (days[:, None] & bits > 0)
    np.bitwise_or.at(taken := np.zeros(len(days), int), week.leader, days)
    able = (kinds.permitted & (kinds.count > 0)).reshape(len(days), len(bits), -1).any(2) @ bits
    np.bitwise_or.at(able, week.leader, able)
    delivers = (instance.partner > 0) & ~instance.picks_up
    waiting = week.leads & ~delivers & (np.bitwise_count(taken) < week.visits)
    classes: dict[tuple[int, ...], list[int]] = {}
    for row in _round_the_depot(instance, np.flatnonzero(waiting & (week.patterns[:, 0] > 0))):
        rests = [p ^ taken[row] for p in week.listed[row] if p & taken[row] == taken[row]]
        staffed = [rest for rest in rests if rest & able[row] == rest]
        classes.setdefault(tuple(staffed or rests), []).append(row)
    for options, rows in sorted(classes.items(), key=lambda each: len(each[0])):
        if not options:
            continue
        table, quotas = np.array(options)[:, None] & bits > 0, np.zeros(len(options))
        for row in rows:
            best = (table @ ((2 * booked + work[row]) / supply)).argmin()
            booked, quotas[best] = booked + table[best] * work[row], quotas[best] + work[row]
        chosen = np.searchsorted(quotas.cumsum(), work[rows].cumsum() - work[rows] / 2)
        for row, option in zip(rows, np.minimum(chosen, len(options) - 1), strict=True):
            own = row + np.flatnonzero(days[row : row + week.visits[row]] == 0)
            days[own] = bits[table[option]][: len(own)]
    return np.where(delivers & (days == 0), days[instance.partner], days)


def _work(instance: Instance) -> Float[np.ndarray, " stop"]:
    """Its share of all loads and of all service, and a little for being a stop."""
    parts = np.column_stack([instance.loads + instance.collections, instance.service])
    return (parts / np.maximum(parts.sum(0), 1e-9)).sum(1) + 0.1 / len(parts)


def _round_the_depot(instance: Instance, rows: Int[np.ndarray, " row"]) -> list[int]:
    """Without a map, from one far stop to another."""
    if instance.coordinates is not None:
        key = np.arctan2(*(instance.coordinates[rows] - instance.coordinates[0]).T)
    elif len(rows):
        far = rows[np.nan_to_num(instance.legs(0, rows)[0], posinf=0).argmax()]
        key = instance.legs(far, rows)[0]
    else:
        return []
    return rows[np.argsort(key, stable=True)].tolist()
