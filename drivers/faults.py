"""Everything that can come between an instrument and a reading. None of it yields a number."""

from enum import StrEnum


class Fault(StrEnum):
    BAD_SETTING = "bad-setting"
    NOT_FOUND = "not-found"
    BUSY = "busy"
    NOT_PERMITTED = "not-permitted"
    LINK_LOST = "link-lost"
    SILENT = "silent"
    CORRUPT = "corrupt"
    OUT_OF_RANGE = "out-of-range"
    DEVICE = "device"


class InstrumentError(Exception):
    """`fault` chooses the advice that a user gets; `detail` is what the driver saw."""

    def __init__(self, fault: Fault, detail: str = "") -> None:
        super().__init__(f"{fault}: {detail}" if detail else fault)
        self.fault = fault
        self.detail = detail
