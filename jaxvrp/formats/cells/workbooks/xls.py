"""Excel's older .xls, through xlrd, which unlike calamine keeps errors, formats and hidden rows."""

import io
from typing import Any

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_ROWS, Broken, too_many_rows
from jaxvrp.formats.cells.workbooks.grid import EPOCHS, Book, words
from jaxvrp.formats.cells.workbooks.number_formats import Style, style_of
from jaxvrp.formats.cells.workbooks.shown import shown

MAX_XLS_BYTES = 32 * 2**20
"""A sheet is read whole, and takes some twenty times its size."""
_XLWT_AUTHOR = b"\x5c\x00\x70\x00None"
"""The record that marks files of xlwt, which stores an empty text as every formula's result."""


def read_xls(content: bytes, book: Book) -> None:
    import xlrd  # noqa: PLC0415 - slow, and seldom needed

    if len(content) > MAX_XLS_BYTES:
        limit = MAX_XLS_BYTES // 2**20
        raise InputError(f"{book.source} is larger than the limit of {limit} MiB for .xls")
    stored = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
    )
    styles = [_style(stored.format_map.get(each.format_key)) for each in stored.xf_list]
    uncalculated = _XLWT_AUTHOR in content[:4096]

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return shown(float(cell.value), styles[cell.xf_index], EPOCHS[bool(stored.datemode)])
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Broken(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
        if cell.ctype == xlrd.XL_CELL_TEXT and uncalculated and not cell.value:
            return Broken("=")
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else words(cell.value)

    for index in range(stored.nsheets):
        sheet = stored.sheet_by_index(index)
        if not sheet.visibility:
            filled = [row for row in range(sheet.nrows) if any(sheet.row_values(row))]
            if len(filled) > MAX_ROWS:
                raise too_many_rows(book.source)
            for row in range(sheet.nrows):
                for column, kind in enumerate(sheet.row_types(row)):
                    if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                        book.put(row + 1, column, text(sheet.cell(row, column)))
            book.hidden.update(row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden)
            for first, past, column, _ in sheet.merged_cells:
                book.merge(first + 1, past, column)
            book.end_sheet(sheet.name)
        stored.unload_sheet(index)


def _style(number_format: Any) -> Style:
    return style_of((number_format and number_format.format_str) or "")
