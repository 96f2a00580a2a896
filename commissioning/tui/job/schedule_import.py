"""Preview a schedule, map its columns, and see what it would change before it does."""

from dataclasses import dataclass, replace
from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding

from commissioning.balancing.verdict import readability
from commissioning.errors import BadRowsError, CommissioningError
from commissioning.exchange import revised_schedule
from commissioning.exchange.schedule import Schedule
from commissioning.hydraulics.units import FLOW_UNITS
from commissioning.i18n import N_, _
from commissioning.job.state import JobState
from commissioning.tables.columns import Choices
from commissioning.tui.parts.busy import Busy
from commissioning.tui.parts.dialogs import Choice, menu
from commissioning.tui.parts.edits import make_edit
from commissioning.tui.parts.file_picker import FilePicker
from commissioning.tui.parts.form import Field, Form, Values
from commissioning.tui.parts.front import Front
from commissioning.tui.parts.keys import BACK, HELP
from commissioning.tui.parts.page import Page
from commissioning.tui.parts.rows import Rows
from commissioning.tui.parts.widgets import Text
from commissioning.valves.catalogue import AmbiguousValveError, Catalogue
from commissioning.valves.valve import Valve

_FLOW = "design_flow_l_h"
_MOST_WARNINGS = 50


@dataclass(frozen=True)
class _Preview:
    schedule: Schedule
    choices: Choices
    questions: list[AmbiguousValveError]
    problems: list[str]
    difference: revised_schedule.Difference | None


def _read(path: Path, state: JobState, choices: Choices, answers: dict[str, Valve]) -> _Preview:
    catalogue, schedule = (
        Catalogue.load(),
        Schedule(path, choices, state.details.fluid, preview=True),
    )
    questions = [q for q in schedule.open_questions(catalogue) if q.name not in answers]
    problems, difference = schedule.table.heading_problems, None
    if not problems:
        try:
            circuits = schedule.circuits(catalogue, answers)
            found = revised_schedule.compare(state.plant, circuits, schedule.table.layout.places)
            difference = revised_schedule.with_pumps(state, found, schedule.pumps(circuits))
        except BadRowsError as error:
            problems = error.problems
    return _Preview(schedule, choices, questions, problems, difference)


def import_schedule(app: Front) -> None:
    def load(path: Path) -> None:
        state = app.workspace.job.state
        app.push_screen(
            Busy(
                path.name,
                lambda: _read(path, state, Choices(), {}),
                lambda preview: app.push_screen(ImportScreen(path, preview)),
            )
        )

    app.push_screen(FilePicker(_("Import a schedule"), load))


