"""What `inspect` prints: the columns as they were read, the stops and the vehicles."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from jaxtyping import Float
from numpy.typing import ArrayLike

from jaxvrp.cli.terminal import counted, say, say_table
from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.draft import some_of
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.remarks import DONE, UNDER_WAY, Standing
from jaxvrp.formats.tables.seen import Seen
from jaxvrp.formats.tables.stop_headings import DAYS
from jaxvrp.formats.tables.table import Table
from jaxvrp.plans.changes import breakdown_stops, own_customers
from jaxvrp.problem.clock import format_number, format_time
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.vehicle import OPEN_END, Vehicle
from jaxvrp.problem.vehicle_types import number_of

_EXAMPLES, _EXAMPLE_LENGTH = 3, 24
_MOST_LISTED = 50


def show_columns(seen: Seen) -> None:
    uses: dict[tuple[str, int], str] = {}
    for _, table in seen:
        # Only the table that joins the others knows whether their days are planned.
        unread = {column.key for column in table.unused}
        uses = {key: use for key, use in uses.items() if not (use in DAYS and key in unread)}
        uses = table.uses | uses
    for holds, table in sorted(seen, key=lambda each: each[0] not in ("stops", "orders", "sites")):
        if holds:
            whole = f" of {len(table.whole.rows):,}" if table.whole else ""
            say(f"{table.place}: the headings of the {holds}, with {len(table.rows):,}{whole} rows")
            headings = ["column", "read as", "for example"]
            say_table(headings, _columns(table, uses), words=headings)


def show_stops(instance: Instance, hours: bool = True) -> None:
    """`hours` is whether those of the depots can be relied on."""
    notation, customers = Notation(instance), slice(1, instance.customers + 1)
    by_day = bool(instance.week and instance.week.starts.any())
    hours = hours and not by_day
    for row in instance.depots[:_MOST_LISTED]:
        span = notation.window(instance.opens[row], instance.closes[row])
        span = (
            span if hours and (instance.opens[row] or math.isfinite(instance.closes[row])) else ""
        )
        say(
            f"Depot: {instance.label(row)}{_position(instance, row)}"
            + f", open {span}" * bool(span)
        )
    say(f"Stops: {own_customers(instance):,}")
    # After a breakdown, the orders on board have become shipments. To their customers they are not.
    fetched = np.zeros((len(instance.ids), 1), bool)
    fetched[list(breakdown_stops(instance))] = True
    shipped, shipments = np.maximum(instance.shipped, 0), instance.picks_up & ~fetched[:, 0]
    amounts = {
        "To deliver": instance.loads + (shipped * fetched)[instance.partner],
        "To collect": instance.collections,
        f"In {counted(int(shipments.sum()), 'shipment')}": shipped * ~fetched,
    }
    for words, table in amounts.items():
        if table.any():
            total, most = notation.loads(table.sum(0)), notation.loads(table.max(0))
            say(f"{words}: {total} in all, and at most {most} at one stop")
    if not instance.customers:
        return
    say(f"Service: {_service(instance.service[customers], notation)}")
    opens, closes, depots = instance.opens[customers], instance.closes[customers], instance.depots
    timed = (opens > instance.opens[depots].min()) | (closes < instance.closes[depots].max())
    span = notation.window(opens[timed].min(), closes[timed].max()) if timed.any() else ""
    windows = f"at {counted(_count(instance, np.append(False, timed)), 'stop')}"
    windows += ", by day" if by_day else f", spanning {span}" * bool(span)
    say(f"Windows: {windows if timed.any() else 'none'}")
    for words, wishes in (
        ("need skills", instance.needs),
        ("name their vehicles", instance.allowed),
    ):
        if count := _count(instance, list(map(bool, wishes or ()))):
            say(f"Stops that {words}: {count:,}")
    for words, value in _rules(instance, notation):
        say(f"{words}: {value}")


def show_days(instance: Instance) -> None:
    if not (week := instance.week):
        return
    calendar, rows = week.calendar, list(instance.customer_row.values())
    say(f"Days: {calendar}")
    often = sorted(Counter(week.visits[rows].tolist()).items())
    each = ", ".join(f"{visits} at {counted(count, 'stop')}" for visits, count in often)
    say(f"Visits: {instance.customers:,} in all" + f"; {each}" * bool(each))
    fixed = np.bitwise_and.reduce(np.where(week.patterns, week.patterns, -1), axis=1)[rows]
    masks = [(calendar.mask(each.days), number_of(each)) for each in instance.fleet or ()]

    def of_day(day: int) -> tuple[str, ...]:
        counts = [count for mask, count in masks if mask >> day & 1]
        vehicles = min(sum(counts), instance.vehicles or math.inf)
        stops = (f"{(own >> day & 1).sum():,}" for own in (fixed, week.allowed[rows]))
        return calendar.title(day), *stops, "any" if math.isinf(vehicles) else f"{vehicles:,.0f}"

    headings = ["day", "must be visited", "may be visited", "vehicles"]
    say_table(headings, list(map(of_day, range(len(calendar)))), words=headings[:1])


def _count(instance: Instance, marked: ArrayLike) -> int:
    """Of the stops whose rows are marked. A customer has one for each visit."""
    return len({instance.ids[row] for row in np.flatnonzero(marked)})


def _rules(instance: Instance, notation: Notation) -> Iterator[tuple[str, str]]:
    stops, customers = instance.stops, slice(1, instance.customers + 1)
    choices, goods, stays = stops.choices, stops.goods, stops.stays
    for words, task in (("Service", stays.service), ("Setup", stays.setup)):
        if task is stays.setup and task.usual.any():
            yield words, _service(task.usual[customers], notation)
        for name, times in task.by_type.items():
            yield f"{words} for {name}", _service(times[customers], notation)
    marked = {
        "may be late": instance.max_late,
        "are optional": choices.optional,
        "have a priority": stops.orders.priorities,
    }
    for words, values in marked.items():
        if values is not None and values.any():
            yield f"Stops that {words}", f"{_count(instance, values):,}"
    if choices.one_of:
        sets = counted(len(set(choices.leader[choices.has_rivals])), "set")
        yield "Alternatives", f"{choices.has_rivals.sum():,} stops, in {sets}"
    if goods.named:
        yield "Goods", _tally(name.casefold() for names in goods.named for name in names)
    for names in instance.limits["incompatible"] or ():
        yield "Never on one trip", ", ".join(names)
    if goods.has_origins:
        yield "Goods lie at", _tally(instance.label(row) for row in goods.depot if row >= 0)


def _tally(names: Iterable[str]) -> str:
    return some_of([f"{name} ({counted(n, 'stop')})" for name, n in Counter(names).most_common()])


def show_vehicles(instance: Instance) -> None:
    fleet = instance.fleet or ()
    for vehicle in fleet[:_MOST_LISTED]:
        count = "any number" if vehicle.count is None else vehicle.count
        say(f"Vehicle {vehicle.name} ({count}): {'; '.join(_traits(instance, vehicle))}")
    if len(fleet) > _MOST_LISTED:
        say(f"and {counted(len(fleet) - _MOST_LISTED, 'more row')} of vehicles")


def show_roster(instance: Instance) -> None:
    if not instance.roster:
        return
    standing, routes = Standing(instance), instance.roster.routes
    if planned := sum(bool(route.planned) for route in routes):
        stops = counted(len(standing.usual), "stop")
        say(f"Earlier plan: {counted(planned, 'route')}, with {stops} of today's")
    if locks := Counter(standing.locks.values()):
        say(f"Locks: {', '.join(f'{count:,} {lock}' for lock, count in locks.items())}")
    if instance.now is not None:
        states, now = Counter(standing.status.values()), Notation(instance).moment(instance.now)
        done = counted(states[DONE], "stop")
        say(f"Replanned at {now}: {done} done, {states[UNDER_WAY]:,} under way")
    if gone := [route.title for route in routes if route.out_of_service]:
        say(f"Out of service: {', '.join(gone)}")


def _columns(table: Table, uses: dict[tuple[str, int], str]) -> list[tuple[str, str, str]]:
    rows, listed = [], {column.index for column in table.columns}
    for index, heading in enumerate(table.header.headings[:MAX_COLUMNS]):
        texts = (text for row in table.rows for text in row.cells[index : index + 1] if text)
        examples = [text[:_EXAMPLE_LENGTH] for text in list(dict.fromkeys(texts))[:_EXAMPLES]]
        if heading or examples:
            use = uses.get((table.source, index), "not used" if index in listed else "ignored")
            rows.append((heading or f"column {index + 1}", _spoken(use), " | ".join(examples)))
    return rows


def _spoken(use: str) -> str:
    """Empty columns have fields that are named by their number."""
    return "empty" if use[-1].isdigit() and use.startswith(("nothing", "capacity")) else use


def _service(times: Float[np.ndarray, " customer"], notation: Notation) -> str:
    least, most, total = map(notation.duration, (times.min(), times.max(), times.sum()))
    each = least if least == most else f"{least} to {most}"
    return f"{total} in all, {each} at a stop" if times.any() else "none"


def _position(instance: Instance, row: int) -> str:
    if instance.coordinates is None:
        return ""
    x, y = map(format_number, instance.coordinates[row])
    return f", at latitude {y} and longitude {x}" if instance.geographic else f", at {x}, {y}"


def _traits(instance: Instance, vehicle: Vehicle) -> Iterator[str]:
    notation, kinds = Notation(instance), instance.kinds
    kind = kinds.of[str(vehicle.name)]
    end = "its last stop" if vehicle.end == OPEN_END else vehicle.end
    start = "its first stop" if vehicle.start == OPEN_END else vehicle.start
    yield f"from {start}" + f" to {end}" * (end != start)
    limits = (
        f"{name} {notation.load(measure, most) if math.isfinite(most) else 'any amount'}".strip()
        for measure, (name, most) in enumerate(
            zip(notation.load_names, kinds.capacity[kind], strict=True)
        )
    )
    yield f"carries {', '.join(limits)}"
    if kinds.initial_load[kind].any():
        yield f"starts with {notation.loads(kinds.initial_load[kind])} on board"
    hours = notation.window(kinds.opens[kind], kinds.closes[kind])
    works = [hours] * bool(kinds.opens[kind] or math.isfinite(kinds.closes[kind]))
    if instance.week and vehicle.days:
        works.append(
            f"on {instance.week.calendar.words(instance.week.calendar.mask(vehicle.days))}"
        )
    if works:
        yield f"works {' '.join(works)}"
    if vehicle.latest_start is not None:
        yield f"leaves by {format_time(vehicle.latest_start, instance.clock)}"
    if vehicle.loading_time:
        yield f"loads for {notation.duration(vehicle.loading_time)} before each trip"
    if vehicle.break_after_driving:
        length, after = map(notation.duration, (vehicle.driving_break, vehicle.break_after_driving))
        parts = " and ".join(map(notation.duration, vehicle.break_split))
        yield f"a pause of {length} after {after} of driving" + f", or {parts}" * bool(parts)
    for each in vehicle.breaks:
        starts = some_of([notation.window(*_ends(window)) for window in each.windows])
        yield f"a break of {notation.duration(each.length)}, starting {starts}"
    bounds = (
        (vehicle.max_time, notation.duration),
        (vehicle.max_driving, lambda time: f"{notation.duration(time)} of driving"),
        (vehicle.max_distance, notation.distance),
        (vehicle.max_stops, "{} stops".format),
    )
    yield from (f"at most {written(most)}" for most, written in bounds if most)
    if vehicle.reloads != 0:
        yield "may reload" + f" at {some_of(list(map(str, vehicle.reload_at)))}" * bool(
            vehicle.reload_at
        )
    if vehicle.speed_factor != 1:
        yield f"drives {format_number(vehicle.speed_factor)} times as fast"
    if vehicle.skills:
        yield f"has {', '.join(vehicle.skills)}"
    prices = {
        "a day": vehicle.fixed_cost,
        f"a {notation.distance_unit or 'unit of distance'}": vehicle.cost_per_distance,
        "an hour": vehicle.cost_per_hour,
        "an hour of driving": vehicle.cost_per_driving_hour,
        "an hour at stops": vehicle.cost_per_task_hour,
    }
    if vehicle.overtime_after is not None:
        beyond = f"an hour beyond {notation.duration(vehicle.overtime_after)}"
        prices[beyond] = vehicle.overtime_cost_per_hour or 0
    costs = [f"{notation.money(price)} {per}" for per, price in prices.items() if price]
    yield f"costs {', '.join(costs) or 'nothing'}"


def _ends(window: Sequence[float | None]) -> tuple[float, float]:
    opens, closes = window
    return -math.inf if opens is None else opens, math.inf if closes is None else closes
