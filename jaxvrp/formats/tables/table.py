"""A table of any kind: its columns of cells, and the field that each was taken for."""

import math
import re
import shlex
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.amounts import split_unit
from jaxvrp.formats.cells.cell import MAX_COLUMNS, Cell, Row, Sheet, column_at
from jaxvrp.formats.cells.numbers import decimal_mark, default_mark, is_blank, is_number, to_float
from jaxvrp.formats.draft import columns_flag, note, some_of
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.format_units import without_format_units
from jaxvrp.formats.tables.header import Header, is_data
from jaxvrp.formats.tables.headings import CHOSEN, IGNORE, LOOSE, Claim, Vocabulary, claims_of

_TOTAL = re.compile(
    r"(grand |sub)?(totals?|sum|summe|gesamt(summe|ergebnis)?|totaa?le?|somme|suma|razem)\b.{0,12}",
    re.I,
)


@dataclass(eq=False)
class Column:
    heading: str
    index: int
    claim: Claim | None
    source: str
    rows: Sequence[Row]
    selects: bool = False
    """Whether the user chooses rows by it."""

    @cached_property
    def cells(self) -> list[Cell]:
        return column_at(self.source, self.rows, self.index, self.heading)

    @cached_property
    def filled(self) -> list[str]:
        texts = (text for row in self.rows for text in row.cells[self.index : self.index + 1])
        return [text for text in texts if not is_blank(text)]

    @property
    def key(self) -> tuple[str, int]:
        return self.source, self.index

    @property
    def distinct(self) -> bool:
        """Whether it could name the rows."""
        return len(set(self.filled)) == len(self.rows)

    @property
    def chosen(self) -> bool:
        return self.claim is not None and self.claim.rank == CHOSEN

    @property
    def loose(self) -> bool:
        return self.claim is None or self.claim.rank >= LOOSE

    @property
    def title(self) -> str:
        return self.heading or f"column {self.index + 1}"

    def holding(self, cells: list[Cell], claim: Claim) -> "Column":
        """A column like it, with cells from other rows or columns."""
        texts = [Row(0, [""] * self.index + [cell.text]) for cell in cells]
        other = replace(self, claim=claim, rows=texts)
        other.cells = cells
        return other

    def is_nothing_in(self, row: int) -> bool:
        text = self.cells[row].text
        return is_blank(text) or to_float(split_unit(text)[0].replace(",", "."), ".") == 0

    def place_in(self, place: str) -> str:
        return f"{place}, column {self.index + 1} ({self.heading})"

    def rivalry(self, rival: "Column", place: str, what: str, remedy: str) -> InputError:
        both = (f"{each.heading!r} (column {each.index + 1})" for each in (self, rival))
        return InputError(f"{place}: {' and '.join(both)} could both be {what}; {remedy}")

    def say_read_as(self, meaning: str) -> None:
        remedy = columns_flag(ignore=self.heading)
        note(f"{self.source}: {self.heading!r} is read as {meaning}. If it is not, give {remedy}")


@dataclass
class Table:
    sheet: Sheet
    header: Header
    rows: list[Row]
    columns: list[Column]
    fields: dict[str, Column] = field(default_factory=dict)
    """The columns in use. Choosing among those that claim a field is up to the kind of table."""
    further: dict[Column, str] = field(default_factory=dict)
    """Columns that serve otherwise, with what for."""
    whole: "Table | None" = None
    """That from which these rows were chosen."""

    @property
    def source(self) -> str:
        return self.sheet.source

    @property
    def place(self) -> str:
        return f"{self.source}, line {self.sheet.rows[self.header.start].line}"

    @property
    def unused(self) -> list[Column]:
        used = {column.key for column in (*self.fields.values(), *self.further)}
        return [column for column in self.columns if column.key not in used]

    @property
    def uses(self) -> dict[tuple[str, int], str]:
        """What each column was taken for, by its key."""
        taken: dict[tuple[str, int], list[str]] = {}
        selecting = ((column, "choosing rows") for column in self.columns if column.selects)
        fields = ((column, name) for name, column in self.fields.items())
        for column, name in (*fields, *self.further.items(), *selecting):
            taken.setdefault(column.key, []).append(name)
        return {key: ", ".join(dict.fromkeys(names)) for key, names in taken.items()}

    @property
    def numbers(self) -> list[int]:
        """Of its rows among all, from 0, so that they hold whichever are chosen."""
        if not self.whole:
            return list(range(len(self.rows)))
        kept = set(map(id, self.rows))
        return [number for number, row in enumerate(self.whole.rows) if id(row) in kept]

    def only(self, chosen: Collection[int]) -> "Table":
        """These rows, before any field is chosen."""
        if len(chosen) == len(self.rows):
            return self
        kept = sorted(chosen)
        rows = [self.rows[index] for index in kept]
        # A column that the geocoder has filled has rows of its own.
        columns = [
            replace(c, rows=rows if c.rows is self.rows else [c.rows[index] for index in kept])
            for c in self.columns
        ]
        return Table(self.sheet, self.header, rows, columns, whole=self.whole or self)

    def note_hidden_rows(self) -> None:
        if hidden := [row.line for row in self.rows if row.line in self.sheet.hidden]:
            count = f"{len(hidden)} hidden rows are" if hidden[1:] else "1 hidden row is"
            note(
                f"{self.source}: {count} read like any other, from line {hidden[0]};"
                " delete what should not be planned"
            )

    def claiming(self, name: str) -> list[Column]:
        """The best first."""
        found = [(c.claim.rank, c) for c in self.columns if c.claim and c.claim.field == name]
        return [column for _, column in sorted(found, key=lambda pair: pair[0])]

    def cells(self, name: str) -> list[Cell]:
        if name in self.fields:
            return self.fields[name].cells
        return [Cell("", f"{self.source}, line {row.line}") for row in self.rows]

    def heading(self, name: str) -> str:
        return self.fields[name].heading if name in self.fields else ""

    def mark(self, *groups: Collection[str]) -> str | None:
        """The decimal mark, judged by the first group of fields that shows it."""
        for group in groups:
            texts = {
                text for name in group if name in self.fields for text in self.fields[name].filled
            }
            if mark := decimal_mark(split_unit(text)[0] for text in texts):
                return mark
        return default_mark(self.sheet.delimiter)

    def listing(self) -> str:
        uses = self.uses
        return listing({column.title: uses.get(column.key) for column in self.columns})


