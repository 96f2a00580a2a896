"""Find the wanted columns in a file and hand out its rows, collecting every problem."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from commissioning import files, progress
from commissioning.errors import BadRowsError, CommissioningError
from commissioning.i18n import _
from commissioning.tables import numbers, text, workbooks
from commissioning.tables.columns import Choices, Column, Layout, key, lay_out, unknown_unit

__all__ = ["Choices", "Column", "Row", "Table"]

MOST_MB = 50
MOST_ROWS = 1_000_000
_MOST_TITLE_ROWS = 50
_MOST_HEADINGS = 500
_ROWS_PER_SHEET = 10**7
"""A row's number counts on through the sheets, so that one number names any row."""
_NO_VALUE = {"", "-", "–", "—", "--", "n/a", "N/A"}
_SUM_ROW = re.compile(
    r"(sum|(zwischen|gesamt)?summe|(sub|grand )?totals?|(ins)?gesamt|celkem|součet|[Σ∑])(\W.{0,30})?",
    re.IGNORECASE,
)
_HIDDEN = re.compile(r"[\u200b\u200e\u200f\u2060\u00ad]|\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1b\x7f]")
_FOOTNOTE = re.compile(r"(?<=[\d ])([*†‡¹²³⁴]+\)?| \d\))$")

Lines = Iterable[tuple[int, list[str]]]


def _clean(cell: str) -> str:
    if isinstance(cell, numbers.Exact):
        return cell
    if not cell.isprintable() or not cell.isascii():
        cell = _HIDDEN.sub("", cell)
    if cell.startswith('="') and cell.endswith('"'):  # how spreadsheets keep leading zeros
        cell = cell[2:-1]
    elif cell[:2] in ("'=", "'+", "'-", "'@"):  # and how they keep text from being a formula
        cell = cell[1:]
    return " ".join(cell.split())


@dataclass(slots=True)
class Row:
    number: int
    cells: dict[str, str]
    layout: Layout
    lone: bool
    """It has text in one cell only, as a title has."""
    decimal_mark: str | None = None

    def text(self, column: Column) -> str:
        cell = self.cells.get(column.name, "")
        return "" if cell in _NO_VALUE else str(cell)

    def value(self, column: Column) -> float | None:
        """The cell as a finite number in the column's unit, or None if it is empty."""
        cell = self.cells.get(column.name, "")
        if cell in _NO_VALUE:
            return None
        try:
            value, unit = self._number(cell)
            if value < 0 and not column.signed:
                raise CommissioningError(
                    _("{text} is negative. Give a positive number.", text=cell)
                )
            return self._converted(column, value, unit, cell)
        except CommissioningError as error:
            heading = self.layout.headings[self.layout.places[column.name][0]]
            raise CommissioningError(f"{heading}: {error}") from error

    def _number(self, cell: str) -> tuple[float, str]:
        if isinstance(cell, numbers.Exact):
            return numbers.parse(cell, "."), ""
        figure, unit = numbers.split(_FOOTNOTE.sub("", cell))
        if not figure:
            raise _not_a_number(cell)
        return numbers.parse(figure, self.decimal_mark), unit

    def _converted(self, column: Column, value: float, written: str, cell: str) -> float:
        unit = key(written) if written else self.layout.units.get(column.name)
        if written and not (unit and unit in column.conversions):
            known = column.other_units and written[0].isalpha()
            raise (
                CommissioningError(unknown_unit(column, written)) if known else _not_a_number(cell)
            )
        if not column.other_units:
            return value
        if not unit and key(self.layout.headings[self.layout.places[column.name][0]]) == "q":
            raise CommissioningError(
                _("It could be heat or flow. Put the unit in the heading: Q [W] or Q [l/h].")
            )
        if not unit:
            raise CommissioningError(
                _(
                    "{text} has no unit. Put one in the heading, in brackets: {units}.",
                    text=cell,
                    units=column.unit_names(),
                )
            )
        if unit not in column.conversions:
            raise CommissioningError(unknown_unit(column, unit))
        conversion = column.conversions[unit]
        return float(f"{conversion(value) if callable(conversion) else value * conversion:.12g}")


def _not_a_number(cell: str) -> CommissioningError:
    return CommissioningError(_("'{text}' is not a number. Write it like 7.5 or 7,5.", text=cell))


@dataclass
class _Sheet:
    name: str
    separator: str
    heading_row: int
    layout: Layout
    lines: Lines

    @property
    def fit(self) -> tuple[int, int, int]:
        layout = self.layout
        filled = sum(bool(heading) and not heading[0].isdigit() for heading in layout.headings)
        return len(layout.places), -len(layout.problems), 0 if layout.places else filled


