"""The measuring screen on the simulated building, where the keys really turn the handwheel."""

import asyncio

from textual import work
from textual.binding import Binding

from commissioning.balancing import answers
from commissioning.balancing.steps import Do, Step
from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.instruments.roles import Role
from commissioning.simulation.rig import Rig, SettledMeter
from commissioning.simulation.technician import Technician
from commissioning.tui.balancing.measure import MeasureScreen


class DemoScreen(MeasureScreen):
    HELP_TEXT = N_(
        "This building is simulated. The hoses follow you from valve to valve, but you turn the "
        "handwheel: ↓ closes it a step, ↑ opens it, and T turns it to the position asked for. Wait "
        "for STEADY, then press Enter. Where you are asked how a handwheel was found, T reads it "
        "off for you.\n\nA lets the scripted technician finish the present stage."
        "\n\nS skips this valve, J jumps to another, U takes back the last step, C corrects a "
        "reading, and F revises the design flow."
    )
    BINDINGS = [
        Binding("t", "turn_there", N_("Turn")),
        Binding("a", "automatic", N_("Auto")),
        *(
            b
            for b in MeasureScreen.BINDINGS
            if isinstance(b, Binding) and b.action != "instruments"
        ),
    ]
    _wheel_untouched = False
    _automatic = False

    @property
    def _rig(self) -> Rig:
        assert self.workspace.rig is not None
        return self.workspace.rig

    def arrive(self, step: Step) -> None:
        rig, pump = self._rig, self.workspace.job.state.pump
        if any(stage.name == pump.stage for stage in pump.pump.stages):
            rig.set_stage(pump.pump, pump.stage)
        else:
            rig.set_pump(pump.head_kpa or rig.building.head_kpa)
        rig.couple(Role.WORKING, step.valve)
        rig.couple(Role.REFERENCE, step.reference)
        self._slips.see(None)
        self._wheel_untouched = False
        if step.valve and step.as_found:
            valve = self.workspace.job.state.plant.valve(step.valve)
            position = valve.label(rig.building.positions[step.valve])
            self.caution(_("The simulated handwheel stands at {position}.", position=position))
        elif step.valve and step.position is not None:
            self.position = rig.building.positions[step.valve]
            self._wheel_untouched = self.position != step.position

    def turn_to(self, position: float) -> None:
        if self.step and self.step.valve and not self.step.as_found:
            self._rig.turn(self.step.valve, position)
        self._wheel_untouched = False
        super().turn_to(position)

    def action_turn_there(self) -> None:
        if (step := self.step) and step.valve:
            position = self._rig.building.positions[step.valve] if step.as_found else step.position
            if position is not None:
                with self.reporting():
                    self.turn_to(position)

    def action_submit(self) -> None:
        with self.reporting():
            if self._wheel_untouched and not self._asks_position:
                raise CommissioningError(_("Turn the handwheel first: ↓ and ↑ by steps, or T."))
            if not self._automatic:
                super().action_submit()

    def action_instruments(self) -> None:
        """The demo's meters are fixed."""

    def action_automatic(self) -> None:
        if not self._automatic:
            self._finish_stage()

    @work
    async def _finish_stage(self) -> None:
        job, building = self.workspace.job, self._rig.building
        technician = Technician(job, building, SettledMeter(building))
        stage = self.step and self.step.stage
        self._automatic = True
        with self.reporting():
            try:
                while self.is_active and (step := self.step) and step.stage is stage:
                    if step.do is Do.DONE or self.stale:
                        break
                    if step.setting:  # only the job knows these stages; `arrive` switches them
                        answers.confirm(job, step)
                    else:
                        technician.do(step)
                    self.advance()
                    await asyncio.sleep(0.02 / self._rig.speed)
                    await self.step_shown()
            finally:
                self._automatic = False
