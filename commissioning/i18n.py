"""The one door through which words, numbers and dates reach a reader."""

from datetime import date, datetime


def _(message: str, /, **values: object) -> str:
    """The message with its `{placeholders}` filled in. Values are never read as formats."""
    return message.format(**values) if values else message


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
        return text.lstrip("-")
    return f"+{text}" if signed and value > 0 else text


def day(moment: date) -> str:
    return moment.strftime("%Y-%m-%d")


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
