"""All the calculators. The formulas and their sources are in `hydraulics` and `design.circuits`."""

from dataclasses import replace

from commissioning.calculators.calculator import Answer, Calculator, Input, Output
from commissioning.design import circuits
from commissioning.errors import CommissioningError
from commissioning.hydraulics import control, heat, kv, pipe_sizes, pumps
from commissioning.hydraulics.fluid import Fluid, parse_fluid
from commissioning.i18n import N_, _
from commissioning.plant.pumps import PUMP_MODE_NAMES

FLOW = Input("flow", N_("Flow"), "l/h")
LOAD = Input("load", N_("Heat load"), "kW")
FLOW_C = Input("flow_temperature", N_("Flow temperature"), "°C")
RETURN_C = Input("return_temperature", N_("Return temperature"), "°C")
TEMPERATURE = Input("temperature", N_("Temperature"), "°C", "20")
FLUID = Input("fluid", N_("Fluid"), None, "water")
_STEPS = [n / 40 for n in range(41)]


def _optional(given: Input) -> Input:
    return replace(given, optional=True)


def _falling(flow_c: float, return_c: float) -> float:
    if return_c >= flow_c:
        raise CommissioningError(
            _("The return temperature has to be under the flow temperature. Correct one of them.")
        )
    return flow_c - return_c


def _kv(
    flow: float | None,
    dp: float | None,
    kv_value: float | None,
    zeta: float | None,
    bore: float | None,
    temperature: float,
    fluid: str,
) -> Answer:
    density = parse_fluid(fluid, temperature).density_kg_m3
    if zeta and bore and not kv_value:
        kv_value = kv.kv_of_zeta(zeta, bore)
    if flow and dp and not kv_value:
        kv_value = kv.kv_m3_h(flow, dp, density)
    elif kv_value and flow and not dp:
        dp = kv.dp_kpa(kv_value, flow, density)
    elif kv_value and dp and not flow:
        flow = kv.flow_l_h(kv_value, dp, density)
    elif not (kv_value and bore) or flow:
        raise CommissioningError(_("Give two of flow, Δp and kv; or kv or ζ with a bore."))
    return Answer(
        [
            Output("kv", "kv", kv_value, "m³/h"),
            Output("flow_l_h", _("Flow"), flow, "l/h"),
            Output("dp_kpa", "Δp", dp, "kPa"),
            Output("zeta", "ζ", kv.zeta_of_kv(kv_value, bore) if bore else None),
        ]
    )


def _pipe(
    flow: float,
    size: str | None,
    material: str,
    length: float,
    zeta: float,
    temperature: float,
    fluid: str,
) -> Answer:
    from commissioning.design.pipework import suggest_sizes
    from commissioning.hydraulics import pipes

    water = parse_fluid(fluid, temperature)
    (suggested,) = suggest_sizes([material], [flow], water, 150)
    bore_mm, roughness_mm = (
        pipe_sizes.bore_mm(size or suggested, material),
        pipe_sizes.ROUGHNESS_MM[material],
    )
    per_metre_kpa, loss_kpa = pipes.loss_kpa(
        flow, [1, length], bore_mm, roughness_mm, [0, zeta], water
    ).tolist()
    return Answer(
        [
            Output("speed_m_s", _("Velocity"), float(pipes.velocity_m_s(flow, bore_mm)), "m/s"),
            Output("friction_pa_m", "R", 1000 * per_metre_kpa, "Pa/m"),
            Output("loss_kpa", _("Loss"), loss_kpa, "kPa"),
            Output("suggested_size", _("Suggested"), suggested),
        ]
    )


def _control_valve(
    flow: float,
    rest: float,
    authority: float,
    kvs: float | None,
    characteristic: str,
    part_flow: float,
) -> Answer:
    if authority >= 1 or part_flow > 100:
        raise CommissioningError(_("Give an authority under 1, and a part flow up to 100 %."))
    wanted_kpa, equal = control.valve_dp_kpa(authority, rest), characteristic == "equal-percentage"
    kvs = kvs or circuits.choose_kvs(flow, wanted_kpa)[0]
    valve_kpa = kv.dp_kpa(kvs, flow, 1000)
    found = control.authority(valve_kpa, valve_kpa + rest)
    share = control.kv_share_for_flow(part_flow / 100, found)
    lifts, shares = (
        [100 * step for step in _STEPS],
        [control.kv_share(step, equal) for step in _STEPS],
    )
    return Answer(
        [
            Output("kv", _("kv wanted"), kv.kv_m3_h(flow, wanted_kpa, 1000), "m³/h"),
            Output("kvs", "kvs", kvs, "m³/h"),
            Output("dp_kpa", "Δp", valve_kpa, "kPa"),
            Output("authority", _("Authority"), found),
            Output("part_kv", _("kv at part flow"), share * kvs, "m³/h"),
            Output("lift_percent", _("Lift"), max(100 * control.lift(share, equal), 0), "%"),
        ],
        [(lifts, [100 * control.installed_flow_share(each, found) for each in shares])],
        [(lifts, [100 * each for each in shares])],
        _("flow % over lift %; dashed: the valve alone"),
    )


