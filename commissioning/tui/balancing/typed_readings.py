"""A reading as it is typed, and as it is shown."""

from commissioning.hydraulics.units import (
    DisplayUnits,
    parse_flow_l_h,
    parse_pressure_kpa,
)
from commissioning.job.field_record import Taken
from commissioning.job.measurement import Measurement
from commissioning.job.state import JobState


def typed_measurement(state: JobState, id_: str, text: str, units: DisplayUnits) -> Measurement:
    if state.plant.valve(id_).gives_dp:
        return Measurement(parse_pressure_kpa(text, units.pressure))
    return Measurement(flow_l_h=parse_flow_l_h(text, state.density_kg_m3, units.flow))


def reading_text(taken: Taken, units: DisplayUnits) -> str:
    reading = taken.reading
    if reading.dp_kpa is None:
        return units.flow_rate(reading.indicated_l_h or 0, reading.density_kg_m3)
    return units.dp(reading.dp_kpa)
