"""Between routes of the user's ids and giant tours of rows.

Each route begins with a 0, or in a fleet with its kind of vehicle negated. Zeros pad the end.
A customer's row may carry marks, for a reload after it and for the part of its order that it gets.
"""

import itertools
from collections.abc import Iterator, Sequence
from numbers import Real

import numpy as np
from jaxtyping import Bool, Float, Int

from jaxvrp.errors import InputError
from jaxvrp.problem.calendar import Day
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.marks import RELOAD, Tour, Tours, reloads_after, rows_of
from jaxvrp.problem.validation import StopId
from jaxvrp.problem.vehicle import Vehicle

Routes = Sequence[Sequence[StopId]]
Vehicles = Sequence[StopId] | None
"""The name of each route's vehicle. A fleet needs them, unless its vehicles are all alike."""
Amounts = Sequence[Sequence[float]] | None
"""In the shape of the routes: the share of each stop's order that the visit brings."""
Days = Sequence[Day] | None
"""Where several are planned: the day of each route."""
_ROUNDED = 1e-6
"""A share this near to a whole number of units is taken for it."""


def to_tours(
    instance: Instance,
    plans: Sequence[Routes],
    slots: int | None = None,
    vehicles: Sequence[Vehicles] | None = None,
    amounts: Sequence[Amounts] | None = None,
    days: Sequence[Days] | None = None,
) -> Tours:
    """Amounts are rounded up to whole lots."""
    unsaid = [None] * len(plans)
    rows = [
        [
            row
            for route, kind in zip(plan, kinds_of(instance, plan, names, when), strict=True)
            if (entries := _entries(instance, route, kind))
            for row in (-kind, *entries)
        ]
        for plan, names, when in zip(plans, vehicles or unsaid, days or unsaid, strict=True)
    ]
    needed = max(map(len, rows), default=0) + 1
    if slots is not None and slots < needed:
        raise InputError(f"these plans need {needed} slots, not {slots}")
    tours = np.zeros((len(rows), slots or max(needed, 2)), np.int32)
    for tour, visits in zip(tours, rows, strict=True):
        tour[: len(visits)] = visits
    if instance.lots and amounts is not None:
        served = rows_of(tours[tours > 0])
        lots = instance.lots.lots_for(served, _shares(instance, plans, amounts))
        tours[tours > 0] += instance.lots.marked(served, lots) - served
    return renumbered(instance, tours)


def renumbered(instance: Instance, tours: Tours) -> Tours:
    """The same plans. A customer's rows are alike, and this gives each plan one way to use them."""
    if not instance.week:
        return tours
    served, rows = tours > 0, rows_of(tours)
    usual = instance.roster.days.of_row if instance.roster and instance.roster.days else None
    day = instance.kinds.day[kinds_by_slot(tours)[served]]
    rows[served] = instance.week.numbered(np.nonzero(served)[0], rows[served], day, usual)
    return tours - rows_of(tours) + rows


def kinds_by_slot(tours: Int[np.ndarray, "*plan slot"]) -> Int[np.ndarray, "*plan slot"]:
    """Of the route that each lies on."""
    opener = np.maximum.accumulate(np.where(tours <= 0, np.arange(tours.shape[-1]), 0), axis=-1)
    return -np.take_along_axis(tours, opener, -1)


def shares_in(
    instance: Instance, plans: Sequence[Routes], amounts: Sequence[Amounts] | None
) -> Float[np.ndarray, " visit"] | None:
    """For all visits to customers in turn. None without split deliveries."""
    if not instance.lots and all(given is None for given in amounts or ()):
        return None
    shares = _shares(instance, plans, amounts or [None] * len(plans))
    if not instance.lots and (shares != 1).any():
        raise InputError("the plan shares orders among vehicles, which needs --split-deliveries")
    return shares if instance.lots else None


def to_amounts(instance: Instance, tour: Tour) -> list[list[float]] | None:
    """A reload's is 1."""
    if not instance.lots:
        return None
    shares = iter(instance.lots.shares(tour[None]).tolist())
    routes, rows = to_routes(instance, tour), instance.customer_row
    return [[next(shares) if str(stop) in rows else 1.0 for stop in route] for route in routes]


def is_reload(instance: Instance, stop: StopId, kind: int) -> bool:
    kinds = instance.kinds
    return (
        bool(kinds.reloads.any())
        and instance.row_of.get(str(stop), -1) in kinds.reload_depots[kind]
    )


