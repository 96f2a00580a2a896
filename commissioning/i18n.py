"""The one door through which words, numbers and dates reach a reader."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime
from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO

from commissioning.shipped import TEMPLATES

LANGUAGES = {"en": "English", "de": "Deutsch", "cs": "Čeština"}
_DAYS = {
    "en": "{0.year}-{0.month:02}-{0.day:02}",
    "de": "{0.day:02}.{0.month:02}.{0.year}",
    "cs": "{0.day}.\u00a0{0.month}.\u00a0{0.year}",
}
_default = "en"
_chosen: ContextVar[str | None] = ContextVar("language", default=None)


def current() -> str:
    return _chosen.get() or _default


def set_default(code: str) -> None:
    """The language of screens and messages, in every thread."""
    global _default
    _default = code if code in LANGUAGES else "en"


@contextmanager
def language(code: str) -> Iterator[None]:
    """Another language for one piece of work, such as a protocol."""
    token = _chosen.set(code)
    try:
        yield
    finally:
        _chosen.reset(token)


@cache
def _catalogue(code: str) -> NullTranslations:
    """Compiled as it is loaded, so that no generated file can go out of date."""
    if code == "en":
        return NullTranslations()
    import polib

    source = polib.pofile(str(TEMPLATES / "locale" / f"{code}.po"), encoding="utf-8")
    return GNUTranslations(BytesIO(source.to_binary()))


def _(message: str, /, **values: object) -> str:
    """The message with its `{placeholders}` filled in. Values are never read as formats."""
    text = _catalogue(current()).gettext(message) if message else message
    return text.format(**values) if values else text


def N_(message: str) -> str:
    """Mark a message that is defined here and passed to `_` when it is shown."""
    return message


def number(value: float, decimals: int | None = None, *, signed: bool = False) -> str:
    """A number for reading: with fixed decimals, or as short as it can be.

    >>> number(2.50), number(1518.0), number(-0.004, 1), number(3.21, 1, signed=True)
    ('2.5', '1518', '0.0', '+3.2')
    """
    text = f"{value:.{6 if decimals is None else decimals}f}"
    if decimals is None:
        text = text.rstrip("0").rstrip(".")
    if float(text) == 0:
        text = text.lstrip("-")
    elif signed and value > 0:
        text = f"+{text}"
    return text if current() == "en" else text.replace(".", ",")


def day(moment: date) -> str:
    return _DAYS[current()].format(moment)


def days(dates: Iterable[date]) -> str:
    """From the first to the last."""
    ordered = sorted(dates)
    return " – ".join(dict.fromkeys(map(day, ordered[:1] + ordered[-1:])))


def day_and_time(moment: datetime) -> str:
    return f"{day(moment)} {moment:%H:%M}"


def duration(seconds: float) -> str:
    """Rounded down, so that a time that was too short never reads as long enough.

    >>> duration(86399), duration(1800), duration(42.7)
    ('23 h 59 min', '30 min', '42 s')
    """
    hours, minutes = divmod(int(seconds + 1e-3) // 60, 60)
    parts = [f"{count} {unit}" for count, unit in ((hours, "h"), (minutes, "min")) if count]
    return " ".join(parts) or f"{int(seconds)} s"
