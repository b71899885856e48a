"""All that a draft still lacks, in one message; and cells that only look empty."""

import math
from collections.abc import Collection, Iterable

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.headings import ADVICE, has_addresses
from jaxvrp.formats.cells.cell import Broken
from jaxvrp.formats.cells.numbers import is_blank, number
from jaxvrp.formats.draft import Draft, note
from jaxvrp.formats.fleets.given import GivenFleet
from jaxvrp.formats.matrices.supplied import Matrices
from jaxvrp.formats.options import Options
from jaxvrp.formats.units import unit_question
from jaxvrp.problem.clock import TimeUnit


class MissingError(InputError):
    def __init__(self, message: str, options: Collection[str] = ()) -> None:
        super().__init__(message)
        self.options = options
        """Those of `capacity` and `speed` that would help."""


def require_everything(
    draft: Draft,
    options: Options,
    fleet: GivenFleet | None,
    matrices: Matrices,
    unit: TimeUnit | None,
) -> None:
    placed = draft.geographic or "x" in draft.values or draft.distances is not None
    position = "LAT,LON" if draft.geographic else "X,Y"
    loads_matter = options.capacity != math.inf and (
        not fleet or bool(fleet.limits) or options.capacity is not None
    )
    some_speeds = fleet is not None and any(fleet.speeds)
    capacity = draft.capacity is None and options.capacity is None and not (draft.fleet or fleet)
    timed = draft.geographic or draft.clock != "number" or some_speeds
    speed = timed and options.speed is None and matrices.durations is None
    needs = {
        "the stops' positions: columns x and y, or latitude and longitude, or a table of them as"
        " --sites FILE, or --distances FILE" + _advice(draft, range(len(draft.ids))): (
            not placed and matrices.distances is None
        ),
        "the demands: a column for them (or --capacity inf, if loads do not matter)": (
            "demands" not in draft.values and loads_matter
        ),
        f"a depot, since the first stop has a demand: --depot ID, or --depot {position}"
        + ", or a start for each vehicle" * bool(fleet): draft.depot is None,
        "the vehicles' capacity: --capacity Q": capacity,
        "the speed, to turn kilometres into time: --speed KMH, or --durations FILE"
        + ", or a speed for each vehicle" * bool(fleet)
        + ", or --roads with a map or a server" * draft.geographic: speed,
        unit_question(draft): unit is None,
    }
    if missing := [f"  - {need}" for need, lacking in needs.items() if lacking]:
        if draft.depot_doubt:
            missing.append(f"  - perhaps a depot: {draft.depot_guess()}")
        if draft.listing:
            mapping = ". Map others with --columns FIELD=HEADING." if draft.ignored else ""
            missing.append(draft.listing + mapping)
        options_lacking = {
            name for name, need in (("capacity", capacity), ("speed", speed)) if need
        }
        raise MissingError("\n".join([f"{draft.source} is missing:", *missing]), options_lacking)


def require_positions(draft: Draft, options: Options) -> None:
    """Only a depot may go without one, and only beside a matrix."""
    spared = draft.depots if (options.distances or options.durations) and not options.roads else []
    for axis in draft.axes:
        for row, value in enumerate(draft.values.get(axis, [])):
            if math.isnan(value) and row not in spared:
                try:
                    number(draft.cells[axis][row], ".")  # It says what the cell holds instead.
                except InputError as error:
                    raise InputError(f"{error}{_advice(draft, [row]) * draft.geographic}") from None


def _advice(draft: Draft, rows: Iterable[int]) -> str:
    """A column of addresses may serve as the names."""
    detailed = any("address" in draft.details.get(str(draft.ids[row]), ()) for row in rows)
    return ADVICE * (detailed or has_addresses([draft.headings.get("name", "")]))


def check_cells(draft: Draft) -> None:
    """A failed lookup is no blank. Depots alone need neither demand nor service.

    Of several measures and collections, a stop may leave some empty, and a pickup all.
    """
    loads, pickups = [key for key in draft.amount_keys if key in draft.cells], draft.pickups
    doubtful, depots = [], set(draft.depots)
    for name in (
        "ids",
        *loads,
        "opens",
        "closes",
        "service",
        "releases",
        "needs",
        "allowed",
        "drivers",
    ):
        for row, cell in enumerate(draft.cells.get(name, [])):
            if row in depots and name not in ("ids", "opens", "closes"):
                continue
            if isinstance(cell.text, Broken):
                raise cell.error(cell.text.cause)
            unloaded = name in loads and all(is_blank(draft.cells[key][row].text) for key in loads)
            if unloaded and row not in pickups:
                raise cell.error(
                    f"the demand of stop {draft.ids[row]} is empty; write 0 if it has none"
                    + ", or name it under picked_up_at in the row of its delivery"
                    * ("picked_up_at" in draft.headings)
                )
            if cell.text == "#N/A" and name != "ids":
                doubtful.append(cell)
    if doubtful:
        more = f", as in {len(doubtful) - 1} more cells" if doubtful[1:] else ""
        note(f"{doubtful[0].place}: #N/A, a lookup that failed, is read as empty{more}")
