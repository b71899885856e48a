"""Find the tables in a file: its delimiter, or the sheets that matter."""

import itertools
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import Row, Sheet
from jaxvrp.formats.cells.records import is_json, read_records
from jaxvrp.formats.cells.rows import delimited_rows, limited
from jaxvrp.formats.cells.text import decode, read_bytes
from jaxvrp.formats.cells.workbooks.formats import is_workbook, read_workbook
from jaxvrp.formats.cells.workbooks.grid import MAX_CELLS
from jaxvrp.formats.draft import note, some_of
from jaxvrp.formats.tables.header import HEADER_ROWS, Header, find_header, score
from jaxvrp.formats.tables.headings import Vocabulary, columns_headed, key_of

_DELIMITERS = (",", ";", "\t", "|", "  ", " ")
_LINES = "\x1f"
"""A delimiter that no text has."""
_MOST_SEARCHED_CELLS = 50_000
"""Past this, headings are looked for in a sheet's top row alone, which bounds the time."""


class Found(NamedTuple):
    sheet: Sheet
    header: Header

    def named(self) -> "Found":
        """With two sheets in play, a place must say which."""
        sheet = self.sheet
        source = f"{sheet.source}, sheet {sheet.name!r}" if sheet.name else sheet.source
        return self._replace(sheet=sheet._replace(source=source))


def tables_in(path: Path, vocabulary: Vocabulary) -> list[Found]:
    content, source = read_bytes(path), str(path)
    if is_workbook(content):
        return headed(read_workbook(content, source), vocabulary)
    if is_json(text := decode(content, source)):
        return record_tables(text, source, vocabulary)
    delimiter, _ = best_delimiter(text, source, vocabulary)
    return [text_table(text, source, delimiter, vocabulary)]


def headed(sheets: Iterable[Sheet], vocabulary: Vocabulary) -> list[Found]:
    found, searched = [], 0
    for sheet in sheets:
        if rows := sheet.rows[: HEADER_ROWS + 2 if searched < _MOST_SEARCHED_CELLS else 1]:
            searched += sum(len(row.cells) for row in rows)
            found.append(Found(sheet, find_header(rows, vocabulary)))
    return found


def record_tables(text: str, source: str, vocabulary: Vocabulary) -> list[Found]:
    sheets, others = read_records(text, source)
    if others:
        note(f"{source}: ignored {some_of(list(map(repr, others)))}, which is no list of records")
    return [Found(sheet, find_header(sheet.rows[:1], vocabulary)) for sheet in sheets]


def text_table(text: str, source: str, delimiter: str, vocabulary: Vocabulary) -> Found:
    rows = limited(delimited_rows(text, delimiter, source), source)
    return Found(Sheet(source, rows, delimiter=delimiter), find_header(rows, vocabulary))


def best_delimiter(text: str, source: str, vocabulary: Vocabulary) -> tuple[str, Header]:
    """That under which the headings name the most fields, or failing that, are most in number."""
    if max(map(text.count, _DELIMITERS[:4])) > MAX_CELLS:
        raise InputError(f"{source} has more than the limit of {MAX_CELLS:,} cells")
    if _is_one_column(text, vocabulary):
        return _LINES, find_header(_first_rows(text, _LINES), vocabulary)
    samples = {delimiter: _first_rows(text, delimiter) for delimiter in _DELIMITERS[:4]}
    headers = {each: find_header(rows, vocabulary) for each, rows in samples.items()}
    # Spaces would split Delivery Window Start into three headings, all of which are known.
    marks = [
        each for each in _DELIMITERS[:4] if _is_regular(samples[each], headers[each], vocabulary)
    ]
    for spaces in () if marks else _DELIMITERS[4:]:
        headers[spaces] = find_header(_first_rows(text, spaces), vocabulary)
    best = max(marks or _DELIMITERS, key=lambda each: score(headers[each]))
    if score(headers[best]) < 2 and not marks:
        best = max(_DELIMITERS[:4], key=lambda each: len(headers[each].headings))
    return best, headers[best]


def _is_one_column(text: str, vocabulary: Vocabulary) -> bool:
    """A plain list of addresses, whose commas separate nothing."""
    heading = text.lstrip()[:200].partition("\n")[0]
    patterns = vocabulary.names.get("street", ())
    single = patterns and not any(mark in heading for mark in _DELIMITERS[:5])
    return bool(single) and any(re.fullmatch(each, key_of(heading)) for each in patterns)


def _is_regular(rows: Sequence[Row], header: Header, vocabulary: Vocabulary) -> bool:
    width = len(header.headings)
    below = rows[header.end : header.end + 1]
    return width >= vocabulary.narrowest and any(len(row.cells) == width for row in below)


def _first_rows(text: str, delimiter: str) -> list[Row]:
    """Quotes are dropped, since they may not make sense under a wrong delimiter."""
    head = re.sub(
        r'"([^"]*)"', lambda quoted: re.sub("[,;|\t\n]", " ", quoted[1]) or '""', text[:100_000]
    )
    rows = delimited_rows(head.replace('"', ""), delimiter, "")
    return list(itertools.islice(rows, HEADER_ROWS))


def require_chosen(used: Sequence[Found], vocabulary: Vocabulary) -> None:
    for wanted in vocabulary.chosen:
        if not any(columns_headed(wanted, each.header.headings) for each in used):
            sheet, header = used[0]
            there = ", ".join(heading for each in used for heading in each.header.headings)
            raise InputError(
                f"{sheet.source}, line {sheet.rows[header.start].line}: no column is headed"
                f" {wanted!r}; there are {there}"
            )
