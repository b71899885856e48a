"""Tables in HTML or in Excel 2003's XML, which business systems export under the name .xls."""

import html
import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Broken
from jaxvrp.formats.cells.text import decode
from jaxvrp.formats.cells.workbooks.archive import MAX_ELEMENTS
from jaxvrp.formats.cells.workbooks.grid import MAX_TEXT, Book, words
from jaxvrp.formats.cells.workbooks.shown import shown

_TAG = re.compile(r"<(/?)(?:\w{1,9}:)?(\w{1,20})([^<>]{0,2000})>([^<]*)")
_ATTRIBUTE = re.compile(r"""\b(\w{1,20}) ?= ?["']?([^"'\s>]*)""")
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")


def read_markup(content: bytes, book: Book) -> None:
    if content.count(b"<") > MAX_ELEMENTS:
        raise InputError(f"{book.source} is past the limit of {MAX_ELEMENTS:,} tags")
    line = column = 0
    cell: dict[str, str] | None = None
    text = ""
    covered_until: dict[int, int] = {}
    for match in _TAG.finditer(decode(content, book.source)):
        closing, tag = match[1], match[2].lower()
        if cell is not None and tag in (*_ROWS, *_CELLS, "table", "comment"):
            last_line = line + int(cell.get("rowspan") or 1) - 1 + int(cell.get("mergedown", 0))
            book.put(line, column, _text(cell.get("type", ""), words(html.unescape(text))))
            book.merge(line, last_line, column)
            past = column + max(1, int(cell.get("colspan") or 1) + int(cell.get("mergeacross", 0)))
            if last_line > line:
                covered_until |= dict.fromkeys(range(column, min(past, book.columns)), last_line)
            cell, column = None, past
        if closing and tag == "table":
            book.end_sheet(f"table {len(book.sheets) + 1}")
            line, covered_until = 0, {}
        elif not closing and tag in (*_ROWS, *_CELLS, "data"):
            given = dict(_ATTRIBUTE.findall(match[3].lower()))
            if tag in _ROWS:
                line, column = int(given.get("index", line + 1)), 0
                if given.get("hidden") == "1":
                    book.hidden.add(line)
            elif tag in _CELLS:
                column = max(column, int(given.get("index", 0)) - 1)
                while covered_until.get(column, 0) >= max(line, 1):
                    column += 1
                cell, text = given, ""
            elif cell is not None:
                cell |= given
        if cell is not None and len(text) < MAX_TEXT:
            text += " " * (tag in ("br", "p")) + match[4][:MAX_TEXT]
    if not book.sheets:
        raise InputError(
            f"{book.source} is XML or HTML without a table; save the stops as CSV or .xlsx"
        )


def _text(kind: str, text: str) -> str:
    if kind == "number" and text:
        return shown(float(text))
    if kind == "datetime":
        day, _, time = text.removesuffix(".000").partition("T")
        return time if day.startswith("1899") else f"{day} {time}"
    return Broken(text) if kind == "error" else text
