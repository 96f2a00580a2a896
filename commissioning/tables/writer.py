"""Tables for other programs. Text stays text, even where it begins like a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence

Cell = str | float | None
_ROWS_PER_SHEET = 1_000_000
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def rounded(value: float | None, decimals: int) -> float | None:
    return None if value is None else round(value, decimals)


def _guarded(cell: Cell) -> Cell:
    return "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def as_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to know that."""
    output = io.StringIO(newline="")
    csv.writer(output).writerows(map(_guarded, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")


def as_xlsx(sheets: Mapping[str, Sequence[Sequence[Cell]]]) -> bytes:
    """A table too long for one sheet goes on in the next."""
    from xlsxwriter import Workbook

    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            for part, start in enumerate(range(1, max(len(rows), 2), _ROWS_PER_SHEET), 1):
                sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                sheet.freeze_panes(1, 1)
                sheet.set_column(0, 20, 17)
                for r, row in enumerate([*rows[:1], *rows[start : start + _ROWS_PER_SHEET]]):
                    for c, cell in enumerate(row):
                        if isinstance(cell, str):
                            sheet.write_string(r, c, cell, None if r else bold)
                        elif cell is not None:
                            sheet.write_number(r, c, cell)
    return output.getvalue()
