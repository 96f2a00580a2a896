"""From room loads to flows and temperatures."""

import math
from dataclasses import dataclass, field, replace

from commissioning.errors import CommissioningError
from commissioning.hydraulics import heat
from commissioning.hydraulics.fluid import Fluid
from commissioning.i18n import _, number
from commissioning.plant.circuits import Circuit, Plant
from commissioning.plant.design_input import DesignSettings

USUAL_SPREAD_K = 10.0
"""That of a radiator's rating, where no return temperature is given."""
_LEAST_SPREAD_K = 1.0
_WARMEST_FLOOR_K = 9.0
"""29 °C in a room at 20 °C."""


@dataclass(frozen=True)
class Heated:
    load_w: float
    estimated: bool
    flow_c: float
    return_c: float
    flow_l_h: float


@dataclass
class Loads:
    fluid: Fluid
    """At the mean design temperature, if there is one."""
    flow_c: float | None = None
    spread_k: float = USUAL_SPREAD_K
    lowest_flow_c: float | None = None
    limited_by: str | None = None
    heated: dict[str, Heated] = field(default_factory=dict)
    flow_l_h: dict[str, float] = field(default_factory=dict)
    """Of every circuit."""
    in_series: set[str] = field(default_factory=set)
    """The radiators of one-pipe loops."""
    notes: dict[str, str] = field(default_factory=dict)

    @property
    def total_w(self) -> float:
        return sum(h.load_w for id_, h in self.heated.items() if id_ not in self.in_series)


def work_out(plant: Plant, settings: DesignSettings, medium: Fluid) -> Loads:
    problems: list[str] = []
    load_w = {
        c.id: w for c in plant if not plant.children(c.id) and (w := _load_w(c, settings, problems))
    }
    loops = [c for c in plant if c.demand.emitter == "one-pipe" and plant.children(c.id)]
    loads = Loads(medium, in_series={c.id for loop in loops for c in plant.below(loop.id)})
    floors = [plant[id_] for id_ in load_w if plant[id_].demand.emitter == "floor"]
    radiators = [
        plant[i] for i in load_w if plant[i].demand.emitter != "floor" and i not in loads.in_series
    ]
    _choose_temperatures(loads, settings, radiators, load_w, bool(radiators or loops))
    for circuit in radiators:
        _radiator(loads, circuit, load_w[circuit.id], problems)
    for loop in loops:
        _loop(loads, loop, plant.children(loop.id), load_w, problems)
    _floors(loads, settings, floors, load_w, problems)
    for circuit in reversed(plant.outward):
        id_, children = circuit.id, plant.children(circuit.id)
        own_l_h = loads.heated[id_].flow_l_h if id_ in loads.heated else None
        summed_l_h = sum(loads.flow_l_h[child.id] for child in children)
        loads.flow_l_h[id_] = own_l_h or summed_l_h or circuit.design_flow_l_h or 0
        if not loads.flow_l_h[id_] and id_ not in load_w and not circuit.demand.area_m2:
            problems.append(_("{id} has no heat load, area or design flow. Give one.", id=id_))
    if problems:
        raise CommissioningError("\n".join(problems[:50]))
    return loads


def _load_w(circuit: Circuit, settings: DesignSettings, problems: list[str]) -> float | None:
    demand = circuit.demand
    if demand.load_w or not demand.area_m2:
        return demand.load_w
    if settings.load_w_m2 is None:
        problems.append(_("{id} has only an area. Give its load, or a load per m².", id=circuit.id))
    return demand.area_m2 * (settings.load_w_m2 or 0)


def _choose_temperatures(
    loads: Loads,
    settings: DesignSettings,
    radiators: list[Circuit],
    load_w: dict[str, float],
    needed: bool,
) -> None:
    if settings.flow_c is not None and settings.return_c is not None:
        loads.spread_k = settings.flow_c - settings.return_c
    lowest = {
        c.id: heat.flow_temperature_c(
            c.demand.room_c,
            heat.needed_excess_k(load_w[c.id], c.demand.rated_w, c.demand.exponent),
            loads.spread_k,
        )
        for c in radiators
        if c.demand.rated_w
    }
    if lowest:
        loads.limited_by = max(lowest, key=lowest.__getitem__)
        loads.lowest_flow_c = lowest[loads.limited_by]
    loads.flow_c = settings.flow_c
    if loads.flow_c is None and loads.lowest_flow_c is not None:
        loads.flow_c = float(min(math.ceil(loads.lowest_flow_c), 90))
    if loads.flow_c is not None:
        loads.fluid = replace(loads.fluid, temperature_c=loads.flow_c - loads.spread_k / 2)
    elif needed:
        raise CommissioningError(_("Give the design flow temperature, or the radiators' ratings."))


