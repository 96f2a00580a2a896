"""A message, a choice, a form and a file picker."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import DirectoryTree, Input, Label, OptionList, Select

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.tui.base import HELP, Text, key_row

T = TypeVar("T")
CANCEL = Binding("escape", "cancel", N_("Cancel"))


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


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    value: str = ""
    hint: str = ""
    choices: Sequence[tuple[str, str]] = ()
    secret: bool = False


Values = Mapping[str, str]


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
        if not self.is_current:
            return
        values = {w.id or "": w.value if w.password else w.value.strip() for w in self.query(Input)}
        values |= {widget.id or "": str(widget.value) for widget in self.query(Select)}
        try:
            self._save(values)
        except CommissioningError as error:
            self.query_one("#problem", Text).show(str(error))
            return
        self.dismiss()
        if self._then:
            self._then()


class _Files(DirectoryTree):
    ICON_NODE, ICON_NODE_EXPANDED, ICON_FILE = "+ ", "- ", "  "

    def filter_paths(self, paths: Iterable[Path]) -> Iterable[Path]:
        return [path for path in paths if not path.name.startswith(".")]


class FilePicker(Dialog):
    BINDINGS = [Binding("enter", "choose", N_("Open")), HELP, CANCEL]
    HELP_TEXT = N_(
        "Type a file's path and press Enter, or press Tab and pick it from the list. Type a "
        "folder's path, or two dots, to list that folder."
    )

    def __init__(self, heading: str, chosen: Callable[[Path], object]) -> None:
        super().__init__(heading)
        self._chosen = chosen

    def body(self) -> ComposeResult:
        yield Input(placeholder=_("Type a path, or press Tab for the list"))
        yield _Files(Path.cwd())

    def on_input_submitted(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        field, tree = self.query_one(Input), self.query_one(_Files)
        path = (Path(tree.path) / Path(field.value.strip().strip('"')).expanduser()).resolve()
        if path.is_dir():
            tree.path, field.value = path, ""
        else:
            self._choose(path)

    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self._choose(event.path)

    def _choose(self, path: Path) -> None:
        self.dismiss()
        try:
            self._chosen(path)
        except CommissioningError as error:
            self.app.push_screen(failure(error))
