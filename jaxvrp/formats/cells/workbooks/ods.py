"""OpenDocument's .ods. Repeated rows and cells are only spelled out where they hold something."""

import re

from jaxvrp.formats.cells.cell import Broken
from jaxvrp.formats.cells.workbooks.archive import Archive, Attributes
from jaxvrp.formats.cells.workbooks.grid import MAX_TEXT, Book, words
from jaxvrp.formats.cells.workbooks.number_formats import Style
from jaxvrp.formats.cells.workbooks.ods_styles import Styles
from jaxvrp.formats.cells.workbooks.shown import clock_text, meant, shown

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "frame", "custom-shape", "note", "ruby-text", "shapes", "dde-links")
_PARAGRAPHS = ("p", "h", "list")
"""Whatever else stands in a cell, such as a line, a text box or a comment, only lies over it."""
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:\d+")


def read_ods(archive: Archive, book: Book) -> None:
    styles = Styles()
    if "styles.xml" in archive.names:
        archive.walk("styles.xml", styles.start)
    tables = _Tables(book, styles)
    archive.walk("content.xml", tables.start, tables.end)


class _Tables:
    def __init__(self, book: Book, styles: Styles) -> None:
        self._book, self._styles = book, styles
        self._line, self._column = 1, 0
        self._open: list[str] = []
        self._aside_depth = 0
        self._column_styles: list[str] = []
        self._table: Attributes = {}
        self._row: Attributes = {}
        self._cell: Attributes = {}
        self._shown = ""
        self._filled: list[tuple[int, str]] = []

    def start(self, tag: str, attributes: Attributes) -> None:
        over_cell = self._open and self._open[-1] in _CELLS and tag not in _PARAGRAPHS
        if self._aside_depth or over_cell or tag in _ASIDES:
            self._aside_depth += 1
            return
        self._open.append(tag)
        if tag in _CELLS:
            self._cell, self._shown = attributes, ""
        elif tag in ("p", "h", "s", "tab", "line-break") and len(self._shown) < MAX_TEXT:
            self._shown += " "
        elif tag == "table-row":
            self._row, self._column, self._filled = attributes, 0, []
        elif tag == "table":
            self._table, self._line, self._column_styles = attributes, 1, []
        elif tag == "table-column":
            room = self._book.columns - len(self._column_styles)
            style = attributes.get("table:default-cell-style-name", "")
            self._column_styles += [style] * min(_count(attributes, "columns-repeated"), room)
        else:
            self._styles.start(tag, attributes)

    def end(self, tag: str, text: str) -> None:
        if self._aside_depth:
            self._aside_depth -= bool(tag)
            return
        if tag:
            self._open.pop()
        if len(self._shown) < MAX_TEXT:
            self._shown += text
        if tag in _CELLS:
            self._end_cell(covered=tag != "table-cell")
        elif tag == "table-row":
            self._end_row()
        elif tag == "table":
            self._book.end_sheet(self._table.get("table:name", ""), self._visible)

    @property
    def _visible(self) -> bool:
        return self._table.get("table:style-name") not in self._styles.hidden

    def _end_cell(self, covered: bool) -> None:
        past = self._column + _count(self._cell, "columns-repeated")
        usual = "".join(self._column_styles[self._column : self._column + 1])
        padded = self._styles.pads(self._cell.get("table:style-name", usual))
        if not covered and self._visible and (text := _text(self._cell, self._shown, padded)):
            last_line = self._line + _count(self._cell, "rows-spanned") - 1
            for column in range(self._column, min(past, self._book.columns)):
                self._filled.append((column, text))
                self._book.merge(self._line, last_line, column)
        self._column = past

    def _end_row(self) -> None:
        past = self._line + _count(self._row, "rows-repeated")
        for line in range(self._line, past) if self._filled else []:
            for column, text in self._filled:
                self._book.put(line, column, text)
            if self._row.get("table:visibility", "visible") != "visible":
                self._book.hidden.add(line)
        self._line = past


def _count(attributes: Attributes, what: str) -> int:
    return max(1, int(attributes.get(f"table:number-{what}", 1)))


def _text(cell: Attributes, paragraphs: str, padded: bool) -> str:
    display = words(paragraphs)
    kind, formula = cell.get("office:value-type"), cell.get("table:formula")
    if cell.get("calcext:value-type") == "error" or (formula and _ERROR.fullmatch(display)):
        return Broken(display or "#VALUE!")
    if kind in ("float", "percentage", "currency") and "office:value" in cell:
        value = float(cell["office:value"])
        return meant(value, display, padded and display.isdecimal())
    if kind == "time" and (parts := _DURATION.fullmatch(cell.get("office:time-value", ""))):
        days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
        return shown(days + (hours + (minutes + seconds / 60) / 60) / 24, Style("time"))
    if kind == "date" and (moment := words(cell.get("office:date-value", ""))):
        day, _, time = moment.partition("T")
        if day.startswith("1899-12-3"):  # The epoch: a time of day, or one of 24:00 and later.
            hour, minute, second = map(float, (time or "0:0:0").split(":"))
            return clock_text(round(((int(day[-1]) * 24 + hour) * 60 + minute) * 60 + second))
        return day if time.strip("0:.") == "" and ":" not in display else f"{day} {time or '0:00'}"
    if kind == "boolean":
        return str(cell.get("office:boolean-value") == "true")
    # A formula whose result is an empty text has a paragraph, or says that it is a string.
    if formula and not paragraphs and kind != "string":
        return Broken("=" + formula.partition("=")[2][:40])
    return display or words(cell.get("office:string-value", ""))
