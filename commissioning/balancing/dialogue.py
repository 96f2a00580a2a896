"""Steps and replies as JSON, for scripts."""

import codecs
from typing import Literal

import msgspec

from commissioning.balancing import answers, wording
from commissioning.balancing.progress import expected_visits
from commissioning.balancing.steps import Do, Step, Why
from commissioning.errors import CommissioningError
from commissioning.hydraulics.units import DisplayUnits
from commissioning.i18n import _
from commissioning.job.job import Job
from commissioning.job.measurement import Measurement
from commissioning.job.state import JobState
from commissioning.valves.catalogue import Catalogue

MOST_REPLY_BYTES = 1_000_000


class Reply(msgspec.Struct):
    ok: bool | None = None
    dp_kpa: float | None = None
    flow_l_h: float | None = None
    position: float | None = None
    reference_dp_kpa: float | None = None
    head_kpa: float | None = None
    skip: str | None = None
    jump: str | None = None
    undo: Literal[True] | None = None
    setting: str | None = None
    type: str | None = None


def step_json(state: JobState, step: Step) -> dict[str, object]:
    content: dict[str, object] = {"do": step.do}
    if step.valve:
        content |= {"valve": step.valve, "position": step.position}
    if step.do is Do.MEASURE and step.valve:
        content["reads"] = "dp_kpa" if state.plant.valve(step.valve).gives_dp else "flow_l_h"
    expected_kpa = wording.expected_dp_kpa(state, step)
    optional = {
        "reference": step.reference,
        "head_kpa": step.head_kpa,
        "pump": step.pump,
        "setting": step.setting,
        "type": step.check_type and step.valve and state.plant.valve(step.valve).name,
        "as_found": step.as_found,
        "zero": step.zero,
        "lock": step.lock,
        "waiting": step.why is Why.WAITING,
        "adjust": step.adjust,
        "target_flow_l_h": step.target_l_h and round(step.target_l_h, 1),
        "expected_dp_kpa": expected_kpa and round(expected_kpa, 3),
        "predicted_final_flow_l_h": step.final_l_h and round(step.final_l_h, 1),
        "predicted_head_kpa": step.needed_head_kpa and round(step.needed_head_kpa, 1),
    }
    content |= {key: value for key, value in optional.items() if value}
    if step.do is Do.DONE:
        content["balanced"] = step.balanced
    content |= {"visits": state.progress.visits, "expected_visits": expected_visits(state, step)}
    return content | {"stage": step.stage, "text": wording.describe(state, step, DisplayUnits())}


def _names_another(state: JobState, step: Step, reply: Reply) -> bool:
    """Whether the reply corrects the type. Beside an answer, it can only repeat it."""
    assert step.valve is not None and reply.type is not None
    listed = state.plant.valve(step.valve).name
    has_answer = (reply.dp_kpa, reply.flow_l_h, reply.ok) != (None, None, None)
    if has_answer and listed != reply.type and listed != Catalogue.load().find(reply.type).name:
        raise CommissioningError(_("Send the right type alone. The step is then asked anew."))
    return not has_answer


def answer(job: Job, step: Step, line: bytes) -> None:
    """Store one reply. A bad one changes nothing."""
    usual = '{"dp_kpa": 7.31}' if step.do is Do.MEASURE else '{"ok": true}'
    usual = '{"dp_kpa": 7.31, "position": 1.4}' if step.as_found else usual
    try:
        reply = msgspec.json.decode(line.removeprefix(codecs.BOM_UTF8), type=Reply)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise CommissioningError(
            _(
                "The reply cannot be read: {cause}. Send one line such as {usual}.",
                cause=error,
                usual=usual,
            )
        ) from error
    if reply.undo:
        job.undo()
    elif reply.jump is not None:
        answers.jump(job, step, reply.jump)
    elif reply.skip is not None:
        answers.skip(job, step, reply.skip)
    elif step.valve and reply.type is not None and _names_another(job.state, step, reply):
        job.correct_type(step.valve, Catalogue.load().find(reply.type))
    elif step.do is Do.MEASURE and (reply.dp_kpa, reply.flow_l_h) != (None, None):
        second = None if reply.reference_dp_kpa is None else Measurement(reply.reference_dp_kpa)
        answers.measure(
            job, step, Measurement(reply.dp_kpa, reply.flow_l_h), reply.position, second
        )
    elif step.do is Do.PUMP and reply.ok:
        answers.confirm(job, step, reply.head_kpa, reply.setting or "")
    elif step.do is not Do.MEASURE and reply.ok:
        answers.confirm(job, step, reply.position)
    else:
        raise CommissioningError(
            _("The reply does not answer this step. Send one line such as {usual}.", usual=usual)
        )
