"""Say what no plan can do, before any time is spent searching."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from jaxvrp.errors import InputError, NoPlanError
from jaxvrp.plans.bounds import Bounds
from jaxvrp.plans.constraints import (
    CONSTRAINTS,
    Relaxations,
    all_required,
    constraints_of,
    tallies_of,
)
from jaxvrp.plans.constraints.capacity import largest_loads
from jaxvrp.plans.constraints.constraint import Constraint
from jaxvrp.plans.contradictions import require_lockable
from jaxvrp.problem.clock import format_number
from jaxvrp.problem.instance import Instance

_MOST_LISTED, _MOST_REASONS = 20, 3
PARTIAL_PLANS = "With --objectives cost,unserved you get the best plans that leave some stops out."
_SHARING = "With --split-deliveries, several vehicles may share an order."

Obstacles = dict[int, tuple[Constraint, str]]


def require_servable(instance: Instance, objectives: Collection[str] = ()) -> None:
    if "emissions" in objectives and np.isinf(instance.capacity):
        raise InputError("emissions rise from empty to full, so they need a finite capacity")
    relaxations = Relaxations.of(objectives)
    require_lockable(instance, relaxations)
    if not all_required(instance, relaxations):
        return
    if instance.stops.choices.expected.any() and not instance.max_routes:
        raise InputError(f"{instance.name} has customers to serve, but no vehicle")
    by_kind = _obstacles(instance, relaxations)
    if stuck := _indispensable(instance, _stuck(by_kind)):
        lines = [
            f"  {_where(instance, r)}: {_why(instance, by_kind, r)}" for r in stuck[:_MOST_LISTED]
        ]
        if len(stuck) > _MOST_LISTED:
            lines.append(f"  and {len(stuck) - _MOST_LISTED} more")
        if not instance.lots and _any_too_large(instance, stuck):
            lines.append(_SHARING)
        who = "1 customer" if len(stuck) == 1 else f"{len(stuck)} customers"
        raise InputError("\n".join([f"{who} of {instance.name} cannot be served:", *lines]))
    if instance.fleet and (lines := _shortages(instance)):
        title = f"the fleet of {instance.name} is too small:"
        raise NoPlanError("\n".join([title, *lines[:_MOST_LISTED], PARTIAL_PLANS]))


def shut_out(
    instance: Instance, relaxations: Relaxations, anywhere: bool = False
) -> dict[int, tuple[str, str]]:
    """The customers whom no vehicle can serve, each with a rule's name and the words for why.

    If vehicles may be `anywhere`, and not at their depots, only rules that ignore the way count.
    """
    by_kind, found = _obstacles(instance, relaxations, anywhere), {}
    names = {rule: name for name, rule in CONSTRAINTS.items()}
    for row in _stuck(by_kind):
        # What stops a vehicle that may go there says more than that others may not.
        allowed = {k: own for k, own in by_kind.items() if instance.kinds.permitted[row, k]}
        rules = Counter(type(own[row][0]) for own in (allowed or by_kind).values())
        why = _why(instance, by_kind, row, headed=False)
        found[row] = names[rules.most_common(1)[0][0]], why
    return found


def _indispensable(instance: Instance, stuck: list[int]) -> list[int]:
    """Those that are expected, and have no alternative that could be served."""
    choices, possible = instance.stops.choices, ~np.isin(np.arange(len(instance.ids)), stuck)
    first = instance.week.leads if instance.week else True
    return np.flatnonzero(choices.expected & ~choices.covered(possible) & first).tolist()


def _any_too_large(instance: Instance, rows: list[int]) -> bool:
    """For every vehicle that may bring it."""
    kinds = instance.kinds
    usable = kinds.permitted[rows] & (kinds.count > 0)
    orders = np.maximum(instance.loads, instance.collections)
    fits = (orders[rows, None] <= largest_loads(instance)).all(2)
    return bool((usable.any(1) & ~(usable & fits).any(1)).any())


def _obstacles(
    instance: Instance, relaxations: Relaxations, anywhere: bool = False
) -> dict[int, Obstacles]:
    """A way through other customers may be quicker than the direct road, or the only one."""
    by_kind: dict[int, Obstacles] = {}
    rules = constraints_of(instance, relaxations)
    rules = [rule for rule in rules if not (anywhere and rule.depends_on_the_way)]
    uneven = instance.has_matrices or instance.rounding != "exact" or instance.traffic is not None
    for direct in (True, False)[: 1 + uneven]:
        for kind in np.flatnonzero(instance.kinds.count).tolist():
            if not (direct or any(by_kind[kind][r][0].depends_on_the_way for r in _stuck(by_kind))):
                continue
            bounds, by_kind[kind] = Bounds(instance, relaxations, kind, direct), {}
            for rule in reversed(rules):
                by_kind[kind] |= {row: (rule, why) for row, why in rule.obstacles(bounds).items()}
            by_kind[kind] = _with_partners(instance, by_kind[kind])
            if not _stuck(by_kind):
                return by_kind
    return by_kind


def _with_partners(instance: Instance, obstacles: Obstacles) -> Obstacles:
    """A vehicle that cannot serve one end of a shipment is of no use to the other."""
    others = {
        int(instance.partner[row]): (rule, f"its shipment's other end is {instance.label(row)}")
        for row, (rule, _) in obstacles.items()
        if instance.partner[row]
    }
    return others | obstacles


def _where(instance: Instance, row: int) -> str:
    """Both ends of a shipment may have one name, so their lines are given too."""
    line = f", {instance.lines[row]}" if instance.lines and instance.partner[row] else ""
    return instance.label(row) + line


def _stuck(by_kind: dict[int, Obstacles]) -> list[int]:
    first, *others = by_kind.values() or [{}]
    return sorted(set(first).intersection(*others))


def _why(instance: Instance, by_kind: dict[int, Obstacles], row: int, headed: bool = True) -> str:
    kinds: dict[str, list[int]] = {}
    if (due := instance.kinds.due) is not None:  # What keeps it from its own days says more.
        by_kind = {kind: own for kind, own in by_kind.items() if due[row, kind]} or by_kind
    for kind, obstacles in by_kind.items():
        kinds.setdefault(obstacles[row][1], []).append(kind)
    if not instance.fleet:
        return next(iter(kinds))
    rules = {obstacles[row][0] for obstacles in by_kind.values()}
    headline = rules.pop().shuts_out if len(rules) == 1 else Constraint.shuts_out
    headline = f"{headline}: " * headed
    if len(kinds) == 1:
        return f"{headline}{next(iter(kinds))}"
    reasons = [f"for {_names(instance, some)}, {why}" for why, some in kinds.items()]
    more = "; ..." if len(kinds) > _MOST_REASONS else ""
    return f"{headline}{'; '.join(reasons[:_MOST_REASONS])}{more}"


def _shortages(instance: Instance) -> list[str]:
    """For all stops, and for those that only some vehicles may serve."""
    kinds, lines = instance.kinds, []
    permitted = kinds.permitted[1 : instance.customers + 1]
    teams = np.unique(np.vstack([permitted, np.ones(len(kinds), bool)]), axis=0)[::-1]
    for team in teams[:_MOST_LISTED]:
        theirs = 1 + np.flatnonzero(~permitted[:, ~team].any(1))
        who = "the stops"
        if not team.all():
            who += f" that only {_names(instance, np.flatnonzero(team).tolist())} may serve"
        for tally in tallies_of(instance):
            needed, held = tally.amounts[theirs].sum(), tally.held(instance, team)
            if needed > held:
                figures = [format_number(value) for value in (needed, held, needed - held)]
                lines.append(
                    f"  {tally.what}: {who} come to {figures[0]}, and the vehicles take"
                    f" {figures[1]}, which is {figures[2]} short"
                )
    return lines


def _names(instance: Instance, kinds: list[int]) -> str:
    names = [str(vehicle.name) for kind in kinds for vehicle in instance.kinds.vehicles[kind]]
    if week := instance.week:
        rows = (row for kind in kinds for row in instance.kinds.vehicles[kind] if row.count != 0)
        names = list(dict.fromkeys(str(row.name) for row in rows))
        days = sum(1 << day for day in set(instance.kinds.day[kinds].tolist()))
        if days != week.calendar.every_day:
            return f"{_first_few(names)} on {week.calendar.words(days)}"
    return _first_few(names)


def _first_few(names: list[str]) -> str:
    more = len(names) - _MOST_REASONS
    return ", ".join(names[:_MOST_REASONS]) + f" and {more} more" * (more > 0)
