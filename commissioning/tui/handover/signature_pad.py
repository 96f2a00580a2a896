"""The customer signs with a mouse or a finger."""

from collections.abc import Callable
from itertools import pairwise

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding
from textual.content import Content
from textual.widget import Widget

from commissioning.errors import CommissioningError
from commissioning.i18n import N_, _
from commissioning.reports.pictures import Stroke, draw_strokes
from commissioning.tui.parts.keys import HELP
from commissioning.tui.parts.page import Page
from commissioning.tui.parts.widgets import Text

_LEAST_POINTS = 6


class Pad(Widget):
    ALLOW_SELECT = False

    def __init__(self) -> None:
        super().__init__()
        self.strokes: list[Stroke] = []
        self._down = False

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._down = True
        self.capture_mouse()
        self.strokes.append([])
        self.on_mouse_move(event)

    def on_mouse_move(self, event: events.MouseEvent) -> None:
        if self._down and (at := event.get_content_offset(self)) is not None:
            # A cell is about twice as high as it is wide.
            self.strokes[-1].append((at.x, 2 * at.y))
            self.refresh()

    def on_mouse_up(self) -> None:
        self._down = False
        self.release_mouse()

    def render(self) -> Content:
        inked = set()
        for stroke in self.strokes:
            for (x, y), (to_x, to_y) in pairwise(stroke[:1] + stroke):
                steps = int(max(abs(to_x - x), abs(to_y - y), 1))
                inked |= {
                    (round(x + (to_x - x) * n / steps), round(y + (to_y - y) * n / steps))
                    for n in range(steps + 1)
                }
        rows = (
            "".join(
                " ▀▄█"[((x, 2 * y) in inked) + 2 * ((x, 2 * y + 1) in inked)]
                for x in range(self.size.width)
            )
            for y in range(self.size.height)
        )
        return Content("\n".join(rows))


class PadScreen(Page):
    HEADING = N_("Sign here")
    HELP_TEXT = N_(
        "Draw with the mouse or a finger. The protocol shows the picture with your name, and the "
        "technician's digital signature seals it. It is kept nowhere else."
    )
    BINDINGS = [
        Binding("enter", "done", N_("Done")),
        Binding("c", "clear", N_("Clear")),
        HELP,
        Binding("escape", "back", N_("Cancel")),
    ]

    def __init__(self, what: str, drawn: Callable[[bytes], object]) -> None:
        super().__init__()
        self._what, self._drawn = what, drawn

    def body(self) -> ComposeResult:
        yield Text(self._what, classes="strong")
        yield Pad()

    def action_clear(self) -> None:
        pad = self.query_one(Pad)
        pad.on_mouse_up()
        pad.strokes.clear()
        pad.refresh()

    def action_done(self) -> None:
        strokes = self.query_one(Pad).strokes
        with self.reporting():
            if len({point for stroke in strokes for point in stroke}) < _LEAST_POINTS:
                raise CommissioningError(_("Draw the signature first."))
            self.app.pop_screen()
            self._drawn(draw_strokes(strokes))
