"""The protocol of a return visit: what was found, beside what was handed over."""

from reportlab.platypus import Flowable

from commissioning.balancing.return_visit import Compared, compare, standing
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import N_, _, day, days, number
from commissioning.job import register
from commissioning.job.state import JobState
from commissioning.reports import balancing, blocks
from commissioning.reports.blocks import Column, Row
from commissioning.reports.valve_table import ORIGIN_NAMES
from commissioning.typesetting import text

TITLE = N_("Return visit")


def story(state: JobState, units: DisplayUnits, _subject: str = "") -> list[Flowable]:
    rows, baseline = compare(state), state.baseline
    assert baseline is not None
    verdict, summary, good = standing(state)
    issued, unknown = baseline.protocol, _("not stated")
    reference = register.reference(issued.number, issued.revision)
    found_kpa = state.details.pump.head_kpa if "pump" in state.confirmed else None
    facts = [
        (_("Protocol"), f"{reference}, {day(baseline.at)}"),
        (_("Signatures"), _("digital") if issued.signers else _("none on record")),
        ("SHA-256", issued.sha256),
        (_("Pump, then"), units.head(baseline.head_kpa) if baseline.head_kpa else unknown),
        (_("Pump, now"), units.head(found_kpa) if found_kpa else unknown),
    ]
    columns = [
        Column(_("Valve"), 20),
        Column(_("Location"), 32),
        Column(_("Setting then"), 18, True),
        Column(_("Setting now"), 18, True),
        Column(f"{_('Flow then')}\n{units.flow}", 18, True),
        Column(f"{_('Flow now')}\n{units.flow}", 18, True),
        Column(f"{_('Of design')}\n%", 18, True),
        Column(_("Remarks"), 38),
    ]
    return [
        text.title(_(TITLE)),
        blocks.parties(state.details, days(row.found.at.date() for row in rows if row.found)),
        blocks.banner(verdict, summary, blocks.GOOD if good else blocks.BAD),
        text.heading(_("Compared with")),
        blocks.facts(facts, across=1),
        text.heading(_("Valves")),
        *blocks.grid(columns, [_row(state, row, units) for row in rows]),
        *balancing.basis(state, _(TITLE)),
    ]


def _row(state: JobState, row: Compared, units: DisplayUnits) -> Row:
    valve, reading = state.plant.valve(row.id), row.found.reading if row.found else None
    flows = (row.left.flow_l_h, row.found.flow_l_h if row.found else None)
    remarks = [_(ORIGIN_NAMES[reading.origin]) if reading else _("not measured")]
    remarks += [_("turned since")] * row.turned
    remarks += [_("off design")] * (row.ratio is not None and not row.in_tolerance)
    cells = [
        row.id,
        state.plant[row.id].location,
        valve.label(row.left.position),
        valve.label(reading.position) if reading else "–",
        *("–" if flow is None else units.flow_figure(flow, state.density_kg_m3) for flow in flows),
        "–" if row.ratio is None else number(100 * row.ratio, 1),
        "; ".join(remarks),
    ]
    tint = text.RED_TINT if not row.in_tolerance else text.AMBER_TINT if row.turned else None
    return Row(cells, tint=tint)
