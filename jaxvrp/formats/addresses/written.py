"""Write sheets of cells to a file, so that they read as they did before."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from jaxvrp.formats.cells.cell import Row, Sheet, Stored, ZeroFilled
from jaxvrp.formats.cells.numbers import decimal_mark, is_number
from jaxvrp.formats.cells.workbooks.shown import Measured
from jaxvrp.formats.exports.drivers.workbook import CREATED, valid_sheet_name, write_text
from jaxvrp.formats.results.front_files import as_text, csv_text

_HARMLESS = re.compile(r"[-+][-0-9 ().,/:;°'\"]*[^\W\d]{0,3}")
"""A negative number, an angle or a phone number, which is no formula."""
_EXACT = re.compile(r"-?(0|[1-9][0-9]{0,10})(\.[0-9]{0,11}[1-9])?")
"""Text that comes back from a workbook's number as it went in."""
_WIDTHS = 8, 50


def as_csv(sheet: Sheet) -> bytes:
    """With the table's own separator and decimal mark."""
    delimiter = sheet.delimiter if _is_delimited(sheet) else ","
    comma = _has_decimal_commas(sheet)

    def written(cell: str) -> str:
        if isinstance(cell, Stored):
            return cell.replace(".", ",") if comma else cell
        return cell if _HARMLESS.fullmatch(cell) else as_text(cell)

    text, last = io.StringIO(), 0
    writer = csv.writer(text, delimiter=delimiter)
    for line, cells in _numbered(sheet):
        writer.writerows([[]] * (line - last - 1) + [list(map(written, cells))])
        last = line
    return csv_text(text.getvalue()).encode()


def as_xlsx(sheets: Sequence[Sheet]) -> bytes:
    """The values alone, without formulas or styles."""
    from xlsxwriter import Workbook  # noqa: PLC0415 - only this needs it

    content, names = io.BytesIO(), set[str]()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": CREATED})
        styles: dict[str, Any] = {}

        def style(pattern: str) -> Any:
            return styles.get(pattern) or styles.setdefault(
                pattern, book.add_format({"num_format": pattern})
            )

        for number, sheet in enumerate(sheets, 1):
            name = valid_sheet_name(sheet.name.lstrip("' ") or "Stops")
            name = valid_sheet_name(f"{number} {name}") if name.lower() in names else name
            names.add(name.lower())
            page, widths = book.add_worksheet(name), dict[int, int]()
            numeric = sheet.delimiter == "," and not _has_decimal_commas(sheet)
            for first, last, column in _merges(sheet):
                page.merge_range(first - 1, column, last - 1, column, "")
            for line, cells in _numbered(sheet):
                for column, cell in enumerate(cells):
                    widths[column] = max(widths.get(column, _WIDTHS[0]), len(cell) + 1)
                    if not cell or (line, column) in sheet.merged:
                        continue
                    if pattern := _number_format(cell, numeric):
                        value = float(cell.bare if isinstance(cell, Measured) else cell)
                        page.write_number(line - 1, column, value, style(pattern))
                    else:
                        write_text(page, line - 1, column, cell, style("General"))
            for column, width in widths.items():
                page.set_column(column, column, min(width, _WIDTHS[1]))
            for line in sheet.hidden:
                page.set_row(line - 1, options={"hidden": True})
    return content.getvalue()


def _numbered(sheet: Sheet) -> Iterator[Row]:
    """Rows keep their lines, so that a message about one file holds for the other."""
    lines = [row.line for row in sheet.rows]
    if len(set(lines)) == len(lines):
        return iter(sheet.rows)
    return (Row(line, row.cells) for line, row in enumerate(sheet.rows, 1))  # Records of JSON.


def _is_delimited(sheet: Sheet) -> bool:
    return sheet.delimiter in (",", ";", "\t", "|")


def _has_decimal_commas(sheet: Sheet) -> bool:
    typed = (c for row in sheet.rows for c in row.cells if not isinstance(c, Stored))
    mark = decimal_mark(filter(is_number, set(typed))) if _is_delimited(sheet) else "."
    return mark == "," or (mark is None and sheet.delimiter == ";")


def _number_format(cell: str, numeric: bool) -> str | None:
    """None for text. A long id has more digits than a workbook's number keeps."""
    if isinstance(cell, Measured):
        return f'General" {cell.partition(" ")[2]}"'
    if isinstance(cell, ZeroFilled):
        return "0" * cell.digits
    stored = isinstance(cell, Stored) and not (cell.isdecimal() and len(cell) > 15)
    return "General" if stored or (numeric and len(cell) <= 15 and _EXACT.fullmatch(cell)) else None


def _merges(sheet: Sheet) -> Iterator[tuple[int, int, int]]:
    """The first and last line, and the column. A merged load is not one for each row."""
    lines = [row.line for row in sheet.rows]
    for column in sorted({column for _, column in sheet.merged}):
        first = 0
        for line, following in zip(lines, [*lines[1:], 0], strict=True):
            first = first if (line, column) in sheet.merged else line
            if first < line and (following, column) not in sheet.merged:
                yield first, line, column
