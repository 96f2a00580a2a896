"""Long work runs beside the screen, and shows how far it has come."""

from collections.abc import Callable
from typing import Generic, TypeVar

from textual import work
from textual.app import ComposeResult

from commissioning import progress
from commissioning.errors import CommissioningError
from commissioning.i18n import _
from commissioning.tui.parts.dialogs import Dialog, failure
from commissioning.tui.parts.widgets import Text

T = TypeVar("T")


class Busy(Dialog, Generic[T]):
    """`task` runs in a thread, so it must not write to the job. `then` gets its result."""

    BINDINGS = []

    def __init__(self, heading: str, task: Callable[[], T], then: Callable[[T], object]) -> None:
        super().__init__(heading)
        self._job_to_do, self._then = task, then

    def body(self) -> ComposeResult:
        yield Text(_("Working…"), id="progress", classes="problem")

    @work(thread=True)
    def on_mount(self) -> None:
        app, line = self.app, self.query_one("#progress", Text)
        try:
            with progress.shown_by(lambda text: app.call_from_thread(line.show, text)):
                result = self._job_to_do()
        except CommissioningError as error:
            app.call_from_thread(self._finish, None, error)
        else:
            app.call_from_thread(self._finish, lambda: self._then(result), None)

    def _finish(self, then: Callable[[], object] | None, error: CommissioningError | None) -> None:
        while self.app.screen is not self:
            self.app.pop_screen()
        self.dismiss()
        try:
            if then:
                then()
        except CommissioningError as later:
            error = later
        if error:
            self.app.push_screen(failure(error))
