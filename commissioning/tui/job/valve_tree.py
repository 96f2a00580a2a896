"""The job's own screen: the valve tree, with how far each valve has come."""

from collections.abc import Callable
from functools import partial

from textual.app import ComposeResult
from textual.binding import Binding

from commissioning.balancing import answers, return_visit
from commissioning.balancing.procedure import METHODS, next_step
from commissioning.balancing.verdict.result import (
    STATUS_NAMES,
    VERDICT_NAMES,
    Status,
    ValveResult,
    assess,
)
from commissioning.balancing.wording import describe_method
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _, number
from commissioning.job.log import MethodChosen
from commissioning.job.state import JobState
from commissioning.plant.circuits import Plant
from commissioning.tui.job import job_files, valve_changes, valve_form
from commissioning.tui.job.schedule_import import import_schedule
from commissioning.tui.parts.dialogs import Choice, menu
from commissioning.tui.parts.gauges import ratio_bar
from commissioning.tui.parts.keys import BACK, HELP
from commissioning.tui.parts.page import Page
from commissioning.tui.parts.rows import Rows
from commissioning.tui.parts.widgets import Text

_MARKS = {
    Status.OK: "✓",
    Status.REGULATING: "✓",
    Status.OFF: "✗",
    Status.OUTDATED: "~",
    Status.SKIPPED: "!",
}


