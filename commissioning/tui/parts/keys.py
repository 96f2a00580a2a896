"""The row of large keys at the foot of every screen and dialog."""

from collections.abc import Sequence

from textual.binding import Binding
from textual.containers import Horizontal
from textual.content import Content
from textual.widgets import Static

from commissioning.i18n import N_, _

_KEY_NAMES = {"escape": "Esc", "ctrl+s": "Ctrl+S", "up": "↑", "down": "↓"}
BACK = Binding("escape", "back", N_("Back"))
CANCEL = Binding("escape", "cancel", N_("Cancel"))
HELP = Binding("f1,question_mark", "help", N_("Help"))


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
