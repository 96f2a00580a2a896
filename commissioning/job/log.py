"""The rows of the append-only log. A job is nothing but these, in order.

Each class's `tag` and field names are the file format: add fields with defaults, never rename.
"""

from datetime import date, datetime
from enum import StrEnum
from functools import lru_cache
from hashlib import sha256
from typing import Literal

import msgspec
from msgspec import Struct

from commissioning.hydraulics import kv
from commissioning.plant.circuits import Circuit
from commissioning.plant.design_input import DesignSettings, PipeSection
from commissioning.plant.details import Details, Instrument
from commissioning.plant.pressure_rules import Rule
from commissioning.valves.signal import ZERO_DRIFT_KPA
from commissioning.valves.valve import Valve


class Origin(StrEnum):
    INSTRUMENT = "instrument"
    TYPED = "typed"
    IMPORTED = "imported"
    SIMULATED = "simulated"


class _Fact(Struct, frozen=True, tag_field="kind"):
    pass


class DetailsSet(_Fact, frozen=True, tag="details"):
    details: Details


class AtWork(_Fact, frozen=True, tag="at-work"):
    """Who takes the readings from now on. Unlike the other details, this differs between copies."""

    technician: str
    hand_meter: Instrument


class LogoSet(_Fact, frozen=True, tag="logo"):
    png: bytes | None


class TableCopied(_Fact, frozen=True, tag="kv-table"):
    """The job's own copy, so that a catalogue update never changes a protocol."""

    key: str
    valve: Valve


class CircuitSet(_Fact, frozen=True, tag="circuit"):
    """A circuit added or changed. Its valve is left out, and named by `table`."""

    circuit: Circuit
    table: str | None
    reason: str = ""
    undoable: bool = True
    retyped: Literal["", "corrected", "replaced"] = ""
    """Corrected: the list named the wrong type, and the valve is the one that was read. Replaced:
    another was fitted, be it of the same type. Any other change of type counts as a replacement."""


class CircuitRemoved(_Fact, frozen=True, tag="circuit-removed"):
    valve: str


class MethodChosen(_Fact, frozen=True, tag="method"):
    method: str
    meters: int


class Confirmed(_Fact, frozen=True, tag="confirmed"):
    item: str


METER_ITEM = "meter"
"""The confirmation that the meter reads zero. It is given again at each zeroing."""


def high_loss_item(id_: str) -> str:
    """The confirmation that a circuit's high loss is as designed."""
    return f"high-loss:{id_}"


class Reading(_Fact, frozen=True, tag="reading"):
    valve: str
    table: str
    position: float | None
    origin: Origin
    density_kg_m3: float
    dp_kpa: float | None = None
    kv_m3_h: float | None = None
    indicated_l_h: float | None = None
    """From a flow indicator, in place of Δp and kv."""
    instrument: Instrument | None = None
    spread_kpa: float | None = None
    turned: bool = False
    """A valve with no scale was adjusted before this reading."""
    second_meter: bool = False

    @property
    def hoses_swapped(self) -> bool:
        return self.dp_kpa is not None and self.dp_kpa < -ZERO_DRIFT_KPA

    @property
    def flow_l_h(self) -> float | None:
        if self.dp_kpa is None or self.kv_m3_h is None:
            return self.indicated_l_h
        if self.hoses_swapped:
            return None
        return kv.flow_l_h(self.kv_m3_h, max(self.dp_kpa, 0), self.density_kg_m3)


class ValveSet(_Fact, frozen=True, tag="valve-set"):
    valve: str
    position: float


class Found(_Fact, frozen=True, tag="found"):
    """Where a handwheel stood before anyone turned it. That may be outside the valve's table."""

    valve: str
    position: float


class PumpSet(_Fact, frozen=True, tag="pump-set"):
    head_kpa: float | None
    """None for a stage whose head is not known."""
    at_limit: bool = False
    """More was asked for than the pump would give."""
    pump: str = ""
    """Its id; empty for the first."""
    stage: str = ""
    asked_kpa: float | None = None


class Skipped(_Fact, frozen=True, tag="skipped"):
    valve: str | None
    """None: the pump."""
    reason: str
    pump: str = ""


class Jumped(_Fact, frozen=True, tag="jumped"):
    """The technician chose this valve next, which also takes back a skip."""

    valve: str
    go_there: bool = True
    """False: only the skip is taken back, and the method chooses when."""


class DesignSet(_Fact, frozen=True, tag="design"):
    settings: DesignSettings


class SectionsSet(_Fact, frozen=True, tag="pipe-sections"):
    sections: tuple[PipeSection, ...]


class Preset(_Fact, frozen=True, tag="preset"):
    """What a valve and its lockshield were really set to."""

    valve: str
    position: float | None = None
    lockshield: float | None = None


class Repaired(_Fact, frozen=True, tag="repaired"):
    """Something in the circuit was changed, so its earlier readings no longer describe it."""

    valve: str
    what: str = ""