class Table:
    """The rows of one file. Problems are noted as they are met, and raised together."""

    def __init__(
        self,
        path: Path,
        columns: Sequence[Column],
        choices: Choices | None = None,
        *,
        most_rows: int = MOST_ROWS,
        preview: bool = False,
    ) -> None:
        """With `preview`, columns that are missing or in doubt are no error."""
        self._name, self._columns, self._choices = path.name, columns, choices or Choices()
        self._problems: list[tuple[int, str]] = []
        self.rows: list[Row] = []
        self.sheet_names: list[str] = []
        self.passed_over: list[str] = []
        """The title and sum rows below the headings."""
        content = files.read_bytes(path, MOST_MB)
        try:
            self._sheets = self._usable(self._sheets_of(content), preview)
            for n, sheet in enumerate(self._sheets):
                self._read(sheet, n * _ROWS_PER_SHEET, most_rows)
        except CommissioningError as error:
            raise BadRowsError(self._name, [str(error)]) from error
        self.layout, self.heading_row = self._sheets[0].layout, self._sheets[0].heading_row
        mark = self._choices.decimal_mark or self._decimal_mark()
        for row in self.rows:
            row.decimal_mark = mark

    @property
    def heading_problems(self) -> list[str]:
        """What a preview let pass."""
        return [problem for sheet in self._sheets for problem in sheet.layout.problems]

    def place(self, row_number: int) -> str:
        sheet, row = divmod(row_number, _ROWS_PER_SHEET)
        if len(self._sheets) > 1:
            return _("Sheet {sheet}, row {row}", sheet=self._sheets[sheet].name, row=row)
        return _("Row {row}", row=row)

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
            raise BadRowsError(self._name, [f"{self.place(row)}: {text}" for row, text in ordered])

    def _sheets_of(self, content: bytes) -> list[_Sheet]:
        if workbooks.is_workbook(content):
            wanted = self._choices.sheet
            sheets = dict(workbooks.sheets(content))
            self.sheet_names = list(sheets)
            found = [
                self._headed(name, "", enumerate(rows, 1))
                for name, rows in sheets.items()
                if wanted is None or key(wanted) == key(name)
            ]
            if not found and wanted:
                raise CommissioningError(_("It has no sheet named '{name}'.", name=wanted))
            return [sheet for sheet in found if sheet]
        decoded = text.decode(content)
        tries = (self._headed("", s, text.rows(decoded, s)) for s in text.separators(decoded))
        best = max(filter(None, tries), key=lambda sheet: sheet.fit, default=None)
        return [best] if best else []

    def _headed(self, name: str, separator: str, lines: Lines) -> _Sheet | None:
        """By the row among the first that shows most of the wanted headings, with a units row."""
        lines = iter(lines)
        first = list(islice(lines, _MOST_TITLE_ROWS))
        cleaned = [(n, list(map(_clean, cells[:_MOST_HEADINGS]))) for n, cells in first]
        candidates = []
        for (number, cells), (_next, below) in zip(cleaned, [*cleaned[1:], (0, [])], strict=False):
            if self._are_units(below):
                units = [unit.strip("[]() ") for unit in below] + [""] * len(cells)
                cells = [f"{c} [{u}]" if key(u) else c for c, u in zip(cells, units, strict=False)]
                number += 1
            if any(cells):
                layout = lay_out(cells, self._columns, self._choices)
                candidates.append(_Sheet(name, separator, number, layout, chain(first, lines)))
        return max(candidates, key=lambda sheet: sheet.fit, default=None)

    def _are_units(self, cells: list[str]) -> bool:
        known = {unit for column in self._columns for unit in column.conversions}
        filled = [cell for cell in cells if cell not in _NO_VALUE]
        return any(key(cell) in known for cell in filled) and all(
            key(cell) in known or cell[0] in "[(%" or (len(cell) < 5 and cell.isalpha())
            for cell in filled
        )

    def _usable(self, sheets: list[_Sheet], preview: bool) -> list[_Sheet]:
        """Every sheet that has the required columns."""
        if not sheets:
            raise CommissioningError(_("The file is empty. Choose another one."))
        required = {column.name for column in self._columns if column.required}
        best = max(sheets, key=lambda sheet: sheet.fit)
        usable = [sheet for sheet in sheets if required <= set(sheet.layout.places)] or [best]
        for sheet in [] if preview else usable:
            if sheet.layout.problems:
                where = f"{sheet.name}, " * (len(sheets) > 1) + _(
                    "Row {row}", row=sheet.heading_row
                )
                raise CommissioningError(f"{where}: " + " ".join(sheet.layout.problems))
        return usable

    def _read(self, sheet: _Sheet, first_number: int, most_rows: int) -> None:
        layout, headings = sheet.layout, sheet.layout.headings
        for number, raw in sheet.lines:
            if number % 1000 == 0:
                progress.report(_("Row {row}", row=number))
            cells = [_clean(cell) for cell in raw]
            filled = [cell for cell in cells if cell not in _NO_VALUE]
            if number <= sheet.heading_row or not filled or cells == headings:
                continue
            if sheet.separator and any(cells[len(headings) :]):
                self.complain(
                    number,
                    _(
                        "It has more cells than there are headings. Put a value that contains "
                        "'{separator}' in quotation marks.",
                        separator=sheet.separator,
                    ),
                )
                continue
            cells += [""] * (len(headings) - len(cells))
            named = {
                name: ", ".join(cells[p] for p in places if cells[p] not in _NO_VALUE)
                if len(places) > 1
                else cells[places[0]]
                for name, places in layout.places.items()
            }
            row = Row(first_number + number, named, layout, len(filled) == 1)
            if (row.lone and filled[0].startswith("#")) or self._is_sum(row, filled):
                self.passed_over.append(filled[0])
            else:
                self.rows.append(row)
            if len(self.rows) > most_rows:
                raise CommissioningError(
                    _("It has more than {most} rows. Split it.", most=most_rows)
                )

    def _is_sum(self, row: Row, filled: list[str]) -> bool:
        label = next(filter(_SUM_ROW.fullmatch, filled), None)
        return label is not None and all(
            (column.numeric and column.summed) or row.text(column) in ("", label)
            for column in self._columns
        )

    def _decimal_mark(self) -> str | None:
        numeric = [column.name for column in self._columns if column.numeric]
        cells = {
            cell
            for row in self.rows
            for name in numeric
            if not isinstance(cell := row.cells.get(name, ""), numbers.Exact)
        }
        marks = numbers.decimal_marks(cells)
        if marks or self._sheets[0].separator != ",":
            return marks.pop() if len(marks) == 1 else None
        # The plain form has decimal points, but a quoted "1,165" still proves nothing.
        return None if any("," in cell for cell in cells) else "."
