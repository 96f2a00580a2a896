"""A dialog that lists the serial ports and the Bluetooth devices in range."""

from collections.abc import Callable

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widgets import OptionList

from commissioning.i18n import N_, _
from commissioning.instruments import finding
from commissioning.instruments.finding import Found
from commissioning.tui.parts.dialogs import Dialog
from commissioning.tui.parts.keys import CANCEL, HELP
from commissioning.tui.parts.widgets import Text


class PortPicker(Dialog):
    BINDINGS = [
        Binding("enter", "choose", N_("Choose")),
        Binding("s", "scan", N_("Scan again")),
        HELP,
        CANCEL,
    ]

    def __init__(
        self, heading: str, present: Found | None, chosen: Callable[[Found], object]
    ) -> None:
        super().__init__(heading)
        self._present, self._chosen = present, chosen
        self._listed: list[Found] = []

    def body(self) -> ComposeResult:
        yield OptionList()
        yield Text(id="scan", classes="problem")

    def on_mount(self) -> None:
        self.action_scan()

    def action_scan(self) -> None:
        self._show([], _("Looking for Bluetooth devices…"))
        self._scan()

    @work(thread=True, exclusive=True)
    def _scan(self) -> None:
        app = self.app
        devices, problem = finding.bluetooth_devices(finding.SCAN_S)
        outcome = problem or _("Bluetooth devices in range: {count}.", count=len(devices))
        if self.is_attached:
            app.call_from_thread(self._show, devices, outcome)

    def _show(self, devices: list[Found], outcome: str) -> None:
        if not self.is_attached:
            return
        options = self.query_one(OptionList)
        before = options.highlighted
        # New devices go last, so that the line under the cursor stays what it was.
        self._listed = [
            *filter(None, [self._present]),
            *finding.serial_ports(),
            Found("", _("Type a port or an address")),
            *devices,
        ]
        options.set_options(
            Content(" " + f"{found.port}  {found.description}".strip()) for found in self._listed
        )
        options.highlighted = min(before or 0, len(self._listed) - 1)
        self.query_one("#scan", Text).show(outcome)

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if self.is_current:
            self.dismiss()
            self._chosen(self._listed[self.query_one(OptionList).highlighted or 0])
