"""Depots that stand in a sheet of their own."""

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.grades import warn_of_areas
from jaxvrp.formats.addresses.headings import ADVICE, has_addresses
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.formats.depot import Added
from jaxvrp.formats.draft import Draft, note_unused
from jaxvrp.formats.further_windows import refuse_at_depots
from jaxvrp.formats.hours import Opening, Written, as_written, on_the_clock, set_hours
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.seen import show
from jaxvrp.formats.tables.stop_columns import stop_rows, stop_table
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.stops import read_stops
from jaxvrp.formats.tables.wanted import Wanted
from jaxvrp.problem.clock import TimeUnit


class DepotSheet:
    def __init__(self, found: Found, draft: Draft) -> None:
        table = show("depots", stop_rows(found, STOPS))
        warn_of_areas(table)
        stop_table(table, STOPS, Wanted())
        # A column headed Depot names them.
        if "id" not in table.fields and "type" in table.fields and table.fields["type"].distinct:
            table.fields["id"] = table.fields.pop("type")
        self._own = own = read_stops(table, Wanted(service=True))
        if "window_days" not in own.cells:
            refuse_at_depots(own, set(range(len(own.ids))))
        axes = [axis for axis in draft.axes if axis in draft.values]
        if any(axis not in own.values for axis in axes):
            advice = ADVICE * (draft.geographic and has_addresses(table.header.headings))
            raise InputError(
                f"{table.place}: the depots need {' and '.join(axes)}, like the stops{advice}"
            )
        note_unused(own.source, own.ignored)
        rows = {str(stop): row for row, stop in enumerate(draft.ids)}
        self.ids, self.added = list(own.ids), list[Added]()
        """The ids that they have among the stops, and those that had no row there."""
        for row, stop in enumerate(own.ids):
            if stop in own.ids[:row]:
                raise own.cells["ids"][row].error(f"the id {stop} is used twice")
            values = {axis: own.values[axis][row] for axis in axes}
            if (twin := rows.get(str(stop))) is not None:
                same = all(draft.values[axis][twin] == values[axis] for axis in axes)
                if same and not draft.loads_at(twin):
                    self.ids[row] = draft.ids[twin]
                    draft.other_depots.append(twin)
                    continue
                self.ids[row] = f"depot {stop}"
            cells = {axis: own.cells[axis][row] for axis in axes}
            self.added.append(
                Added(self.ids[row], own.names[row] if own.names else "", values, cells)
            )
        for stop, known_as in zip(own.ids, self.ids, strict=True):
            if str(stop) in own.details:
                draft.details.setdefault(str(known_as), own.details[str(stop)])

    def hours_as_written(self, draft: Draft, unit: TimeUnit | None) -> Written:
        own = self._own
        return as_written(
            draft, own.cells["opens"], own.cells["closes"], unit, ".", own.window_unit
        )

    def set_hours(self, draft: Draft, unit: TimeUnit | None) -> None:
        own = self._own
        opens, closes = own.cells["opens"], own.cells["closes"]
        owners = [self.ids[row] for row in (*range(len(self.ids)), *own.further)]
        labels = [f"stop {stop}" for stop in owners]
        spans = on_the_clock(draft, opens, closes, labels, unit, ".", own.window_unit)
        days = own.cells.get("window_days", [Cell("", own.source)] * len(owners))
        openings = list(map(Opening, spans, zip(opens, closes, strict=True), days))
        for stop in self.ids:
            its = [each for each, owner in zip(openings, owners, strict=True) if owner == stop]
            if any(cell.text for cell in its[0].ends):
                set_hours(draft, draft.ids.index(stop), its)
