"""Circulating pumps. Source: Herz hydraulics handbook, chapter 2."""

import math
from dataclasses import dataclass

from commissioning.hydraulics.heat import GRAVITY_M_S2


def head_m(dp_kpa: float, density_kg_m3: float) -> float:
    """H = Δp / (ρ · g) (2.1.2)."""
    return 1000 * dp_kpa / (density_kg_m3 * GRAVITY_M_S2)


def rough_duty_kpa(friction_pa_m: float, length_m: float, factor: float) -> float:
    """Δp = R · L · ZF; ZF is about 2.2 with fittings and thermostatic valves (2.2.2.4)."""
    return friction_pa_m * length_m * factor / 1000


def at_speed(
    speed_ratio: float, flow_m3_h: float, head_kpa: float, power_w: float
) -> tuple[float, float, float]:
    """Flow goes with n, head with n², and power with n³ (2.1.6)."""
    return flow_m3_h * speed_ratio, head_kpa * speed_ratio**2, power_w * speed_ratio**3


@dataclass(frozen=True)
class Curve:
    """One stage of a pump, taken as the parabola through its two ends."""

    shut_off_kpa: float
    most_m3_h: float

    def head_kpa(self, flow_m3_h: float) -> float:
        return self.shut_off_kpa * (1 - (flow_m3_h / self.most_m3_h) ** 2)

    def slowed(self, speed_ratio: float) -> "Curve":
        most_m3_h, shut_off_kpa, _power = at_speed(
            speed_ratio, self.most_m3_h, self.shut_off_kpa, 0
        )
        return Curve(shut_off_kpa, most_m3_h)

    def in_series(self, count: int) -> "Curve":
        """Heads add; the flow at no head stays (2.2.3)."""
        return Curve(self.shut_off_kpa * count, self.most_m3_h)

    def in_parallel(self, count: int) -> "Curve":
        """Flows add; the head at no flow stays (2.2.3)."""
        return Curve(self.shut_off_kpa, self.most_m3_h * count)

    def flow_m3_h(self, plant_kpa_per_m3_h2: float) -> float:
        """Where it meets the plant's curve Δp = K · q² (2.1.7)."""
        return math.sqrt(
            self.shut_off_kpa / (plant_kpa_per_m3_h2 + self.shut_off_kpa / self.most_m3_h**2)
        )


def controlled_flow_m3_h(
    curve: Curve, plant_kpa_per_m3_h2: float, set_kpa: float, proportional: bool
) -> float:
    """Δp-c holds the set point. Δp-v falls from it, where it meets the curve, to half at no flow.

    Source: K. Jagnow and others, Optimierung von Heizungsanlagen, part 3.
    """
    limit_m3_h = curve.flow_m3_h(plant_kpa_per_m3_h2)
    if set_kpa >= curve.shut_off_kpa:
        return limit_m3_h
    if not proportional:
        return min(math.sqrt(set_kpa / plant_kpa_per_m3_h2), limit_m3_h)
    slope = set_kpa / 2 / (curve.most_m3_h * math.sqrt(1 - set_kpa / curve.shut_off_kpa))
    root = math.sqrt(slope**2 + 2 * plant_kpa_per_m3_h2 * set_kpa)
    return min((slope + root) / (2 * plant_kpa_per_m3_h2), limit_m3_h)
