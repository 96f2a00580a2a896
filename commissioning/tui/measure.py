"""The measuring screen: one step of the procedure at a time."""

import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal
from textual.widgets import Input

from commissioning.balancing import answers, wording
from commissioning.balancing.procedure import next_step
from commissioning.balancing.progress import expected_visits
from commissioning.balancing.steps import Do, Step, Why
from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import parse_pressure_kpa
from commissioning.i18n import N_, _, number
from commissioning.instruments.roles import Role
from commissioning.job.measurement import Measurement
from commissioning.tui import editing
from commissioning.tui.base import BACK, HELP, Key, NumberInput, Page, Text
from commissioning.tui.dialogs import Choice, Field, Form
from commissioning.tui.readout import Figures, Readout
from commissioning.tui.slips import SlipWatch
from commissioning.valves import signal
from drivers.contract import Quantity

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
        if self._shown_for != self.front.job.state.version:
            self.advance()

    def advance(self, notice: str = "") -> None:
        """Show the step that the log leads to."""
        state, units = self.front.job.state, self.front.settings.units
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

    def _prompt(self, step: Step) -> str:
        units = self.front.settings.units
        if step.do is Do.DONE:
            return _("Enter: go on to the protocol")
        if step.do is Do.PUMP:
            return _("Enter if set, or type the head set ({unit})", unit=units.pressure)
        if step.do is not Do.MEASURE or step.valve is None:
            return _("Enter when this is done")
        if self._first:
            return _("Type Δp at {id} in {unit}", id=step.reference, unit=units.pressure)
        if not self.front.job.state.plant.valve(step.valve).gives_dp:
            return _("Type the flow shown, in {unit}", unit=units.flow)
        if Role.WORKING in self.front.bench:
            return _("Enter to capture, or type {unit}", unit=units.pressure)
        return _("Type Δp in {unit}, then Enter", unit=units.pressure)

    def on_input_changed(self) -> None:
        self.update_live()

    def update_live(self) -> None:
        step, state = self.step, self.front.job.state if self.is_current else None
        if step is None or state is None or self._shown_for != state.version:
            return
        self.query_one(Input).placeholder = self._prompt(step)
        valve = state.plant.valve(step.valve) if step.valve else None
        self.text("wheel").show(f"{_('Handwheel')}\n{valve.label(self.position)}" if valve else "")
        lines = self._show_figures(step, step.valve) if step.do is Do.MEASURE and step.valve else []
        notice, tone = self._notice
        self.text("message").show(
            "\n".join(filter(None, [notice, " ".join(lines)])), tone if notice else ""
        )

    def _show_figures(self, step: Step, id_: str) -> list[str]:
        """Returns what there is to say about them."""
        state, units, bench = self.front.job.state, self.front.settings.units, self.front.bench
        valve, typed = state.plant.valve(id_), self.query_one(Input).value
        measured, live, remarks = self._first, None, []
        if typed and not measured:
            with suppress(CommissioningError):
                measured = editing.typed_measurement(state, id_, typed, units)
        elif not measured and self._reads(id_):
            live = bench.display(Role.WORKING, self._since)
            if live.quantity is Quantity.FLOW:
                measured = Measurement(flow_l_h=live.value)
            elif live.value is not None:
                measured = Measurement(live.value, instrument=live.instrument)
            remarks += [live.problem, *live.warnings]
            self._slips.see(live.value)
        flow_l_h = self._flow_l_h(id_, self.position, measured)
        target_l_h = step.target_l_h or state.plant.design_flow_l_h[id_]
        if step.reference:
            second = bench.display(Role.REFERENCE).value
            second_l_h = self._flow_l_h(
                step.reference, state.position(step.reference), Measurement(second)
            )
            shown = (
                number(100 * second_l_h / state.plant.design_flow_l_h[step.reference], 0) + " %"
                if second_l_h
                else "–"
            )
            remarks.insert(0, _("Second meter on {id}: {ratio}.", id=step.reference, ratio=shown))
            if second_l_h and step.reference_l_h:
                target_l_h *= second_l_h / step.reference_l_h
        dp_kpa = measured.dp_kpa if measured else None
        self.query_one(Readout).show(state, id_, Figures(dp_kpa, flow_l_h, target_l_h), live, units)
        if live.hoses_swapped if live else dp_kpa is not None and dp_kpa < -signal.ZERO_DRIFT_KPA:
            remarks.insert(0, _("The Δp is negative. Change the hoses over."))
        elif measured and dp_kpa and flow_l_h:
            accuracy = (measured.instrument or state.details.hand_meter).accuracy
            remarks.append(
                _(
                    "Flow uncertain by ±{percent} %.",
                    percent=number(
                        100 * signal.uncertainty(valve, self.position, dp_kpa, accuracy), 0
                    ),
                )
            )
        return [
            remark
            for remark in (*remarks, *signal.warnings(valve, self.position, dp_kpa))
            if remark
        ]

    def _reads(self, id_: str) -> bool:
        """Whether the working meter is one for this valve. A flow meter stands in for an indicator."""
        bench = self.front.bench
        if self.front.job.state.plant.valve(id_).gives_dp:
            return Role.WORKING in bench
        return bench.display(Role.WORKING).quantity is Quantity.FLOW

    def _flow_l_h(
        self, id_: str, position: float | None, measured: Measurement | None
    ) -> float | None:
        if measured is None:
            return None
        try:
            return answers.reading(self.front.job.state, id_, position, measured).flow_l_h
        except CommissioningError:
            return None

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
        step, job, typed = self.step, self.front.job, self.query_one(Input).value.strip()
        if step is None or not self.is_current:
            return
        with self.reporting():
            if step.do is Do.DONE:
                from commissioning.tui.protocol import ProtocolScreen

                self.app.push_screen(
                    ProtocolScreen("as-found" if step.why is Why.AS_FOUND else "balancing")
                )
            elif step.do is Do.MEASURE and step.valve:
                self._measure(step, step.valve, typed)
            elif step.do is Do.PUMP and typed:
                answers.confirm(
                    job, step, parse_pressure_kpa(typed, self.front.settings.units.pressure)
                )
                self.advance()
            else:
                answers.confirm(job, step, self.position)
                self.advance()

    def _measure(self, step: Step, id_: str, typed: str) -> None:
        job, units, bench = self.front.job, self.front.settings.units, self.front.bench
        measured, second = self._first, None
        if measured and step.reference:
            second = (
                editing.typed_measurement(job.state, step.reference, typed, units)
                if typed
                else None
            )
        else:
            by_hand = typed or not (job.state.plant.valve(id_).gives_dp or self._reads(id_))
            measured = (
                editing.typed_measurement(job.state, id_, typed, units)
                if by_hand
                else bench.capture(Role.WORKING, self._since)
            )
            row = answers.reading(job.state, id_, self.position, measured)
            self._slips.check(step, row, job.state.plant.design_flow_l_h[id_], typed)
            if step.reference and bench.display(Role.REFERENCE).value is None:
                self._first, self._notice, self.query_one(Input).value = measured, ("", ""), ""
                self.update_live()
                return
            second = bench.capture(Role.REFERENCE, self._since) if step.reference else None
        answers.measure(job, step, measured, self.position, second)
        self._slips.saved(id_, measured)
        saved = job.state.readings(id_)[-1]
        self.advance(
            "✓ " + _("Saved {id}: {reading}.", id=id_, reading=editing.reading_text(saved, units))
        )

    def action_turn(self, by: int) -> None:
        if self.step and self.step.valve and self.position is not None and not self._first:
            positions = list(self.front.job.state.plant.valve(self.step.valve).settings)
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
                    lambda values: answers.skip(self.front.job, step, values["reason"]),
                )
            )

    def action_jump(self) -> None:
        job, step = self.front.job, self.step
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
            self.front.job.undo()
            self.advance(_("The last step was taken back."))

    def action_correct(self) -> None:
        with self.reporting():
            editing.correct_reading(self.front)

    def action_revise(self) -> None:
        if self.step and self.step.valve:
            editing.revise_flow(self.front, self.step.valve)

    def action_instruments(self) -> None:
        from commissioning.tui.instruments import InstrumentsScreen

        self.app.push_screen(InstrumentsScreen())