def listing(fields: Mapping[str, str | None]) -> str:
    """Of headings, with the field of each."""
    shown = [f"{heading[:40]!r} ({name or 'not used'})" for heading, name in fields.items()]
    return f"Headings found: {some_of(shown, 60)}"


def where_flag(vocabulary: Vocabulary, heading: str, relation: str, value: str) -> str:
    """Ready to be pasted into a shell."""
    return f"{vocabulary.where} {shlex.quote(heading + relation + value)}"


def table_of(
    found: Found,
    vocabulary: Vocabulary,
    anchors: Collection[str] = (),
    summed: Collection[str] = (),
) -> Table:
    """A row with a number in an `anchors` field is data, unless a `summed` one adds up to it."""
    sheet, header = without_format_units(found, vocabulary)
    claims = claims_of(header.headings, vocabulary)

    def indices(names: Collection[str]) -> list[int]:
        return [index for index, claim in claims.items() if claim.field in names]

    rows = _body(sheet, header, indices(anchors), indices(summed), vocabulary.row)
    columns = [
        Column(heading, index, claims.get(index), sheet.source, rows)
        for index, heading in enumerate(header.headings[:MAX_COLUMNS])
    ]
    above = [row for row in sheet.rows[: header.start] if _is_like_a_row(row, header)]
    if above:
        note(
            f"{sheet.source}: line {sheet.rows[header.start].line} is taken for the headings, so"
            f" line {above[0].line} and all else above it is not read"
        )
    wanted = [
        c for c in columns if (c.heading or c.filled) and not (c.claim and c.claim.field == IGNORE)
    ]
    return Table(sheet, header, rows, wanted)


def _is_like_a_row(row: Row, header: Header) -> bool:
    return is_data(row) and sum(map(bool, row.cells)) >= max(3, sum(map(bool, header.headings)))


def _body(
    sheet: Sheet, header: Header, anchors: list[int], summed: list[int], noun: str
) -> list[Row]:
    """Leave out repeated headings, rules, comments, totals and footnotes; never data."""
    kept: list[Row] = []
    rows, width = sheet.rows[header.end :], len(header.headings)
    repeats = [row.cells for row in sheet.rows[header.start : header.end]]
    last = max((k for k, row in enumerate(rows) if sum(map(bool, row.cells)) > 1), default=0)
    skipped = []
    for index, row in enumerate(rows):
        place, filled = f"{sheet.source}, line {row.line}", [text for text in row.cells if text]
        if row.cells in repeats or not any(re.search(r"\w", text) for text in filled):
            continue
        placed = any(is_number(text) for k in anchors for text in row.cells[k : k + 1])
        remark = len(filled) == 1 < width and (
            (index > last and " " in filled[0]) or filled[0] in ("EOF", "END")
        )
        comment = (
            filled[0].startswith("#") and not is_data(row) and not re.match("#[0-9]", filled[0])
        )
        summary = _TOTAL.fullmatch(filled[0]) and (
            (anchors and not placed) or (len(rows) - index < 50 and adds_up(summed, row, kept))
        )
        if summary or (not placed and (remark or comment)):
            skipped.append(f"{place}: skipped {filled[0][:40]!r}, which is not a {noun}")
        elif any(row.cells[width:]):
            raise InputError(
                f"{place}: {len(row.cells)} cells under {width} headings; "
                + (
                    "does a cell hold an unquoted separator?"
                    if sheet.delimiter
                    else "give each column one"
                )
            )
        elif sheet.delimiter.startswith(" ") and len(row.cells) < width:
            raise InputError(f"{place}: {len(row.cells)} values under {width} headings")
        else:
            kept.append(row)
    if skipped:
        note(skipped[0] + (f", and {len(skipped) - 1} more such rows" if skipped[1:] else ""))
    return kept


def adds_up(columns: list[int], row: Row, above: Sequence[Row]) -> bool:
    """A customer may be called Total too, but will not hold the sum of a column."""
    for column in columns:
        texts = [split_unit(cell.text)[0] for cell in column_at("", [row, *above], column)]
        mark = decimal_mark(texts) or "."
        first, *others = (to_float(text, mark) or 0.0 for text in texts)
        if first and math.isclose(first, sum(others), rel_tol=0.005):
            return True
    return False
