"""Tell a choked circuit from one that merely needs the most."""

import math
from statistics import median

from commissioning.balancing.methods.prediction.forecast import Forecast
from commissioning.balancing.methods.prediction.replay import LoggedFit
from commissioning.balancing.methods.worksheet import Worksheet
from commissioning.job.log import high_loss_item

_SUSPECT = 2.2
"""Times the usual loss of a terminal."""
_BEYOND_DOUBT = 4.5
_LEAST_PEERS = 4
_USUAL_KPA = 12.0
"""What an open valve or a stretch of header may lose without remark."""


def restricted(
    work: Worksheet, fit: LoggedFit, known: set[str], aside: set[str], most_kpa: float
) -> dict[str, float]:
    """The circuits that stand out from the rest, with their loss in kPa at design flow.

    One is named if it needs clearly more head than all others, and either more than the pump has, or
    so much more than its peers that no design explains it.
    """
    scope, plant = fit.scope, work.plant
    ends = [id_ for id_ in scope.ends if id_ in known and id_ not in aside]
    loss_kpa = {id_: _loss_kpa(work, fit, id_) for id_ in scope.ids}
    if len(ends) < 2:
        return {}
    ordered = sorted(loss_kpa[id_] for id_ in ends)
    usual_kpa = median(ordered[:-1])
    reached = {above for id_ in ends for above in plant.above(id_) if above in scope.piece}
    excess = {}
    for id_ in (*ends, *reached):
        planned_kpa = plant[id_].known_losses_kpa[1] or 0
        expected_kpa = max(planned_kpa, usual_kpa * (0.5 if id_ in reached else 1))
        alone = len(plant.children(plant[id_].parent)) == 1 and id_ in reached
        # A partner valve that nobody has seen may just be throttled.
        can_tell = work.readable(id_) and work.state.visited(id_) and not alone
        if loss_kpa[id_] > _SUSPECT * expected_kpa and can_tell:
            excess[id_] = loss_kpa[id_] / expected_kpa
    suspects = {id_ for id_ in excess if high_loss_item(id_) not in work.state.progress.confirmed}
    if not suspects:
        return {}
    everything = Forecast(work, fit, known, set(), aside)
    others_kpa = Forecast(work, fit, known, set(), aside | suspects).need_kpa
    peers_kpa = max((loss_kpa[id_] for id_ in ends if id_ not in suspects), default=math.inf)
    found = {}
    for id_ in sorted(suspects):
        head_kpa = everything.head_for_kpa(id_)
        starves = head_kpa > max(1.15 * most_kpa, 1.3 * others_kpa) > others_kpa > 0
        stands_out = (
            len(ends) > _LEAST_PEERS
            and excess[id_] > _BEYOND_DOUBT
            and loss_kpa[id_] > 2.5 * peers_kpa
            and head_kpa > 1.3 * others_kpa > 0
        )
        if starves or stands_out:
            found[id_] = loss_kpa[id_]
    return found


def _loss_kpa(work: Worksheet, fit: LoggedFit, id_: str) -> float:
    """With a valve that is far too small, and for the last of a row with its header: no reading
    tells that from the circuit."""
    circuit, piece = work.plant[id_], fit.scope.piece[id_]
    loss_kpa = min(fit.own_kpa[piece], fit.open_own_kpa[piece])
    if work.plant.children(circuit.parent)[-1] is circuit:
        loss_kpa += max(fit.own_kpa[piece - 1] - _USUAL_KPA, 0)
    if circuit.valve and circuit.measurable:
        loss_kpa += max(fit.unknowns.table_kpa(id_, circuit.valve.open_position) - _USUAL_KPA, 0)
    return float(loss_kpa)
