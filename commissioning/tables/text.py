"""Delimited text in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Iterator

from commissioning.errors import CommissioningError
from commissioning.i18n import _

SEPARATORS = ",;\t|"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The bytes of Š Ť Ž š ť ž Č č Ě ě Ř ř Ů ů Ň ň Ď ď, which read differently or rarely in Windows-1252.
_CZECH_BYTES = frozenset("ŠŤŽšťžČčĚěŘřŮůŇňĎď".encode("cp1250"))
_WESTERN_BYTES = frozenset("äöüÄÖÜß³¼½¾àâçêîôû".encode("cp1252"))
# A letter in UTF-8 although the file as a whole is not, or a word with no Latin letter in it.
_NOT_A_LATIN_CODE_PAGE = re.compile(
    rb"[\xc3-\xc5][\x80-\xbf]|(?<![A-Za-z\x80-\xff])[\xa1-\xff]{4,}(?![A-Za-z\x80-\xff])"
)


def decode(data: bytes) -> str:
    """Text by its byte-order mark, else as UTF-8, else as Windows-1250 or -1252 by its letters."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) > len(data[:200]) / 8:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = "\0" if encoding else data.decode(_code_page(data), errors="replace")
    if "\0" in text.rstrip("\0") or text == "\0":
        raise CommissioningError(_("This is not a text file. Save the table as CSV (UTF-8)."))
    return unicodedata.normalize("NFC", text.rstrip("\0\x1a").replace("\ufeff", ""))


def _code_page(data: bytes) -> str:
    if odd := _NOT_A_LATIN_CODE_PAGE.search(data):
        raise CommissioningError(
            _(
                "Row {row}: the file's encoding is mixed or unknown. Save it as CSV (UTF-8).",
                row=len(data[: odd.end()].splitlines()),
            )
        )
    # Ø and ø before a figure are diameters, not Ř and ř.
    letters = re.sub(rb"[\xd8\xf8] ?\d", b"", data)
    czech = sum(letters.count(byte) for byte in _CZECH_BYTES)
    western = sum(letters.count(byte) for byte in _WESTERN_BYTES)
    return "cp1250" if czech > western else "cp1252"


def separators(text: str) -> str:
    """The separators worth trying: the one that a `sep=` line names, or all the usual ones."""
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE)
    return declared[1] if declared else SEPARATORS


def rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of the line on which it starts."""
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=False
    )
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise CommissioningError(
            _(
                "Row {row} cannot be read: {cause}. Check its quotation marks.",
                row=line,
                cause=error,
            )
        ) from error
