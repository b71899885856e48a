"""Excel's .xlsx. No library streams its values together with errors, formats and merged cells."""

import posixpath
import re
from datetime import datetime

from jaxvrp.formats.cells.cell import Broken, Stored
from jaxvrp.formats.cells.workbooks.archive import Archive, Attributes
from jaxvrp.formats.cells.workbooks.grid import EPOCHS, MAX_SHEETS, MAX_TEXT, Book, words
from jaxvrp.formats.cells.workbooks.number_formats import Style, style_of
from jaxvrp.formats.cells.workbooks.shown import shown

_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_MAX_LINE = 2**20
_MAX_ENTRIES = 100_000
"""Of styles, names and parts. Excel itself stops at 65,490 styles."""
_BUILT_IN: dict[int, Style] = {
    **dict.fromkeys([*range(14, 18), *range(27, 32), 36, *range(50, 59)], Style("date")),
    **dict.fromkeys([*range(18, 23), *range(32, 36), 45, 47], Style("time")),
    46: Style("elapsed"),
}


def read_xlsx(archive: Archive, book: Book) -> None:
    main = _linked(_links(archive, ""), "officeDocument") or "xl/workbook.xml"
    if main.endswith(".bin"):
        raise ValueError("it is an .xlsb")
    links = _links(archive, main)
    found = _elements(archive, main, "sheet", "workbookPr", "calcPr")
    settings = {key: value for tag, each in found if tag != "sheet" for key, value in each.items()}
    strings = _Strings()
    if part := _linked(links, "sharedStrings"):
        archive.walk(part, strings.start, strings.end)
    styles = _styles(archive, part) if (part := _linked(links, "styles")) else []
    for sheet in [each for tag, each in found if tag == "sheet"][: MAX_SHEETS + 1]:
        kind, part = links[next(value for key, value in sheet.items() if key.endswith(":id"))]
        if kind == "worksheet" and sheet.get("state", "visible") == "visible":
            cells = _Cells(book, strings.all, styles, EPOCHS[settings.get("date1904") in _TRUE])
            archive.walk(part, cells.start, cells.end)
            if settings.get("fullCalcOnLoad") in _TRUE:
                cells.mark_placeholders()
            book.end_sheet(_unescaped(sheet["name"]))


class _Strings:
    """Texts that may come in several runs, with readings (rPh) that are no part of them."""

    def __init__(self) -> None:
        self.all: list[str] = []
        self._runs: list[str] = []
        self._reading = False

    def start(self, tag: str, attributes: Attributes) -> None:
        self._reading |= tag == "rPh"

    def end(self, tag: str, text: str) -> None:
        if tag == "t" and not self._reading:
            self._runs.append(_unescaped(text))
        elif tag == "rPh":
            self._reading = False
        elif tag in ("si", "is"):
            self.all.append(words("".join(self._runs)))
            self._runs.clear()