def _circuit(
    kind: str,
    load: float,
    flow_temperature: float,
    return_temperature: float,
    primary: float | None,
    consumer: float,
    available: float,
    shut_off: float,
    strainer: float,
) -> Answer:
    duty = circuits.Duty(
        1000 * load,
        flow_temperature,
        return_temperature,
        primary,
        consumer,
        available,
        shut_off,
        strainer,
    )
    sized = circuits.size(kind, duty)
    return Answer(
        [
            Output("primary_l_h", _("Primary flow"), sized.primary_l_h, "l/h"),
            Output("secondary_l_h", _("Secondary flow"), sized.secondary_l_h, "l/h"),
            Output("kvs", "kvs", sized.kvs_m3_h, "m³/h"),
            Output("dp_kpa", "Δp", sized.valve_kpa, "kPa"),
            Output("authority", _("Authority"), sized.authority),
            Output("balancing_kv", _("Balancing valve, primary"), sized.balancing_kv, "m³/h"),
            Output("secondary_kv", _("Balancing valve, secondary"), sized.secondary_kv, "m³/h"),
            Output("bypass_kv", _("Balancing valve, bypass"), sized.bypass_kv, "m³/h"),
            Output(
                "least_available_kpa", _("Least available Δp"), sized.least_available_kpa, "kPa"
            ),
        ]
    )


def _header(
    primary_flow: float, secondary_flow: float, primary: float, return_temperature: float
) -> Answer:
    flow_c = circuits.header_flow_c(primary, return_temperature, primary_flow, secondary_flow)
    return Answer(
        [
            Output(
                "bore_mm",
                _("Bore"),
                circuits.header_bore_mm(max(primary_flow, secondary_flow)),
                "mm",
            ),
            Output("flow_c", _("Flow temperature"), flow_c, "°C"),
        ]
    )


def _pump_duty(load: float, spread: float, length: float, friction: float, factor: float) -> Answer:
    dp_kpa = pumps.rough_duty_kpa(friction, length, factor)
    return Answer(
        [
            Output(
                "flow_m3_h",
                _("Flow"),
                heat.flow_l_h(1000 * load, spread, 4187, 1000) / 1000,
                "m³/h",
            ),
            Output("head_kpa", _("Pump head"), dp_kpa, "kPa"),
            # The handbook's rule of thumb counts 10 kPa to the metre.
            Output("head_m", _("Pump head"), dp_kpa / 10, "m"),
        ]
    )


def _operating_point(
    shut_off_head: float,
    most_flow: float,
    flow: float,
    dp: float,
    speed: float,
    arrangement: str,
    mode: str,
    set_point: float | None,
) -> Answer:
    curve, plant = (
        pumps.Curve(shut_off_head, most_flow / 1000).slowed(speed / 100),
        dp / (flow / 1000) ** 2,
    )
    curve = {"series": curve.in_series(2), "parallel": curve.in_parallel(2)}.get(arrangement, curve)
    flow_m3_h = curve.flow_m3_h(plant)
    if mode != "fixed-speed":
        if set_point is None:
            raise CommissioningError(_("Give the set point."))
        flow_m3_h = pumps.controlled_flow_m3_h(curve, plant, set_point, mode == "proportional")
    head_kpa, flows = plant * flow_m3_h**2, [step * curve.most_m3_h for step in _STEPS]
    reached = [each for each in flows if plant * each**2 <= curve.shut_off_kpa] + [flow_m3_h]
    return Answer(
        [
            Output("flow_m3_h", _("Flow"), flow_m3_h, "m³/h"),
            Output("head_kpa", _("Pump head"), head_kpa, "kPa"),
            Output("power_w", _("Hydraulic power"), head_kpa * flow_m3_h / 3.6, "W"),
        ],
        [(flows, list(map(curve.head_kpa, flows))), ([flow_m3_h], [head_kpa])],
        [(sorted(reached), [plant * each**2 for each in sorted(reached)])],
        _("kPa over m³/h; dashed: the plant"),
    )


def _affinity(flow: float, dp: float, power: float, speed: float) -> Answer:
    flow_m3_h, head_kpa, power_w = pumps.at_speed(speed / 100, flow / 1000, dp, power)
    return Answer(
        [
            Output("flow_m3_h", _("Flow"), flow_m3_h, "m³/h"),
            Output("head_kpa", _("Pump head"), head_kpa, "kPa"),
            Output("power_w", _("Power"), power_w, "W"),
        ]
    )


def _radiator(
    rated: float, flow_temperature: float, return_temperature: float, room: float, exponent: float
) -> Answer:
    spread_k = _falling(flow_temperature, return_temperature)
    if return_temperature <= room:
        raise CommissioningError(
            _("The return has to be warmer than the room. Correct one of them.")
        )
    factor = heat.radiator_factor(flow_temperature, return_temperature, room, exponent)
    water = Fluid(temperature_c=flow_temperature - spread_k / 2).properties
    flow_l_h = heat.flow_l_h(
        rated / factor, spread_k, water.heat_capacity_j_kg_k, water.density_kg_m3
    )
    return Answer(
        [
            Output("output_w", _("Output"), rated / factor, "W"),
            Output("factor", _("Rated over actual output"), factor),
            Output("flow_l_h", _("Flow"), flow_l_h, "l/h"),
        ]
    )


