"""Plain text, and a field for a number."""

from textual import events
from textual.widgets import Input, Static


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
