"""All that a screen or a dialog may ask of the application."""

from pathlib import Path
from typing import TYPE_CHECKING, Protocol

from textual.screen import Screen

from commissioning.errors import CommissioningError
from commissioning.tui.parts.routes import Routes
from commissioning.tui.parts.workspace import Workspace

if TYPE_CHECKING:
    from commissioning.job.job import Job


class Front(Protocol):
    workspace: Workspace
    routes: Routes

    def show_job(self, job: "Job") -> None: ...

    def start_demo(self, folder: Path) -> None: ...

    def push_screen(self, screen: Screen[None]) -> object: ...

    def pop_screen(self) -> object: ...

    def notify(self, message: str, *, markup: bool = True) -> None: ...

    def tell(self, heading: str, text: str) -> None: ...

    def report(self, error: CommissioningError) -> None: ...
