"""How a day's files were read, for the page."""

from jaxvrp.formats.cells.cell import MAX_COLUMNS
from jaxvrp.formats.fleets.headings import FLEET
from jaxvrp.formats.tables.headings import IGNORE
from jaxvrp.formats.tables.stop_headings import STOPS
from jaxvrp.formats.tables.table import Table
from jaxvrp.plans.changes import own_customers
from jaxvrp.plans.objectives import built_in, default_objectives, shows_fleet
from jaxvrp.problem.instance import Instance
from jaxvrp.report.look import noun
from jaxvrp.search.settings import default_seconds
from jaxvrp.web.planning.calls import Json
from jaxvrp.web.planning.choices import fields_of, meaning_of
from jaxvrp.web.planning.pins import pins_view
from jaxvrp.web.planning.problems import missing_of, problems_of
from jaxvrp.web.planning.reading import Reading
from jaxvrp.web.planning.record import Record


def reading_view(reading: Reading, record: Record) -> Json:
    problems, known = problems_of(reading), reading.instance or reading.stand_in
    flagged = {tuple(cell.values()) for problem in problems for cell in problem["cells"]}
    uses: dict[tuple[str, int], str] = {}
    for _, table in reading.seen:
        uses = table.uses | uses
    return {
        "version": reading.version,
        "ready": reading.instance is not None,
        "problems": problems,
        "missing": missing_of(reading),
        "tables": [_table(reading, record, holds, table, uses) for holds, table in reading.tables],
        **pins_view(reading, flagged),
        "summary": known and summary_of(known),
    }


def summary_of(instance: Instance) -> Json:
    return {
        "stops": own_customers(instance),
        "days": instance.days and list(map(str, instance.days)),
        "fleet": shows_fleet(instance),
        "objectives": [{"name": n, "label": noun(instance, n)} for n in built_in(instance)],
        "default_objectives": default_objectives(instance),
        "default_seconds": default_seconds(instance.customers),
    }


def _table(
    reading: Reading, record: Record, holds: str, table: Table, uses: dict[tuple[str, int], str]
) -> Json:
    of_fleet, role = holds == "vehicles", reading.role_of(table)
    chosen = record.fleet_columns if of_fleet else record.columns
    menu, columns = fields_of(FLEET if of_fleet else STOPS), []
    claims = {column.index: column.claim.field for column in table.columns if column.claim}
    for index, heading in enumerate(table.header.headings[:MAX_COLUMNS]):
        use = uses.get((table.source, index), IGNORE)
        use = IGNORE if use[-1].isdigit() and use.startswith(("nothing", "capacity")) else use
        guesses = chosen.get(heading), use, use != IGNORE and claims.get(index)
        field = next((each for each in guesses if each in menu), None)
        columns.append(
            {
                "heading": heading,
                "use": meaning_of(use),
                "field": field,
                "chosen": heading in chosen,
            }
        )
    return {
        "role": role,
        "sheet": table.sheet.name,
        "holds": holds,
        "title": ", ".join(filter(None, [reading.names[role], table.sheet.name])),
        "heading_line": table.sheet.rows[table.header.start].line,
        "count": len(table.rows),
        "columns": columns,
        "rows": [{"line": row.line, "cells": row.cells[:MAX_COLUMNS]} for row in table.rows],
    }
