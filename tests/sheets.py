"""Write the same sheets in each format of workbook."""

import io
import zipfile
from datetime import datetime, timedelta
from typing import NamedTuple

import openpyxl
import xlwt
from openpyxl.utils.datetime import MAC_EPOCH

NOT_AVAILABLE = "#N/A"
UNCALCULATED = "=1+1"


class Shown(NamedTuple):
    value: float
    format: str
    display: str = ""
    """What a spreadsheet shows, which an .ods file holds in place of the format."""


def xlsx(sheets, merged=(), hidden=(), from_1904=False):
    """`merged` holds cells, as (row, column) from 0, that take in the one below."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    if from_1904:
        book.epoch = MAC_EPOCH
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row, column, value in _cells(rows):
            cell = sheet.cell(row + 1, column + 1)
            cell.value, cell.number_format = (
                value[:2] if isinstance(value, Shown) else (value, "General")
            )
        for row, column in merged:
            sheet.merge_cells(None, row + 1, column + 1, row + 2, column + 1)
        for row in hidden:
            sheet.row_dimensions[row + 1].hidden = True
    book.save(content)
    return content.getvalue()


def xls(sheets, merged=(), hidden=(), from_1904=False):
    book, content = xlwt.Workbook(), io.BytesIO()
    book.dates_1904 = from_1904
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for row, column, value in _cells(rows):
            if isinstance(value, Shown):
                sheet.write(row, column, value.value, xlwt.easyxf(num_format_str=value.format))
            elif value == NOT_AVAILABLE:
                sheet.row(row).set_cell_error(column, "#N/A!")
            else:
                sheet.write(
                    row, column, xlwt.Formula(value[1:]) if value == UNCALCULATED else value
                )
        for row, column in merged:
            sheet.merge(row, row + 1, column, column)
        for row in hidden:
            sheet.row(row).hidden = True
    book.save(content)
    return content.getvalue()


def ods(sheets, merged=(), hidden=(), from_1904=False):
    epoch = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)
    tables = ""
    for name, rows in sheets.items():
        tables += f'<table:table table:name="{name}">'
        for row, values in enumerate(rows):
            tables += (
                f'<table:table-row table:visibility="{"filter" if row in hidden else "visible"}">'
            )
            for column, value in enumerate(values):
                kind, text = _ods_value(value, epoch)
                span = f'table:number-rows-spanned="{1 + ((row, column) in merged)}"'
                paragraph = f"<text:p>{text}</text:p>" if text else ""
                tables += f"<table:table-cell {kind} {span}>{paragraph}</table:table-cell>"
            tables += '<table:table-cell table:number-columns-repeated="16000"/></table:table-row>'
        tables += '<table:table-row table:number-rows-repeated="1048000"/></table:table>'
    return zipped({"content.xml": f"<office:spreadsheet>{tables}</office:spreadsheet>"})


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return content.getvalue()


def edited(content, old, new):
    """With a replacement made in every part."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    return zipped(
        {name: archive.read(name).decode().replace(old, new) for name in archive.namelist()}
    )


def _cells(rows):
    return [
        (r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v not in (None, "")
    ]


def _ods_value(value, epoch):
    if value in (NOT_AVAILABLE, UNCALCULATED):
        return 'table:formula="of:=1+1"', value if value == NOT_AVAILABLE else ""
    if value is None or isinstance(value, str):
        return 'office:value-type="string"', value
    number, form, display = value if isinstance(value, Shown) else (value, "", "")
    if display:
        return f'office:value-type="float" office:value="{number}"', display
    if "y" in form:
        day = (epoch + timedelta(number)).date()
        return f'office:value-type="date" office:date-value="{day}"', str(day)
    if "h" in form:
        return f'office:value-type="time" office:time-value="PT{round(number * 1440)}M"', "0:00"
    return f'office:value-type="float" office:value="{number}"', str(number).zfill(len(form))
