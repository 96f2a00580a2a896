"""What a meter or the keyboard gives, before it is a reading at a valve."""

from dataclasses import dataclass

from commissioning.job.log import Origin
from commissioning.plant.details import Instrument


@dataclass(frozen=True)
class Measurement:
    """A Δp, or the flow shown by an indicator."""

    dp_kpa: float | None = None
    flow_l_h: float | None = None
    origin: Origin = Origin.TYPED
    instrument: Instrument | None = None
    spread_kpa: float | None = None
