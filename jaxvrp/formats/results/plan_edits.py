"""Which route each row of a table is on, where a planner has changed only some of its cells.

In an exported table, a route's rows lie between its start and its end, and are numbered. That shows
whether a row was moved there or had its cell changed, and which of two cells is the new one.
"""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.exports.itinerary import END, NOT_SERVED, START
from jaxvrp.formats.results.plan_rows import PlanRow, Who
from jaxvrp.problem.calendar import Day

_NOBODY: Who = None, None


class _Block(NamedTuple):
    """A route's start, and the rows from there to its end."""

    who: Who
    rows: list[PlanRow]

    def lacks(self, position: int | None) -> bool:
        own = [row for row in self.rows if row.who == self.who]
        end = own[-1].position if own[-1].duty == END else None
        taken = {row.position for row in own}
        return position is not None and position not in taken and (end is None or position < end)


def settle(rows: list[PlanRow], reloads: bool) -> None:
    """Give one sheet's rows their routes. Those left without one are not served."""
    _mark_ends(rows, reloads)
    blocks = _blocks(rows)
    changes = [
        (row, _meant(row, block, blocks))
        for block in blocks.values()
        for row in block.rows
        if row.who not in (block.who, _NOBODY)
    ]
    for row, who in changes:
        (row.route, row.vehicle), row.moved = who, True
    _fill_blanks(rows)


def settle_days(rows: list[PlanRow], reloads: bool) -> None:
    """The same over several days, where each row gets a day too."""
    starts = [row for row in rows if row.duty == START]
    day_of = {row.route: row.day for row in starts if row.route is not None}
    if day_of and len(day_of) == len(starts):  # As exported: a route's number tells its day.
        settle(rows, reloads)
        _follow_day_or_route(rows, day_of)
        return
    day, by_day = None, dict[Day | None, list[PlanRow]]()
    for row in rows:  # A day may be written only on its first row.
        if row.day is None and row.duty != NOT_SERVED:
            row.day = day
        by_day.setdefault(day := row.day, []).append(row)
    for own in by_day.values():
        settle(own, reloads)


def _follow_day_or_route(rows: list[PlanRow], day_of: dict[int | str, Day | None]) -> None:
    """Where the two disagree, whichever the planner has changed."""
    around = None
    for row in rows:
        around = row.day if row.duty == START else around
        usual = None if row.route is None else day_of.get(row.route)
        if row.day is None and row.who != _NOBODY:
            row.day = around if usual is None and row.duty != NOT_SERVED else usual
        elif usual is None or usual == row.day:
            continue
        elif row.moved and around in (row.day, usual):
            row.day = usual
        elif not row.duty and _all_moved(rows, row):
            continue
        elif row.vehicle is not None and not row.moved and row.duty != NOT_SERVED:
            row.route, row.moved = None, True
        else:
            routes = [route for route, day in day_of.items() if day == row.day]
            if routes[1:] or row.moved or row.duty == NOT_SERVED:
                raise InputError(
                    f"{row.place}: route {row.route} is driven on {usual}, and this row says"
                    f" {row.day}; give it the number of a route of that day, or a new one"
                )
            row.route, row.moved = routes[0] if routes else f"on {row.day}", True


def _all_moved(rows: list[PlanRow], row: PlanRow) -> bool:
    """Whether all of its route's several visits have been given its day."""
    days = [own.day for own in rows if own.who == row.who and not (own.duty or own.at_depot)]
    return len(days) > 1 and all(day == row.day for day in days)


def _mark_ends(rows: list[PlanRow], reloads: bool) -> None:
    """Without reloads, an exported table need not say that a later depot is the route's end."""
    started = {row.who for row in rows if row.duty == START}
    for row in () if reloads else rows:
        if row.at_depot and row.position and row.stay and row.who in started and not row.duty:
            row.duty = END


def _blocks(rows: list[PlanRow]) -> dict[Who, _Block]:
    """None in a table that has been sorted some other way."""
    blocks: dict[Who, _Block] = {}
    current = None
    for row in rows:
        if row.duty == START:
            if row.who in blocks:
                return {}
            current = blocks[row.who] = _Block(row.who, [])
        if row.duty == END and not (current and current.who == row.who):
            return {}
        if current:
            current.rows.append(row)
        current = None if row.duty == END else current
    return blocks


def _meant(row: PlanRow, block: _Block, blocks: dict[Who, _Block]) -> Who:
    route, vehicle = block.who
    if row.who in blocks:
        if not blocks[row.who].lacks(row.position):
            return row.who
        pasted = not block.lacks(row.position)
        how = f"it is taken to be on route {route if pasted else row.route}"
        note(
            f"{row.place}: {row.stop} stands among the stops of route {route}, and its row says"
            f" {row.route}; {how}. To be sure of it, make the two agree"
        )
        return block.who if pasted else row.who
    if row.route is None and row.vehicle == vehicle:
        return block.who
    if row.route == route and row.vehicle is not None:
        return None, row.vehicle
    if row.vehicle == vehicle and any(row.route == other for other, _ in blocks):
        return row.route, None
    return row.who


def _fill_blanks(rows: list[PlanRow]) -> None:
    named = Counter(row.who for row in rows if row.who != _NOBODY)
    only_once = max(named.values(), default=0) == 1
    above, below = _nearest(rows), _nearest(rows[::-1])[::-1]
    joined, left = [], []
    for row, before, after in zip(rows, above, below, strict=True):
        if row.who != _NOBODY:
            continue
        listed_out = row.duty == NOT_SERVED
        # A row that has its times was on a route, and its vehicle has been rubbed out.
        inside = before == after != _NOBODY and not row.stay
        if inside or (only_once and before != _NOBODY and not listed_out):
            row.route, row.vehicle = before
            joined.append(row)
        elif not (listed_out or row.at_depot or row.duty):
            left.append(row)
    for blank, fate in ((joined, "on the route of the row above"), (left, "not served")):
        if blank:
            stops = some_of([str(row.stop) for row in blank if row.stop is not None])
            note(f"{blank[0].place}: no vehicle is named for {stops}, taken to be {fate}")


def _nearest(rows: list[PlanRow]) -> list[Who]:
    """For each row, whose the last one with a route was."""
    found = [_NOBODY]
    for row in rows:
        found.append(found[-1] if row.who == _NOBODY else row.who)
    return found[1:]


def vehicles_of(rows: list[PlanRow]) -> dict[int | str, PlanRow]:
    """For each route's label, the first row that names its vehicle."""
    first: dict[int | str, PlanRow] = {}
    for row in rows:
        if row.route is not None and row.vehicle is not None:
            earlier = first.setdefault(row.route, row)
            if earlier.vehicle != row.vehicle:
                raise InputError(
                    f"{row.place}: route {row.route} is given to {row.vehicle} here, and to"
                    f" {earlier.vehicle} in {earlier.place}; a route has one vehicle"
                )
    return first


def require_one_run(rows: list[PlanRow], own: list[PlanRow], reloads: bool) -> None:
    """Without routes, the rows of a vehicle that there are several of must clearly be one's."""
    index = {id(row): k for k, row in enumerate(row for row in rows if row.who != _NOBODY)}
    served = [k for k, row in enumerate(own) if not (row.at_depot or row.duty)]
    inner = own[served[0] : served[-1] + 1] if served else []
    for before, row in pairwise(inner):
        ended = before.at_depot and (before.duty in (START, END) or not reloads)
        if ended or index[id(row)] != index[id(before)] + 1:
            raise InputError(
                f"{row.place}: the fleet has several of {row.vehicle}, and this could be the same"
                " one as above or another; add a column route, with a number for each"
            )
