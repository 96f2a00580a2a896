"""Testo 549i and 115i Smart Probes. Unofficial: the maker publishes no protocol.

Sources: a capture of firmware 1.101.1 in joeschmoe687/TekSupport, and the notes in
damtro/manifold-558s-ble and Serial-Studio/Serial-Studio. Only captured commands are sent.
"""

import re
import struct
from collections import deque
from functools import partial

from drivers import framing
from drivers.contract import Driver, Identity, PressureKind, Sample, pressure, temperature
from drivers.faults import Fault, InstrumentError
from drivers.links.base import Advert, GattLink, Link, uuid16

PIPE = (uuid16(0xFFF1), uuid16(0xFFF2))
REPLY, READING, SUBSCRIBE = 0x07, 0x10, 0x11
PRESSURE, TEMPERATURE, BATTERY = b"DifferentialPressure", b"LineTemperature", b"BatteryLevel"
_HANDSHAKE = ((0x56, 0, b"\x02"), (0x20, 1, b""), (SUBSCRIBE, 3, b""))
_NAME = re.compile(r"T(549i|115i) SN:\s*(\d+)")
_HEADER_BYTES, _MOST_BODY_BYTES = 8, 256
_RANGE_KPA = (-100.0, 6000.0)
_WANDER_KPA = 0.6
"""How far a captured 549i wandered near zero within 30 s."""
_REPLY_S = 0.5


def _checked(data: bytes) -> bytes:
    return data + framing.crc16(data).to_bytes(2, "little")


def frame(command: int, sequence: int, payload: bytes = b"") -> bytes:
    body = _checked(payload) if payload else b""
    return _checked(struct.pack("<BBI", command, sequence, len(body))) + body


def cut(received: bytes) -> tuple[bytes | None, bytes]:
    """The first frame with both its CRCs right, and what follows it."""
    unfinished = None
    for start in range(len(received) - _HEADER_BYTES + 1):
        body_at = start + _HEADER_BYTES
        length = int.from_bytes(received[start + 2 : start + 6], "little")
        if length > _MOST_BODY_BYTES or framing.crc16(received[start:body_at]):
            continue
        body = received[body_at : body_at + length]
        if len(body) < length:
            unfinished = start if unfinished is None else unfinished
        elif not body or not framing.crc16(body):
            return received[start:body_at] + body, received[body_at + length :]
    return None, received[1 - _HEADER_BYTES if unfinished is None else unfinished :]


class TestoProbe(Driver):
    TITLE = "Testo 549i, 115i (unofficial)"
    pipe = PIPE
    streams = True
    period_s = 1.2

    @classmethod
    def recognises(cls, advert: Advert) -> bool:
        return bool(_NAME.match(advert.name))

    def start(self, link: Link) -> Identity:
        self._stream = framing.Stream(link, cut)
        self._early: deque[bytes] = deque(maxlen=16)
        for command, sequence, payload in _HANDSHAKE:
            link.write(frame(command, sequence, payload))
            try:
                self._stream.next(self._reply, _REPLY_S)
            except InstrumentError as error:
                # The handshake also works on pauses alone; `read` notices a probe that is silent.
                if error.fault is Fault.LINK_LOST:
                    raise
        named = _NAME.match(link.name) if isinstance(link, GattLink) else None
        model, serial = named.groups() if named else ("Smart Probe", "")
        identity = partial(Identity, f"Testo {model} (unofficial driver)", serial)
        return identity() if model == "115i" else identity(_RANGE_KPA, _WANDER_KPA)

    def _reply(self, received: bytes) -> bytes | None:
        """The battery's level is sent once, and may come before the reply does."""
        if received[0] == READING and BATTERY in received:
            self._early.append(received)
        return received if received[0] == REPLY else None

    def read(self) -> Sample:
        while self._early:
            self._decode(self._early.popleft())
        return self._stream.next(self._decode, self.period_s)

    def _decode(self, received: bytes) -> Sample | None:
        payload = received[_HEADER_BYTES:-2]
        value_at = 4 + int.from_bytes(payload[:4], "little")
        name = payload[4:value_at]
        if received[0] != READING or len(payload) < value_at + 4:
            return None
        (value,) = struct.unpack_from("<f", payload, value_at)
        if name == BATTERY and 0 <= value <= 100:
            self.battery_percent = value
        if name not in (PRESSURE, TEMPERATURE):
            return None
        if self.battery_percent == 0:
            raise InstrumentError(Fault.FLAT_BATTERY)
        if name == TEMPERATURE:
            return temperature(value)
        # Whatever its name says, this is gauge pressure, in Pa.
        sample = pressure(value / 1000, PressureKind.GAUGE)
        if not _RANGE_KPA[0] - _WANDER_KPA <= sample.value <= _RANGE_KPA[1]:
            raise InstrumentError(Fault.OUT_OF_RANGE)
        return sample
