"""Tell a workbook's format by its content, and read its visible sheets."""

import re

from jaxvrp.errors import InputError
from jaxvrp.formats.cells.cell import MAX_COLUMNS, Sheet

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MARKUP = re.compile(
    rb"(\xef\xbb\xbf|\xff\xfe)?\s*<(\?xml|!doctype|html|head|meta|style|table|div)", re.I
)


def is_workbook(content: bytes) -> bool:
    head = content[:400].replace(b"\x00", b"")
    return content.startswith((_ZIP, _COMPOUND)) or bool(_MARKUP.match(head))


def read_workbook(content: bytes, source: str, columns: int = MAX_COLUMNS) -> list[Sheet]:
    """Cells to the right of the first `columns` are left out."""
    # Most runs read no workbook.
    from jaxvrp.formats.cells.workbooks.archive import Archive  # noqa: PLC0415
    from jaxvrp.formats.cells.workbooks.grid import Book  # noqa: PLC0415
    from jaxvrp.formats.cells.workbooks.markup import read_markup  # noqa: PLC0415
    from jaxvrp.formats.cells.workbooks.ods import read_ods  # noqa: PLC0415
    from jaxvrp.formats.cells.workbooks.xls import read_xls  # noqa: PLC0415
    from jaxvrp.formats.cells.workbooks.xlsx import read_xlsx  # noqa: PLC0415

    book = Book(source, columns)
    try:
        if content.startswith(_COMPOUND):
            read_xls(content, book)
        elif content.startswith(_ZIP):
            archive = Archive(content, source)
            (read_ods if "content.xml" in archive.names else read_xlsx)(archive, book)
        else:
            read_markup(content, book)
    except InputError:
        raise
    except Exception as error:  # noqa: BLE001 - a damaged file can fail anywhere in its parsers
        raise InputError(
            f"{source} is not a readable .xlsx, .xls or .ods workbook ({str(error)[:100]});"
            " open it, and save it as .xlsx or CSV, without a password"
        ) from None
    return book.sheets
