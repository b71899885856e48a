"""The drivers' lists as an .xlsx workbook, with a sheet for each vehicle."""

import io
import re
from collections.abc import Callable, Sequence
from datetime import datetime
from typing import Any

from jaxvrp.formats.exports.drivers.lists import (
    NOT_SERVED,
    DriverList,
    Line,
    driver_lists,
    emptied_lists,
    legible,
    origin,
    route_names,
    unserved_list,
)
from jaxvrp.formats.exports.notation import Notation
from jaxvrp.formats.exports.remarks import Remarks
from jaxvrp.formats.exports.violations import HEADING, Violations
from jaxvrp.formats.versions import names_measures
from jaxvrp.plans.timetable import Trip
from jaxvrp.problem.instance import Instance
from jaxvrp.problem.validation import StopId

_WIDTHS = {
    "No.": 5,
    "Id": 11,
    "Name": 24,
    "Address": 30,
    "Phone": 16,
    "Window": 13,
    "Arrive": 8,
    "Wait until": 8,
    "Leave": 8,
    "Task": 24,
    "Notes": 30,
    "Map": 21,
}
_FURTHER_WIDTHS = {HEADING: 45, "Why": 60, "Change": 24}
_LOAD_WIDTH = 10
_CHANGED = "#ffd24d"
_SHARE = "Share"
_HEADING_ROW = 2
_LONGEST_SHEET_NAME = 31
"""Excel's limit, in UTF-16 units."""
_LONGEST_DAY = len("Mon 2026-03-02")
_LONGEST_LINK = 2_079
CREATED = datetime(2000, 1, 1)
"""Fixed, so that the same plan gives the same bytes, and does not displace its earlier file."""


def lists_xlsx(
    instance: Instance,
    trips: list[Trip],
    unserved: list[int],
    plan: int | None,
    violations: Violations,
    remarks: Remarks,
) -> bytes:
    from xlsxwriter import Workbook  # noqa: PLC0415 - only this export needs it

    parts = route_names(remarks).parts
    names = [sheet_name(*each) for each in [*map(parts, trips), *map(parts, remarks.emptied)]]
    lists = driver_lists(instance, trips, violations) + emptied_lists(remarks)
    sheets = dict(zip(names, lists, strict=True))
    if unserved:
        sheets[NOT_SERVED] = unserved_list(instance, unserved, violations)
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        cell = {"valign": "top", "bottom": 4}
        # With the format for text, a cell stays text when someone edits it, too.
        text = cell | {"num_format": "@", "text_wrap": True}
        styles = {
            "title": {"bold": True, "font_size": 14, "num_format": "@"},
            "summary": {"num_format": "@"},
            "alert": {"num_format": "@", "bold": True, "font_color": "#b3261e"},
            "heading": text | {"bold": True, "bottom": 1},
            "number": cell | {"align": "left"},
            "text": text,
            "wrong": text | {"bold": True, "font_color": "#b3261e"},
            "link": text | {"font_color": "#00639b", "underline": 1},
            "notice": {"num_format": "@", "bold": True},
            "changed": text | {"bold": True, "bg_color": _CHANGED},
        }
        formats = {name: book.add_format(style) for name, style in styles.items()}
        for name, listed in sheets.items():
            summary = f"{listed.summary} ({origin(instance, plan)})"
            said = summary, remarks.notice(listed.number or 0), listed.warning
            titled = listed._replace(summary=". ".join(filter(None, said)))
            _fill(book.add_worksheet(name), formats, remarks, titled)
    return content.getvalue()


def sheet_name(number: object, vehicle: StopId | None, day: str = "") -> str:
    """The route's number keeps names distinct, however they are cut."""
    if vehicle is None and not day:
        return f"Vehicle {number}"
    when = f"{day[:_LONGEST_DAY]}, " * bool(day)
    return valid_sheet_name(f"{when}{number}" + ("" if vehicle is None else f" {vehicle}"))


