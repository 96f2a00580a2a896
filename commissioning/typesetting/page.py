"""The room on a page."""

from reportlab.lib.pagesizes import A4
from reportlab.lib.units import mm

MARGIN = 15 * mm
PORTRAIT_WIDTH = A4[0] - 2 * MARGIN