def _gravity(
    height: float, flow_temperature: float, return_temperature: float, fluid: str
) -> Answer:
    _falling(flow_temperature, return_temperature)
    warm, cool = (
        parse_fluid(fluid, c).density_kg_m3 for c in (flow_temperature, return_temperature)
    )
    return Answer(
        [Output("head_pa", _("Gravity head"), heat.gravity_head_pa(height, warm, cool), "Pa")]
    )


_PRIMARY = Input("primary", N_("Primary temperature"), "°C")
_DP, _SPEED = Input("dp", "Δp", "kPa"), Input("speed", N_("Speed"), "%", "100")
_LENGTH = Input("length", N_("Length"), "m")
CALCULATORS = {
    "kv": Calculator(
        N_("kv, flow, Δp and ζ"),
        [
            *map(
                _optional,
                (
                    FLOW,
                    _DP,
                    Input("kv_value", "kv", "m³/h"),
                    Input("zeta", "ζ"),
                    Input("bore", N_("Bore"), "mm"),
                ),
            ),
            TEMPERATURE,
            FLUID,
        ],
        _kv,
    ),
    "pipe": Calculator(
        N_("Pipe loss"),
        [
            FLOW,
            Input("size", N_("Size"), None, optional=True),
            Input("material", N_("Material"), None, "steel", choices=pipe_sizes.MATERIAL_NAMES),
            replace(_LENGTH, default="1"),
            Input("zeta", "Σζ", default="0"),
            replace(TEMPERATURE, default="60"),
            FLUID,
        ],
        _pipe,
    ),
    "control-valve": Calculator(
        N_("Control valve"),
        [
            FLOW,
            Input("rest", N_("Loss in the rest"), "kPa"),
            Input("authority", N_("Authority"), default="0.5"),
            Input("kvs", "kvs", "m³/h", optional=True),
            Input(
                "characteristic",
                N_("Characteristic"),
                None,
                "linear",
                choices={"linear": N_("linear"), "equal-percentage": N_("equal-percentage")},
            ),
            Input("part_flow", N_("Part flow"), "%", "50"),
        ],
        _control_valve,
    ),
    "circuit": Calculator(
        N_("Control circuits"),
        [
            Input("kind", N_("Circuit"), None, "throttling", choices=circuits.NAMES),
            LOAD,
            FLOW_C,
            RETURN_C,
            _optional(_PRIMARY),
            Input("consumer", N_("Consumer's loss"), "kPa", "0"),
            Input("available", N_("Available Δp"), "kPa", "0"),
            Input("shut_off", N_("Shut-off valve"), "kPa", "0.7"),
            Input("strainer", N_("Strainer"), "kPa", "1.2"),
        ],
        _circuit,
    ),
    "header": Calculator(
        N_("Low-loss header"),
        [
            Input("primary_flow", N_("Primary flow"), "l/h"),
            Input("secondary_flow", N_("Secondary flow"), "l/h"),
            _PRIMARY,
            RETURN_C,
        ],
        _header,
    ),
    "pump-duty": Calculator(
        N_("Pump duty"),
        [
            LOAD,
            Input("spread", N_("Spread"), "K", "20"),
            _LENGTH,
            Input("friction", "R", "Pa/m", "100"),
            Input("factor", N_("Factor for fittings"), default="2.2"),
        ],
        _pump_duty,
    ),
    "operating-point": Calculator(
        N_("Operating point"),
        [
            Input("shut_off_head", N_("Head at no flow"), "kPa"),
            Input("most_flow", N_("Flow at no head"), "l/h"),
            replace(FLOW, label=N_("Plant: flow")),
            replace(_DP, label=N_("Plant: loss at that")),
            _SPEED,
            Input(
                "arrangement",
                N_("Pumps"),
                None,
                "single",
                choices={
                    "single": N_("one"),
                    "series": N_("two in series"),
                    "parallel": N_("two in parallel"),
                },
            ),
            Input(
                "mode",
                N_("Control"),
                None,
                "fixed-speed",
                choices={m.value: name for m, name in PUMP_MODE_NAMES.items()},
            ),
            Input("set_point", N_("Set point"), "kPa", optional=True),
        ],
        _operating_point,
    ),
    "affinity": Calculator(
        N_("Affinity laws"), [FLOW, _DP, Input("power", N_("Power"), "W"), _SPEED], _affinity
    ),
    "radiator": Calculator(
        N_("Radiator output"),
        [
            Input("rated", N_("Rated output"), "W"),
            FLOW_C,
            RETURN_C,
            Input("room", N_("Room temperature"), "°C", "20"),
            Input("exponent", N_("Exponent"), default="1.3"),
        ],
        _radiator,
    ),
    "gravity": Calculator(
        N_("Gravity head"),
        [Input("height", N_("Height"), "m", "1"), FLOW_C, RETURN_C, FLUID],
        _gravity,
    ),
}
