"""The flow that a source drives through a network.

Its pressure is S · x^rise, where x is the flow over the design flow and S the pressure at x = 1.
A controlled pump cannot give more than its full-speed curve, H · (1 − x² / X²), where H is its head
at no flow and X its flow at no head. It may run onto that curve while the valves are still open.
"""

from dataclasses import dataclass

import numpy as np

from commissioning.hydraulics.pipes import Floats

_SHARPNESS = 60.0
"""The corner between control line and curve is rounded over about 2 % of flow."""


@dataclass(frozen=True)
class Duty:
    """ln x, and its slopes."""

    log_flow: Floats
    by_conductance: Floats
    by_source: Floats
    by_rise: Floats
    by_curve: Floats


def duty(
    log_conductance: Floats, log_source: Floats, rise: float, shut_kpa: float, log_run_out: float
) -> Duty:
    """The network takes x = conductance · √pressure.

    >>> round(float(np.exp(duty(np.log([0.2]), np.log([36.0]), 0, 1e6, 9).log_flow[0])), 3)
    1.2
    """
    on_line = (log_source + 2 * log_conductance) / (2 - rise)
    load = shut_kpa * np.exp(2 * (log_conductance - log_run_out))
    on_curve = log_run_out + np.log(load / (1 + load)) / 2
    log_flow = -np.logaddexp(-_SHARPNESS * on_line, -_SHARPNESS * on_curve) / _SHARPNESS
    line = np.exp(_SHARPNESS * (log_flow - on_line))
    by_source, by_load = line / (2 - rise), (1 - line) / (1 + load)
    return Duty(log_flow, 2 * by_source + by_load, by_source, by_source * on_line, by_load * load)
