"""Finding a number in lines of text, by a profile's template."""

import re

from drivers import framing, units
from drivers.faults import Fault, InstrumentError
from drivers.links.base import Link
from drivers.profile.schema import Text

_LONGEST_LINE = 120
_PARTS = {
    # Nothing that belongs to a number may touch it, or {any} could swallow a sign or a digit.
    "{value}": r" *(?<![\d.+-])(?P<value>(?:[+-] *)?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d\d?)?)"
    r"(?![\d.]) *",
    "{unit}": r" *(?P<unit>[A-Za-z][A-Za-z0-9/]*) *",
    "{any}": r"[^ ,;\t]*",
}
_REPLY_S = 1.0


def _pattern(template: str) -> re.Pattern[str]:
    parts = re.split(r"(\{\w+\}| +)", template.strip())
    return re.compile(
        "".join(_PARTS.get(p) or (" +" if p.startswith(" ") else re.escape(p)) for p in parts),
        re.ASCII,
    )


class Lines:
    def __init__(self, link: Link, text: Text, period_s: float) -> None:
        self._link, self._period_s = link, period_s
        self._poll, self._end = text.poll.encode("latin-1"), text.end.encode("latin-1")
        self._pattern = _pattern(text.line)
        self._stream = framing.Stream(link, self._cut)
        self._joined_midway = True

    def next(self) -> tuple[float, str | None]:
        """The next number, and its unit if the line has one."""
        if self._poll:
            match = framing.ask(self._link, self._poll, self._reply, _REPLY_S)
        else:
            match = self._stream.next(self._streamed, 2 * self._period_s + _REPLY_S)
        unit = match.groupdict().get("unit")
        return float(match["value"].replace(" ", "")), unit and units.pressure_unit(unit)

    def _cut(self, received: bytes) -> tuple[bytes | None, bytes]:
        line, end, rest = received.partition(self._end)
        return (line, rest) if end else (None, received)

    def _match(self, line: bytes) -> re.Match[str] | None:
        if len(line) > _LONGEST_LINE:
            return None
        try:
            text = line.decode()
        except UnicodeDecodeError:
            text = line.decode("latin-1")
        return self._pattern.fullmatch(" ".join(re.split(" +", text.strip(" \r\n"))))

    def _reply(self, received: bytes) -> re.Match[str] | None:
        if len(received) >= framing.MOST_BUFFERED:
            return None
        *lines, _unfinished = received.removeprefix(self._poll).split(self._end)
        return next(filter(None, map(self._match, lines)), None)

    def _streamed(self, line: bytes) -> re.Match[str] | None:
        # The first line may have lost its start, and 2.5 is no reading of 12.5.
        midway, self._joined_midway = self._joined_midway, False
        if midway or not line.strip():
            return None
        if not (match := self._match(line)):
            raise InstrumentError(Fault.CORRUPT, ascii(line[:40].decode("latin-1")))
        return match
