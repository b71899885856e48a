"""Units that stand only in a workbook's number formats, in columns whose cells take none."""

from jaxvrp.formats.cells.cell import Row
from jaxvrp.formats.cells.times import time_of_day
from jaxvrp.formats.cells.workbooks.shown import Measured
from jaxvrp.formats.tables.files import Found
from jaxvrp.formats.tables.headings import Vocabulary, claims_of

_PLAIN = ("x", "y", "prize", "vehicles", "count", "max_stops", "reloads", "trips", "factor")
_MOMENTS = ("opens", "closes", "release", "break_opens", "break_closes", "from", "until")


def without_format_units(found: Found, vocabulary: Vocabulary) -> Found:
    """Whole hours keep theirs, since 9 h is a time of day."""
    sheet, claims = found.sheet, claims_of(found.header.headings, vocabulary)
    plain, moments = ({k for k, c in claims.items() if c.field in f} for f in (_PLAIN, _MOMENTS))
    texts = (text for row in sheet.rows for k in moments for text in row.cells[k : k + 1])
    if any(isinstance(text, Measured) and time_of_day(text) is None for text in texts):
        plain |= moments

    def bare(column: int, text: str) -> str:
        return text.bare if column in plain and isinstance(text, Measured) else text

    if sheet.delimiter or not plain:
        return found
    rows = [Row(row.line, [bare(*each) for each in enumerate(row.cells)]) for row in sheet.rows]
    return found._replace(sheet=sheet._replace(rows=rows))
