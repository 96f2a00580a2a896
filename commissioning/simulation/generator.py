"""Seeded buildings, sized the way a planner would size them."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace

from commissioning.hydraulics import kv, pipes
from commissioning.hydraulics.fluid import Fluid
from commissioning.hydraulics.pipes import Pipe
from commissioning.plant.circuits import Circuit
from commissioning.simulation.building import Blueprint, Building, Part
from commissioning.valves.catalogue import Catalogue
from commissioning.valves.valve import Valve

_BORES_MM = (
    12.5,
    16.0,
    21.6,
    27.2,
    35.9,
    41.8,
    53.0,
    70.3,
    82.5,
    107.1,
    131.7,
    159.3,
    207.3,
    260.4,
    309.7,
    388.8,
)
_FAMILIES = (("4017 M",), ("STAD (PN 25)", "STAF (newer)"), ("STAD (PN 20)", "STAF (older)"))


@dataclass(frozen=True)
class Style:
    """Each pair is a range from which a value is drawn."""

    flow_l_h: tuple[float, float] = (120, 900)
    load_kpa: tuple[float, float] = (4, 18)
    header_m: tuple[float, float] = (5, 14)
    friction_pa_m: tuple[float, float] = (80, 220)
    plant_room_kpa: tuple[float, float] = (2, 12)
    open_valve_kpa: tuple[float, float] = (1.5, 4)
    """The least loss at design flow for which an open valve is chosen."""
    spare_head: tuple[float, float] = (1.2, 2.2)
    seat_error: float = 0.04
    hidden_seat_error: float | None = None
    """For fixed-orifice valves, whose seat does not enter the reading."""
    skewed_loads: bool = False
    """Mostly small loads with a few large ones, in place of an even spread."""
    main_valve: float = 0.4
    """The chance of there being one."""


def generate(seed: int, shape: Sequence[tuple[int, int]], style: Style | None = None) -> Blueprint:
    """A building with, for each level from the pump down, a range of circuits per module."""
    return _Planner(seed, style or Style()).plan(shape)


class _Planner:
    def __init__(self, seed: int, style: Style) -> None:
        self._random = random.Random(seed)
        self._style = style
        self._fluid = Fluid(temperature_c=self._random.choice((20, 35, 50)))
        self._friction_pa_m = self._random.uniform(*style.friction_pa_m)
        self._catalogue = Catalogue().valves

    def plan(self, shape: Sequence[tuple[int, int]]) -> Blueprint:
        draw, style = self._random, self._style
        main = "Main" if draw.random() < style.main_valve else None
        parts, total_l_h = self._row(main, "R", shape)
        if main:
            parts.insert(0, self._part(main, None, total_l_h, 0))
        parts = [replace(p, circuit=replace(p.circuit, order=n)) for n, p in enumerate(parts)]
        blueprint = Blueprint(parts, 1.0, draw.uniform(*style.plant_room_kpa), self._fluid)
        head_kpa = Building(blueprint).least_head_kpa() * draw.uniform(*style.spare_head)
        return replace(blueprint, head_kpa=round(head_kpa))

    def _row(
        self, parent: str | None, prefix: str, shape: Sequence[tuple[int, int]]
    ) -> tuple[list[Part], float]:
        """One module's parts, planned from the far end so that each header's flow is known."""
        draw, style = self._random, self._style
        parts: list[Part] = []
        carried_l_h = 0.0
        for n in range(draw.randint(*shape[0]), 0, -1):
            id_ = f"{prefix}{n}"
            if shape[1:]:
                inside, flow_l_h = self._row(id_, f"{id_}.", shape[1:])
                load_kpa = 0.0
            else:
                inside, flow_l_h = [], round(math.exp(draw.uniform(*map(math.log, style.flow_l_h))))
                load_kpa = draw.uniform(*style.load_kpa)
                if style.skewed_loads:
                    load_kpa = math.exp(draw.uniform(*map(math.log, style.load_kpa)))
            carried_l_h += flow_l_h
            header = self._pipe(carried_l_h, draw.uniform(*style.header_m))
            parts = [
                replace(self._part(id_, parent, flow_l_h, load_kpa), header=header),
                *inside,
                *parts,
            ]
        return parts, carried_l_h

    def _part(self, id_: str, parent: str | None, flow_l_h: float, load_kpa: float) -> Part:
        draw, style, valve = self._random, self._style, self._valve(flow_l_h)
        seat_error = (valve.orifice_kv_m3_h and style.hidden_seat_error) or style.seat_error
        return Part(
            Circuit(id_, parent, valve, flow_l_h),
            branch=self._pipe(flow_l_h, draw.uniform(3, 12)),
            load_kpa=load_kpa,
            seat=1 + draw.uniform(-1, 1) * seat_error,
        )

    def _pipe(self, flow_l_h: float, length_m: float) -> Pipe:
        kpa_per_m = pipes.loss_kpa(flow_l_h, 1, _BORES_MM, pipes.STEEL_ROUGHNESS_MM, 0, self._fluid)
        fitting = (
            b
            for b, kpa in zip(_BORES_MM, kpa_per_m, strict=True)
            if kpa * 1000 <= self._friction_pa_m
        )
        return Pipe(length_m, next(fitting, _BORES_MM[-1]), zeta=self._random.uniform(1, 5))

    def _valve(self, flow_l_h: float) -> Valve:
        """The largest of a family that still gives a signal; another family if it runs out."""
        draw = self._random
        least_kpa = draw.uniform(*self._style.open_valve_kpa)
        most_kv = kv.kv_m3_h(flow_l_h, least_kpa, self._fluid.density_kg_m3)
        family = draw.choice((_FAMILIES[0], draw.choice(_FAMILIES[1:])))
        for models in (family, ("4017 M", "TBV", "STAF (newer)", "STAF-SG")):
            sizes = sorted((v for v in self._catalogue if v.model in models), key=_signal_kv)
            small = [valve for valve in sizes if _signal_kv(valve) <= most_kv]
            if small and _signal_kv(small[-1]) > most_kv / 2.3:
                break
        return small[-1] if small else sizes[0]


def _signal_kv(valve: Valve) -> float:
    return valve.signal_kv(valve.open_position)
