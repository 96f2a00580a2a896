"""Find the wanted columns in a file and hand out its rows, collecting every problem."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from commissioning import files
from commissioning.errors import BadRowsError, CommissioningError
from commissioning.i18n import _
from commissioning.tables import numbers, text

MOST_MB = 50
_MOST_TITLE_ROWS = 50
_NO_VALUE = {"", "-", "–", "—"}
_SUM_ROW = re.compile(r"(sum|summe|total|totals|gesamt|celkem|součet)\b.{0,30}", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    name: str
    required: bool = False
    numeric: bool = False
    unit: str = ""
    """The unit that the name states, which a cell may repeat."""


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", heading).casefold())


def _clean(cell: str) -> str:
    cell = re.sub("[\u200b\u200e\u200f\u2060\u00ad]", "", cell)
    cell = re.sub(r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f]", "", cell)  # colours, control codes
    quoted = re.fullmatch(r'="(.*)"', cell)  # how spreadsheets keep leading zeros
    return " ".join((quoted[1] if quoted else cell).split())


@dataclass(frozen=True)
class Row:
    number: int
    cells: dict[str, str]
    decimal_mark: str | None

    def text(self, column: Column) -> str:
        cell = self.cells.get(column.name, "")
        return "" if cell in _NO_VALUE else cell

    def value(self, column: Column) -> float | None:
        """The cell as a finite number that is not negative, or None if it is empty."""
        cell = self.text(column)
        if not cell:
            return None
        figure, rest = numbers.split(cell)
        try:
            if not figure or (rest and (not column.unit or _key(rest) != _key(column.unit))):
                raise CommissioningError(
                    _("'{text}' is not a number. Write it like 7.5 or 7,5.", text=cell)
                )
            value = numbers.parse(figure, self.decimal_mark)
            if value < 0:
                raise CommissioningError(
                    _("{text} is negative. Give a positive number.", text=cell)
                )
        except CommissioningError as error:
            raise CommissioningError(f"{column.name}: {error}") from error
        return value


class Table:
    """The rows of one file. Problems are noted as they are met, and raised together."""

    def __init__(self, path: Path, columns: Sequence[Column]) -> None:
        self._name = path.name
        self._problems: list[tuple[int, str]] = []
        content = files.read_bytes(path, MOST_MB)
        try:
            self.rows = self._read(text.decode(content), columns)
        except CommissioningError as error:
            raise BadRowsError(self._name, [str(error)]) from error

    def complain(self, row_number: int, problem: str) -> None:
        self._problems.append((row_number, problem))

    @contextmanager
    def checking(self, row_number: int) -> Iterator[None]:
        """Note an error raised inside against this row, and carry on."""
        try:
            yield
        except CommissioningError as error:
            self.complain(row_number, str(error))

    def raise_problems(self) -> None:
        if self._problems:
            ordered = sorted(self._problems, key=lambda problem: problem[0])
            raise BadRowsError(
                self._name,
                [_("Row {row}: {problem}", row=row, problem=problem) for row, problem in ordered],
            )

    def _read(self, content: str, columns: Sequence[Column]) -> list[Row]:
        separator, heading_row, headings = _find_headings(content, columns)
        places = _places(headings, columns, heading_row)
        kept: list[tuple[int, dict[str, str]]] = []
        for number, raw in text.rows(content, separator):
            cells = [_clean(cell) for cell in raw]
            if number <= heading_row or not any(cells) or cells == headings:
                continue
            if any(cells[len(headings) :]):
                self.complain(
                    number,
                    _(
                        "It has more cells than there are headings. Put a value that contains "
                        "'{separator}' in quotation marks.",
                        separator=separator,
                    ),
                )
                continue
            named = {name: cells[place] for name, place in places.items() if place < len(cells)}
            words = [named[c.name] for c in columns if not c.numeric and named.get(c.name)]
            is_sum = len(words) == 1 and _SUM_ROW.fullmatch(words[0])
            is_comment = cells[0].startswith("#") and not any(cells[1:])
            if not is_sum and not is_comment:
                kept.append((number, named))
        marks = numbers.decimal_marks(
            named.get(c.name, "") for _number, named in kept for c in columns if c.numeric
        )
        mark = marks.pop() if len(marks) == 1 else None
        if mark is None and not marks and separator == ",":
            # The plain form has decimal points, but a quoted "1,165" still proves nothing.
            has_comma = any(
                "," in n.get(c.name, "") for _n, n in kept for c in columns if c.numeric
            )
            mark = None if has_comma else "."
        return [Row(number, named, mark) for number, named in kept]


def _find_headings(content: str, columns: Sequence[Column]) -> tuple[str, int, list[str]]:
    """The separator and the row, among the first, that show most of the wanted headings."""
    wanted = {_key(column.name) for column in columns}
    candidates = [
        (separator, number, [_clean(cell) for cell in cells])
        for separator in text.separators(content)
        for number, cells in islice(text.rows(content, separator), _MOST_TITLE_ROWS)
    ]
    if not candidates:
        raise CommissioningError(_("The file is empty. Choose another one."))
    return max(candidates, key=lambda found: len(wanted.intersection(map(_key, found[2]))))


def _places(headings: list[str], columns: Sequence[Column], row: int) -> dict[str, int]:
    keys = [_key(heading) for heading in headings]
    missing = [c.name for c in columns if c.required and _key(c.name) not in keys]
    if missing:
        raise CommissioningError(
            _(
                "Row {row}: no column is headed {missing}. The headings are: {known}.",
                row=row,
                missing=", ".join(missing),
                known=", ".join(column.name for column in columns),
            )
        )
    for column in columns:
        if keys.count(_key(column.name)) > 1:
            raise CommissioningError(
                _(
                    "Row {row}: two columns are headed {name}. Remove one.",
                    row=row,
                    name=column.name,
                )
            )
    return {c.name: keys.index(_key(c.name)) for c in columns if _key(c.name) in keys}
