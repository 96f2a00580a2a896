"""The page around every protocol: company, logo, page numbers and the simulation mark."""

from collections.abc import Sequence
from io import BytesIO
from typing import Any

from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.units import mm
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    NextPageTemplate,
    PageBreak,
    PageTemplate,
)

from commissioning.i18n import _, day_and_time
from commissioning.job.job import local_time
from commissioning.job.state import JobState
from commissioning.reports import text

MARGIN = 15 * mm
PORTRAIT_WIDTH = A4[0] - 2 * MARGIN
_TOP, _BOTTOM = 28 * mm, 17 * mm
_LOGO_BOX = (48 * mm, 14 * mm)
_SIZES = {"portrait": A4, "landscape": landscape(A4)}


def new_page(orientation: str = "portrait") -> list[Any]:
    return [NextPageTemplate(orientation), PageBreak()]


class _NumberedCanvas(Canvas):
    """Holds the pages back until their number is known."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._held: list[dict[str, Any]] = []

    def showPage(self) -> None:
        self._held.append(dict(self.__dict__))
        self._startPage()  # type: ignore[attr-defined]

    def save(self) -> None:
        for n, page in enumerate(self._held, 1):
            self.__dict__.update(page)
            self.setFont(text.REGULAR, 7.5)
            self.setFillColor(text.GREY)
            label = _("Page {n} of {count}", n=n, count=len(self._held))
            self.drawRightString(page["_pagesize"][0] - MARGIN, 10 * mm, label)
            super().showPage()
        super().save()


def render(state: JobState, title: str, story: Sequence[Flowable]) -> bytes:
    details = state.details
    logo = ImageReader(BytesIO(state.logo_png)) if state.logo_png else None
    printed = _("printed {time}", time=day_and_time(local_time()))

    def decorate(canvas: Canvas, document: BaseDocTemplate) -> None:
        width, height = document.pageTemplate.pagesize or A4
        room = width - 2 * MARGIN - _LOGO_BOX[0] - 5 * mm
        canvas.saveState()
        canvas.setFillColor(text.INK)
        canvas.setFont(text.BOLD, 11)
        canvas.drawString(
            MARGIN, height - 16 * mm, text.shorten(details.company, room, 11, text.BOLD)
        )
        canvas.setFillColor(text.GREY)
        canvas.setFont(text.REGULAR, 8)
        subject = " · ".join(filter(None, (title, details.site)))
        canvas.drawString(MARGIN, height - 21 * mm, text.shorten(subject, room, 8))
        canvas.setFont(text.REGULAR, 7.5)
        canvas.drawString(
            MARGIN,
            10 * mm,
            text.shorten(" · ".join(filter(None, (printed, details.technician))), room, 7.5),
        )
        canvas.setStrokeColor(text.BLUE)
        canvas.line(MARGIN, height - 24 * mm, width - MARGIN, height - 24 * mm)
        if logo:
            left = width - MARGIN - _LOGO_BOX[0]
            canvas.drawImage(
                logo,
                left,
                height - 22.5 * mm,
                *_LOGO_BOX,
                mask="auto",
                preserveAspectRatio=True,
                anchor="se",
            )
        if state.simulated:
            _mark_simulation(canvas, width, height)
        canvas.restoreState()

    output = BytesIO()
    templates = [
        PageTemplate(
            name,
            [Frame(MARGIN, _BOTTOM, size[0] - 2 * MARGIN, size[1] - _TOP - _BOTTOM, 0, 0, 0, 0)],
            onPageEnd=decorate,
            pagesize=size,
        )
        for name, size in _SIZES.items()
    ]
    text.load_fonts()
    document = BaseDocTemplate(
        output,
        pageTemplates=templates,
        title=title,
        author=details.company,
        creator="commissioning",
        initialFontName=text.REGULAR,
    )
    document.build(list(story), canvasmaker=_NumberedCanvas)
    return output.getvalue()


def _mark_simulation(canvas: Canvas, width: float, height: float) -> None:
    canvas.setFillColor(text.RED)
    canvas.setFont(text.BOLD, 9)
    canvas.drawCentredString(
        width / 2, height - 8 * mm, _("SIMULATION: not measured on a real plant")
    )
    canvas.setFillAlpha(0.11)
    canvas.setFont(text.BOLD, 96)
    canvas.translate(width / 2, height / 2)
    canvas.rotate(50 if height > width else 25)
    canvas.drawCentredString(0, -32, "SIMULATION")
