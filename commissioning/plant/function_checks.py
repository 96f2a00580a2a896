"""What a trial run's function check covers. Source: Herz hydraulics handbook, 3rd edition, 12."""

from commissioning.i18n import N_

ITEMS = {
    "safety": N_("Safety devices"),
    "heat-source": N_("Heat source"),
    "controls": N_("Controls"),
    "balancing": N_("Hydraulic balancing"),
}
OUTCOME_NAMES = {
    "": N_("not checked"),
    "ok": N_("in order"),
    "defect": N_("defect"),
    "not-applicable": N_("not applicable"),
}
