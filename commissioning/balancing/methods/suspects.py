"""After a survey: read each circuit that looks choked once more, throttled, to be sure."""

from dataclasses import replace
from functools import partial

from commissioning.balancing.methods import placing
from commissioning.balancing.methods.prediction.outlook import Outlook
from commissioning.balancing.methods.prediction.restriction import restricted
from commissioning.balancing.methods.worksheet import Steps, Worksheet
from commissioning.balancing.steps import Stage, Why
from commissioning.balancing.verdict import signals
from commissioning.job import notes


def find_restrictions(work: Worksheet, root: str | None) -> Steps:
    name, state = notes.restrictions_sought(root), work.state
    if not work.pending(name):
        return
    outlook = Outlook.of(work, root)
    for zone in outlook.scope.zones:
        yield from find_restrictions(work, zone)
    if outlook.known:
        choked = partial(restricted, work, outlook.fit, outlook.known, outlook.blocked)
        suspects = {*choked(0.75 * outlook.most_kpa), *_starved(work, outlook)}
        here = state.progress.last_task_valve if name.has_visit(state.progress.last_task) else None
        valves = [id_ for id_ in outlook.scope.ids if id_ in suspects or id_ == here]
        yield from work.walk(name, valves, partial(_examine, work))
        for id_, loss_kpa in choked(outlook.most_kpa).items():
            work.close(state.aside_note(id_), loss_kpa)
    work.close(name)


def _starved(work: Worksheet, outlook: Outlook) -> set[str]:
    """Those that got far less than their neighbours when open; of a module, also one circuit."""
    state, plant, found = work.state, work.plant, set()
    ratios = {}
    for id_ in outlook.known - outlook.blocked:
        widest = max(state.readings(id_), key=lambda taken: taken.reading.position or 0)
        flows = signals.flow_range_l_h(widest.reading)
        if most_l_h := flows[1] if flows else widest.flow_l_h:
            ratios[id_] = most_l_h / plant.design_flow_l_h[id_]
    for id_, ratio in ratios.items():
        row = [ratios.get(c.id, 0) for c in plant.children(plant[id_].parent)]
        if ratio < min(0.85, 0.6 * max(row)):
            found |= {id_, *[c.id for c in plant.children(id_) if c.id in ratios][:1]}
    return found


def _examine(work: Worksheet, id_: str, task: str) -> Steps:
    step = work.measure(id_, task, Stage.SURVEY, Why.SUSPECT)
    yield from work.read(step)
    yield from placing.probe(work, step)
    visit = work.this_visit(task)
    before = visit[0].reading.position
    if visit[-1].reading.position != before and len(visit) < placing.MOST_READINGS_PER_VISIT:
        yield replace(step, position=before)