def reloads_in(instance: Instance, plans: Sequence[Routes]) -> list[int]:
    """The depots' rows, for each reload between two customers in turn."""
    depots, customers = list[int](), instance.customer_row
    for route in (route for plan in plans for route in plan):
        stops = list(itertools.dropwhile(lambda stop: stop not in customers, map(str, route)))
        pairs = itertools.pairwise(stops)
        depots += [instance.row_of[a] for a, b in pairs if a not in customers and b in customers]
    return depots


def kinds_of(
    instance: Instance, routes: Routes, vehicles: Vehicles, days: Days = None
) -> list[int]:
    pairs = zip(
        _first_kinds(instance, routes, vehicles), days_of(instance, routes, days), strict=True
    )
    return [kind + day * instance.kinds.each_day for kind, day in pairs]


def days_of(instance: Instance, routes: Routes, days: Days) -> list[int]:
    """Their places among the instance's, or 0 where it has one."""
    week = instance.week
    if not week or (days is None and (len(week.calendar) == 1 or not any(map(len, routes)))):
        if days is not None and len({*map(str, days)}) > 1:
            raise InputError(f"the plan is for several days, and {instance.name} needs --days too")
        return [0] * len(routes)
    if days is None:
        cause = "so a plan must say on which each route is driven, as Plan.days does"
        raise InputError(f"{instance.name} has several days, {cause}")
    if len(days) != len(routes):
        raise InputError(f"the plan has {len(routes)} routes, but {len(days)} days")
    places = {day: week.calendar.index(day) for day in dict.fromkeys(days)}
    return [places[day] for day in days]


def _first_kinds(instance: Instance, routes: Routes, vehicles: Vehicles) -> list[int]:
    if vehicles is None or not instance.fleet:
        if instance.kinds.each_day > 1 and any(map(len, routes)):
            raise InputError(
                f"the vehicles of {instance.name} differ, so a plan must say which drives each"
                " route, as Plan.vehicles does"
            )
        return [0] * len(routes)
    if len(vehicles) != len(routes):
        raise InputError(f"the plan has {len(routes)} routes, but {len(vehicles)} vehicles")
    for name in (name for name in vehicles if str(name) not in instance.kinds.of):
        raise InputError(f"the fleet of {instance.name} has no vehicle {name}")
    return [instance.kinds.of[str(name)] for name in vehicles]


def to_routes(instance: Instance, tour: Tour) -> list[list[StopId]]:
    routes: list[list[StopId]] = [[]]
    kind = 0
    for before, row in itertools.pairwise([0, *tour.tolist()]):
        if row > 0:
            if before > 0 and before & RELOAD:
                depot = (instance.roster or instance.kinds).reload_depot(
                    kind, before % RELOAD, row % RELOAD
                )
                routes[-1].append(instance.ids[depot])
            routes[-1].append(instance.ids[row % RELOAD])
        else:
            routes += [[]] * bool(routes[-1])
            kind = -row
    return [route for route in routes if route]


def to_vehicles(instance: Instance, tour: Tour) -> list[StopId] | None:
    """Of the rows of one kind, the first are used first, and the last for any routes too many."""
    if not instance.fleet:
        return None
    kinds = (-tour[:-1][opens_route(tour)]).tolist()
    queues = {kind: vehicle_names(instance.kinds.vehicles[kind]) for kind in set(kinds)}
    return [next(queues[kind]) for kind in kinds]


def to_days(instance: Instance, tour: Tour) -> list[Day] | None:
    if not instance.days:
        return None
    return [instance.days[day] for day in instance.kinds.day[-tour[:-1][opens_route(tour)]]]


def opens_route(tours: Int[np.ndarray, "*plan slot"]) -> Bool[np.ndarray, "*plan slot-1"]:
    """Whether a route with customers begins at a slot."""
    return (tours[..., :-1] <= 0) & (tours[..., 1:] > 0)


def in_fleet_order(tours: Tours) -> Tours:
    """The same plans, with their routes sorted by day, and then by kind of vehicle."""
    order = np.argsort(kinds_by_slot(tours), axis=1, stable=True)
    return resized(np.take_along_axis(tours, order, 1), tours.shape[1])


