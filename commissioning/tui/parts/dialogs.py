"""A message, a choice and a menu."""

from collections.abc import Callable, Sequence
from typing import Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import OptionList

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.tui.parts.keys import CANCEL, HELP, key_row
from commissioning.tui.parts.widgets import Text

T = TypeVar("T")


class Dialog(ModalScreen[None]):
    HELP_TEXT = N_("Choose with ↑ and ↓, then press Enter. Esc leaves everything as it was.")

    def __init__(self, heading: str) -> None:
        super().__init__()
        self._heading = heading

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Text(self._heading, classes="title")
            yield from self.body()
            yield key_row(self.BINDINGS)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def action_cancel(self) -> None:
        self.dismiss()

    def action_help(self) -> None:
        self.app.push_screen(Message(_("Help"), _(self.HELP_TEXT)))


class Message(Dialog):
    BINDINGS = [Binding("enter,escape", "cancel", N_("Close"))]

    def __init__(self, heading: str, text: str) -> None:
        super().__init__(heading)
        self.message = text

    def body(self) -> ComposeResult:
        yield VerticalScroll(Text(self.message))


def failure(error: CommissioningError) -> Message:
    return Message(_("That did not work"), str(error))


class Choice(Dialog, Generic[T]):
    BINDINGS = [Binding("enter", "choose", N_("Choose")), HELP, CANCEL]

    def __init__(
        self,
        heading: str,
        options: Sequence[tuple[str, T]],
        chosen: Callable[[T], object],
        question: str = "",
        start: int | None = 0,
    ) -> None:
        """With `start` None, nothing is chosen by pressing Enter alone."""
        super().__init__(heading)
        self._options, self._chosen, self._question, self._start = options, chosen, question, start

    def body(self) -> ComposeResult:
        yield Text(self._question, classes="problem")
        roomy = "\n" if len(self._options) <= 5 and len(self._question) < 200 else ""
        yield OptionList(*(Content(f" {label}{roomy}") for label, _value in self._options))

    def on_mount(self) -> None:
        self.query_one(OptionList).highlighted = self._start

    def on_option_list_option_selected(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if (n := self.query_one(OptionList).highlighted) is not None and self.is_current:
            self.dismiss()
            try:
                self._chosen(self._options[n][1])
            except CommissioningError as error:
                self.app.push_screen(failure(error))


def menu(
    heading: str, actions: Sequence[tuple[str, Callable[[], object]]], note: str = ""
) -> Dialog:
    return Choice(heading, actions, lambda act: act(), note)


def confirmation(heading: str, yes: str, act: Callable[[], object], note: str = "") -> Dialog:
    return menu(heading, [(_("Cancel"), lambda: None), (yes, act)], note)