class ImportScreen(Page):
    HEADING = N_("Import a schedule")
    HELP_TEXT = N_(
        "This is what the file would change. Nothing is stored until you press Enter, and readings "
        "are always kept.\n\nC says which column is which, the unit of the flows, the decimal mark "
        "and the sheet. V shows the file's rows as they were understood."
    )
    BINDINGS = [
        Binding("enter", "accept", N_("Import")),
        Binding("c", "columns", N_("Columns")),
        Binding("v", "view", N_("View")),
        HELP,
        BACK,
    ]
    _as_in_file = False

    def __init__(self, path: Path, preview: _Preview) -> None:
        super().__init__()
        self._path, self._preview, self._answers = path, preview, dict[str, Valve]()

    def body(self) -> ComposeResult:
        yield Text(id="design-summary")
        yield Rows()
        yield Text(id="remarks")

    def on_mount(self) -> None:
        self._show(self._preview)

    def _show(self, preview: _Preview) -> None:
        self._preview, schedule = preview, preview.schedule
        layout, state = schedule.table.layout, self.workspace.job.state
        columns = [column for column in schedule.columns if column.name in layout.places]
        mapped = [
            f"{_(c.label) if c.label else c.name} ← {layout.headings[layout.places[c.name][0]]}"
            for c in columns
        ]
        if preview.difference:
            verdict, tone = revised_schedule.summary(preview.difference), "strong"
            lines = revised_schedule.describe(
                state, preview.difference, self.workspace.settings.units
            )
            if schedule.passed_over:
                names = ", ".join(schedule.passed_over[:6])[:90]
                verdict += " " + _("Passed over as titles or sums: {names}.", names=names)
        else:
            verdict = _(
                "Problems: {count}. Press C, or mend the file.", count=len(preview.problems)
            )
            if preview.questions:
                verdict = _("A valve's name is in doubt. Press Enter to choose.")
            tone, lines = "bad", [(str(n), text) for n, text in enumerate(preview.problems, 1)]
        self.text("title").show(f"{_(self.HEADING)} · {self._path.name}")
        self.text("design-summary").show(f"{verdict}\n{' · '.join(mapped)[:230]}", tone)
        self._lines = [] if self._as_in_file else lines
        if self._as_in_file:
            self.query_one(Rows).show(
                [_(c.label) if c.label else c.name for c in columns],
                len(schedule.rows),
                lambda n: [schedule.rows[n].text(column) for column in columns],
            )
        else:
            headings = [_("Valve"), _("Change")] if preview.difference else ["", _("Problem")]
            self.query_one(Rows).show(headings, len(lines), lines.__getitem__)

    def on_rows_highlighted(self) -> None:
        n = self.query_one(Rows).cursor_row
        self.text("remarks").show(self._lines[n][1] if n < len(self._lines) else "")

    def action_view(self) -> None:
        self._as_in_file = not self._as_in_file
        self._show(self._preview)

    def _reload(self, choices: Choices) -> None:
        state = self.workspace.job.state
        self.app.push_screen(
            Busy(
                self._path.name,
                lambda: _read(self._path, state, choices, self._answers),
                self._show,
            )
        )

    def action_columns(self) -> None:
        schedule, old = self._preview.schedule, self._preview.choices
        layout, unsaid = schedule.table.layout, (_("as in the file"), "")
        headings = [("–", ""), *((h[:40], h) for h in dict.fromkeys(layout.headings) if h)]
        now = {
            c.name: layout.headings[layout.places[c.name][0]] if c.name in layout.places else ""
            for c in schedule.columns
            if c.label
        }
        labels = {column.name: _(column.label) for column in schedule.columns if column.label}
        sheets = [(_("all"), ""), *((name, name) for name in schedule.table.sheet_names)]
        fields = [
            *(
                Field(name, labels[name], heading, choices=headings)
                for name, heading in now.items()
            ),
            Field(
                "flow-unit",
                _("Flow unit"),
                old.units.get(_FLOW, ""),
                choices=[unsaid, *((unit, unit) for unit in FLOW_UNITS)],
            ),
            Field(
                "mark",
                _("Decimal mark"),
                old.decimal_mark or "",
                choices=[unsaid, ("1,5", ","), ("1.5", ".")],
            ),
            *[Field("sheet", _("Sheet"), old.sheet or "", choices=sheets)] * (len(sheets) > 2),
        ]
        chosen = [old]

        def save(values: Values) -> None:
            in_doubt = bool(schedule.table.heading_problems)
            changed = {n: values[n] for n in now if values[n] != now[n] or (in_doubt and values[n])}
            chosen[0] = replace(
                old,
                headings={**old.headings, **changed},
                units={_FLOW: values["flow-unit"]},
                decimal_mark=values["mark"] or None,
                sheet=values.get("sheet") or None,
            )

        self.app.push_screen(Form(_("Columns"), fields, save, lambda: self._reload(chosen[0])))

    def _ask(self, question: AmbiguousValveError) -> None:
        def answered(valve: Valve) -> None:
            self._answers[question.name] = valve
            self._reload(self._preview.choices)

        text = _(
            "'{name}' fits several valves whose kv differ. Look at the valve's body.",
            name=question.name,
        )
        options = [(valve.name, valve) for valve in question.candidates]
        self.app.push_screen(Choice(_("Which valve?"), options, answered, text, None))

    def action_accept(self) -> None:
        preview = self._preview
        if preview.questions:
            self._ask(preview.questions[0])
        elif preview.difference is None:
            self.front.report(CommissioningError(BadRowsError(self._path.name, preview.problems)))
        elif preview.difference.missing:
            options = [
                (_("Keep them"), lambda: self._apply(False)),
                (_("Remove them; their readings stay in the log"), lambda: self._apply(True)),
            ]
            ids = ", ".join(preview.difference.missing)[:300]
            self.app.push_screen(menu(_("The file lacks these valves"), options, ids))
        else:
            with self.reporting():
                self._apply(False)

    def _apply(self, remove_missing: bool) -> None:
        difference = self._preview.difference
        assert difference is not None
        make_edit(
            self.front,
            lambda job: revised_schedule.apply(job, difference, remove_missing=remove_missing),
            self._imported,
        )

    def _imported(self) -> None:
        front, state = self.front, self.workspace.job.state
        front.pop_screen()
        if weak := readability.warnings(state, front.workspace.settings.units):
            lines = [
                _(
                    "The meter is taken to be good to {accuracy}. The job details (D) change that.",
                    accuracy=state.meter_accuracy.describe(),
                ),
                *(finding.line for finding in weak[:_MOST_WARNINGS]),
            ]
            if len(weak) > _MOST_WARNINGS:
                lines.append(_("and {count} more", count=len(weak) - _MOST_WARNINGS))
            heading = _("Imported. Valves too weak for the meter: {count}", count=len(weak))
            front.tell(heading, "\n\n".join(lines))