class Undone(_Fact, frozen=True, tag="undone"):
    """Withdraws the row that it supersedes."""


class Decided(_Fact, frozen=True, tag="decided"):
    """A conflict between copies was settled."""

    subject: tuple[str, str]


class Section(Struct, frozen=True):
    """What is tested, with the fields of the protocol's form."""

    name: str
    parts: str = ""
    system: str = ""
    pipe: str = ""
    joints: str = ""
    partner: str = ""
    working_bar: float | None = None
    working_c: float | None = None
    volume_l: float | None = None
    remarks: str = ""


class PressureTestBegun(_Fact, frozen=True, tag="pressure-test"):
    test: str
    section: Section
    rule: Rule
    """The job's own copy, with any agreed figures."""
    test_bar: float
    basis_bar: float | None = None
    confirmed: tuple[str, ...] = ()


class Pressures(_Fact, frozen=True, tag="pressures"):
    """A run of gauge readings."""

    test: str
    at: datetime
    """What the clock showed at the first."""
    elapsed_s: tuple[float, ...]
    """Since the test began, whatever was done to the clock."""
    bar: tuple[float, ...]
    origin: Origin
    celsius: tuple[float | None, ...] = ()
    instrument: Instrument | None = None
    thermometer: Instrument | None = None
    source: str = ""
    clock_changed: bool = False


class Inspected(_Fact, frozen=True, tag="inspected"):
    test: str
    tight: bool
    """No leak, and no lasting deformation."""
    findings: str = ""


class PressureTestEnded(_Fact, frozen=True, tag="pressure-test-ended"):
    test: str


class ScreedPlanned(_Fact, frozen=True, tag="screed"):
    screed: str
    section: str
    programme: Literal["functional", "wall", "drying"]
    material: Literal["cement", "anhydrite", "clay", "other"]
    laid: date
    start: date
    highest_c: float
    product: str = ""
    system: str = ""
    thickness_mm: float | None = None
    cover_mm: tuple[float | None, float | None] = (None, None)
    curing_days: int | None = None
    most_moisture_percent: float | None = None
    """This and `curing_days` are the maker's, in place of the usual ones."""
    tolerance_k: float = 3.0


class ScreedDay(_Fact, frozen=True, tag="screed-day"):
    screed: str
    day: date
    flow_c: float
    outdoor_c: float | None = None


class MoistureTested(_Fact, frozen=True, tag="moisture"):
    screed: str
    day: date
    method: Literal["cm", "foil"]
    percent: float | None = None
    dry: bool | None = None
    place: str = ""


class FunctionChecked(_Fact, frozen=True, tag="function-check"):
    item: str
    outcome: Literal["", "ok", "defect", "not-applicable"]
    remark: str = ""


class Issued(_Fact, frozen=True, tag="issued"):
    """A protocol was written, or one that was written got another signature."""

    protocol: str
    subject: str
    number: str
    revision: int
    file: str
    sha256: str
    size: int
    signers: tuple[str, ...] = ()
    """By role."""
    follows: str = ""
    """The file's hash before this signature."""


class Left(Struct, frozen=True):
    position: float | None = None
    flow_l_h: float | None = None
    """Only from a final reading."""


class Baseline(_Fact, frozen=True, tag="baseline"):
    """What an earlier job's protocol stated, for a return visit."""

    protocol: Issued
    at: datetime
    head_kpa: float | None
    valves: dict[str, Left]


TrialFact = (
    PressureTestBegun
    | Pressures
    | Inspected
    | PressureTestEnded
    | ScreedPlanned
    | ScreedDay
    | MoistureTested
    | FunctionChecked
    | Issued
)
Fact = (
    TrialFact
    | DetailsSet
    | LogoSet
    | TableCopied
    | CircuitSet
    | CircuitRemoved
    | MethodChosen
    | Confirmed
    | Reading
    | ValveSet
    | Found
    | PumpSet
    | Skipped
    | Jumped
    | Repaired
    | DesignSet
    | SectionsSet
    | Preset
    | Undone
    | AtWork
    | Decided
    | Baseline
)


class Entry(Struct, frozen=True):
    id: str
    clock: int
    """Orders the log: microseconds since 1970, but always above every row known when it was written."""
    batch: str
    """Shared by the rows of one action, which are stored and undone together."""
    at: datetime
    technician: str
    fact: Fact
    supersedes: str | None = None
    task: str = ""
    """The part of the procedure that this row answers."""
    notes: dict[str, float] = {}
    """What the procedure had concluded by then, such as which tasks are finished."""
    after: tuple[str, ...] = ()
    """On an action's first row: the latest actions known when it was made."""


@lru_cache(maxsize=1024)
def table_key(valve: Valve) -> str:
    return sha256(msgspec.json.encode(valve)).hexdigest()[:16]
