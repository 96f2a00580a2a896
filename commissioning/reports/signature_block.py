"""Where technician and customer sign: on paper, with a key, or the customer by drawing."""

from dataclasses import dataclass
from io import BytesIO

from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, KeepTogether

from commissioning.i18n import N_, _, day_and_time
from commissioning.job.details import Details
from commissioning.job.job import local_time
from commissioning.reports import text
from commissioning.reports.document import PORTRAIT_WIDTH

ROLE_NAMES = {"technician": N_("Technician"), "customer": N_("Customer")}
BOX = (PORTRAIT_WIDTH / 2 - 6 * mm, 20 * mm)
PLACES = "signature-boxes"
"""The keyword under which the PDF notes its page, and the corner of each role's box."""
_LINE = 13 * mm


@dataclass(frozen=True)
class DrawnSignature:
    name: str
    png: bytes


def signatures(details: Details, drawn: DrawnSignature | None) -> Flowable:
    return KeepTogether([text.heading(_("Signatures")), _Lines(details, drawn)])


class _Lines(Flowable):
    def __init__(self, details: Details, drawn: DrawnSignature | None) -> None:
        super().__init__()
        self.width, self.height = PORTRAIT_WIDTH, 52 * mm
        self._names = (details.technician, drawn.name if drawn else details.customer)
        self._drawn = drawn

    def draw(self) -> None:
        canvas, room = self.canv, BOX[0]
        lefts = (0, self.width - room)
        canvas.setStrokeColor(text.INK)
        canvas.setLineWidth(0.5)
        canvas.setFillColor(text.GREY)
        canvas.setFont(text.REGULAR, 8)
        for left, role, name in zip(lefts, ROLE_NAMES.values(), self._names, strict=True):
            signer = _("Signature: {role}", role=_(role)) + (f", {name}" if name else "")
            for height, label in ((41 * mm, _("Place and date")), (_LINE, signer)):
                canvas.line(left, height, left + room, height)
                canvas.drawString(left, height - 3.5 * mm, text.shorten(label, room, 8))
        corners = [canvas.absolutePosition(left, _LINE + mm) for left in lefts]
        places = [canvas.getPageNumber(), *(round(value) for corner in corners for value in corner)]
        if self._drawn:
            self._draw_by_hand(lefts[1], self._drawn)
            places = places[:3]
        canvas.setKeywords(f"{PLACES} {' '.join(map(str, places))}")

    def _draw_by_hand(self, left: float, drawn: DrawnSignature) -> None:
        picture = ImageReader(BytesIO(drawn.png))
        self.canv.drawImage(
            picture, left, _LINE + mm, *BOX, mask="auto", preserveAspectRatio=True, anchor="sw"
        )
        note = _(
            "A picture of a signature, added on {time} and sealed by the technician's digital "
            "signature. It is not a digital signature of the customer.",
            time=day_and_time(local_time()),
        )
        _write(self.canv, note, left, _LINE - 7 * mm, 6.5)


def _write(canvas: Canvas, words: str, left: float, top: float, size: float) -> None:
    canvas.setFont(text.REGULAR, size)
    for n, line in enumerate(text.wrap(words, BOX[0] - 8, size).split("\n")):
        canvas.drawString(left, top - 1.25 * size * n, line)


def stamp(name: str) -> bytes:
    """How a digital signature looks in its box, as a PDF of that size."""
    output = BytesIO()
    text.load_fonts()
    canvas = Canvas(output, BOX, initialFontName=text.REGULAR)  # type: ignore[arg-type]
    canvas.setFillColor(text.BLUE)
    canvas.rect(0, 2, 2, BOX[1] - 8, stroke=0, fill=1)
    canvas.setFont(text.BOLD, 11)
    canvas.drawString(8, BOX[1] - 18, text.shorten(name, BOX[0] - 8, 11, text.BOLD))
    when = _("Digitally signed on {time}, by this laptop's clock.", time=day_and_time(local_time()))
    _write(canvas, when, 8, BOX[1] - 31, 7.5)
    canvas.save()
    return output.getvalue()