def _heated(
    loads: Loads, circuit: Circuit, load_w: float, flow_c: float, return_c: float
) -> Heated:
    water = loads.fluid.properties
    given_w = load_w + circuit.demand.downward_w
    flow_l_h = heat.flow_l_h(
        given_w, flow_c - return_c, water.heat_capacity_j_kg_k, water.density_kg_m3
    )
    return Heated(load_w, circuit.demand.load_w is None, flow_c, return_c, flow_l_h)


def _too_small(circuit: Circuit, load_w: float, flow_c: float, return_c: float) -> str:
    demand = circuit.demand
    if return_c <= demand.room_c:
        return _("{id}: the water is too cool for the room. Raise the temperatures.", id=circuit.id)
    return _(
        "{id}: the radiator is too small for {load} W at {celsius} °C. Raise the flow temperature, "
        "or fit one rated at {rated} W.",
        id=circuit.id,
        load=number(load_w, 0),
        celsius=number(flow_c, 0),
        rated=number(
            load_w * heat.radiator_factor(flow_c, return_c, demand.room_c, demand.exponent), 0
        ),
    )


def _radiator(loads: Loads, circuit: Circuit, load_w: float, problems: list[str]) -> None:
    demand, flow_c = circuit.demand, loads.flow_c
    assert flow_c is not None
    return_c: float | None = flow_c - loads.spread_k
    if demand.rated_w:
        excess_k = heat.needed_excess_k(load_w, demand.rated_w, demand.exponent)
        return_c = heat.return_temperature_c(flow_c, demand.room_c, excess_k)
    if return_c is None or not demand.room_c <= return_c <= flow_c - _LEAST_SPREAD_K:
        problems.append(_too_small(circuit, load_w, flow_c, flow_c - loads.spread_k))
    else:
        loads.heated[circuit.id] = _heated(loads, circuit, load_w, flow_c, return_c)


def _loop(
    loads: Loads,
    loop: Circuit,
    radiators: list[Circuit],
    load_w: dict[str, float],
    problems: list[str],
) -> None:
    if missing := [c.id for c in radiators if c.id not in load_w]:
        problems.append(_("{id} has no heat load, area or design flow. Give one.", id=missing[0]))
        return
    assert loads.flow_c is not None
    watts, return_c = [load_w[c.id] for c in radiators], loads.flow_c - loads.spread_k
    whole = _heated(loads, loop, sum(watts), loads.flow_c, return_c)
    loads.heated[loop.id] = replace(
        whole, estimated=any(c.demand.load_w is None for c in radiators)
    )
    inlets_c = heat.one_pipe_inlets_c(loads.flow_c, return_c, watts)
    for circuit, given_w, inlet_c, next_c in zip(
        radiators, watts, inlets_c, inlets_c[1:], strict=False
    ):
        demand = circuit.demand
        outlet_c = inlet_c - (inlet_c - next_c) / demand.share
        if outlet_c <= demand.room_c or (
            demand.rated_w
            and demand.rated_w
            < given_w * heat.radiator_factor(inlet_c, outlet_c, demand.room_c, demand.exponent)
        ):
            problems.append(_too_small(circuit, given_w, inlet_c, outlet_c))
        loads.heated[circuit.id] = _heated(loads, circuit, given_w, inlet_c, outlet_c)


def _floors(
    loads: Loads,
    settings: DesignSettings,
    floors: list[Circuit],
    load_w: dict[str, float],
    problems: list[str],
) -> None:
    """The room that needs the warmest water is the reference, and sets the flow temperature."""
    spread_k = settings.floor_spread_k
    wanted_c = [
        heat.floor_flow_temperature_c(c.demand.room_c, c.demand.floor_excess_k, spread_k)
        for c in floors
        if c.demand.floor_excess_k
    ]
    flow_c = max(wanted_c, default=loads.flow_c)
    if floors and flow_c is None:
        raise CommissioningError(
            _("Give the design flow temperature, or the floors' excess temperatures.")
        )
    if flow_c is not None and floors and loads.flow_c is None:
        loads.flow_c, loads.spread_k = flow_c, spread_k
        loads.fluid = replace(loads.fluid, temperature_c=flow_c - spread_k / 2)
    for circuit in floors:
        assert flow_c is not None
        demand, given_w = circuit.demand, load_w[circuit.id]
        own_k = spread_k
        if demand.floor_excess_k:
            own_k = heat.floor_spread_k(flow_c, demand.room_c, demand.floor_excess_k)
        if flow_c - own_k <= demand.room_c:
            problems.append(
                _(
                    "{id}: its return would be under the room temperature. Lay it wider.",
                    id=circuit.id,
                )
            )
        loads.heated[circuit.id] = _heated(loads, circuit, given_w, flow_c, flow_c - own_k)
        surface_c = heat.floor_surface_c(demand.room_c, given_w / (demand.area_m2 or math.inf))
        if surface_c - demand.room_c > _WARMEST_FLOOR_K + 0.05:
            note = _(
                "The floor would reach {celsius} °C. Plan an edge zone or more heating.",
                celsius=number(surface_c, 0),
            )
            loads.notes[circuit.id] = note
