"""The application: the open job, the settings and the instruments, shared by all screens."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from textual.app import App

from commissioning import i18n, settings
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.tui.dialogs import Message, failure
from commissioning.tui.home import HomeScreen
from commissioning.tui.themes import THEMES

if TYPE_CHECKING:
    from commissioning.instruments.bench import Bench
    from commissioning.job.job import Job
    from commissioning.simulation.rig import Rig
    from commissioning.trials.recorder import Recorder


class CommissioningApp(App[None]):
    CSS_PATH = "app.tcss"
    ENABLE_COMMAND_PALETTE = False

    def __init__(
        self, job: "Job | None" = None, demo_folder: Path | None = None, demo_speed: float = 1.0
    ) -> None:
        super().__init__()
        self.settings = settings.load()
        self.rig: Rig | None = None
        self.failure: BaseException | None = None
        self._job = job
        self._bench: Bench | None = None
        self.recorder: Recorder | None = None
        self._recording_problem = ""
        self._demo_folder = demo_folder
        self._demo_speed = demo_speed
        self.animation_level = "none"
        for theme in THEMES:
            self.register_theme(theme)

    def on_mount(self) -> None:
        self._apply_theme()
        self.push_screen(HomeScreen())
        try:
            if self._job:
                self.show_job(self._job)
            elif self._demo_folder:
                self.start_demo(self._demo_folder)
        except CommissioningError as error:
            self.report(error)

    def on_unmount(self) -> None:
        self.close_job()

    def _handle_exception(self, error: Exception) -> None:
        """The caller writes a log. Textual's own report would show variables, and so passwords."""
        super()._handle_exception(error)
        self._exit_renderables.clear()
        self.failure = self.failure or getattr(error, "error", error)

    def tell(self, heading: str, text: str) -> None:
        self.push_screen(Message(heading, text))

    def report(self, error: CommissioningError) -> None:
        self.push_screen(failure(error))

    def _apply_theme(self) -> None:
        self.theme = (
            self.settings.theme if self.settings.theme in self.available_themes else THEMES[0].name
        )

    def save_settings(self, new: settings.Settings) -> None:
        """They hold for this run even if they cannot be kept."""
        old, self.settings = self.settings, new
        if new.language != old.language:
            i18n.set_default(new.language)
            for screen in self.screen_stack:
                if isinstance(screen, HomeScreen):
                    screen.call_later(screen.translate)
        self._apply_theme()
        try:
            settings.save(new)
        except CommissioningError as error:
            self.notify(str(error), severity="warning", markup=False)

    @property
    def job(self) -> "Job":
        assert self._job is not None
        return self._job

    @property
    def bench(self) -> "Bench":
        """The remembered instruments, or the demo's, started when first needed."""
        from commissioning.instruments.bench import Bench

        if self._bench is None:
            self._bench = self.rig.bench() if self.rig else Bench()
            for problem in self._bench.restore({} if self.rig else self.settings.instruments):
                self.notify(problem, severity="warning", markup=False)
        return self._bench

    def remember_instruments(self) -> None:
        self.save_settings(replace(self.settings, instruments=self.bench.assignments))

    def show_job(self, job: "Job") -> None:
        from commissioning.tui.job_files import ask_who_works
        from commissioning.tui.plant import PlantScreen

        self._job = job
        self.save_settings(self.settings.with_recent(job.path))
        self.push_screen(PlantScreen())
        ask_who_works(self)
        if any(not attempt.ended for attempt in job.state.trials.attempts.values()):
            self.notify(_("A pressure test is open. Press T to go on with it."))
        if job.state.details.simulated and self.rig is None:
            from commissioning.simulation import demo
            from commissioning.simulation.rig import Rig

            if building := demo.building_of(job.state):
                self._stop_instruments()
                self.rig = Rig(building, self._demo_speed)

    def start_demo(self, folder: Path) -> None:
        from commissioning.simulation import demo

        job, _building = demo.create_job(folder)
        self.show_job(job)

    def start_recording(self, test: str) -> None:
        """It goes on behind every screen, until the test has passed or is ended."""
        from commissioning.trials.recorder import Recorder

        self.stop_recording()
        clock = self.rig.section if self.rig else None
        self.recorder = Recorder(self.job, test, self.bench, clock)
        self._recording_timer = self.set_interval(0.1 if self.rig else 1.0, self._record)

    def _record(self) -> None:
        from commissioning.trials import pressure
        from commissioning.trials.judge import Verdict

        if (recorder := self.recorder) is None:
            return
        try:
            stored = recorder.poll()
        except CommissioningError as error:
            if str(error) != self._recording_problem:
                self._recording_problem = str(error)
                self.report(error)
            return
        if stored and pressure.outcome(recorder.attempt).pressure.verdict is Verdict.PASSED:
            self.stop_recording()
            self.bell()

    def stop_recording(self) -> None:
        if self.recorder:
            self.recorder.flush()
            self._recording_timer.stop()
        self.recorder = None

    def _stop_instruments(self) -> None:
        if self._bench:
            self._bench.close()
        self._bench = None

    def close_job(self) -> None:
        try:
            self.stop_recording()
        except CommissioningError as error:
            self.recorder = None
            self.notify(str(error), severity="error", markup=False)
        self._stop_instruments()
        if self._job:
            self._job.close()
        self._job = self.rig = None
