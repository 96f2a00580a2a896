"""The frames of the Keller bus: an address, a function, data and a CRC."""

from drivers import framing

ANY_DEVICE = 250
COEFFICIENT, CONFIGURATION, INITIALISE, SERIAL_NUMBER, READ, ZERO = 30, 32, 48, 69, 73, 95
_REPLY_BYTES = {
    COEFFICIENT: 8,
    CONFIGURATION: 5,
    INITIALISE: 10,
    SERIAL_NUMBER: 8,
    READ: 9,
    ZERO: 5,
}


def frame(*parts: int, data: bytes = b"") -> bytes:
    """With its CRC, which this bus sends high byte first."""
    body = bytes(parts) + data
    return body + framing.crc16(body).to_bytes(2, "big")


def reply_in(received: bytes, address: int, function: int) -> bytes | None:
    lengths = {function: _REPLY_BYTES[function], function | 0x80: 5}
    for start in range(len(received) - 4):
        if address in (received[start], ANY_DEVICE) and received[start + 1] in lengths:
            length = lengths[received[start + 1]]
            found = received[start : start + length]
            if len(found) == length and frame(data=found[:-2]) == found:
                return found
    return None
