"""Cutting frames out of a byte stream that may be split, noisy or endless."""

import time
from collections.abc import Callable
from typing import TypeVar

from crccheck.crc import Crc16Modbus

from drivers.faults import Fault, InstrumentError
from drivers.links.base import Link

T = TypeVar("T")
MOST_BUFFERED = 512


def crc16(data: bytes) -> int:
    return int(Crc16Modbus.calc(data))


def ask(link: Link, request: bytes, find: Callable[[bytes], T | None], reply_s: float) -> T:
    """Send a request, and collect bytes until `find` sees the reply in them."""
    link.discard()
    link.write(request)
    deadline = time.monotonic() + reply_s + link.latency_s
    received = b""
    while (left_s := deadline - time.monotonic()) > 0:
        if chunk := link.read(left_s):
            received = (received + chunk)[-MOST_BUFFERED:]
            if (reply := find(received)) is not None:
                return reply
    if received in (b"", request):
        raise InstrumentError(Fault.SILENT)
    raise InstrumentError(Fault.CORRUPT, received[-24:].hex(" "))
