"""What every screen has: a title, a row of large keys, help, and errors that do not end the app."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, ClassVar, cast

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.screen import Screen
from textual.widgets import Input, Static

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _

if TYPE_CHECKING:
    from commissioning.tui.app import CommissioningApp

_KEY_NAMES = {"escape": "Esc", "ctrl+s": "Ctrl+S", "up": "↑", "down": "↓"}
BACK = Binding("escape", "back", N_("Back"))
HELP = Binding("f1,question_mark", "help", N_("Help"))


class Text(Static):
    """Shows its text as it is; brackets are never markup."""

    def __init__(self, text: str = "", id: str | None = None, classes: str | None = None) -> None:
        super().__init__(text, markup=False, id=id, classes=classes)

    def show(self, text: str, tone: str | None = None) -> None:
        if text != self.content:
            self.update(text)
        if tone is not None and self.classes != frozenset(tone.split()):
            self.set_classes(tone)


class NumberInput(Input):
    """Leaves letters to the screen's keys."""

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return character is not None and character in "0123456789.,-"

    async def _on_key(self, event: events.Key) -> None:
        if event.is_printable and not self.check_consume_key(event.key, event.character):
            event.prevent_default()


class Key(Static):
    """A target large enough for a finger, which names its key."""

    def __init__(self, binding: Binding) -> None:
        key = binding.key.split(",")[0]
        name = _KEY_NAMES.get(key, key.capitalize())
        super().__init__(Content.assemble((name, "bold"), "\n", _(binding.description)))
        self._action = binding.action
        self.styles.min_width = max(map(len, _(binding.description).split()))

    async def on_click(self) -> None:
        await self.screen.run_action(self._action)


def key_row(bindings: Sequence[object]) -> Horizontal:
    return Horizontal(
        *(Key(b) for b in bindings if isinstance(b, Binding) and b.show), classes="keys"
    )


class Page(Screen[None]):
    """Its BINDINGS become the row of keys."""

    HEADING: ClassVar[str]
    HELP_TEXT: ClassVar[str]

    @property
    def front(self) -> "CommissioningApp":
        return cast("CommissioningApp", self.app)

    def compose(self) -> ComposeResult:
        yield Text(_(self.HEADING), id="title", classes="title")
        with Vertical(classes="body"):
            yield from self.body()
        yield key_row(self.BINDINGS)

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def text(self, id_: str) -> Text:
        return self.query_one(f"#{id_}", Text)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        try:
            yield
        except CommissioningError as error:
            self.front.report(error)

    def action_back(self) -> None:
        self.app.pop_screen()

    def action_help(self) -> None:
        self.front.tell(_("Help"), _(self.HELP_TEXT))