def valid_sheet_name(text: str) -> str:
    name = re.sub(r"[\[\]:*?/\\\s]+", " ", legible(text)).lstrip("'")
    units = name.encode("utf-16-le")[: 2 * _LONGEST_SHEET_NAME]
    return units.decode("utf-16-le", "ignore").rstrip("' ")


def _fill(sheet: Any, formats: dict[str, Any], remarks: Remarks, listed: DriverList) -> None:
    instance, remarked = remarks.instance, _remarked(remarks, listed)
    named = names_measures(instance)
    loads = [f"Load after: {name}" for name in instance.measures] if named else ["Load after"]
    units = Notation(instance).load_units
    loads = [f"{what} ({unit})" if unit else what for what, unit in zip(loads, units, strict=True)]
    *before, notes, link = _WIDTHS
    # Loads are rounded, so the shares are what lets split orders be read back.
    headings = [*before, *loads, notes, link, *[_SHARE] * bool(instance.lots)]
    first_remark = len(headings)
    headings += [*remarked] + [HEADING] * bool(listed.warning)
    rows = [_cells(line, len(loads)) for line in listed.lines]
    write_text(sheet, 0, 0, listed.title, formats["title"])
    told = remarks.routes.get(listed.number or 0, "unchanged") != "unchanged"
    style = "alert" if listed.warning else "notice" if told else "summary"
    write_text(sheet, 1, 0, listed.summary, formats[style])
    if told:
        sheet.set_tab_color(_CHANGED)
    for column, heading in enumerate(headings):
        sheet.set_column(column, column, (_WIDTHS | _FURTHER_WIDTHS).get(heading, _LOAD_WIDTH))
        write_text(sheet, _HEADING_ROW, column, heading, formats["heading"])
    for row, (line, cells) in enumerate(zip(listed.lines, rows, strict=True), _HEADING_ROW + 1):
        for column, value in enumerate(cells):
            if isinstance(value, str):
                write_text(sheet, row, column, value, formats["text"])
            else:
                sheet.write_number(row, column, value, formats["number"])
        if 0 < len(url := line.place.link) <= _LONGEST_LINK:
            sheet.write_url(row, len(cells), url, formats["link"], line.place.position or "Map")
        if instance.lots and line.share is not None:
            sheet.write_number(row, len(cells) + 1, line.share, formats["number"])
        for column, (heading, words) in enumerate(remarked.items(), first_remark):
            text = words(line.row or 0)
            style = "changed" if text and heading == "Change" else "text"
            write_text(sheet, row, column, text, formats[style])
        if line.violations:
            write_text(sheet, row, len(headings) - 1, line.violations, formats["wrong"])
    sheet.freeze_panes(_HEADING_ROW + 1, 0)
    sheet.repeat_rows(0, _HEADING_ROW)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _remarked(remarks: Remarks, listed: DriverList) -> dict[str, Callable[[int], str]]:
    """The further columns, each with a row's text."""
    standing, driven = remarks.standing, listed.number is not None
    columns: dict[str, tuple[bool, Callable[[int], str]]] = {
        "Status": (driven and "status" in standing.keys, standing.state),
        "Change": ("change" in standing.keys, remarks.change),
        "Lock": (driven and "lock" in standing.keys, lambda row: standing.locks.get(row, "")),
        "Why": (not driven, lambda row: remarks.reasons[row].reason),
    }
    return {heading: words for heading, (wanted, words) in columns.items() if wanted}


def _cells(line: Line, measures: int) -> Sequence[str | float]:
    place, times = line.place, (line.arrive, line.start, line.leave)
    who = place.id, place.name, place.address, place.phone
    loads: Sequence[str | float] = line.loads or [""] * measures
    return [line.order or "", *who, place.window, *times, place.task, *loads, place.notes]


def write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    text = legible(text)
    if not text:
        sheet.write_blank(row, column, None, style)
    elif text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, but escapes one that comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
