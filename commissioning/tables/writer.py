"""Tables for other programs. Text stays text, even where it begins like a formula."""

import csv
import io
from collections.abc import Iterable, Sequence

Cell = str | float | None
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _guarded(cell: Cell) -> Cell:
    return "'" + cell if isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) else cell


def as_csv(rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to know that."""
    output = io.StringIO(newline="")
    csv.writer(output).writerows(map(_guarded, row) for row in rows)
    return output.getvalue().encode("utf-8-sig")
