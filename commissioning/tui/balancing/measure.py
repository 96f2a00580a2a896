"""The measuring screen: one step of the procedure at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Input

from commissioning.balancing import answers, wording
from commissioning.balancing.procedure import next_step
from commissioning.balancing.progress import expected_visits
from commissioning.balancing.steps import Do, Step, Why
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.job.measurement import Measurement
from commissioning.tui.balancing import live, saving
from commissioning.tui.balancing.correction import correct_reading
from commissioning.tui.balancing.draft import Draft
from commissioning.tui.balancing.readout import Readout
from commissioning.tui.balancing.slips import SlipWatch
from commissioning.tui.balancing.typed_readings import reading_text
from commissioning.tui.parts.dialogs import Choice
from commissioning.tui.parts.form import Field, Form
from commissioning.tui.parts.keys import BACK, HELP, Key
from commissioning.tui.parts.page import Page
from commissioning.tui.parts.widgets import NumberInput, Text

_CLOSE, _OPEN = (
    Binding("down", "turn(-1)", N_("Close"), show=False),
    Binding("up", "turn(1)", N_("Open"), show=False),
)
_SAVE = Binding("enter", "submit", N_("Save"), show=False)


class MeasureScreen(Page):
    HEADING = N_("Balancing")
    HELP_TEXT = N_(
        "Do what the top lines say. With an instrument, wait for STEADY and press Enter. With any "
        "other meter, type its reading and press Enter. It is saved before the next step shows.\n\n"
        "If you set another position than the one asked, show it with ↑ and ↓ before you save. The "
        "band on the gauge is the tolerance around what to aim for now, which is 100 % only at the "
        "end.\n\nS skips this valve, J jumps to another, U takes back the last step, C corrects a "
        "reading, F revises the design flow, and M sets up meters. Leave at any time: you come back "
        "to the same step."
    )
    BINDINGS = [
        Binding("s", "skip", N_("Skip")),
        Binding("j", "jump", N_("Jump")),
        Binding("u", "undo", N_("Undo")),
        Binding("c", "correct", N_("Correct")),
        Binding("f", "revise", N_("Target")),
        Binding("m", "instruments", N_("Meters")),
        HELP,
        BACK,
        _CLOSE,
        _OPEN,
        _SAVE,
    ]

    step: Step | None = None
    position: float | None = None
    """Where the handwheel will be recorded as standing."""
    _shown_for: object = None
    _since = 0.0
    _notice = ("", "")
    _first: Measurement | None = None
    """The working meter's reading, while the second meter's is being typed."""

    def __init__(self) -> None:
        super().__init__()
        self._slips = SlipWatch()

    def body(self) -> ComposeResult:
        yield Text(id="where", classes="strong")
        yield Text(id="action", classes="strong")
        yield Text(id="reason")
        yield Readout(id="live")
        yield Text(id="message")
        with Horizontal(id="entry"):
            yield NumberInput(select_on_focus=False)
            yield Horizontal(Key(_CLOSE), Text(id="wheel"), Key(_OPEN), id="handwheel")
            yield Key(_SAVE)

    def on_mount(self) -> None:
        self.set_interval(0.2, self.update_live)

    def on_screen_resume(self) -> None:
        if self._shown_for != self.workspace.job.state.version:
            self.advance()

    def advance(self, notice: str = "") -> None:
        """Show the step that the log leads to."""
        state, units = self.workspace.job.state, self.workspace.settings.units
        self.step = step = next_step(state)
        self.position, self._shown_for = step.position, state.version
        self._first, self._notice = None, (notice, "good")
        self._slips.new_step()
        self.restart_window()
        progress = _(
            "{done} of about {all} visits", done=state.visits, all=expected_visits(state, step)
        )
        self.text("title").show(
            " · ".join(
                [_(wording.STAGE_NAMES[step.stage]), progress, *[_("SIMULATION")] * state.simulated]
            )
        )
        where = (
            (step.valve, wording.place(state, step.valve), state.plant.valve(step.valve).name)
            if step.valve
            else ()
        )
        self.text("where").show(" · ".join(where))
        self.text("action").show(
            f"{wording.action(state, step, units)} {wording.expectation(state, step, units)}"
        )
        self.text("reason").show(wording.reason(state, step, units))
        self.query_one(Readout).display = step.do is Do.MEASURE
        self.query_one("#handwheel").display = step.position is not None
        self.query_one(Input).value = ""
        if warning := wording.pump_warning(state, step, units):
            self._notice = (warning, "caution")
        self.arrive(step)
        self.update_live()

    def arrive(self, step: Step) -> None:
        """On a real plant the technician does this; the demo couples its simulated hoses here."""

    def restart_window(self) -> None:
        """What the meter showed before now is no reading for this step."""
        self._since = time.monotonic()

    def _draft(self, step: Step, typed: str) -> Draft:
        return Draft(step, typed, self.position, self._since, self._first)

    def on_input_changed(self) -> None:
        self.update_live()

    def update_live(self) -> None:
        step, state = self.step, self.workspace.job.state if self.is_current else None
        if step is None or state is None or self._shown_for != state.version:
            return
        field = self.query_one(Input)
        draft = self._draft(step, field.value)
        field.placeholder = live.prompt(self.workspace, draft)
        valve = state.plant.valve(step.valve) if step.valve else None
        self.text("wheel").show(f"{_('Handwheel')}\n{valve.label(self.position)}" if valve else "")
        lines = (
            self._show_figures(draft, step.valve) if step.do is Do.MEASURE and step.valve else []
        )
        notice, tone = self._notice
        self.text("message").show(
            "\n".join(filter(None, [notice, " ".join(lines)])), tone if notice else ""
        )

    def _show_figures(self, draft: Draft, id_: str) -> list[str]:
        """Returns what there is to say about them."""
        workspace = self.workspace
        shown = live.preview(workspace, draft, id_)
        if shown.meter:
            self._slips.see(shown.meter.value)
        self.query_one(Readout).show(
            workspace.job.state, id_, shown.figures, shown.meter, workspace.settings.units
        )
        return shown.remarks

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """In place, so that the number can be mended at once."""
        try:
            yield
        except CommissioningError as error:
            self._notice = (f"✗ {error}", "bad")
            self.update_live()

    def on_input_submitted(self) -> None:
        self.action_submit()

    def action_submit(self) -> None:
        if (step := self.step) is None or not self.is_current:
            return
        draft = self._draft(step, self.query_one(Input).value.strip())
        with self.reporting():
            if step.do is Do.DONE:
                self.routes.protocol("as-found" if step.why is Why.AS_FOUND else "balancing")
            elif step.do is Do.MEASURE and step.valve:
                self._measure(draft, step.valve)
            else:
                saving.confirm(self.workspace, draft)
                self.advance()

    def _measure(self, draft: Draft, id_: str) -> None:
        if first := saving.save_reading(self.workspace, draft, id_, self._slips):
            self._first, self._notice, self.query_one(Input).value = first, ("", ""), ""
            self.update_live()
            return
        saved = self.workspace.job.state.readings(id_)[-1]
        reading = reading_text(saved, self.workspace.settings.units)
        self.advance("✓ " + _("Saved {id}: {reading}.", id=id_, reading=reading))

    def action_turn(self, by: int) -> None:
        if self.step and self.step.valve and self.position is not None and not self._first:
            positions = list(self.workspace.job.state.plant.valve(self.step.valve).settings)
            beyond = [p for p in positions[::by] if (p - self.position) * by > 0]
            self.turn_to(beyond[0] if beyond else self.position)

    def turn_to(self, position: float) -> None:
        self.position, self._notice = position, ("", "")
        self.restart_window()
        self.update_live()

    def action_skip(self) -> None:
        step = self.step
        if step and step.do not in (Do.CONFIRM, Do.DONE):
            fields = [Field("reason", _("Reason"), hint=_("such as flat locked"))]
            heading = _("Skip {id}", id=step.valve) if step.valve else _("Skip the pump")
            self.app.push_screen(
                Form(
                    heading,
                    fields,
                    lambda values: answers.skip(self.workspace.job, step, values["reason"]),
                )
            )

    def action_jump(self) -> None:
        job, step = self.workspace.job, self.step
        ids = [circuit.id for circuit in job.state.plant.outward if circuit.measurable]
        options = [(f"{id_}  {job.state.plant[id_].location}", id_) for id_ in ids]
        start = ids.index(step.valve) if step and step.valve in ids else 0
        self.app.push_screen(
            Choice(
                _("Which valve next?"),
                options,
                lambda id_: answers.jump(job, step, id_),
                start=start,
            )
        )

    def action_undo(self) -> None:
        with self.reporting():
            self.workspace.job.undo()
            self.advance(_("The last step was taken back."))

    def action_correct(self) -> None:
        with self.reporting():
            correct_reading(self.front)

    def action_revise(self) -> None:
        if self.step and self.step.valve:
            self.routes.revise_flow(self.step.valve)

    def action_instruments(self) -> None:
        self.routes.instruments()