class _Cells:
    def __init__(
        self, book: Book, strings: list[str], styles: list[Style], epoch: datetime
    ) -> None:
        self._book, self._strings, self._styles, self._epoch = book, strings, styles, epoch
        self._inline = _Strings()
        self._line, self._column, self._value = 0, -1, ""
        self._cell: Attributes = {}
        self._formula: str | None = None
        self._zeros: list[tuple[int, int, str]] = []
        self._calculated_columns: set[int] = set()

    def start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self._cell, self._value, self._formula = attributes, "", None
            self._column = _place(attributes["r"])[1] if "r" in attributes else self._column + 1
        elif tag == "row":
            self._line, self._column = int(float(attributes.get("r", self._line + 1))), -1
            if self._line > _MAX_LINE:
                raise ValueError("more rows than a sheet can have")
            if attributes.get("hidden") in _TRUE:
                self._book.hidden.add(self._line)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self._book.merge(_place(first)[0], _place(last or first)[0], _place(first)[1])
        elif tag == "rPh":
            self._inline.start(tag, attributes)

    def end(self, tag: str, text: str) -> None:
        if tag == "v":
            self._value = text
        elif tag == "c":
            if self._value or self._formula is not None:
                self._book.put(self._line, self._column, self._text())
        elif tag == "f":
            self._formula = f"={text[:40]}"
        else:
            self._inline.end(tag, text)
            if tag == "is":
                self._value = self._inline.all.pop()

    def mark_placeholders(self) -> None:
        """Programs that cannot calculate store 0 for each formula, and ask for a recalculation."""
        for line, column, formula in self._zeros:
            if column not in self._calculated_columns:
                self._book.put(line, column, Broken(formula))

    def _text(self) -> str:
        kind, value = self._cell.get("t", "n"), self._value
        if self._formula is not None:
            if kind == "n" and not value:
                return Broken(self._formula)
            if kind == "n" and value == "0":
                self._zeros.append((self._line, self._column, self._formula))
            else:
                self._calculated_columns.add(self._column)
        if not value:
            return ""
        if kind == "s":
            return self._strings[int(value)]
        index = int(self._cell.get("s") or 0)
        style = self._styles[index] if index < len(self._styles) else Style()
        if kind == "n":
            # Long ids have more digits than a float keeps.
            long = len(value) > 15 and value.isdecimal() and shown(float(value)) != value
            return Stored(words(value)) if long else shown(float(value), style, self._epoch)
        if kind == "d":
            return words(re.sub("T00:00:00[.0Z]*$", "", value) if style.kind == "date" else value)
        if kind == "b":
            return str(value in _TRUE)
        if kind == "e":
            return Broken(words(value))
        return words(_unescaped(value) if kind == "str" else value)


def _unescaped(text: str) -> str:
    """_x000B_ is a character that XML cannot hold, and _x005F_ an underscore that begins none."""
    if "_x" not in text:
        return text
    units = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text[: len("_x0000_") * MAX_TEXT])
    # They are UTF-16, in which two may make one character.
    return units.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def _place(reference: str) -> tuple[int, int]:
    """The line and column of B7."""
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters[:4].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    if column < 1:
        raise ValueError(f"there is no cell {reference}")
    return int(reference[len(letters) :] or 0), column - 1


def _elements(archive: Archive, part: str, *tags: str) -> list[tuple[str, Attributes]]:
    found: list[tuple[str, Attributes]] = []

    def start(tag: str, attributes: Attributes) -> None:
        if tag in tags:
            found.append((tag, attributes))
            if len(found) > _MAX_ENTRIES:
                raise ValueError(f"{part} has more than {_MAX_ENTRIES:,} entries")

    archive.walk(part, start)
    return found


def _links(archive: Archive, part: str) -> dict[str, tuple[str, str]]:
    """The kind and path of the parts that this one refers to, by their ids."""
    folder, name = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{name}.rels")
    found = _elements(archive, listing, "Relationship") if listing.lower() in archive.names else []
    return {
        link["Id"]: (
            posixpath.basename(link["Type"]),
            posixpath.normpath(posixpath.join(folder, link["Target"])).lstrip("/"),
        )
        for _, link in found
    }


def _linked(links: dict[str, tuple[str, str]], kind: str) -> str | None:
    return next((path for each, path in links.values() if each == kind), None)


def _styles(archive: Archive, part: str) -> list[Style]:
    known: dict[int, Style] = dict(_BUILT_IN)
    styles: list[Style] = []
    section = ""
    sections = ("numFmts", "cellStyleXfs", "cellXfs", "dxfs")
    for tag, attributes in _elements(archive, part, "numFmt", "xf", *sections):
        if tag in sections:
            section = tag
        elif section == "numFmts":
            known[int(attributes["numFmtId"])] = style_of(attributes.get("formatCode", ""))
        elif section == "cellXfs":
            styles.append(known.get(int(attributes.get("numFmtId", 0)), Style()))
    return styles
