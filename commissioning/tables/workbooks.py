"""Spreadsheet files: xlsx, xls and ods."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import date, time
from io import BytesIO

from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.tables.numbers import Exact

MOST_UNPACKED_MB = 100
MOST_CELLS = 10_000_000
_ZIP, _OLE = b"PK\3\4", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb"""<(?:\w+:)?c [^>]*?\br=["']([A-Z]{1,3})(\d+)["'][^>]*(?<!/)>""")
_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c [^<>]{0,200}?)\bt=["']e["']""")
_ODS_PART = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)(?=[ />])([^>]*)>")
_ODS_REPEATS = re.compile(rb"""number-(?:rows|columns)-repeated=["'](\d{1,12})""")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def sheets(data: bytes) -> Iterator[tuple[str, list[list[str]]]]:
    """Each visible sheet's name and rows."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if data.startswith(_ZIP):
            _check_size(data)
            data = _errors_as_text(data)
        book = CalamineWorkbook.from_filelike(BytesIO(data))
        for sheet in book.sheets_metadata:
            if sheet.visible == SheetVisibleEnum.Visible:
                rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield sheet.name, [list(map(_as_text, row)) for row in rows]
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise CommissioningError(
            _(
                "The workbook cannot be read: {cause}. Save it again as xlsx, with no password.",
                cause=error,
            )
        ) from error


def _as_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(f"{value:.15g}")
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _errors_as_text(data: bytes) -> bytes:
    """The reader would give an xlsx cell with #DIV/0! as an empty one."""
    output, found = BytesIO(), 0
    with zipfile.ZipFile(BytesIO(data)) as archive, zipfile.ZipFile(output, "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            content, count = _XLSX_ERROR.subn(rb'\1t="str"', archive.read(name))
            copy.writestr(name, content)
            found += count
    return output.getvalue() if found else data


def _check_size(data: bytes) -> None:
    """A small archive can unpack hugely, and one far cell makes the reader fill all before it."""
    with zipfile.ZipFile(BytesIO(data)) as archive:
        members = archive.infolist()
        too_large = sum(member.file_size for member in members) > MOST_UNPACKED_MB * 2**20
        cells = 0
        for member in [] if too_large else members:
            # Reading it whole also proves the size that the archive claims.
            content = archive.read(member)
            cells += (
                _ods_cells(content) if member.filename == "content.xml" else _xlsx_cells(content)
            )
    if too_large or cells > MOST_CELLS:
        raise CommissioningError(
            _(
                "The workbook unpacks to over {size} MB or {cells} cells. Copy the table into a "
                "new one.",
                size=MOST_UNPACKED_MB,
                cells=MOST_CELLS,
            )
        )


def _xlsx_cells(content: bytes) -> int:
    rows, letters = 0, set()
    for cell in _XLSX_CELL.finditer(content):
        letters.add(cell[1])
        rows = max(rows, int(cell[2][:12]))
    widths = (sum((c - 64) * 26**n for n, c in enumerate(name[::-1])) for name in letters)
    return rows * max(widths, default=0)


def _ods_cells(content: bytes) -> int:
    before = row = column = rows = columns = 0
    for part in _ODS_PART.finditer(content):
        count = int(repeats[1]) if (repeats := _ODS_REPEATS.search(part[2])) else 1
        if part[1] == b"table":
            before, row, rows, columns = before + rows * columns, 0, 0, 0
        elif part[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value" in part[2] or not part[2].endswith(b"/"):
                rows, columns = row, max(columns, column)
    return before + rows * columns
