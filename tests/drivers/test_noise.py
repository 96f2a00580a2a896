"""Every decoder, fed arbitrary bytes in arbitrary pieces."""

import math
from contextlib import suppress
from itertools import cycle

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from pytest import approx

from drivers import framing, gatt, tdwlb
from drivers.connection import Connection
from drivers.faults import InstrumentError
from drivers.links.base import Link
from drivers.options import Address
from tests.drivers.cases import BYTE_PIPES
from tests.drivers.wire import holding

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
splits = st.lists(st.integers(1, 40), min_size=1, max_size=6)


class Noisy(Link):
    """What the emulator says passes through `spoil`, and arrives in pieces."""

    def __init__(self, emulator, clock, sizes):
        self.emulator, self.clock, self.sizes = emulator, clock, cycle(sizes)
        self.waiting, self.spoil = b"", bytes

    def write(self, data):
        self.waiting += self.spoil(self.emulator.receive(data).removeprefix(data))

    def read(self, timeout_s):
        if not self.waiting and timeout_s:
            self.clock.sleep(min(timeout_s, 0.3))
            self.waiting = self.spoil(due) if (due := self.emulator.tick()) else b""
        size = next(self.sizes) if timeout_s else len(self.waiting)
        piece, self.waiting = self.waiting[:size], self.waiting[size:]
        return piece

    def close(self):
        pass


def started(case, clock, sizes):
    link = Noisy(case.emulator(lambda: 72), clock, sizes)
    connection = Connection(Address.parse(case.address("x")), lambda _port, _line: link)
    assert connection.read().value == approx(72)
    return link, connection


def values(connection, tries):
    found = []
    for _try in range(tries):
        with suppress(InstrumentError):
            found.append(connection.read().value)
    return found


@pytest.mark.parametrize("name", BYTE_PIPES)
@seeded
@given(noise=st.binary(min_size=1, max_size=120), sizes=splits, keep=st.integers(0, 40))
def test_noise_is_survived_and_the_next_good_frame_is_read(name, clock, noise, sizes, keep):
    case = BYTE_PIPES[name]
    link, connection = started(case, clock, sizes)
    link.spoil = lambda good: good[:keep] + noise
    spoilt = values(connection, 2)
    assert all(map(math.isfinite, spoilt))
    if case.checksum:
        assert spoilt == approx([72] * len(spoilt))
    link.spoil, link.waiting = bytes, b""
    # In a stream of lines, noise with no line end spoils the line that follows it.
    assert values(connection, 2 if name == "profile-streamed" else 1)[-1:] == [approx(72)]


@pytest.mark.parametrize("name", [name for name, case in BYTE_PIPES.items() if case.checksum])
@seeded
@given(bit=st.integers(0, 400), sizes=splits)
def test_a_flipped_bit_never_yields_a_reading(name, clock, bit, sizes):
    link, connection = started(BYTE_PIPES[name], clock, sizes)

    def flip(good):
        return (int.from_bytes(good) ^ 1 << bit % (8 * len(good))).to_bytes(len(good))

    link.spoil = flip
    assert values(connection, 1) == []


@pytest.mark.parametrize("name", BYTE_PIPES)
def test_an_endless_frame_is_not_kept(name, clock, monkeypatch):
    longest, ask, stream = [0], framing.ask, framing.Stream.__init__

    def watched(look):
        def looking(received):
            longest[0] = max(longest[0], len(received))
            return look(received)

        return looking

    monkeypatch.setattr(
        framing, "ask", lambda link, sent, find, *waits: ask(link, sent, watched(find), *waits)
    )
    monkeypatch.setattr(
        framing.Stream, "__init__", lambda self, link, cut: stream(self, link, watched(cut))
    )
    link, connection = started(BYTE_PIPES[name], clock, [2000])
    link.spoil = lambda good: good[:3] + b"1" * 6000
    assert values(connection, 1) == []
    assert 0 < longest[0] <= framing.MOST_BUFFERED + 2000


@pytest.mark.parametrize(
    ("address", "uuid", "size"),
    [
        ("ess:ble:x", gatt.PRESSURE, 4),
        ("ess:ble:x", gatt.TEMPERATURE, 2),
        ("tdwlb:ble:x", tdwlb.PRESSURE, 2),
        ("profile:ble:x,file=ble-pressure", gatt.PRESSURE, 4),
    ],
)
@seeded
@given(value=st.binary(max_size=6), other=st.binary(max_size=8))
def test_a_characteristic_of_the_wrong_size_is_no_reading(address, uuid, size, value, other):
    held = {uuid: value, gatt.BATTERY: other, gatt.SERIAL_NUMBER: other}
    found = values(holding(address, held, other), 1)
    assert found == [] or (len(value) == size and math.isfinite(found[0]))
