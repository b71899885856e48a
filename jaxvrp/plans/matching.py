"""Which of a roster's vehicles drives each route. Of those alike, the ones that change least."""

import numpy as np
from jaxtyping import Bool, Int

from jaxvrp.problem.roster import NOBODY, Roster

UNSAID = -2
"""In place of a route's vehicle, where a plan does not say."""
ByRoute = Int[np.ndarray, " route"]
ByVisit = Int[np.ndarray, " visit"]


def matched(
    roster: Roster, stop: ByVisit, route: ByVisit, plan: ByRoute, kind: ByRoute, stated: ByRoute
) -> ByRoute:
    """Places in the roster, or `NOBODY`. A vehicle with locks is where its first locked stop is."""
    known, locked = stated.copy(), roster.locked_to[stop]
    heads = np.flatnonzero((locked != NOBODY) & (roster.head[locked] == stop))[::-1]
    heads = heads[stated[route[heads]] == UNSAID]
    known[route[heads]] = locked[heads]
    free = (roster.head == 0) & ~np.array([each.out_of_service for each in roster.routes], bool)
    usual = roster.planned_on[stop]
    counts = (usual != NOBODY) & free[usual] & (roster.kind[usual] == kind[route])
    counts &= known[route] == UNSAID
    cells, shared = np.unique(route[counts] * len(free) + usual[counts], return_counts=True)
    rows, columns = np.divmod(cells, len(free))
    for part in np.split(np.arange(len(rows)), 1 + np.flatnonzero(np.diff(plan[rows]))):
        if len(part):
            taken = stated[plan == plan[rows[part[0]]]]
            open_ = part[~np.isin(columns[part], taken)] if taken.max() >= 0 else part
            chosen = open_[_best_pairs(rows[open_], columns[open_], shared[open_])]
            known[rows[chosen]] = columns[chosen]
    return np.maximum(known, NOBODY)


def _best_pairs(
    rows: Int[np.ndarray, " pair"],
    columns: Int[np.ndarray, " pair"],
    worth: Int[np.ndarray, " pair"],
) -> Bool[np.ndarray, " pair"]:
    """No two share a row or a column. Mostly each row can have its favourite."""
    order, chosen = np.argsort(-worth, stable=True), np.zeros(len(rows), bool)
    chosen[order[np.unique(rows[order], return_index=True)[1]]] = True
    if len(np.unique(columns[chosen])) == chosen.sum():
        return chosen
    from scipy.optimize import linear_sum_assignment  # noqa: PLC0415 - slow to load

    rows, columns = (np.unique(each, return_inverse=True)[1] for each in (rows, columns))
    (table := np.zeros((rows.max() + 1, columns.max() + 1)))[rows, columns] = worth
    (paired := np.zeros(table.shape, bool))[linear_sum_assignment(table, maximize=True)] = True
    return paired[rows, columns]