def resized(tours: Int[np.ndarray, "plan old"], slots: int) -> Int[np.ndarray, "plan new"]:
    """The same plans without empty routes, in a number of slots that holds them."""
    kept = (tours > 0) | (np.roll(tours, -1, axis=1) > 0)
    fitted = np.zeros((len(tours), slots), np.int32)
    fitted[np.nonzero(kept)[0], (kept.cumsum(1) - 1)[kept]] = tours[kept]
    return fitted


def stacked(*parts: Int[np.ndarray, "_plan _slot"]) -> Tours:
    """All their plans, in as many slots as the widest has."""
    slots = max(part.shape[1] for part in parts)
    return np.concatenate([np.pad(part, ((0, 0), (0, slots - part.shape[1]))) for part in parts])


def trimmed(tour: Tour) -> Int[np.ndarray, " used"]:
    """Without its padding beyond the two slots after the last visit."""
    return tour[: np.flatnonzero(tour > 0).max(initial=-1) + 3]


def without(tours: Tours, dropped: Bool[np.ndarray, "plan slot"]) -> Tours:
    """A reload stays between the visits that it parted."""
    reloads, order = reloads_after(tours), np.argsort(dropped, axis=1, stable=True)
    kept, trip = (
        np.take_along_axis(each, order, 1)
        for each in (np.where(dropped, 0, tours - RELOAD * reloads), reloads.cumsum(1) - reloads)
    )
    kept[:, :-1] += RELOAD * ((kept[:, :-1] > 0) & (kept[:, 1:] > 0) & (np.diff(trip) > 0))
    return resized(kept, tours.shape[1])


def vehicle_names(vehicles: Sequence[Vehicle]) -> Iterator[StopId]:
    for vehicle in vehicles:
        name = vehicle.name
        assert name is not None
        turns = itertools.count() if vehicle.count is None else range(int(vehicle.count))
        yield from (name for _ in turns)
    yield from itertools.repeat(name)


def _shares(
    instance: Instance, plans: Sequence[Routes], amounts: Sequence[Amounts]
) -> Float[np.ndarray, " visit"]:
    pairs = zip(plans, amounts, strict=True)
    visits = [visit for routes, given in pairs for visit in visits_in(instance, routes, given)]
    rows, shares = np.reshape(visits, (-1, 2)).T
    pieces = instance.lots.pieces[rows.astype(int)] if instance.lots else 0 * rows
    whole = np.rint(shares * pieces) / np.maximum(pieces, 1)
    return np.where((whole > 0) & (abs(shares - whole) < _ROUNDED), whole, shares)


def visits_in(instance: Instance, routes: Routes, amounts: Amounts) -> list[tuple[int, float]]:
    """Each customer's row and share. Without amounts, no customer may have several visits."""
    stated = amounts is not None
    amounts = [[1.0] * len(route) for route in routes] if amounts is None else amounts
    if not isinstance(amounts, Sequence | np.ndarray) or len(amounts) != len(routes):
        raise InputError(f"the plan has {len(routes)} routes, and needs amounts for each")
    visits, seen = list[tuple[int, float]](), set[int]()
    for number, (route, shares) in enumerate(zip(routes, amounts, strict=True), 1):
        if not isinstance(shares, Sequence | np.ndarray) or len(shares) != len(route):
            raise InputError(f"route {number} has {len(route)} stops, and needs an amount for each")
        for stop, share in zip(route, shares, strict=True):
            if not (row := instance.customer_row.get(str(stop))):
                continue
            if not isinstance(share, Real) or not 0 <= float(share) <= 1:
                cause = f"is a share of its order, from 0 to 1, not {share!r}"
                raise InputError(f"route {number}: the amount for {instance.label(row)} {cause}")
            if row in seen and instance.lots and not stated:
                raise InputError(
                    f"the plan visits {instance.label(row)} more than once, so it must say what"
                    " each visit brings, as Plan.amounts does"
                )
            seen.add(row)
            visits.append((row, float(share)))
    return visits


def _entries(instance: Instance, route: Sequence[StopId], kind: int) -> list[int]:
    entries, reloading = list[int](), False
    for stop in route:
        if row := instance.customer_row.get(str(stop)):
            if reloading and entries:
                entries[-1] += RELOAD
            entries.append(row)
        elif not is_reload(instance, stop, kind):
            raise InputError(f"{stop!r} is not a customer of {instance.name}")
        reloading = not row
    return entries
