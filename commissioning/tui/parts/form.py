"""A dialog of labelled fields."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content
from textual.widgets import Input, Label, Select

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.tui.parts.dialogs import Dialog
from commissioning.tui.parts.keys import CANCEL, HELP
from commissioning.tui.parts.widgets import Text


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: str = ""
    hint: str = ""
    choices: Sequence[tuple[str, str]] = ()
    secret: bool = False


Values = Mapping[str, str]


@dataclass(frozen=True)
class Question:
    """From a form's `save`, which has stored nothing yet. Cancelling leads back to the form."""

    dialog: Callable[[Callable[[], object]], Dialog]
    """Is given what to call once the change is stored."""


def named_choices(names: Mapping[str, str]) -> list[tuple[str, str]]:
    return [(_(name), value) for value, name in names.items()]


def field_row(field: Field) -> Horizontal:
    entry: Input | Select[str]
    if field.choices:
        options = [(Content(label), value) for label, value in field.choices]
        entry = Select(options, value=field.value, allow_blank=False, compact=True, id=field.name)
    else:
        entry = Input(field.value, field.hint, password=field.secret, id=field.name, compact=True)
    return Horizontal(Label(field.label, markup=False), entry, classes="field")


class Form(Dialog):
    """Stays open, with everything typed, until `save` accepts the values."""

    BINDINGS = [
        Binding("ctrl+s", "save", N_("Save")),
        HELP,
        CANCEL,
        # With priority, so that quick typing does not land in the field just left.
        Binding("tab", "app.focus_next", show=False, priority=True),
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]
    HELP_TEXT = N_(
        "Tab moves to the next field, and Enter opens a list. Enter in the last field saves, as does "
        "Ctrl+S anywhere. Numbers take a decimal comma or point, and may carry a unit."
    )

    def __init__(
        self,
        heading: str,
        fields: Sequence[Field],
        save: Callable[[Values], object],
        then: Callable[[], object] | None = None,
    ) -> None:
        super().__init__(heading)
        self._fields, self._save, self._then = fields, save, then

    def body(self) -> ComposeResult:
        with VerticalScroll(can_focus=False):
            for field in self._fields:
                yield field_row(field)
        yield Text(id="problem", classes="problem bad")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input.id == self._fields[-1].name:
            self.action_save()
        else:
            self.focus_next()

    def action_save(self) -> None:
        if not self.is_active:
            return
        values = {w.id or "": w.value if w.password else w.value.strip() for w in self.query(Input)}
        values |= {widget.id or "": str(widget.value) for widget in self.query(Select)}
        try:
            outcome = self._save(values)
        except CommissioningError as error:
            self.query_one("#problem", Text).show(str(error))
            return
        if isinstance(outcome, Question):
            self.app.push_screen(outcome.dialog(self._close))
        else:
            self._close()

    def _close(self) -> None:
        self.dismiss()
        if self._then:
            self._then()
