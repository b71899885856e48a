"""Look up a day's addresses: those of the stops, of the vehicles' starts, and of the depot."""

from dataclasses import replace
from pathlib import Path

from jaxvrp.errors import InputError
from jaxvrp.formats.addresses.geocoded import geocoded
from jaxvrp.formats.addresses.headings import ADVICE
from jaxvrp.formats.addresses.locator import Locator
from jaxvrp.formats.cells.cell import Cell
from jaxvrp.geocoding.geocoder import Geocoder
from jaxvrp.roads.progress import reporting_to
from jaxvrp.web.planning.choices import as_columns
from jaxvrp.web.planning.day import Day
from jaxvrp.web.planning.editing import renamed
from jaxvrp.web.planning.reading import sheets_in
from jaxvrp.web.planning.record import Record, store_file


def looked_up(day: Day, record: Record, server: str) -> tuple[Record, str]:
    """With the credit that the server's data ask for. Positions are kept, and the server is not."""
    locator, given = Locator(Geocoder(server, day.desk.request_rate)), record
    record = _with_table(day, record, "sites" if "sites" in record.files else "stops", locator)
    # A start or a depot may be a stop's name, which is not sent unless the readers ask for it.
    if "fleet" in record.files and _is_wanted(day, record, str(day.path_of(record, "fleet"))):
        record = _with_table(day, record, "fleet", locator)
    if (depot := str(record.options.get("depot", ""))) and _is_wanted(day, record, depot):
        [found] = locator.find([Cell(depot, "The depot")])
        if found.point and found.grade in ("address", "street"):
            position = f"{found.point[1]},{found.point[0]}"
            record = replace(record, options=record.options | {"depot": position})
        elif record is given:  # Otherwise what has been found is saved first.
            raise InputError(
                f"no street is found for the depot, {depot}; correct it in the settings"
            )
    credits: list[str] = []
    with reporting_to(credits.append):
        locator.geocoder.give_credit()
    return record, " ".join(credits)


def _is_wanted(day: Day, record: Record, place: str) -> bool:
    message = str(day.reading(record).error)
    return ADVICE in message and place in message


def _with_table(day: Day, record: Record, role: str, locator: Locator) -> Record:
    path, name, before = day.path_of(record, role), record.files[role].name, len(locator.located)
    columns = None if role == "fleet" else as_columns(record.columns)
    try:
        plain = any(found.sheet.delimiter for found in sheets_in(path, role))
        content = geocoded(path, Path(renamed("out", plain)), locator, columns)
    except InputError as error:
        raise InputError(day.reading(record).worded(error)) from None
    if len(locator.located) == before:
        return record
    file = store_file(day.folder, role, renamed(name, plain), content, edited=True)
    return replace(record, files=record.files | {role: file})