class PlantScreen(Page):
    HEADING = N_("Valves")
    HELP_TEXT = N_(
        "The valves, from the pump outwards. The bar is the latest flow over the design flow, with "
        "a mark at 100 %.\n\nB starts or resumes balancing, and tells you which valve is next. "
        "Enter shows what you can do with the chosen valve: go to it, edit it, correct a reading or "
        "revise its design flow.\n\nI imports the planner's schedule, and A adds a valve by "
        "hand. D holds the customer, fluid, pump and tolerance. T has pressure tests and screed "
        "heating, W works out flows and presettings, and P makes the protocols. M exports, "
        "merges a colleague's copy, and begins a return visit."
        "\n\nA reading is outdated once later turns may have moved "
        "its flow by over 2 %."
    )
    BINDINGS = [
        Binding("b", "balance", N_("Balance")),
        Binding("enter", "valve", N_("Valve")),
        Binding("t", "trials", N_("Tests")),
        Binding("w", "design", N_("Design")),
        Binding("p", "protocol", N_("Protocol")),
        Binding("m", "more", N_("More")),
        HELP,
        BACK,
        Binding("d", "details", show=False),
        Binding("f", "findings", show=False),
        Binding("a", "add", show=False),
        Binding("i", "import", show=False),
    ]
    _shown_for: object = None

    def body(self) -> ComposeResult:
        yield Text(id="summary", classes="strong")
        yield Rows()

    def on_screen_resume(self) -> None:
        state, units = self.workspace.job.state, self.workspace.settings.units
        if self._shown_for == (state, len(state.entries), units):
            return
        self._shown_for, result = (state, len(state.entries), units), assess(state, units)
        self._findings = result.findings
        name = state.details.site or self.workspace.job.path.stem
        self.text("title").show(
            " · ".join([name, *[_("SIMULATION")] * state.simulated, _(self.HEADING)])
        )
        if result.valves:
            done = round(
                20 * result.count(Status.OK, Status.REGULATING) / max(result.measurable, 1)
            )
            bar = ("█" * done).ljust(20, "░")
            summary = f"{bar} {_(VERDICT_NAMES[result.verdict])}\n{result.summary()}"
            if result.findings:
                count = _("Findings: {count}. Press F.", count=len(result.findings))
                summary = summary.replace("\n", f" · {count}\n", 1)
        else:
            summary = _(
                "No valves yet. Press I to import a schedule, A to add a valve, W to work out flows "
                "and presettings, or T for a pressure test."
            )
        self.text("summary").show(summary)
        headings = [
            _("Valve"),
            units.flow,
            _("Set"),
            _("Of design"),
            _("Result"),
            _("Location"),
            _("Type and DN"),
        ]
        by_id = {row.circuit.id: row for row in result.valves}
        rows = [by_id[circuit.id] for circuit in state.plant.outward]
        cells = partial(self._cells, state, state.plant)
        self.query_one(Rows).show(headings, len(rows), lambda n: cells(rows[n]), right=(1, 2))

    def _cells(self, state: JobState, plant: Plant, row: ValveResult) -> list[str]:
        circuit = row.circuit
        percent = "" if row.ratio is None else f"{number(100 * row.ratio, 0):>4}%"
        return [
            " " * len(plant.above(circuit.id)) + circuit.id,
            self.workspace.settings.units.flow_figure(row.design_flow_l_h, state.density_kg_m3),
            circuit.valve.label(row.position) if circuit.valve else "",
            ratio_bar(row.ratio) + percent,
            f"{_MARKS.get(row.status, ' ')} {_(STATUS_NAMES[row.status])}",
            circuit.location,
            circuit.valve.name if circuit.valve else "",
        ]

    @property
    def _chosen(self) -> str | None:
        outward = self.workspace.job.state.plant.outward
        return outward[self.query_one(Rows).cursor_row].id if outward else None

    def on_rows_selected(self) -> None:
        self.action_valve()

    def action_valve(self) -> None:
        if (id_ := self._chosen) is None:
            return
        front, job = self.front, self.workspace.job
        options = [
            (_("Go to this valve next"), lambda: self._go_to(id_)),
            (_("Edit, or move it in the tree"), lambda: valve_form.edit_circuit(front, id_)),
            (_("Correct a reading"), lambda: self.routes.correct_reading(id_)),
            (_("Revise the design flow"), lambda: valve_changes.revise_flow(front, id_)),
            (_("It was repaired: read it again"), lambda: valve_changes.note_repair(front, id_)),
            *[(_("Its high loss is as designed"), lambda: answers.accept_high_loss(job, id_))]
            * bool(job.state.restriction_kpa(id_)),
            (_("Remove it"), lambda: valve_changes.remove_circuit(front, id_)),
        ]
        notes = [
            job.state.plant[id_].location,
            *(f.text for f in self._findings if f.valve == id_),
        ]
        self.app.push_screen(menu(id_, options, "\n".join(filter(None, notes))))

    def _go_to(self, id_: str) -> None:
        job = self.workspace.job
        if job.state.method is None:
            raise CommissioningError(_("Press B to start balancing first."))
        answers.jump(job, next_step(job.state), id_)
        self._measure(job.state.method)

    def action_balance(self) -> None:
        ways = [MethodChosen(method, meters) for method in METHODS for meters in (1, 2)]
        ways.remove(MethodChosen("guided", 2))  # it has no use for a second meter
        chosen = self.workspace.job.state.method or MethodChosen("guided", 1)
        if chosen.method == return_visit.METHOD:
            ways.insert(0, chosen)
        start = ways.index(chosen) if chosen in ways else len(ways) - 1
        options = [(describe_method(way), way) for way in ways]
        self.app.push_screen(
            Choice(_("How do you want to work?"), options, self._measure, start=start)
        )

    def _measure(self, way: MethodChosen) -> None:
        answers.choose_method(self.workspace.job, way.method, way.meters)
        self.routes.balancing()

    def action_trials(self) -> None:
        self.routes.trials()

    def action_design(self) -> None:
        self.routes.design()

    def action_findings(self) -> None:
        lines = [f"{'✗' if f.defect else '·'} {f.line}" for f in self._findings[:200]]
        self.front.tell(_("Findings"), "\n\n".join(lines) or _("No defects and no remarks."))

    def action_more(self) -> None:
        options: list[tuple[str, Callable[[], object]]] = [
            (_("Job details") + " (D)", self.action_details),
            (_("Findings") + " (F)", self.action_findings),
            (_("Import a schedule") + " (I)", self.action_import),
            (_("Add a valve") + " (A)", self.action_add),
            (_("Export"), partial(job_files.export_tables, self.front)),
            (_("Merge a colleague's copy"), partial(job_files.merge_copy, self.front)),
            (_("Conflicts"), partial(job_files.decide_conflicts, self.front)),
            (_("Begin a return visit"), partial(job_files.begin_return_visit, self.front)),
            (_("Go on in another file"), partial(job_files.go_on_elsewhere, self.front)),
        ]
        self.app.push_screen(menu(_("More"), options))

    def action_add(self) -> None:
        valve_form.add_circuit(self.front, self._chosen)

    def action_import(self) -> None:
        import_schedule(self.front)

    def action_details(self) -> None:
        self.routes.job_details()

    def action_protocol(self) -> None:
        self.routes.protocol()

    def action_back(self) -> None:
        super().action_back()
        self.workspace.close_job()
